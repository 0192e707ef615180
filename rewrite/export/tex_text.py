"""Users' text in a document that pdflatex compiles with no package but amsmath."""

from __future__ import annotations

import re
import unicodedata

from rewrite.export.pieces import visible
from rewrite.notation.formulas.latex import escape

_RELATIONS = {"⊥": r"\perp", "<->": r"\leftrightarrow", "->": r"\rightarrow", "<-": r"\leftarrow"}
_RELATION = re.compile("(⊥|<->|->|<-)")
# LaTeX knows these characters, but stops at them in its default font encoding.
_NEEDS_T1 = re.compile("[«»ÐÞðþĄąĐđĘęĮįŊŋŲųǪǫ˛‚„‹›]")
_ALWAYS_KNOWN = re.compile("[\x00-\xff]")
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "`'^~=u.\"", strict=True))
_ACCENTS |= {"\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d", "\u0327": "c"}


def prose(text: str) -> str:
    """Words for text mode, with arrows and ⊥ as mathematics."""
    parts = _RELATION.split(visible(text).replace("–", "--"))
    return "".join(f"${_RELATIONS[p]}$" if p in _RELATIONS else escape(p) for p in parts)


def printed_width(text: str) -> int:
    """In characters. A code point takes the room of several."""
    return sum(10 if _is_code_point(one) else 1 for one in text)


def _is_code_point(character: str) -> bool:
    if _NEEDS_T1.match(character):
        return True
    return character != "⊥" and not _ALWAYS_KNOWN.match(character) and "U+" in _stand_in(character)


def with_stand_ins(latex: str) -> str:
    """Puts first a stand-in for each character, which counts only where LaTeX lacks that one."""
    latex = _NEEDS_T1.sub(lambda found: _code_point(found[0]), latex)
    definitions = (
        rf"\expandafter\providecommand\csname u8:\detokenize{{{one}}}\endcsname{{{_stand_in(one)}}}"
        for one in sorted(set(latex))
        if not _ALWAYS_KNOWN.match(one)
    )
    return "".join(f"{line}%\n" for line in definitions) + latex


def _stand_in(character: str) -> str:
    if character in _GREEK:
        letter = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return rf"\ensuremath{{\{letter.lower() if character.islower() else letter.title()}}}"
    spelled, *accents = list(unicodedata.normalize("NFD", character))
    if not (spelled.isascii() and spelled.isalpha() and set(accents) <= set(_ACCENTS)):
        return _code_point(character)
    for accent in accents:
        spelled = f"\\{_ACCENTS[accent]}{{{spelled}}}"
    return spelled


def _code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"
