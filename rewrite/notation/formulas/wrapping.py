"""Takes off what surrounds a pasted formula. Blanks take its place, so that columns stay true."""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

from rewrite.errors import InputError
from rewrite.files import tidy
from rewrite.notation.formulas.scanner import (
    BRACED,
    FACTOR,
    OVER,
    PROBABILITY_INSIDE,
    SPACING,
    STARTS_FACTOR,
    TEXT,
    TIMES,
)
from rewrite.notation.quoting import QUOTED, unquote
from rewrite.regex import regex

_CODE = regex(r"\s*+(?:```\w*+\n(.*)```|`([^`]*+)`)\s*+", re.DOTALL)
_PROMPT = r"(?:(?:\#\#|\#?>)\s*+)?"
_STRING = regex(
    rf"""\s*+(?:{_PROMPT}\$formula\s++)?(?:{_PROMPT}\[\d++\]\s*+|(?P<raw>r))?
    (?:"(.*)"|“(.*)”|'(.*)')\s*+""",
    re.DOTALL | re.VERBOSE,
)
_FIRST_NAME = regex(rf"\s*+({QUOTED})")
_COMMAND = r"sum|d?frac|left|right|mid|vert|int|cdot|times|Pr|math|text|operatorname|[bB]ig|[,;!]"
_DOUBLED = regex(rf"(?<!\\)\\\\(?:{_COMMAND})")
_SINGLE = regex(r"(?<!\\)(?:\\\\)*+\\(?!\\)")
_ENVIRONMENT = (
    r"(?:(?:fl)?align|aligned|alignat|equation|eqnarray|gather|gathered|multline|split"
    r"|displaymath|array)"
)
_ROW_END = r"(?=[ \t.,;]*+(?:\n|\\\\|\\(?:end|label|tag|nonumber|notag)\b|\\\]|[$%]|\Z))"
_REASON = r"(?:[1-9]\d*+(?:\.\d++)?|(?i:by|rule|step|from|using|since)\b[^\n\\]{0,200}?)"
_OUTSIDE = regex(
    rf"""(?P<keep>{QUOTED}|{TEXT}|\\[%$&\#]|["“„][^\n]*+)
      | \\\\(?P<gap>\*?\[[-\d. ]++[a-z]{{2}}\])?
      | \\(?:begin|end)\{{{_ENVIRONMENT}\*?\}}(?:\{{(?:\d++|[lcr ]++)\}})?
      | \\(?:label|(?P<tag>tag\*?|(?:short)?intertext)){BRACED}
      | \\(?:nonumber|notag|allowdisplaybreaks)\b
      | \\expandafter\\providecommand\\csname[^\n]*+
      | (?P<aside>&&|(?:&|\\q?quad)(?=\s*+(?:\\q?quad\s*+){{0,9}}+\(?{TEXT}))
      | (?:(?<=[)\]}}])[ \t]{{2,}}+|\\q?quad[ \t]*+)[(\[](?P<reason>{_REASON})[)\]]{_ROW_END}
      | \\[][()] | [$&] | (?P<comment>[%\#][^\n]*+)""",
    re.VERBOSE,
)
_SPACE = rf"(?:[ \t]|(?!\\\\)(?:{SPACING}))*+"
# An = belongs to a note that has mathematics of its own. After words alone it starts a step.
_NOTE = regex(
    rf"""{_SPACE}(?:(?:{TEXT}{_SPACE})?(?=&?[ \t]*+=|&?\\(?:overset|stackrel))
    | (?:{BRACED}|[^\n\\&]|\\(?!\\|end\b|\])|&(?![ \t]*+=))*+)""",
    re.VERBOSE,
)
_WORDS_END_ROW = regex(rf"\s*+(?:\\q?quad\s*+)*+\(?{TEXT}\)?{_ROW_END}")
_SENTENCE = regex(rf"\s*+{_SPACE}\(?\\\w++\{{[^{{}}\s]*+\s")
# A whole number alone, or any in brackets, may label a row.
_ARITHMETIC = regex(rf"{_SPACE}(?:0\.\d|\(?\d[\d.]*+[ \t]*+(?:[-+−/]|{TIMES})(?![ \t]*+\\text))")
_NUMBER = regex(rf"{_SPACE}\d[\d.]*+{_ROW_END}")
_FACTOR_AS_TEXT = regex(rf"\s*+{_SPACE}\\\w++\{{{STARTS_FACTOR}")
_OPERATOR = regex(rf"{_SPACE}(?:{TIMES}|{OVER}|[-+−]|(?:\\\w++)?[)\]]|1\s*+/)")
_COMPLETE = regex(rf"[)\]}}1](?:[\s&]|(?!\\\\)(?:{SPACING}))*+\Z")
_STARTS_WITH_WORDS = regex(rf"\s*+{_SPACE}[(\[]?(?:{TEXT}|[A-Za-z]{{2}})")
_DEFINITION = regex(r"\\(?:(?:re)?newcommand|providecommand|g?def|let|Declare\w++)\b")
_DECORATION = regex(
    r"\\(?:[a-z]*?(?:color|phantom|cancel)|[fb]box|A?boxed|(?:under|over)brac|smash|ensuremath|sout"
    r"|math(?:op|rel|bin|ord|[clr]lap|strut)\b|lefteqn|xspace|MoveEqLeft|usepackage|document)"
    r"|\{(?:\s*+do\s*+\(|document\}|subequations\})"
)
# A remark has words outside brackets, which a plain formula has only in `sum`.
_MAY_REMARK = regex(
    r"\\(?:text|mbox|perp|bot|indep|ci|CI|upmodels|because|forall|mathrm\{\W*+\w\w(?<!do))"
    r"|[⊥⫫⟂∵∀]|_\|\|_"
    r"|(?:\A|[\n)\]}\d])[ \t,;]*+(?:\\q?quad\s*+)?[(\[]?(?!sum|Sum|do)[A-Za-z]{2,9}+[ \d]"
)
# knitr puts one of these before each line of R's output.
_ECHOED = regex(r"(?:\s*+(?:#>|##)[^\n]*+)++\s*+")
_PER_CENT = regex(r"(?<![\w.])(?!1%)[0-9.]*[0-9]%\Z")
_NOTE_OR_FACTOR = (
    "after && may come a note or a factor; "
    "put a note in \\text{...}, or start a factor with \\times"
)


