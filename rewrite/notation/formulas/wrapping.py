"""Takes off what surrounds a pasted formula. Blanks take its place, so that columns stay true."""

from __future__ import annotations

import re

from rewrite.errors import InputError
from rewrite.files import tidy
from rewrite.notation.formulas.scanner import BRACED, OVER, SIZE, SPACING, STARTS_FACTOR, TIMES
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

_CODE = regex(r"\s*+(?:```\w*+\n(.*)```|`([^`]*+)`)\s*+", re.DOTALL)
_PROMPT = r"(?:(?:\#\#|\#?>)\s*+)?"
_STRING = regex(
    rf"""\s*+(?:{_PROMPT}\$formula\s++)?(?:{_PROMPT}\[\d++\]\s*+|(?P<raw>r))?
    (?:"(.*)"|“(.*)”|'(.*)')\s*+""",
    re.DOTALL | re.VERBOSE,
)
_COMMAND = r"sum|d?frac|left|right|mid|vert|int|cdot|times|Pr|math|text|operatorname|[bB]ig|[,;!]"
_DOUBLED = regex(rf"(?<!\\)\\\\(?:{_COMMAND})")
_SINGLE = regex(r"(?<!\\)(?:\\\\)*+\\(?!\\)")
_ENVIRONMENT = (
    r"(?:(?:fl)?align|aligned|alignat|equation|eqnarray|gather|gathered|multline|split"
    r"|displaymath|array)"
)
TEXT = rf"\\(?:text(?:rm|it|bf|tt)?|mbox){BRACED}"
_ROW_END = r"(?=[ \t.,;]*+(?:\n|\\\\|\\(?:end|label|tag|nonumber|notag)\b|\\\]|[$%]|\Z))"
_REASON = r"(?:\d++(?:\.\d++)?|(?i:by|rule|step|from|using|since)\b[^\n\\]{0,200}?)"
_OUTSIDE = regex(
    rf"""(?P<keep>{QUOTED}|{TEXT}|\\[%$&\#]|["“„][^\n]*+)
      | \\\\(?P<gap>\*?\[[-\d. ]++[a-z]{{2}}\])?
      | \\(?:begin|end)\{{{_ENVIRONMENT}\*?\}}(?:\{{(?:\d++|[lcr ]++)\}})?
      | \\(?:label|tag\*?|(?:short)?intertext){BRACED}
      | \\(?:nonumber|notag|allowdisplaybreaks)\b
      | \\expandafter\\providecommand\\csname[^\n]*+
      | (?P<aside>&&|(?:&|\\q?quad)(?=\s*+(?:\\q?quad\s*+){{0,9}}+\(?{TEXT}))
      | (?:(?<=[)\]}}])[ \t]{{2,}}+|\\q?quad[ \t]*+)[(\[]{_REASON}[)\]]{_ROW_END}
      | \\[][()] | [$&] | [%\#][^\n]*+""",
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
_FACTOR = regex(STARTS_FACTOR)
_FACTOR_AS_TEXT = regex(rf"\s*+{_SPACE}\\\w++\{{{STARTS_FACTOR}")
_OPERATOR = regex(rf"{_SPACE}(?:{TIMES}|{OVER}|[-+−]|(?:\\\w++)?[)\]]|1\s*+/)")
_COMPLETE = regex(rf"[)\]}}1](?:[\s&]|(?!\\\\)(?:{SPACING}))*+\Z")
_STARTS_WITH_WORDS = regex(rf"\s*+{_SPACE}[(\[]?(?:{TEXT}|[A-Za-z]{{2}})")
_PROBABILITY_INSIDE = regex(rf"(?<![A-Za-z])(?:Pr|[PpE])\}}?(?:[(\[_^]|{SIZE})")
_NOTE_OR_FACTOR = (
    "after && may come a note or a factor; "
    "put a note in \\text{...}, or start a factor with \\times"
)


def unwrap(text: str) -> str:
    """The formula without quotes, math delimiters, alignment marks, notes or comments."""
    text = _unquoted(tidy(text))
    kept: list[str] = []
    at = 0
    while match := _OUTSIDE.search(text, at):
        start, end = match.span()
        if match["aside"]:
            end = _aside_end(match)
        if match["keep"] or (match["aside"] and match[0][0] == "\\" and end == match.end()):
            shown = match[0]
        elif match[0].startswith("\\\\"):
            shown = "\\\\" + " " * len(match["gap"] or "")
        else:
            shown = "\n".join(" " * len(line) for line in text[start:end].split("\n"))
        kept += text[at:start], shown
        at = end
    return "".join(kept) + text[at:]


def _unquoted(text: str) -> str:
    """The text inside Markdown's backticks, or inside a string as R or Python shows it."""
    if code := _CODE.fullmatch(text):
        text = code[code.lastindex or 0]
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
    if _FACTOR.match(text, at):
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
    if not _STARTS_WITH_WORDS.match(text, at) and _PROBABILITY_INSIDE.search(text, at, end):
        raise InputError(_NOTE_OR_FACTOR, text, mark.start())
    return end
