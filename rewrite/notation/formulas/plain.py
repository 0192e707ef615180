"""The quick way through a formula as programs write it: exact names, sums, products, fractions.

It gives up on anything else, and on any fault. The grammar then reads the text or says why not.
"""

from __future__ import annotations

import re

from rewrite import limits
from rewrite.causal.state import CausalState
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import QUOTIENT, P
from rewrite.kernel.terms import Term
from rewrite.regex import regex

_NAMES = r"\w++(?:, ?\w++)*+"
_TOKEN = regex(
    rf"""\s*+(?:P\(({_NAMES})
                  (?:[ ]?\|[ ]?(?!\))(?:do\(({_NAMES})\)(?:,[ ]?(?=\w)|(?=\))))?({_NAMES})?)?\)
      | \\?sum_\{{({_NAMES})\}} | (\\frac\{{|\\left\(|\\right\)|\}}\{{|\S|\Z))""",
    re.VERBOSE | re.ASCII,
)
_CLOSERS = ("", "}", "}{", "\\right)")


class _NotPlain(Exception):
    pass


def read_plain(text: str, state: CausalState) -> Term | None:
    if state.symbols.switches or state.symbols.declared:
        return None
    try:
        return _Reader(text, state).closed_by("", 1)
    except _NotPlain:
        return None


class _Reader:
    def __init__(self, text: str, state: CausalState) -> None:
        self.tokens = _TOKEN.finditer(text)
        self.terms, self.index = state.terms, state.graph.index

    def closed_by(self, closer: str, depth: int) -> Term:
        term, found = self.product(depth)
        if found != closer:
            raise _NotPlain
        return term

    def product(self, depth: int) -> tuple[Term, str]:
        """The factors up to a closing mark, and that mark."""
        if depth > limits.NESTING:
            raise _NotPlain
        terms, factors = self.terms, []
        for token in self.tokens:
            outcomes, actions, given, indices, mark = token.groups()
            if outcomes:
                factors.append(terms.make(P, self.sets(outcomes, actions, given)))
            elif indices:
                (bound,), (body, mark) = self.sets(indices), self.product(depth + 1)
                if bound & ~body.free:
                    break
                factors.append(terms.make(SUM, (bound, body)))
            elif mark == "\\left(":
                factors.append(self.closed_by("\\right)", depth + 1))
            elif mark == "\\frac{":
                parts = self.closed_by("}{", depth + 1), self.closed_by("}", depth + 1)
                factors.append(terms.make(QUOTIENT, parts))
            elif mark not in _CLOSERS or not factors:
                break
            if mark in _CLOSERS:
                return terms.combine(PRODUCT, factors), mark
        raise _NotPlain

    def sets(self, *lists: str | None) -> tuple[int, ...]:
        """The nodes of each list of names. No node may come twice."""
        index, seen, sets = self.index, 0, []
        for names in lists:
            before = seen
            for name in names.replace(" ", "").split(",") if names else ():
                node = index.get(name)
                if node is None or seen >> node & 1:
                    raise _NotPlain
                seen |= 1 << node
            sets.append(seen ^ before)
        return tuple(sets)
