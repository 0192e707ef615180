"""Takes the typesetting off a display. Lines stay true, but columns do not."""

from __future__ import annotations

import re
from collections.abc import Container

from rewrite.notation.documents.scanning import DISPLAYS
from rewrite.notation.formulas.decoration import undecorate
from rewrite.notation.formulas.scanner import BRACED, SIZE
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

HIDDEN = "\0"
_LENGTH = r"\s*+-?[\d.]++\s*+[a-z]{2}\s*+"
_COLUMNS = r"(?:\[[tcb]\])?(?:\{[\dlcrLCR |]++\})?"
_ROWS = [
    (regex(pattern), meant)
    for pattern, meant in (
        (rf"\\\\\*?(?:\[{_LENGTH}\])?|\\(?:newline|cr)\b", "\\\\ "),
        (r"(?<!\\)%.*+|(?<!\S)#(?!eq).*+", ""),
        (rf"\\(?:short)?intertext{BRACED}", "\\\\ "),
        (
            rf"\\(?:begin|end)\{{(?:{DISPLAYS}|array|subequations)\*?\}}{_COLUMNS}",
            " ",
        ),
        (rf"\\(?:label|tag\*?|[hv]?phantom|vspace\*?)\s*+{BRACED}|\(\\?#eq:[^()]*+\)", " "),
        (
            r"\\(?:nonumber|notag|qedhere|qed|(?:black)?square|allowdisplaybreaks|hfill|protect)\b",
            " ",
        ),
        (r"\\(?:small|footnotesize|scriptsize|tiny|[lL]arge|normalsize|space|MoveEqLeft)\b", " "),
        (r"(?<!\\)\\[][]", " "),
        (r"\\[lr]brack\b", lambda found: "[" if found[0][1] == "l" else "]"),
        (r"\\[lr]brace\b", lambda found: "\\{" if found[0][1] == "l" else "\\}"),
        (r"I\s*+(?:\\!|\\kern-[\d.]++em)\s*+(?=[EP])", ""),
    )
]
_BOX = regex(r"\\(?:A?boxed|lefteqn|(?:textcolor|color)\s*+\{\w++\})\s*+(?=\{)")
_BRACED = regex(BRACED)
_NESTS = regex(
    rf"""{QUOTED} | (?P<row>\\\\) | (?P<line>\n)
      | (?P<group>\{{|\\begin\{{\w++\*?\}}) | (?P<ungroup>\}}|\\end\{{\w++\*?\}})
      | (?P<open>[(\[]|\\\{{|\\left\.) | (?P<close>[)\]]|\\\}}|\\right\.) | \\.""",
    re.VERBOSE,
)
_NEW_STEP = regex(r"(?:\s|&|\\q?quad)*+=|(?:[^\\&]|\\[^\\]){0,500}+&\s*+=")
# What stands above or below a part, as a label does.
_LABELLED = regex(rf"\\mathop\s*+(?=\{{)|\\(?:underset|overset|stackrel)\s*+{BRACED}\s*+(?=\{{)")
_BELOW = regex(rf"\s*+\\limits\s*+[_^]\s*+{BRACED}")
_OPERATOR = regex(r"\{\s*+(?:\\(?:sum|int|prod|lim|max|min|arg|math|operatorname|text)|[EΣ]\s*+\})")
_LAYOUT = regex(r"(?<!\\)[&$]|\\\\|\\color\s*+\{\w++\}(?!\s*+\{)")
_SPLIT_BRACKET = regex(rf"(?:{SIZE})\.")


def without_layout(display: str) -> str:
    """Rows end in `\\\\`, and alignment marks stay."""
    for pattern, meant in _ROWS:
        display = pattern.sub(lambda found: _in_place(found, meant), display)  # noqa: B023
    shown = list(display)
    for box in _BOX.finditer(display):
        inner = _BRACED.match(display, box.end())
        if inner and "=" in outline(inner[0][1:-1]):  # It frames an equation, and groups nothing.
            shown[box.start() : box.end() + 1] = " " * (len(box[0]) + 1)
            shown[inner.end() - 1] = " "
    return "".join(shown)


def _in_place(found: re.Match[str], meant: object) -> str:
    return str(meant(found) if callable(meant) else meant) + "\n" * found[0].count("\n")


def outline(text: str, by_lines: bool = False) -> str:
    """The text with what is inside brackets hidden. One left open is closed by the next step."""
    shown, at, groups, brackets = [], 0, 0, 0
    trusted = text.count("{") - text.count("\\{") == text.count("}") - text.count("\\}")
    for mark in _NESTS.finditer(text):
        kind, was_inside = mark.lastgroup, groups + brackets > 0
        if kind in ("group", "ungroup"):
            groups = max(0, groups + (1 if kind == "group" else -1))
        elif kind in ("open", "close") and not groups:
            brackets = max(0, brackets + (1 if kind == "open" else -1))
        ends_a_row = kind == "row" or (kind == "line" and by_lines)
        if ends_a_row and not (groups and trusted) and _NEW_STEP.match(text, mark.end()):
            groups = brackets = 0
        is_hidden = (was_inside and groups + brackets > 0) or mark[0][0] == '"'
        shown.append(HIDDEN * (mark.start() - at) if was_inside else text[at : mark.start()])
        shown.append(HIDDEN * len(mark[0]) if is_hidden else mark[0])
        at = mark.end()
    return "".join(shown) + (HIDDEN * (len(text) - at) if groups + brackets else text[at:])


def as_written(member: str) -> str:
    """One side of an equation, on one line."""
    text = " ".join(_SPLIT_BRACKET.sub(" ", _LAYOUT.sub(" ", member)).split())
    return re.sub(
        r"\A(?:\\[,;:! ]|\\q?quad\b|[ ~])++|(?<!\\)\\\Z|(?:\\q?quad| )*+\?\Z", "", text
    ).strip()


def as_read(member: str, nodes: Container[str] = ()) -> str:
    """Without its colours, boxes and labels."""
    if "\\" not in member:
        return member
    pieces, at = [], 0
    while found := _LABELLED.search(member, at):
        inner = _BRACED.match(member, found.end())
        below = inner and _BELOW.match(member, inner.end())
        if inner is None or _OPERATOR.match(inner[0]) or (found[0][1] == "m" and not below):
            pieces.append(member[at : found.end()])
            at = found.end()
        else:
            pieces += member[at : found.start()], f"\\underbrace{as_read(inner[0], nodes)}_{{}}"
            at = (below or inner).end()
    return undecorate("".join(pieces) + member[at:], nodes)
