"""The long lists of variables that get one letter each, as covariates do in a paper."""

from __future__ import annotations

from collections.abc import Iterator
from string import ascii_uppercase
from typing import NamedTuple

from rewrite.engine.state import State
from rewrite.explain.premises import premises
from rewrite.explain.steps import Stage, parts
from rewrite.kernel.arithmetic import SUM
from rewrite.kernel.expectation.signature import ITEM, LIST, VARIABLE
from rewrite.kernel.terms import Term, subterms

_LETTERS = "ZLWCV" + ascii_uppercase.translate(str.maketrans("", "", "ZLWCVEGIOP"))
_MOST_LISTS = 4
# A list is long if it has so many members, or a few whose names take so many characters.
_MANY, _FEW, _WIDE = 6, 3, 40


class LongList(NamedTuple):
    letter: str
    nodes: int


def long_lists(state: State, top: Stage) -> list[LongList]:
    """Those that are summed over together, or that the stated formulas never take apart."""
    symbols = state.symbols
    formulas = [top.old, top.new, *(part.new for part in parts(top))]
    formulas += (claim for _, claim in premises(state) if claim)
    inner = dict.fromkeys(part for formula in formulas for part in subterms(formula))
    inseparable = [(1 << len(symbols.names)) - 1]
    listed = 0
    for nodes in {symbols.nodes(one) for part in inner for one in _lists(part)}:
        listed |= nodes
        inseparable = [half for own in inseparable for half in (own & nodes, own & ~nodes) if half]
    summed = [symbols.nodes(part.args[0]) for part in inner if part.head is SUM]
    chosen: list[int] = []
    for nodes in sorted({*inseparable, *summed}, key=lambda one: (-one.bit_count(), one)):
        names = symbols.spelled(nodes)
        is_long = len(names) >= _MANY or (len(names) >= _FEW and len("".join(names)) >= _WIDE)
        if is_long and nodes & listed and not nodes & sum(chosen):
            chosen.append(nodes)
    taken = {name.upper() for name in (*symbols.names, *state.theory.declared)}
    letters = [letter for letter in _LETTERS if letter not in taken]
    # Z_1 to Z_9 are best called Z, and nothing else is.
    stems = [{name.rstrip("0123456789_") for name in symbols.spelled(one)} for one in chosen]
    spare = [letter for letter in letters if not any(letter in own for own in stems)]
    found = []
    for nodes, own in zip(chosen[:_MOST_LISTS], stems, strict=False):
        if len(own) == 1 and own <= {*letters} and stems.count(own) == 1:
            found.append(LongList(min(own), nodes))
        elif spare:
            found.append(LongList(spare.pop(0), nodes))
    return found


def _lists(term: Term) -> Iterator[int]:
    if term.head is LIST:
        members = (item.args[0] for item in term.args if item.head is ITEM)
        yield sum(one.args[0] for one in members if one.head is VARIABLE and not one.args[1].args)
    elif term.head is not VARIABLE and term.head.name != "value":
        yield from (arg for arg in term.args if type(arg) is int)
