"""The folder that holds a trace for each case."""

from __future__ import annotations

import os
import re
import unicodedata
from pathlib import Path

from rewrite.batches.cases import Case
from rewrite.errors import InputError
from rewrite.files import write_whole

_UNSAFE = re.compile(r"[^\w.-]|^[.-]")
_WINDOWS_DEVICE = re.compile(r"^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))", re.IGNORECASE)
_STEM_BYTES = 200


class TraceFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._taken: set[int] = set()
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(f"cannot write traces to {path}: it is not a folder") from None
        except OSError as error:
            raise InputError(f"cannot write traces to {path}: {error.strerror}") from None
        if not os.access(path, os.W_OK):
            raise InputError(f"cannot write traces to {path}: permission denied")

    def spare(self, file: Path) -> None:
        """Keeps traces from replacing a file, should it be in this folder."""
        if file.resolve().parent == self._path.resolve():
            self._claim(file.resolve().name)

    def write(self, case: Case, trace: bytes) -> str | None:
        """Writes a case's trace. Returns the file's name if that is not `ID.json`."""
        wanted = case.unit if case.id is None else str(case.id)
        stem = _WINDOWS_DEVICE.sub("_", _UNSAFE.sub("_", wanted[:_STEM_BYTES]))
        stem = stem.encode()[:_STEM_BYTES].decode(errors="ignore") or "_"
        is_own = case.id is not None and stem == wanted and self._claim(f"{stem}.json")
        # No safe id holds a ~, and no two cases have one number.
        name = f"{stem}.json" if is_own else f"{stem}~{case.number}.json"
        write_whole(self._path / name, trace)
        return None if is_own else name

    def _claim(self, name: str) -> bool:
        """Whether it was free, even on a file system that folds case and composes accents."""
        key = hash(unicodedata.normalize("NFD", name.upper().casefold()))
        is_free = key not in self._taken
        self._taken.add(key)
        return is_free
