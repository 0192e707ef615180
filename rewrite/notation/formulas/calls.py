"""Reads a call of a head that a rule file declares: `Lift(X, Y)`, `I(X; Y | Z)`, `log(P(X))`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from rewrite.errors import InputError
from rewrite.kernel.terms import SET, Head, Term
from rewrite.notation.formulas.means import Means
from rewrite.notation.formulas.probabilities import OUTCOMES
from rewrite.notation.formulas.scanner import BAR_SIGN, GAP, OPEN, SIZE, word
from rewrite.regex import regex

_MARK = regex(rf"([,;])|(?:{SIZE})?(?:{BAR_SIGN})")
_COMMA, _SET = regex(","), regex(r"(\\?\{)")


class Calls:
    def __init__(self, means: Means, formula: Callable[[], Term]) -> None:
        self.means, self.variables = means, means.variables
        self.scanner, self.formula = means.scanner, formula
        self.depth = 0
        self.heads = [
            (re.compile(_spelled(name, bool(one.head.sorts))), one.head)
            for name, one in self.variables.state.theory.declared.items()
        ]

    def ends_argument(self) -> bool:
        return self.depth > 0 and self.scanner.peek(_MARK) is not None

    def call(self) -> Term | None:
        scanner, start = self.scanner, self.scanner.at
        head = next((head for name, head in self.heads if scanner.take(name)), None)
        if head is None:
            return None
        args = self._arguments(head) if head.sorts else []
        try:
            return self.variables.state.terms.make(head, tuple(args))
        except InputError as error:
            scanner.fail(f"{head.name[:-2]} is not defined for these arguments: {error}", start)

    def _arguments(self, head: Head) -> list[Any]:
        scanner, name, args = self.scanner, head.name[:-2], list[Any]()
        opening = scanner.expect(OPEN, f"the arguments of {name} in brackets")
        marks = head.marks or (",",) * (len(head.sorts) - 1)
        self.depth += 1
        for mark, sort in zip(("", *marks), head.sorts, strict=True):
            if mark and sort is SET and head.marks and scanner.at_close():
                args.append(0)
                continue
            found = scanner.peek(_MARK)
            if mark and not (found and (found[1] or "|") == mark and scanner.take(_MARK)):
                scanner.fail(f"expected {mark} and the next argument of {name}, {scanner.found()}")
            args.append(self._set("," not in marks) if sort is SET else self.formula())
        self.depth -= 1
        if scanner.peek(_MARK):
            advice = "; put a set of variables between braces" * (SET in head.sorts)
            scanner.fail(f"{name} takes no further argument{advice}")
        scanner.close(opening)
        return args

    def _set(self, is_bare: bool) -> int:
        scanner, symbols = self.scanner, 0
        if scanner.text[: scanner.at].rstrip().endswith("{}"):  # The scanner skips it as spacing.
            return 0
        opening = scanner.take(_SET)
        while not (opening and scanner.at_close()):
            start, event = scanner.at, self.variables.event()
            if event.world:
                scanner.fail("a set holds variables, and no potential outcome", start)
            symbol = self.means.resolve(event, OUTCOMES)
            if symbol & symbols:
                scanner.fail("this variable is listed twice", start)
            symbols |= symbol
            if not ((opening or is_bare) and scanner.take(_COMMA)):
                break
        if opening:
            scanner.close(opening)
        return symbols


def _spelled(name: str, has_arguments: bool) -> str:
    ending = rf"(?={GAP}(?:{SIZE})?[(\[])" if has_arguments else r"(?![\w-])"
    return rf"\\?{word(re.escape(name))}{ending}"
