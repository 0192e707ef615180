"""Tells what a line outside any delimiter is: a statement, a formula or prose."""

from __future__ import annotations

import re
from typing import Literal

from rewrite.notation.formulas.scanner import FACTOR, PROBABILITY_INSIDE, TEXT
from rewrite.notation.stated.grammar import INDEPENDENT
from rewrite.notation.stated.words import Word
from rewrite.regex import regex

_STATEMENT = regex(r"\s*+(?:(assume)(?:\s++|(?=:))|(let):?\s++)(\S.*+)", re.IGNORECASE)
_RELATES = regex(r"[=<>≤≥≔≡∈]|\\(?:[lg]eq?|in|equiv|coloneqq|triangleq)(?![A-Za-z])|\bin\s*+\\?\{")
NAMED = regex(r"\s*+(?::|([^\W_][^:=|⊥\\$\n]*+):(?!=))?")
_WORDS = regex(r"(?:[^\W\d_]++(?:['’-][^\W\d_]++)*+(?:[,.:]?[ \t]++|[,.:]?\Z))++")
_WORD = regex(r"(?<![\w\\])[^\W\d_][^\W\d_A-Z]++(?![\w(\[])")
_OF_FORMULAS = {"sum", "in", "do", "for", "all"}
_MARKUP = regex(rf"{TEXT}|[_^]\{{[^{{}}]*+\}}")
_TEX_PROSE = regex(
    r"\$|(?<!\\)\\[(\[]|\\(?:begin|end|(?:sub)*section|paragraph|item|input|include|usepackage"
    r"|(?:re)?newcommand|providecommand|newtheorem|def|let|Declare\w++|noindent)(?![A-Za-z])"
)


def statement(line: str, in_comment: bool) -> tuple[Literal["assume", "let"], str] | None:
    """What a line assumes or defines. A sentence that starts with such a word does neither."""
    found = _STATEMENT.fullmatch(line)
    if found is None or not (in_comment or (found[1] or found[2]).islower()):
        return None
    name = NAMED.match(found[3]) if found[1] else None
    body = found[3][name.end() if name else 0 :]
    is_marked = bool(name and name[0].strip())
    relates = _RELATES.search(body) or INDEPENDENT.search(body)
    if not (is_marked and in_comment) and (not relates or (not is_marked and _is_wordy(body))):
        return None
    return "assume" if found[1] else "let", found[3]


def _is_wordy(text: str) -> bool:
    return len(_words(text)) > 1 or bool("$" in text and _words(text))


def _words(text: str) -> list[str]:
    found = _WORD.findall(_MARKUP.sub(" ", text))
    return [one for one in found if one not in _OF_FORMULAS and not Word(one).is_greek]


def formula(line: str) -> str | None:
    """The line without the words that lead into it, or None if it is prose."""
    line = line.strip()
    if _TEX_PROSE.search(_MARKUP.sub(" ", line)) or line.startswith(("#", "%", "<!--", "```")):
        return None
    lead = _WORDS.match(line)
    if lead is None or not _words(lead[0]):
        return line
    rest = line[lead.end() :]
    if rest.startswith(("=", ":=")) and len(lead[0].split()) <= 4 and ":" not in lead[0]:
        return f"\\text{{{lead[0].strip()}}} {rest}"
    if len(lead[0].split()) == 1 and rest.startswith(("+", "-", "*", "/")):
        return line
    starts = FACTOR.match(rest) or rest.startswith("=") or lead[0].rstrip().endswith(":")
    return rest if starts and "=" in rest and PROBABILITY_INSIDE.search(rest) else None
