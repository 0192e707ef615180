"""Cuts a rule file into its declarations, so that each is parsed, and can fail, on its own."""

from __future__ import annotations

import re
from typing import NamedTuple

NAME = r"[^\W\d]\w*(?:-\w+)*"
_COMMENT = re.compile(r'("[^"\n]*")|#[^\n]*')
_TITLE = re.compile(rf'{NAME}\s*(?:\([^()"]*\)\s*)?("[^"\n]*")')
_START = re.compile(
    r"^[ \t]*(?P<flags>(?:(?:private|minor|remembered)[ \t]+)*)(?P<kind>rule|strategy|use"
    # These are keywords only where no strategy of that name could stand.
    rf"|role(?=[ \t]+(?!(?:if|let|choose|on)\b){NAME}[ \t]*$)"
    rf"|(?:define|operator)(?=[ \t]+(?!(?:if|let|choose|on|then|else)(?![\w-])){NAME}))"
    rf"(?![\w-])[ \t]*(?P<name>{NAME})?",
    re.MULTILINE,
)


class Section(NamedTuple):
    kind: str
    """rule, strategy, define, operator, use or role; empty for stray text at the top."""
    name: str
    flags: list[str]
    comment: str
    text: str
    """What follows the keyword, with comments blanked out."""
    offset: int
    title: str = ""
    """The phrase in quotes after the name, under which derivations show it."""


def sections(text: str) -> list[Section]:
    bare = _COMMENT.sub(lambda match: match[1] or " " * len(match[0]), text)
    starts = list(_START.finditer(bare))
    found = []
    if (stray := bare[: starts[0].start() if starts else None]).strip():
        found.append(Section("", "", [], "", stray, len(stray) - len(stray.lstrip())))
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        body = bare[start.end("kind") : following.start() if following else None]
        offset = start.end("kind") + len(body) - len(body.lstrip())
        comment = _comment_above(text, start.start())
        name, flags = start["name"] or "", start["flags"].split()
        body, title = body.strip(), ""
        if start["kind"] != "use" and (titled := _TITLE.match(body)):
            title = titled[1][1:-1]
            body = body.replace(titled[1], " " * len(titled[1]), 1)
        found.append(Section(start["kind"], name, flags, comment, body, offset, title))
    return found


def _comment_above(text: str, at: int) -> str:
    lines = []
    while at:
        start = text.rfind("\n", 0, at - 1) + 1
        line = text[start:at].strip()
        if not line.startswith("#"):
            break
        lines.append(line.lstrip("#").removeprefix(" "))
        at = start
    return "\n".join(reversed(lines))
