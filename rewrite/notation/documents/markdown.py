"""Tells the code of a Markdown text from the rest, which may hold mathematics."""

from __future__ import annotations

import html
import re

from rewrite.regex import regex

_FRONT_MATTER = regex(r"\A---[ \t]*+\n.*?\n(?:---|\.\.\.)[ \t]*+$", re.DOTALL | re.MULTILINE)
_MATH = regex(r"\{?math\}?(?!\w)")
# Callouts and raw LaTeX are fenced, but are part of the text.
_TEXT = regex(
    r"ad-|admonish|\{(?:=(?:la)?tex|prf:|admonition|note|tip|important|warning|theorem|lemma|proof)"
)
_OPTION = regex(r"\s*+:\w++:")
_QUOTE_MARKS = regex(r"^(?:[ \t]*+>)++")
_ENTITY = regex(r"&(?:lt|gt|amp|nbsp);")


def without_code(text: str) -> tuple[str, set[int]]:
    """The text with fenced code blanked out, and the lines of indented code, counted from 0.

    Those stay, as the indented rows of a display look the same.
    """
    from markdown_it import MarkdownIt

    # Only the macros of the front matter count.
    text = _FRONT_MATTER.sub(lambda found: re.sub(r"(?m)^(?!.*\\).*+", "", found[0]), text)
    lines, indented = text.split("\n"), set[int]()
    for token in MarkdownIt("commonmark").disable("inline").parse(text):
        first, end = token.map or (0, 0)
        if token.type == "code_block":
            above = "".join(lines[max(0, first - 2) : first])
            indented.update(() if above.startswith(("!!!", "???")) else range(first, end))
        elif token.type == "blockquote_open":
            lines[first:end] = (_QUOTE_MARKS.sub("", line) for line in lines[first:end])
        elif token.type == "fence":
            lines[first:end] = _fenced(token.info.strip(), token.content, end - first)
    return "\n".join(lines), indented


def _fenced(language: str, content: str, count: int) -> list[str]:
    inner = content.split("\n")[:-1]
    if _MATH.match(language):
        inner = ["$$", *("" if _OPTION.match(line) else line for line in inner), "$$"]
    else:
        inner = ["", *inner] if _TEXT.match(language) else []
    return (inner + [""] * count)[:count]


def unescaped(math: str) -> str:
    """Without the backslashes that only carry a sign through Markdown."""
    math = _ENTITY.sub(lambda found: html.unescape(found[0]).replace("\xa0", " "), math)
    math = re.sub(r"\\{3,}+(?![A-Za-z])", r"\\\\", math)
    math = re.sub(r"(?<!\\)\\(\\[,;!])", r"\1", math)
    if "\\\\}" in math:
        math = re.sub(r"\\(\\[{}])", r"\1", math)
    return re.sub(r"(?<!\\)\\([_*|])", r"\1", math)
