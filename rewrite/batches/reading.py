"""Cases from a stream of JSON lines or a JSON array, as people save them, a block at a time."""

from __future__ import annotations

import codecs
import json
import select
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from itertools import chain

from rewrite import limits
from rewrite.batches.arrays import Items, starts_array
from rewrite.batches.cases import DOUBLE_BACKSLASHES, Case, read_case
from rewrite.errors import InputError
from rewrite.files import decode, tidy, wide_or_marked_encoding

_BLOCK_BYTES = 1 << 16
_LONGEST_MARK = 4
_BLANK = " \t\u00a0\u200b\ufeff\x1a"
_STRAIGHT_QUOTES = str.maketrans(dict.fromkeys("“”„", '"'))
_DAMAGED = "\ufffd".encode()


def read_cases(stream: BufferedIOBase) -> Iterator[Case | None]:
    """None says that the next case is not written yet: its writer may be waiting for answers."""
    for entry in _entries(stream):
        if entry is None:
            yield None
            continue
        unit, number, text = entry
        try:
            if isinstance(text, InputError):
                raise text
            yield _case(text, unit, number)
        except InputError as error:
            yield Case(unit, number, str(error))


def _entries(stream: BufferedIOBase) -> Iterator[tuple[str, int, str | InputError] | None]:
    """The text of each case, with the number of its line, or of its place in an array."""
    items: Items | None = None
    number = given = 0
    for line in _lines(stream):
        if line is None:
            yield None
            continue
        number += 1
        texts: Iterable[str | InputError]
        try:
            text = _text(line)
        except InputError as error:
            texts = [error]
        else:
            if not text or text.lstrip(_BLANK).startswith(("#", "//")):
                continue
            if not given and items is None and starts_array(text.lstrip(_BLANK)):
                items = Items()
            texts = items.feed(text.lstrip(_BLANK)) if items else [text]
        for one in texts:
            given += 1
            yield ("case", given, one) if items else ("line", number, one)
    try:
        if items:
            items.finish()
    except InputError as error:
        yield "case", given + 1, error


def count_cases(stream: BufferedIOBase) -> int | None:
    """How many cases a stream holds, if it can be read twice."""
    if not stream.seekable():
        return None
    start = stream.tell()
    count = sum(1 for entry in _entries(stream) if entry)
    stream.seek(start)
    return count


def _lines(stream: BufferedIOBase) -> Iterator[bytes | None]:
    """The lines without their ends. One that is too long is cut just past the limit."""
    line = bytearray()
    after_return = False
    for block in _blocks(stream):
        for piece in block.removeprefix(b"\n" * after_return).splitlines(keepends=True):
            line += piece.rstrip(b"\r\n")[: limits.FILE_BYTES + 1 - len(line)]
            if piece.endswith((b"\r", b"\n")):
                yield bytes(line)
                line.clear()
        after_return = block.endswith(b"\r")
        if not _has_more_now(stream):
            yield None
    if line:
        yield bytes(line)


def _blocks(stream: BufferedIOBase) -> Iterator[bytes]:
    """The stream's bytes, recoded as UTF-8 if they are UTF-16 or UTF-32."""
    blocks = iter(lambda: stream.read1(_BLOCK_BYTES), b"")
    start = b""
    for block in blocks:
        start += block
        if len(start) >= _LONGEST_MARK or b"\n" in start:
            break
    encoding = wide_or_marked_encoding(start)
    if encoding in (None, "utf-8-sig"):
        return chain([start], blocks)
    texts = codecs.iterdecode(chain([start], blocks), encoding, "replace")
    # No text holds a zero byte, so the line with the damage is refused.
    return (text.encode().replace(_DAMAGED, b"\0") for text in texts)


def _has_more_now(stream: BufferedIOBase) -> bool:
    try:
        return stream.seekable() or bool(select.select([stream], [], [], 0)[0])
    except (OSError, ValueError):  # Windows cannot poll a pipe.
        return False


def _text(line: bytes) -> str:
    if len(line) > limits.FILE_BYTES:
        raise InputError(f"the line is longer than the limit of {limits.FILE_BYTES:,} bytes")
    try:
        text = line.decode() if line.isascii() and b"\0" not in line else decode(line)
    except InputError:
        raise InputError(
            "this is not UTF-8, UTF-16 or Windows-1252 text; save the file as UTF-8"
        ) from None
    return text.rstrip(_BLANK)


def _case(text: str, unit: str, number: int) -> Case:
    try:
        case = read_case(_parsed(text), unit, number)
        if not isinstance(case.id, str):
            json.dumps(case.id, allow_nan=False)
    except RecursionError:
        raise InputError("this JSON is nested too deeply") from None
    except json.JSONDecodeError as error:
        layout = "write one object to a line" if unit == "line" else "write an array of objects"
        hint = DOUBLE_BACKSLASHES if "escape" in error.msg else layout
        cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
        place = f"column {error.colno}" if unit == "line" else f"its line {error.lineno}"
        raise InputError(f"this is not JSON: {cause} at {place}; {hint}") from None
    except ValueError:
        raise InputError("a number here is too large or not finite; write it as a string") from None
    return case


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        if text.isascii():
            raise
    # A word processor may have changed the spaces between the values, and the quotes around them.
    plain = tidy(text)
    try:
        return json.loads(plain)
    except json.JSONDecodeError as error:
        if plain[error.pos : error.pos + 1] not in "“”„":
            raise
    return json.loads(plain.translate(_STRAIGHT_QUOTES))
