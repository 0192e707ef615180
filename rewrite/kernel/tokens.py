"""A cursor over the tokens of a text."""

import re
from collections.abc import Callable
from typing import NoReturn, TypeVar

from .errors import InputError

NODE = r'"(?:[^"\\\n]|\\["\\])+"|\w+(?:[.-]\w+)*'
_T = TypeVar("_T")


class Tokens:
    def __init__(self, pattern: str, text: str) -> None:
        self.text, self._matches = text, re.finditer(rf"{pattern}|\S", text)
        self.next, self.at = "", 0
        self.take()

    def take(self) -> str:
        taken, match = self.next, next(self._matches, None)
        self.next, self.at = (match[0], match.start()) if match else ("", len(self.text))
        return taken

    def accept(self, *tokens: str) -> str:
        return self.take() if self.next in tokens else ""

    def expect(self, token: str) -> None:
        if self.next != token:
            self.fail(f"expected {token or 'the end'}")
        self.take()

    def name(self) -> str:
        """That of a node or a value, in quotes or not."""
        if not re.fullmatch(rf"-?(?:{NODE})", self.next):
            self.fail("expected a name")
        word = self.take()
        return re.sub(r"\\(.)", r"\1", word[1:-1]) if word[0] == '"' else word

    def listed(self, read: Callable[[], _T]) -> list[_T]:
        items = [read()]
        while self.accept(","):
            items.append(read())
        return items

    def fail(self, message: str) -> NoReturn:
        raise InputError(message, self.text, self.at)
