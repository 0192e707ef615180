"""Numbers as cells spell them, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

EXACT = 2.0**53
"""From here on, floating point cannot tell all whole numbers apart."""
_TRUTHS = {"true": 1.0, "false": 0.0}
_ANSWERS = _TRUTHS | {"yes": 1.0, "no": 0.0, "y": 1.0, "n": 0.0, "t": 1.0, "f": 0.0}
_BIT = re.compile(r"([01])(?:[.,]0*)?")
_DECIMAL = re.compile(r"[+-]?[0-9]+([.,])[0-9]+")
_WIDE = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
# One number with a decimal mark, and a thousand times that with a mark between the thousands.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class _Convention:
    def __init__(self, decimal: str, thousands: str) -> None:
        whole = rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+)"
        self._pattern = rf"[+-]?(?=.?[0-9]){whole}(?:[{decimal}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
        self._plain = str.maketrans(decimal, ".", f"{thousands} '’")

    def read(self, cells: list[str]) -> NDArray[np.float64]:
        fits, plain = re.compile(self._pattern).fullmatch, self._plain
        narrow = (one if one.isascii() else one.translate(_WIDE) for one in cells)
        return np.array([float(one.translate(plain)) if fits(one) else np.nan for one in narrow])


_POINT, _COMMA = _Convention(".", ","), _Convention(",", ".")


class Numbers(NamedTuple):
    values: NDArray[np.float64]
    """NaN for each cell that is no number."""
    doubt: str = ""
    """How the cells were read, if they could be read in two ways."""


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that these cells leave no doubt about, if they agree."""
    matches = (_DECIMAL.fullmatch(cell) for cell in cells if not _EITHER_WAY.fullmatch(cell))
    marks = {match[1] for match in matches if match}
    return marks.pop() if len(marks) == 1 else ""


def read_numbers(cells: list[str], delimiter: str = "", decimal: str = "") -> Numbers:
    """A column follows one convention: the one that reads most cells, or else the table's."""
    if (truths := _truths(cells)) is not None:
        return truths
    if (usual := usual_numbers(cells)) is not None:
        return Numbers(usual)
    marked = next((cell for cell in cells if "," in cell or "." in cell), "")
    if _could_be_thousands(cells):
        is_sure = bool(decimal) or (delimiter != ";" and not any("," in one for one in cells))
        decimal = decimal or ("," if "," in marked and delimiter != "," else ".")
        convention = _COMMA if decimal == "," else _POINT
        doubt = "" if is_sure else f"{marked} is read as {convention.read([marked])[0]:g}"
        return Numbers(convention.read(cells), doubt)
    if "." not in "".join(cells):
        usual = usual_numbers([cell.replace(",", ".") for cell in cells])
        if usual is not None:
            return Numbers(usual)
    readings = []
    for convention in (_COMMA, _POINT) if "," in marked else (_POINT, _COMMA):
        readings.append(convention.read(cells))
        if not np.isnan(readings[-1]).any():
            break
    return Numbers(min(readings, key=lambda values: int(np.isnan(values).sum())))


def answer(word: object) -> float | None:
    """1 for a word such as yes, and 0 for its opposite."""
    return _ANSWERS.get(str(word).casefold())


def _truths(cells: list[str]) -> Numbers | None:
    """TRUE and FALSE are 1 and 0. So are yes and no, in a column that has 1 or 0 too."""
    if not all(cell.casefold() in _ANSWERS or _BIT.fullmatch(cell) for cell in cells):
        return None
    words = sorted({cell.casefold() for cell in cells}.intersection(_ANSWERS).difference(_TRUTHS))
    has_numbers = any(cell.casefold() not in words for cell in cells)
    if words and not (has_numbers and {*words} <= {"yes", "no"}):
        return None
    values = [float(cell[0]) if cell[0] in "01" else answer(cell) for cell in cells]
    return Numbers(np.array(values, float), "yes is read as 1 and no as 0" * bool(words))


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
