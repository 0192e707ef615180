"""As much syntax as R and Python share: statements, brackets, arguments and calls."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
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
      | (?P<op>%[^%\s]{{0,9}}+%|<<?-|->|\|>|[=!<>+]=|.))""",
    re.VERBOSE | re.DOTALL,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_PIPES = ("%>%", "|>", "+")


class Token(NamedTuple):
    kind: str
    """string, name, op, or group: a pair of brackets, whose `text` is the opening one."""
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


class Call(NamedTuple):
    name: str
    at: int
    group: Token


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
                raise InputError(f"this {written} closes nothing", text, at)
            opening, _ = opened.pop()
            group = Token("group", opening["open"], opening.start("open"), parts_of(items))
            (opened[-1][1] if opened else found[-1]).append(group)
        elif kind == "unclosed":
            raise InputError(f"this {written} is never closed", text, at)
        elif kind == "string":
            items.append(_string(match))
        elif kind != "end":
            items.append(Token(kind, written.strip("`") or written, at))
        elif not opened and items and (items[-1].kind != "op" or items[-1].text in ":*"):
            found.append([])  # R goes on after an operator.
    if opened:
        opening = opened[-1][0]
        raise InputError(f"this {opening['open']} is never closed", text, opening.start("open"))
    return [items for items in found if items]


def _string(match: re.Match[str]) -> Token:
    inside = match["short"][1:-1] if match["short"] else match["long"] or match["bracketed"] or ""
    prefix, at = match["prefix"].lower(), match.start("string")
    if "f" in prefix and "{" in inside:
        return Token("op", "f-string", at)  # Its text is not known without running it.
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


def assignment(items: Items) -> tuple[Items, Items]:
    """What a statement assigns to, if anything, and the value."""
    for at, item in enumerate(items):
        if item.is_op("=", "<-", "<<-"):
            annotated = at > 2 and items[1].is_op(":")
            return items[: 1 if annotated else at], items[at + 1 :]
    if len(items) > 3 and items[-2].is_op("->") and items[-3].kind == "group":
        return items[-1:], items[:-2]
    return (), items


def chain(items: Items) -> tuple[Items, list[Call]]:
    """A value and the calls that it then passes through, by pipes or as methods."""
    calls, end = [], len(items)
    while end > 1 and items[end - 1].is_group("(") and items[end - 2].kind == "name":
        name = items[end - 2]
        calls.append(Call(name.text, name.at, items[end - 1]))
        end -= 2
        if end and items[end - 1].is_op(*_PIPES):
            end -= 1
        elif end and name.text[0] not in ".$":
            return items, []
    return items[:end], calls[::-1]


def walk(items: Items) -> Iterator[Token]:
    """Every token, at any depth."""
    pending = list(items)
    while pending:
        token = pending.pop()
        yield token
        pending += (item for part in token.parts for item in part.items)
