"""Reads a name with its accents and indices, and gives all its spellings one form."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from rewrite.notation.formulas.names import FONT, plain
from rewrite.notation.formulas.scanner import BRACED, PRIME_RUN, STARS, Scanner, count_primes
from rewrite.notation.quoting import QUOTED, unquote
from rewrite.regex import regex

_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau"
    "|upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Phi|Psi|Omega"
)
_SPELLED = {plain(f"\\{name}"): name for name in _GREEK.split("|")}
_MARKS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
_ACCENT = regex(r"\\(?:wide)?(hat|tilde|bar|overline|underline|check|vec)(?![A-Za-z])\s*+(\{)?")
_COMBINING = regex(f"[{''.join(_MARKS)}]")
_SMALL = "₀-₉ᵢⱼₜ"
_LATIN = rf"(?![Ͱ-Ͽµ{_SMALL}⁰¹²³⁴-⁹])[^\W_]"
_LETTER = rf"\\(?:(?:var)?(?:{_GREEK})|ell)(?![A-Za-z])|(?![ΣΠ])[Ͱ-Ͽµ]"
_STEM = regex(
    rf"{FONT}(?:{BRACED}|{_LETTER}|[A-Za-z])|{_LETTER}|(?!\d)(?:{_LATIN})++"
    rf"|\{{\s*+(?:{FONT})?(?:{_LETTER}|[A-Za-z])\s*+\}}(?=[_^])"
)
_INDEX = regex(
    rf"_(?!\|\|_)\s*+((?:{FONT})?{BRACED}|{_LETTER}|[A-Z][A-Za-z0-9]*+|[a-z0-9]++)|([{_SMALL}]++)"
)
_UNIT = regex(r"\Ai(?:,|\Z|(?=[0-9]|[tjgs](?![a-z])))|(?:,|(?<=[0-9]))i\Z")
# A word as a superscript, as in `Y^{obs}`, is part of the name. Two letters may be two values.
_LABEL = regex(
    rf"\^(?:\{{\s*+{FONT}\{{\s*+([A-Za-z]{{2,}}+)\s*+\}}\s*+\}}|{FONT}\{{([A-Za-z]{{2,}}+)\}}"
    rf"|\{{\s*+(?:{FONT})?([A-Za-z]{{3,}}+|[A-Z]{{2}})\s*+\}}|(obs)\b"
    r"|\\mathcal\s*+\{([A-Z])\}|\{\\mathcal\s*+\{([A-Z])\}\})"
)
_QUOTED, _PRIMES = regex(QUOTED), regex(PRIME_RUN)
_STARS = regex(rf"{STARS}|[*∗]++(?=\s*+[,|)\]}}=])")


class Word(NamedTuple):
    stem: str
    """A Greek letter is spelled out."""
    subscript: str = ""
    """Without the unit."""
    has_unit: bool = False
    accents: tuple[str, ...] = ()
    primes: int = 0
    stars: int = 0
    is_exact: bool = False
    """It is quoted, or a node's own name."""

    @property
    def is_greek(self) -> bool:
        return not self.is_exact and self.stem.rstrip("0123456789") in _SPELLED.values()

    @property
    def name(self) -> str:
        """As a variable is called: `Y_t`, `Y_{t-1}`, `Y_hat`."""
        index = f"{{{self.subscript}}}" if re.search(r"\W", self.subscript) else self.subscript
        return "_".join(filter(None, (self.stem, index, *self.accents)))

    @property
    def identifier(self) -> str:
        """As a function or a constant is called."""
        name = self.name.replace("-", "_minus_").replace("+", "_plus_")
        name += "_i" * (self.has_unit and (self.is_greek or not self.stem.isupper()))
        name += "_star" * self.stars + "_prime" * self.primes
        return re.sub(r"[\W_]+", "_", name).strip("_")


def read_word(scanner: Scanner, stem_end: int | None = None) -> Word | None:
    """With a `stem_end`, just a stem that ends by there. The scanner stays put if there is none."""
    start, accents, braces = scanner.at, [], 0
    while accent := scanner.take(_ACCENT):
        accents += [accent[1].replace("overline", "bar")] * (accent[1] != "vec")
        braces += bool(accent[2])
    if quoted := scanner.take(_QUOTED):
        if not unquote(quoted[0]).strip("@ "):
            scanner.fail("this name is empty", start)
        return with_marks(scanner, Word(unquote(quoted[0]), is_exact=True))
    stem = _STEM.match(scanner.text, scanner.at, stem_end or scanner.end)
    if stem is None or not (letters := _letters(stem[0])).removesuffix("_i").strip("@"):
        scanner.move(start)
        return None
    scanner.move(stem.end())
    if mark := scanner.take(_COMBINING):
        accents.append(_MARKS[mark[0]])
    word = Word(letters, accents=tuple(accents))
    if letters.endswith("_i"):  # As in `\text{α\_i}`.
        word = word._replace(stem=_letters(letters[:-2]), has_unit=True)
    for _ in range(braces):
        word = with_marks(scanner, word)
        if not scanner.take_close():
            scanner.fail("an accent belongs on one name", start)
    return word if stem_end else with_marks(scanner, word)


def with_marks(scanner: Scanner, word: Word) -> Word:
    """The indices, primes, stars and labels that follow, in any order."""
    while True:
        if index := scanner.take(_INDEX):
            word = _indexed(word, index[1] or index[2])
        elif primes := scanner.take(_PRIMES):
            word = word._replace(primes=word.primes + count_primes(primes[0]))
        elif stars := scanner.take(_STARS):
            word = word._replace(stars=word.stars + len(re.findall(r"[*∗]|\\[a-z]+", stars[0])))
        elif label := scanner.take(_LABEL):
            if (text := label[label.lastindex or 0]) != "obs":
                word = word._replace(accents=(*word.accents, text))
        else:
            return word


def late_index(scanner: Scanner, word: Word) -> Word:
    """The index in `Y^1_i`."""
    index = scanner.take(_INDEX)
    return _indexed(word, index[1] or index[2]) if index else word


def _indexed(word: Word, written: str) -> Word:
    index, units = _UNIT.subn("", _letters(written).replace(" ", "").replace("−", "-"), 1)
    both = "_".join(filter(None, (word.subscript, index)))
    return word._replace(subscript=both, has_unit=word.has_unit or bool(units))


def _letters(written: str) -> str:
    text = unicodedata.normalize("NFKC", plain(written.replace("\\ell", "l")))
    return _SPELLED.get(text, text)


def greek_letter(name: str) -> str:
    return plain(f"\\{name}") if name in _SPELLED.values() else name
