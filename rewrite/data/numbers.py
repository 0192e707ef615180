"""Numbers as cells spell them, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_TRUTHS = {"true": 1.0, "false": 0.0}
# One number with a decimal mark, and a thousand times that with a mark between the thousands.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class _Convention:
    def __init__(self, decimal: str, thousands: str) -> None:
        whole = rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+)"
        self._pattern = rf"[+−-]?(?=.?[0-9]){whole}(?:[{decimal}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
        self._plain = str.maketrans(f"{decimal}−", ".-", f"{thousands} '’")

    def read(self, cells: list[str]) -> NDArray[np.float64]:
        fits, plain = re.compile(self._pattern).fullmatch, self._plain
        return np.array([float(one.translate(plain)) if fits(one) else np.nan for one in cells])


_POINT, _COMMA = _Convention(".", ","), _Convention(",", ".")


class Numbers(NamedTuple):
    values: NDArray[np.float64]
    """NaN for each cell that is no number."""
    doubt: str = ""
    """How the cells were read, if they could be read in two ways."""


def read_numbers(cells: list[str], delimiter: str = "") -> Numbers:
    """All the cells of a column follow one convention: the one that reads most of them."""
    if all(cell.casefold() in _TRUTHS for cell in cells):
        return Numbers(np.array([_TRUTHS[cell.casefold()] for cell in cells]))
    if (usual := usual_numbers(cells)) is not None:
        return Numbers(usual)
    marked = next((cell for cell in cells if "," in cell or "." in cell), "")
    if _could_be_thousands(cells):
        # Commas between cells go with a decimal point. Otherwise the mark is taken as decimal.
        convention = _COMMA if "," in marked and delimiter != "," else _POINT
        is_usual = delimiter != ";" and not any("," in one for one in cells)
        doubt = "" if is_usual else f"{marked} is read as {convention.read([marked])[0]:g}"
        return Numbers(convention.read(cells), doubt)
    readings = []
    for convention in (_COMMA, _POINT) if "," in marked else (_POINT, _COMMA):
        readings.append(convention.read(cells))
        if not np.isnan(readings[-1]).any():
            break
    return Numbers(min(readings, key=lambda values: int(np.isnan(values).sum())))


def usual_numbers(cells: list[str]) -> NDArray[np.float64] | None:
    """The quick way, if every cell is a number as a program writes it."""
    # Python reads 1_2 as 12.
    if "_" not in "".join(cells) and not _could_be_thousands(cells):
        with suppress(ValueError):
            values = np.array(cells, dtype=float)
            return None if np.isinf(values).any() else values
    return None


def _could_be_thousands(cells: list[str]) -> bool:
    marked = (_EITHER_WAY.fullmatch(one.strip()) for one in cells if "," in one or "." in one)
    return bool(next(marked, None)) and all(marked)


def plain(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < 1e16 else float(number)
