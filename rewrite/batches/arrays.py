"""Cuts a JSON array of cases into its items as its lines arrive, without holding it whole."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewrite import limits
from rewrite.errors import InputError

_START = re.compile(r"\s*+(?:\[\s*+(?:[]{]|\Z)|\{\s*+\Z)")
_MARK = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[][{},]')


def starts_array(line: str) -> bool:
    """Objects that are spread over lines, as jq prints them, are read in the same way."""
    return _START.match(line) is not None


class Items:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._size = self._depth = 0
        self._in_array = False

    def feed(self, line: str) -> Iterator[str]:
        """The text of each item that ends on this line."""
        start = 0
        for mark in _MARK.finditer(line):
            sign = mark[0]
            opens_array = sign == "[" and not self._in_array
            if not self._depth and (opens_array or sign in ("]", ",")):
                yield from self._ended(line[start : mark.start()])
                start, self._in_array = mark.end(), opens_array or (self._in_array and sign == ",")
            elif sign in ("[", "{"):
                self._depth += 1
            elif sign in ("]", "}") and self._depth:
                self._depth -= 1
                if not self._depth:
                    yield from self._ended(line[start : mark.end()])
                    start = mark.end()
        self._size += len(line) - start + 1
        if self._size <= limits.FILE_BYTES:
            self._pieces.append(f"{line[start:]}\n")

    def _ended(self, last: str) -> Iterator[str]:
        # What is cut off at the limit is no JSON, and so is refused.
        text = "".join(self._pieces) + last * (self._size <= limits.FILE_BYTES)
        self._pieces, self._size = [], 0
        if text.strip():
            yield text.strip()

    def finish(self) -> None:
        if self._in_array or any(self._ended("")):
            raise InputError("the input ends inside a case or the array; close each { and [")
