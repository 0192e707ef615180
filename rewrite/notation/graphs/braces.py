"""The syntax that DOT and dagitty share: `kind title { a -> {b c} [key=value] }`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches

from rewrite.notation.graphs.attributes import html_text
from rewrite.notation.graphs.draft import Draft
from rewrite.notation.graphs.scanner import GAP, LETTER, STRING, Scanner

_WORD = rf"-?{LETTER}++(?:-{LETTER}++)*+"
_EDGE = r"<->|->|<-@|<-|@-[->@]|--@|--"
_EDGE_MARKS = frozenset(("->", "<-", "<->", "--", "<-@", "@->", "@-@", "@--", "--@"))
_HASH_IN_NAME = re.compile(r"#(?:[0-9]|[^\n]*?(?:->|<-))")
_HIDING = ("observed", "latent", "unobserved", "hidden")


class BraceScanner(Scanner):
    def __init__(self, text: str, gap: str = GAP, string: str = STRING) -> None:
        super().__init__(text, word=_WORD, string=string, mark=_EDGE, gap=gap, unquote=_unescape)
        self.draft = Draft(text)
        self._keys = set(_HIDING)
        self.misspelled: set[str] = set()

    @property
    def at_edge(self) -> bool:
        return self.token in _EDGE_MARKS

    def header(self) -> tuple[bool, str]:
        """Takes all before the first brace. Returns whether it says strict, and the kind."""
        strict = self.token.lower() == "strict"
        if strict:
            self.take()
        kind = self.name("the kind of graph").lower()
        if self.kind in ("word", "string"):
            self.value()
        return strict, kind

    def value(self, wanted: str = "a value") -> str:
        """Takes a word, strings joined by +, or the text of an HTML string."""
        if self.token.startswith("<") and not self.at_edge:
            return self._html()
        quoted = self.kind == "string"
        parts = [self.name(wanted)]
        while quoted and self.accept("+"):
            parts.append(self.name("a string"))
        return "".join(parts)

    def node_id(self) -> str:
        if self.kind == "word" and "-" in self.token[1:]:
            # Both programs would split it in two, and dagitty does so without a word.
            raise self.error(f'write "{self.token}" in double quotes for one name, or use ->')
        if self.kind == "word" and _HASH_IN_NAME.match(self.text, self.end):
            raise self.error("put a space before # for a comment, or the name in double quotes")
        if self.kind == "mark" and self.token != "<":
            advice = "put a name with such a mark in double quotes"
            raise self.unexpected("a node's name", "" if self.token in "{};" else advice)
        return self.value("a node's name or }")

    def graph_setting(self, key: str, at: int) -> str:
        """Takes the value of a `key=value` that stands on its own."""
        if key.lower() in (*_HIDING, "dir"):
            message = f"on its own, {key}= has no effect; write it in [ ] after each node or edge"
            raise self.error(message, at)
        return self.value()

    def attributes(self) -> Iterator[tuple[str, str | None, int]]:
        """Takes any lists in square brackets. A flag on its own has the value None."""
        while self.accept("["):
            while not self.accept("]"):
                at, key = self.at, self.value("an attribute or ]")
                self._note_misspelling(key.lower())
                yield key, self.value() if self.accept("=") else None, at
                if self.token in (",", ";"):
                    self.take()

    def _note_misspelling(self, key: str) -> None:
        """Unknown attributes are skipped, so a slip in one would leave a hidden node observed."""
        if key not in self._keys and len(key) < 20:
            self._keys.add(key)
            if get_close_matches(key, (*_HIDING, "unmeasured"), cutoff=0.8):
                self.misspelled.add(key)
                self.draft.notices.append(
                    f'the attribute {key} has no effect; to hide a node, write latent="yes"'
                )

    def _html(self) -> str:
        depth, start = 0, self.at
        for bracket in re.compile("[<>]").finditer(self.text, start):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                self.seek(bracket.end())
                return html_text(self.text[start + 1 : bracket.start()])
        raise self.error("this < is never closed")


def _unescape(inside: str) -> str:
    """Only a quote and a line end can be escaped; any other backslash stays."""
    return re.sub(r'\\(?:(")|\n)|(\\\\)', r"\1\2", inside) if "\\" in inside else inside
