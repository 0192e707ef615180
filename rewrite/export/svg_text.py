"""Mends the lines with subscripts in Graphviz's SVG.

Graphviz places each run of a line by the fonts of its own machine, and leaves subscripts at full
size. In a browser they then overlap. As one text element, a line is spaced by whoever shows it.
"""

from __future__ import annotations

import re

from rewrite.regex import regex

_RUN = regex(r"<text ([^>]*)>([^<]*)</text>")
_LINE = regex(
    r'<text [^>]*\by="([^"]*)"[^>]*>[^<]*</text>(?:\s*<text [^>]*\by="\1"[^>]*>[^<]*</text>)+'
)
_DROP = 3.5


def with_flowing_lines(svg: str) -> str:
    return _LINE.sub(_one_element, svg)


def _one_element(line: re.Match[str]) -> str:
    (attributes, text), *runs = _RUN.findall(line[0])
    lowered = False
    for own, run in runs:
        subscript = 'baseline-shift="sub"' in own
        size = ' font-size="75%"' * subscript
        text += f'<tspan dy="{_DROP * (subscript - lowered):g}"{size}>{run}</tspan>'
        lowered = subscript
    return f"<text {attributes}>{text}</text>"
