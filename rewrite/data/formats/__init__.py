"""Opens a table in whatever form it comes. A file's first bytes tell its format."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Collection
from importlib import import_module
from pathlib import Path

from rewrite.data.clock import check_time
from rewrite.data.formats.frames import Frame
from rewrite.data.formats.packed import Parquet, Sheet, Stata, reading
from rewrite.data.formats.text import Text
from rewrite.data.tables import Table
from rewrite.errors import InputError

MOST_BYTES = 500_000_000
_BYTES_AT_ONCE = 1 << 22
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
_WORKBOOK = rb"PK\x03\x04|\xd0\xcf\x11\xe0"
# Before Stata 13, a file starts with its release, its byte order and the number 1.
_STATA = rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"
_UNREAD = {
    rb"ARROW1\0": "an Arrow file",
    rb"\$FL[23]@": "an SPSS file",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"RD[AX][23]\n|X\n\0\0\0": "an R data file",
}


def open_table(data: object, names: Collection[str]) -> Table:
    """`data` is a path, bytes, text or a frame. Its header is the row with most of these names."""
    source = Table.name
    if isinstance(data, os.PathLike) or (isinstance(data, str) and not re.search("[\r\n]", data)):
        source = os.fspath(data)
        data = _file(Path(source))
    try:
        table = _opened(data, names) if isinstance(data, str | bytes) else Frame(data, names)
    except InputError as error:
        raise error.within(source) from None
    table.name = source
    return table


def _opened(data: str | bytes, names: Collection[str]) -> Table:
    if isinstance(data, bytes):
        data = _unpacked(data)
    if len(data) > MOST_BYTES:
        raise InputError(f"it is larger than the limit of {MOST_BYTES:,} bytes")
    if isinstance(data, bytes):
        if re.match(_WORKBOOK, data):
            return Sheet(data, names)
        if data.startswith(b"PAR1\x15"):
            return Parquet(data)
        if re.match(_STATA, data):
            return Stata(data)
        for start, kind in _UNREAD.items():
            if re.match(start, data):
                raise InputError(f"this is {kind}; save the table as CSV or Parquet")
    return Text(data, names)


def _unpacked(data: bytes) -> bytes:
    """No more is unpacked than shows that the limit is passed."""
    module = next((name for start, name in _COMPRESSED.items() if re.match(start, data)), None)
    if module is None or len(data) > MOST_BYTES:
        return data
    whole = io.BytesIO()
    with reading("a compressed file"), import_module(module).open(io.BytesIO(data)) as file:
        while whole.tell() <= MOST_BYTES and whole.write(file.read(_BYTES_AT_ONCE)):
            check_time()
    return whole.getvalue()


def _file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
