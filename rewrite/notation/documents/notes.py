"""Tells the words beside a formula from a name in it."""

from __future__ import annotations

import re

from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import PROBABILITY_INSIDE, SPACING, TEXT
from rewrite.notation.stated.grammar import INDEPENDENT
from rewrite.regex import regex

WORDS = r"\\(?:text(?:rm|it|bf|tt|sf|sc|normal)?|mbox|emph|mathrm)\s*+\{"
LINK = r"(?:and|so|hence|thus|therefore|then|while|whereas|where|with|also|similarly|but|or)"
_REASON = regex(
    r"(?i:\b(?:by|since|because|as|from|using|if|when|for|given|under|due|via|law|rule|step|def"
    r"|a\.s|consistency|positivity|overlap|linearity|tower|bayes|algebra|sutva)\b|exchangeab"
    r"|ignorab|unconfound|iterat|independen|assum|definition|randomi|monoton|exclusion)|\bLIE\b"
)
_FOR_ALL = regex(r"\\(?:because|forall)(?![A-Za-z])|[∵∀]")
_NUMBER = regex(r"[(\[]\s*+(?:[A-Z]?\.?\d++(?:\.\d++)?[a-z]?|\*++|\\(?:ast|star|dagger))\s*+[)\]]")
_STARTS_WITH_WORDS = regex(rf"(?:[\s(\[]|\\left|{SPACING})*+(?:{WORDS}|[^\W\d_]{{2,}}+(?![(\[_]))")
_CONDITION = regex(
    r"(?i)\b(?:if|when|whenever|unless|given|conditional|among|on|for|at)\b|forall|∀"
)
_RESTRICTS = regex(
    r"[<>≤≥≠]|\\(?:[lg]eq?|neq?)\b|=(?!\s*+0\s*+,\s*+1|\s*+1\s*+,)|(?i:given|conditional)"
)


def is_note(group: str, after_gap: bool) -> bool:
    """Whether a bracket or a `\\text` that follows a whole formula is no factor of it."""
    if _NUMBER.fullmatch(group.strip()):
        return after_gap or group[0] == "["
    if _FOR_ALL.search(group) or INDEPENDENT.search(group):
        return True
    if not _STARTS_WITH_WORDS.match(group):
        return False
    words, outside = plain(group), re.sub(TEXT, "", group)
    if _REASON.search(words):
        return True
    if re.search(r"[-+−]", outside) or PROBABILITY_INSIDE.search(outside):
        return False
    is_bracketed = words.strip()[:1] in "(["
    return after_gap or (is_bracketed and len(words.split()) > 1) or not words.strip(" .,;")


def is_reason(group: str) -> bool:
    return _REASON.search(plain(group)) is not None


def is_lead_in(group: str) -> bool:
    """Whether words that open a row are no name for a quantity."""
    words = plain(group).strip()
    return words[-1:] in ":)," or bool(re.match(rf"(?i:{LINK}|by|since|if|for|under)\b", words))


def is_condition(note: str) -> bool:
    """Whether the note limits its equation to some units or values, as `if D = 1` does."""
    is_reason = PROBABILITY_INSIDE.search(note) or INDEPENDENT.search(note)
    return bool(_CONDITION.search(note) and _RESTRICTS.search(note) and not is_reason)