class Note(NamedTuple):
    """What an author has written beside a formula."""

    at: int
    text: str


def unwrap(text: str, nodes: Container[str] = ()) -> str:
    """The formula without quotes, math delimiters, alignment marks, notes or comments.

    What is spelled as one of `nodes` is left as it is.
    """
    return take_notes(as_printed(text, nodes), nodes)[0]


def as_printed(text: str, nodes: Container[str]) -> str:
    """The text without its quotes, with its macros expanded and its decoration blanked out."""
    text = _unquoted(tidy(text), nodes)
    if "\\" not in text:
        return text
    # Few texts have either, and the others start sooner without these modules.
    if _DEFINITION.search(text):
        from rewrite.notation.formulas.macros import expand

        text = expand(text)
    if _DECORATION.search(text):
        from rewrite.notation.formulas.decoration import undecorate

        text = undecorate(text, nodes)
    return text


def take_notes(text: str, nodes: Container[str], remarks: bool = True) -> tuple[str, list[Note]]:
    """The text with all but its formulas blanked out, and the notes that were in it.

    `remarks` are reasons and independences beside a formula.
    """
    kept: list[str] = []
    notes = []
    at = 0
    while match := _OUTSIDE.search(text, at):
        start, end = match.span()
        if match["aside"]:
            end = _aside_end(match)
        if match["comment"] and _PER_CENT.search(text, max(0, start - 9), start + 1):
            raise InputError("% starts a comment; write a share as 0.5", text, start)
        if match["keep"] or (match["aside"] and match[0][0] == "\\" and end == match.end()):
            shown = match[0]
        elif match[0].startswith("\\\\"):
            shown = "\\\\" + " " * len(match["gap"] or "")
        else:
            shown = blanked(text[start:end])
            if end > match.end() or match["tag"] or match["reason"] or _ends_a_line(match):
                notes.append(Note(start, text[start:end]))
        kept += text[at:start], shown
        at = end
    text = "".join(kept) + text[at:]
    has_remarks = remarks and _MAY_REMARK.search(text)
    return _take_remarks(text, nodes, notes) if has_remarks else (text, notes)


def blanked(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _ends_a_line(match: re.Match[str]) -> bool:
    """Whether this is a comment with something before it. One on its own may be a dropped step."""
    if not match["comment"]:
        return False
    text, start = match.string, match.start()
    return bool(text[text.rfind("\n", 0, start) + 1 : start].strip())


def _take_remarks(text: str, nodes: Container[str], notes: list[Note]) -> tuple[str, list[Note]]:
    from rewrite.notation.formulas.remarks import find_remarks

    kept: list[str] = []
    at = 0
    for start, end in find_remarks(text, nodes):
        kept += text[at:start], blanked(text[start:end])
        notes.append(Note(start, text[start:end]))
        at = end
    return "".join(kept) + text[at:], notes


def _unquoted(text: str, nodes: Container[str]) -> str:
    """The text inside Markdown's backticks, or inside a string as R or Python shows it."""
    if code := _CODE.fullmatch(text):
        text = code[code.lastindex or 0]
    if "#" in text and _ECHOED.fullmatch(text):
        text = re.sub(r"(?m)^([ \t]*+)(?:#>|##)", r"\1  ", text)
    if (name := _FIRST_NAME.match(text)) and unquote(name[1]) in nodes:
        return text
    if string := _STRING.fullmatch(text):
        inner = string[string.lastindex or 0]
        return inner if string["raw"] else re.sub(r"""\\(["'\\])""", r"\1", inner)
    if _DOUBLED.search(text.partition('"')[0]) and not _SINGLE.search(text):
        return text.replace("\\\\", "\\")
    return text


def _aside_end(mark: re.Match[str]) -> int:
    """Where the note after an alignment mark or a wide space ends. There may be none."""
    text, at = mark.string, mark.end()
    after_factor = _COMPLETE.search(text, max(0, at - 200), mark.start())
    number = _ARITHMETIC.match(text, at) or (not after_factor and _NUMBER.match(text, at))
    if number or FACTOR.match(text, at):
        if mark[0] == "&&" and after_factor:
            raise InputError(_NOTE_OR_FACTOR, text, mark.start())
        return at
    if mark[0] != "&&":
        words = _WORDS_END_ROW.match(text, at) or (mark[0] == "&" and _SENTENCE.match(text, at))
        if not (after_factor and words) or _FACTOR_AS_TEXT.match(text, at):
            return at
    if _OPERATOR.match(text, at):
        return at
    note = _NOTE.match(text, at)
    end = note.end() if note else at
    if not _STARTS_WITH_WORDS.match(text, at) and PROBABILITY_INSIDE.search(text, at, end):
        raise InputError(_NOTE_OR_FACTOR, text, mark.start())
    return end
