"""The spellings of each piece of a formula, and a cursor that reads them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NoReturn

from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

SPACING = (
    r"\\[,;:!> \\\n]|\\(?:q?quad|(?:display|text)style|(?:no)?limits|enspace|thinspace)(?![A-Za-z])"
    r"|\\math(?:open|close)\{\}|\\hspace\*?\{[^{}]*+\}|\\mkern-?[\d.]++mu"
)
SIZE = r"\\(?:m?left|m?right|middle|[bB]igg?[lrm]?)(?![A-Za-z])\s*+"
BRACED = r"\{(?:[^{}\\]++|\\.|" * 4 + r"\{[^{}]*+\}" + r")*+\}" * 4  # Five braces deep.
# Before a name, ~ may be a negation, unless it is the second of a pair around the bar.
_TIE = r"~(?!\s*+\w)|~(?=\s*+[Pp]r?[(\[_])|(?:(?<=[)\]}])|(?<=~\|)|(?<=~\\mid))~"
GAP = rf"(?:\s++|{SPACING}|{_TIE}|\\(?:left|right)\.|\^?\{{\}})*+"
_SKIP = regex(GAP)


def word(spelling: str) -> str:
    """A word as it is, or inside a font command or braces."""
    styled = rf"(?:{FONT})?(?:\{{\s*+(?:{spelling})\s*+\}}|(?:{spelling}))"
    return rf"(?:{styled}|\{{\s*+{styled}\s*+\}})"


HEAD = rf"(?:\\(?:[Pp]rob|Pr?)|{word('[Pp]rob|[Pp]r?|[ℙ𝑃𝑝]')})(?![^\W_])"
MEAN = rf"(?:{word('E|𝔼|𝐸')}|\\(?:E|EE|Exp|Ex|expect))(?![^\W_])"
SUM_SIGN = (
    r"\\(?:sum|Sigma)(?![A-Za-z])|[Σ∑]|(?:[sS]um|SUM)(?![^\W_])"
    r"|(?:\\mathop)?\{\s*+(?:\\displaystyle\s*+)?\\sum\s*+\}"
)
INTEGRAL = r"\\(i{1,3})nt(?![A-Za-z])|[∫∬∭]"
FRACTION = r"\\(?:[dtc]|nice)?frac(?![A-Za-z])|frac_"
TIMES = r"[*·⋅∙•×∗]|\\(?:cdot|times|ast)(?![A-Za-z])"
OVER = rf"(?:{SIZE})?[/÷∕⁄]|\\div(?![A-Za-z])"
STARTS_FACTOR = (
    rf"(?:(?:{SIZE})?(?:[(\[]|\\\{{)|\s|{SPACING}|(?!{HEAD})\{{){{0,300}}+"
    rf"(?:(?:{HEAD}|{MEAN}){GAP}(?:[_^(\[]|\\?\{{|{SIZE})|{SUM_SIGN}|{FRACTION}|{INTEGRAL}"
    r"|One\(|\\boxed|\\underset\{[^{}]*+\}\{\\sum)"
)
BAR_SIGN = r"[|∣│｜]|\\(?:mid|[lr]?vert|given|textbar)(?![A-Za-z])"
PLUS_OR_MINUS = r"[-+−–]"
AND_SIGN = r"[,，∩∧]|/\\(?=\s)|\\(?:cap|land|wedge)(?![A-Za-z])|\{,\}"
DO = rf"(?:\\doo?|\\hookrightarrow|{word('[dD]o|𝑑𝑜')})"
PRIME = r"\\prime(?![A-Za-z])|['′’″‴]"
PRIME_RUN = rf"(?:{PRIME}|\^(?:{PRIME}|\{{(?:\s*+(?:{PRIME}))++\s*+\}}))++"
_STAR = r"(?:[*∗]|\\(?:ast|star)(?![A-Za-z]))"
STARS = rf"\^{_STAR}|\^\{{(?:\s*+{_STAR})++\s*+\}}"
NEGATION = r"(?:\\(?:neg|lnot)(?![A-Za-z])|¬)\s*+"

OPEN = regex(rf"(?:{SIZE})?(\(|\[|\\\{{)")
BRACE = regex(r"(\{)")
SIGN, _TIMES = regex(PLUS_OR_MINUS), regex(TIMES)
COMMA = regex(AND_SIGN)
BAR = regex(rf"(?:{SIZE})?(?:{BAR_SIGN})|\{{(?:{BAR_SIGN})\}}")
NUMERAL = regex(r"(?:[0-9]{1,1000}(?:\.[0-9]{1,1000})?|\.[0-9]{1,1000})(?![0-9]|\.[0-9])")
LABEL = regex(r"\((?:[2-9]|[0-9]{2,}|[1-9][0-9]*\.[0-9]+)\)")
TEX_OVER = regex(r"\\over(?![A-Za-z])")
MAY_BE_LABEL = "is this number a label? Remove it, or write it without brackets and with *"
AMBIGUOUS_SLASH = "a / b c is ambiguous; write a / (b c) or (a / b) c"
_CLOSE = regex(rf"(?:{SIZE})?(\)|\]|\\\}}|\}})")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}"}
NO_EQUATION = "expected one formula, not an equation; give one side, or all to `rewrite audit`"
_UNSUPPORTED = (
    (r"=", NO_EQUATION),
    (
        r"[:!]=|[<>≠≤≥≈≡∝]|\\(?:neq?|[lg]eq?|approx|equiv|propto|simeq|triangleq)(?![A-Za-z])",
        "only = can join formulas",
    ),
    (r"\^", "powers are not supported; repeat the factor, or divide by it"),
    (r"\\prod|[∏Π]", "indexed products are not supported; write each factor"),
    (
        r"Q[\[_]",
        "Q factors are not supported; write Q[S] as the probability of S under do(the rest)",
    ),
    (r"\\(?:wide)?(?:hat|tilde)", "estimates are not supported; write a plain P"),
    (
        rf"\\?{word('(?i:var|cov|corr?|log|ln|logit|expit|exp|sqrt|max|min)|[fg]')}[\s(\[\\{{]",
        "functions are not supported unless a rule file declares them; "
        "write a density as p(x), and a covariance with means",
    ),
    (r"\\text\w*\s*\{", "words are not part of a formula; put a note after && or %"),
)


def count_primes(run: str) -> int:
    return sum({"″": 2, "‴": 3}.get(mark, 1) for mark in re.findall(PRIME, run))


def outermost(found: str, skipped: str = QUOTED) -> re.Pattern[str]:
    """A pattern for `Scanner.outermost`."""
    brackets = rf"\\text{BRACED}|(?P<open>[(\[{{])|(?P<close>[)\]}}])"
    return regex(rf"{QUOTED}|{skipped}|(?P<found>{found})|{brackets}")


TEXT = rf"\\(?:text(?:rm|it|bf|tt)?|mbox){BRACED}"
_MEAN = rf"(?:[\s(\[]|{SPACING}|{SIZE}){{0,300}}+(?:{word('E|𝔼')}|\\E)\s*+(?:[(\[_]|\\\{{|{SIZE})"
FACTOR = regex(f"{STARTS_FACTOR}|{_MEAN}")
PROBABILITY_INSIDE = regex(rf"(?<![A-Za-z])(?:Pr|[PpE])\}}?(?:[(\[_^]|{SIZE})")


class Slip(InputError):
    """Text that another theory could read, though it is unlikely to be meant so."""


class Scanner:
    def __init__(self, text: str, start: int, end: int) -> None:
        self.text = text
        self.end = end
        self.move(start)

    def move(self, to: int) -> None:
        """Goes to an offset, and past any spacing there."""
        skipped = _SKIP.match(self.text, to, self.end)
        self.at = skipped.end() if skipped else to

    def peek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.at, self.end)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at, self.end)
        if match:
            self.move(match.end())
        return match

    def expect(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        return self.take(pattern) or self.fail(f"expected {wanted}, {self.found()}")

    def take_close(self) -> bool:
        return self.take(_CLOSE) is not None

    def at_close(self) -> bool:
        return self.at >= self.end or self.peek(_CLOSE) is not None

    def close(self, opening: re.Match[str]) -> None:
        closer = _CLOSERS[opening[1]]
        closing = self.peek(_CLOSE)
        if closing is None or closing[1] != closer:
            message = f"this {opening[1]} is not closed: expected {closer}, {self.found()}"
            self.fail(message, opening.start(1))
        self.move(closing.end())

    def outermost(self, pattern: re.Pattern[str], start: int) -> Iterator[re.Match[str]]:
        """What is found between an offset and the end of its bracket, outside further brackets."""
        depth = 0
        for mark in pattern.finditer(self.text, start, self.end):
            depth += (mark.lastgroup == "open") - (mark.lastgroup == "close")
            if depth < 0:
                return
            if mark.lastgroup == "found" and not depth:
                yield mark

    def refuse_factor(self) -> NoReturn:
        """Says why what stands here is no factor."""
        for pattern, message in _UNSUPPORTED:
            if self.peek(re.compile(pattern)):
                self.fail(message)
        self.fail(f"expected a probability, a sum or a bracket, {self.found()}")

    def found(self) -> str:
        if self.at >= self.end:
            return "but the formula ends"
        return f"not '{self.text[self.at : min(self.at + 12, self.end)].splitlines()[0]}'"

    def sign(self) -> re.Match[str] | None:
        """A formula broken over two lines may have its + or - on both."""
        sign = self.take(SIGN)
        if sign and (again := self.peek(SIGN)) and again[0] == sign[0]:
            if not re.search(r"\n|\\\\", self.text[sign.end() : again.start()]):
                self.fail("write this sign once")
            self.take(SIGN)
        return sign

    def times(self) -> bool:
        """A product broken over two lines may have its sign on both."""
        if not self.take(_TIMES):
            return False
        if re.search(r"(?:\n|\\\\)[^)\]*]*\Z", self.text[max(0, self.at - 80) : self.at]):
            self.take(_TIMES)
        return True

    def fail(
        self, message: str, at: int | None = None, kind: type[InputError] = InputError
    ) -> NoReturn:
        at = self.at if at is None else at
        raise kind(message, self.text, min(at, len(self.text.rstrip())))
