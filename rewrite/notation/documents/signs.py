"""The marks that give a row its shape: relations, wide spaces, punctuation and words.

They are looked for in the row's outline, in which all that stands in brackets is hidden.
"""

from __future__ import annotations

import re

from rewrite.notation.documents.cleaning import HIDDEN
from rewrite.notation.documents.notes import WORDS
from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import OVER, SIZE, SPACING, TIMES
from rewrite.notation.stated.grammar import INDEPENDENT
from rewrite.regex import regex

_GROUP = rf"\{{{HIDDEN}*+\}}"
_END = r"(?![A-Za-z])"
_RELATION = rf"""
    (?P<labelled>\\(?:overset|underset|stackrel)\s*+(?:{_GROUP}|\w)\s*+(?:\{{{HIDDEN}{{1,16}}\}}|=)
        |\\xlongequal\s*+{_GROUP})
  | (?P<defines>:\s*+=|[≔≜]|\\(?:coloneqq?|triangleq|defeq|doteq){_END})
  | (?P<names>=:|\\eqqcolon{_END})
  | (?P<same>≡|\\equiv{_END})
  | (?P<independent>(?:\\not\s*+)?{INDEPENDENT.pattern})
  | (?P<member>∈|\\in{_END})
  | (?P<other>[<>!]=|\\not\s*+=|=\^(?:\w|{_GROUP})|[<>≤≥≠≈∝∼→]|\\xrightarrow\s*+{_GROUP}
        |\\(?:[lg]eq?(?:slant)?|[lg]t|neq?|approx|propto|sim(?:eq)?|cong|to|(?:long)?rightarrow
            |leftarrow|lesssim|gtrsim|subset(?:eq)?|asymp|ll|gg){_END})
  | (?P<equals>==?|＝)"""
RELATION = regex(_RELATION, re.VERBOSE)
MARK = regex(
    rf"""(?P<arrow>[⇒⟹⇔∴]|=>|\\(?:(?:Long[lr]|[LR])(?:eftr)?ightarrow|implies|iff|therefore){_END})
  | {_RELATION}
  | (?P<gap>(?:&|\\q?quad{_END}|\\hspace\*?{_GROUP}|(?:\\[ ;]|~){{2,}}+|(?<=\s)__++)
        (?:\s|&|{SPACING}|~)*+ | (?<=\S)[ ]{{2,}}+(?=\(\d|[a-z]{{2,}}+[ ]) | (?<=[)\]])[ ]{{4,}}+)
  | (?P<stop>[,;]|\.(?!\d)|(?<!\S)(?:and|so|hence|thus|where)(?=\s))
  | (?P<colon>:)
  | (?P<aside>\\(?:because|forall){_END}|[∵∀]|(?<!\S)(?:by|since|because|if|for)(?=\s))
  | (?P<group>{WORDS}{HIDDEN}*+\}}|(?:{SIZE})?[(\[]{HIDDEN}*+[)\]])
  | (?:{SIZE})\. | \\[A-Za-z]++ | \\.""",
    re.VERBOSE,
)
_SIGNS = {
    "defines": ":=",
    "names": "=:",
    "same": "≡",
    "equals": "=",
    "independent": "⊥",
    "member": "∈",
}
_IN_LAW = regex(r"(?i)d|law|dist\w*+\.?|p|approx")

_SPACE = rf"(?:[\s&~]|{SPACING}|\\(?:left|right)\.|\{{\}})*+"
_OPERATOR = rf"{TIMES}|{OVER}|[-+−–]"
SPACE = regex(_SPACE)
BLANK = regex(rf"{_SPACE}(?:[.,;?]{_SPACE})?\\?\Z")
STARTS_WITH_OPERATOR = regex(rf"{_SPACE}(?:{_OPERATOR})")
CANNOT_START = regex(rf"{_SPACE}(?:{TIMES}|{OVER}|\+)")
UNFINISHED = regex(rf"(?:(?<!\^)(?:{_OPERATOR})|\\(?:sum|int)\S*+){_SPACE}\Z")


def sign_of(mark: re.Match[str] | None, text: str) -> str | None:
    """`=`, `:=`, `=:`, `≡`, `⊥`, `∈`, another relation as it is written, or None."""
    if mark is None or mark.lastgroup not in (*_SIGNS, "labelled", "other"):
        return None
    written = " ".join(text[mark.start() : mark.end()].split())
    if mark.lastgroup != "labelled":
        return written if written.startswith("\\not") else _SIGNS.get(mark.lastgroup, written)
    if not (written.startswith("\\xlong") or written.rstrip("} ").endswith("=")):
        return written if RELATION.search(written.rpartition("{")[2]) else None
    label = plain(re.sub(r"\A\\\w++|\{? ?= ?\}?\Z", "", written)).strip()
    if label.lower() in ("def", "def.", "δ"):
        return "≡"
    return written if _IN_LAW.fullmatch(label) else "="
