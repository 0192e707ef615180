"""Text as people save it, and output files that are written whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from rewrite import limits
from rewrite.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w.-]+)["']""")
# Python has codecs by these names, but they transform text and are no file's encoding.
_NOT_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
# Four high bytes in a row, which are not just a ruled line of dashes or dots.
_HIGH_RUN = re.compile(rb"[\xc0-\xff]{4}|([\x80-\xff])(?!\1)([\x80-\xff])(?!\2)[\x80-\xff]{2}")
_PLAIN = str.maketrans(
    dict.fromkeys([*"\u00a0\u1680\u202f\u205f\u3000", *map(chr, range(0x2000, 0x200B))], " ")
    | dict.fromkeys("\ufeff\u200b\u2060\u00ad\ufe0e\ufe0f\x1a", "")
    | dict.fromkeys("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069", "")
    | dict.fromkeys("\u2010\u2011", "-")
    | dict.fromkeys("\r\u2028\u2029\x85", "\n")
)


def wide_or_marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2].count(0), start[1:200:2].count(0)
    if max(even, odd) * 4 > len(start[:200]):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes) -> str:
    """Reads bytes in their marked or declared encoding, else UTF-8, else Windows-1252."""
    encoding = wide_or_marked_encoding(data) or _declared_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = _western(data) if encoding is None else ""
        if not text:
            line = error.object.count(b"\n", 0, error.start) + 1
            expected = (encoding or "UTF-8, UTF-16 or Windows-1252").removesuffix("-sig")
            raise InputError(f"line {line} is not {expected} text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError("this is binary data, not text; save it as UTF-8 text")
    return text


def _declared_encoding(data: bytes) -> str | None:
    if not (declared := _DECLARED.match(data)):
        return None
    name = declared[1].decode()
    try:
        if codecs.lookup(name).name in _NOT_CHARSETS:
            raise LookupError
        # An editor that re-saves UTF-16 leaves the declaration, which was just read as ASCII.
        return name if b"<?xml".decode(name, "replace") == "<?xml" else None
    except LookupError:
        raise InputError(f"unknown encoding {name}; save it as UTF-8") from None


def _western(data: bytes) -> str:
    """The text in Windows-1252, or nothing where that reading would garble it."""
    # Whole words of high bytes mean another script's code page; valid UTF-8 in part, a mixture.
    if _HIGH_RUN.search(data) or _UTF8_SEQUENCE.search(data):
        return ""
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return ""


def tidy(text: str) -> str:
    """One kind of line end, space and hyphen, no invisible marks, and accents composed."""
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the text is longer than the limit of {limits.FILE_BYTES:,} characters")
    if text.isascii() and "\r" not in text and "\x1a" not in text:
        return text
    if broken := re.search("[\ud800-\udfff]", text):
        raise InputError("this is not valid Unicode; use UTF-8", text, broken.start())
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").translate(_PLAIN))


def look_alikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that differ only in case, in the width of letters, or by a final stop."""
    spelled: dict[str, str] = {}
    for name in names:
        likeness = unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")
        if (first := spelled.setdefault(likeness, name)) != name:
            yield first, name


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
        if len(data) > limit:
            raise InputError(f"the file is larger than the limit of {limit:,} bytes")
        return decode(data)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise error.within(str(path)) from None
    except ValueError:
        raise InputError(f"cannot read {str(path)!r}: no file can have this name") from None


def write_whole(path: Path, data: bytes) -> None:
    """Writes beside the target and renames, so that a failure leaves an older file as it was."""
    try:
        if path.exists() and not path.is_file():  # a rename would replace a pipe or a device
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"cannot write {str(path)!r}: no file can have this name") from None
