"""Extending the engine from Python: new guards for causal rules, and new kinds of term.

Python only ever answers questions here. The rewriting is still done by rules.
"""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rewrite.causal.hints.domain import CAUSAL
from rewrite.engine.derivation import run, unfold
from rewrite.engine.domain import SET, TERM, TRUTH, Domain, Function
from rewrite.engine.language.library import Library
from rewrite.engine.language.outline import NAME
from rewrite.engine.records import SAME
from rewrite.engine.state import DEFAULT_BUDGET, State
from rewrite.engine.tuples import Tree, build, names_in, spell
from rewrite.errors import InputError
from rewrite.kernel.proof import Node, plug
from rewrite.kernel.terms import Head, Term
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import TRIALS, Rules

__all__ = ["Rewritten", "Theory", "register_guard", "try_rules"]

_SORTS = {"term": TERM, "set": SET}
# The first release refused these. A user's guard wins over every name that was added later.
_TAKEN = re.compile(
    "P|sum|not|disjoint|subset|empty|single|same|free|nodes|first|last|each|before|fresh|separated"
    "|ancestors|descendants|parents|others|needless|using|common|linked|outcomes|summed|intervened"
    "|atomic|counterparts|causes|district|enclosing|hidings"
)


def register_guard(name: str, test: Callable[..., bool]) -> None:
    """Lets causal rules say `if name(?A, ...)`. `test` gets the Graph, then sets of node names."""

    def call(state: Any, *sets: int) -> bool:
        nodes = (frozenset(state.graph.named(state.symbols.nodes(one))) for one in sets)
        return bool(test(state.graph, *nodes))

    parameters = inspect.signature(test).parameters.values()
    count = sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in parameters) - 1
    if count < 1:
        raise InputError(f"the test for {name} must take the graph and at least one set")
    if _TAKEN.fullmatch(name):
        raise InputError(f"the name {name} is taken")
    CAUSAL.added[name] = Function(_checked(name), (SET,) * count, TRUTH, call)


def try_rules(rules: Rules, *, trials: int = TRIALS, seed: int = 0) -> dict[str, Result]:
    """What `rewrite rules test` says of each rule, with the guards that have been registered."""
    from rewrite.tasks.trials.soundness import try_all

    return dict(try_all(rules, trials, seed))


class Rewritten(NamedTuple):
    term: Tree
    steps: list[tuple[str, Tree]]
    """Each rule that was applied, with the whole term after it."""
    reason: str
    """Why the run ended: `fixpoint`, `budget`, `cycle`, or `failed` if the strategy did."""
    message: str


class Theory:
    """Heads and guards for terms of any kind. A term is a tuple `(head, *arguments)`."""

    def __init__(self) -> None:
        self._domain = Domain()

    def head(self, name: str, *sorts: str, unit: str | None = None, binds: bool = False) -> None:
        """With a `unit` it is associative and commutative. If it `binds`, it takes set and term."""
        if unit is not None and (sorts or binds):
            raise InputError(f"{name} has a unit, so it takes any number of terms and no sorts")
        if binds and sorts != ("set", "term"):
            raise InputError(f'{name} binds, so its sorts must be "set", "term"')
        name = name if name in ("*", "/", "+", "-", "&") else _checked(name)
        self._domain.add(Head(name, _sorts(sorts), unit, binds, size=1))

    def guard(self, name: str, test: Callable[..., bool], *sorts: str) -> None:
        """`test` gets each term as a tuple and each set as a frozenset of names."""

        def call(state: State, *values: Term | int) -> bool:
            return bool(test(*(spell(state.terms, value) for value in values)))

        self._domain.add(Function(_checked(name), _sorts(sorts), TRUTH, call))

    def rewrite(
        self,
        term: Tree,
        rules: str | os.PathLike[str],
        strategy: str,
        *,
        budget: int = DEFAULT_BUDGET,
    ) -> Rewritten:
        """`rules` is the text of a rule file, or a Path to one."""
        library = Library(self._domain)
        loaded = (
            library.load_text(rules) if isinstance(rules, str) else library.load(Path(rules))[0]
        )
        state = State(sorted(names_in(term)), budget)
        start = build(state.terms, self._domain, term)
        record = run(loaded.strategy(strategy), state, start)
        nodes = unfold(state.terms, start, record or (start, SAME))
        reason, message = state.stop[:2] if state.stop else ("fixpoint" if record else "failed", "")
        result = spell(state.terms, record[0] if record else start)
        return Rewritten(result, _steps(state, nodes, []), reason, message)


def _steps(
    state: State, nodes: list[Node], outer: list[tuple[Term, int]]
) -> list[tuple[str, Tree]]:
    steps = []
    for node in nodes:
        place = outer + node.place
        if node.rule:
            steps.append((node.name, spell(state.terms, plug(state.terms, place, node.after))))
        steps += _steps(state, node.children, place)
    return steps


def _checked(name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise InputError(f"a rule file cannot spell the name {name!r}; use letters, digits and -")
    return name


def _sorts(names: Sequence[str]) -> tuple[Any, ...]:
    if unknown := [name for name in names if name not in _SORTS]:
        raise InputError(f'a sort is "term" or "set", not {unknown[0]!r}')
    return tuple(_SORTS[name] for name in names)
