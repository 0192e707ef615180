"""As much syntax as R and Python share: statements, brackets, arguments and calls."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rewrite.errors import InputError
from rewrite.notation.graphs.pasted import unescape
from rewrite.notation.graphs.scanner import LETTER, STRING, check_depth

_TOKEN = re.compile(
    rf"""(?:[^\S\n]++|\\\n|\#[^\n]*+)*+(?:
        (?P<string>(?P<prefix>(?i:[rfbu]|rf|fr)?)
            (?: (?<=[rR])"\((?P<bracketed>(?:(?!\)").)*+)\)"
              | (?P<quotes>"{{3}}|'{{3}})(?P<long>(?:(?!(?P=quotes))(?:[^\\]|\\.))*+)(?P=quotes)
              | (?P<short>{STRING}|'(?:[^'\\]++|\\.)*+'|‘[^’]*+’) ))
      | (?P<unclosed>["'“„‘]) | (?P<name>`[^`\n]++`|(?:{LETTER}|::|\$(?=\w))++)
      | (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?P<end>[\n;]|\Z)
      | (?P<op>%[^%\s]{{0,9}}+%|<<?-|->|\|>|[=!<>]=|.))""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Refusal(InputError):
    """An error at an offset in the snippet, whose text the reader adds."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message, None, at)


class Token(NamedTuple):
    kind: str
    """string, f-string, name, op, or group: a pair of brackets, whose `text` is the opening one."""
    text: str
    at: int
    parts: Sequence[Part] = ()

    def is_op(self, *texts: str) -> bool:
        return self.kind == "op" and self.text in texts

    def is_group(self, brackets: str) -> bool:
        return self.kind == "group" and self.text in brackets


Items = Sequence[Token]


class Part(NamedTuple):
    """What stands between two commas: an argument, or an entry of a list or a dict."""

    key: str
    items: Items
    at: int


def statements(text: str) -> list[list[Token]]:
    found: list[list[Token]] = [[]]
    opened: list[tuple[re.Match[str], list[Token]]] = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        written, at = match[kind], match.start(kind)
        items = opened[-1][1] if opened else found[-1]
        if kind == "open":
            opened.append((match, []))
            check_depth(len(opened), text, at)
        elif kind == "close":
            if not opened or _CLOSERS[opened[-1][0]["open"]] != written:
                raise Refusal(f"this {written} closes nothing", at)
            opening, _ = opened.pop()
            group = Token("group", opening["open"], opening.start("open"), parts_of(items))
            (opened[-1][1] if opened else found[-1]).append(group)
        elif kind == "unclosed":
            raise Refusal(f"this {written} is never closed", at)
        elif kind == "string":
            items.append(_string(match))
        elif kind != "end":
            items.append(Token(kind, written.strip("`") or written, at))
        elif not opened and items and (items[-1].kind != "op" or items[-1].text in ":*"):
            found.append([])  # R goes on after an operator.
    if opened:
        raise Refusal(f"this {opened[-1][0]['open']} is never closed", opened[-1][0].start("open"))
    return [items for items in found if items]


def _string(match: re.Match[str]) -> Token:
    inside = match["short"][1:-1] if match["short"] else match["long"] or match["bracketed"] or ""
    prefix, at = match["prefix"].lower(), match.start("string")
    if "f" in prefix and "{" in inside:
        return Token("f-string", inside, at)  # Its text is not known without running it.
    return Token("string", inside if "r" in prefix else unescape(inside.replace("\\\n", "")), at)


def parts_of(items: Items) -> list[Part]:
    parts, start = [], 0
    for end in [*(at for at, item in enumerate(items) if item.is_op(",")), len(items)]:
        if part := items[start:end]:
            sign = ("=", ":") if part[0].kind == "string" else ("=",)
            keyed = len(part) > 2 and part[0].kind != "group" and part[1].is_op(*sign)
            parts.append(Part(part[0].text if keyed else "", part[2 * keyed :], part[0].at))
        start = end + 1
    return parts


def assignment(items: Items) -> list[Items]:
    """What a statement assigns to, if anything, and last the value."""
    if len(items) > 3 and items[-2].is_op("->") and items[-3].kind == "group":
        return [items[-1:], items[:-2]]
    if sum(bool(part.key) for part in parts_of(items)) > 1:  # arguments without their call
        return [items]
    cuts = [-1, *(at for at, item in enumerate(items) if item.is_op("=", "<-", "<<-")), len(items)]
    sides = [items[start + 1 : end] for start, end in pairwise(cuts)]
    if sides[1:] and sides[0][2:] and sides[0][1].is_op(":"):  # a type annotation
        sides[0] = items[:1]
    return sides


def walk(items: Items) -> Iterator[Token]:
    """Every token, at any depth."""
    pending = list(items)
    while pending:
        token = pending.pop()
        yield token
        pending += (item for part in token.parts for item in part.items)
