"""Extending the engine from Python: new guards for causal rules, and new kinds of term.

Python only ever answers questions here. The rewriting is still done by rules.
"""

from __future__ import annotations

import inspect
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rewrite.causal.hints.domain import CAUSAL
from rewrite.engine.derivation import run, unfold
from rewrite.engine.domain import SET, TRUTH, Domain, Function
from rewrite.engine.language.heads import check_one_meaning
from rewrite.engine.language.library import Library
from rewrite.engine.language.outline import NAME
from rewrite.engine.records import SAME
from rewrite.engine.state import DEFAULT_BUDGET, State
from rewrite.engine.tuples import Tree, build, names_in, spell
from rewrite.errors import InputError
from rewrite.kernel.own.context import own_theory
from rewrite.kernel.proof import Node, Proof, plug
from rewrite.kernel.terms import Term
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.shared.declarations import Roles
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import TRIALS, Rules

__all__ = ["Rewritten", "Theory", "register_guard", "try_rules"]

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


def try_rules(
    rules: Rules, *, trials: int = TRIALS, seed: int = 0, graph: object = None, roles: Roles = None
) -> dict[str, Result]:
    """What `rewrite rules test` says of each rule, with the guards that have been registered."""
    from rewrite.tasks.trials.soundness import try_all

    return dict(try_all(rules, trials, seed, graph, roles))


class _Outcome(NamedTuple):
    term: Tree
    steps: list[tuple[str, Tree]]
    """Each rule that was applied, with the whole term after it."""
    reason: str
    """Why the run ended: `fixpoint`, `budget`, `cycle`, or `failed` if the strategy did."""
    message: str


class Rewritten(_Outcome):
    """It unpacks into its four fields. The `derivation` stands beside them."""

    derivation: Derivation


class Theory:
    """Heads and guards for terms of any kind: tuples `(head, *arguments)`, and numbers."""

    def __init__(self) -> None:
        self._heads: dict[str, Any] = {}
        self._guards: dict[str, list[str]] = {}
        self._functions: list[Function] = []
        self._domain = Domain(own_theory({}, {}))

    def head(self, name: str, *sorts: str, unit: str | None = None, binds: bool = False) -> None:
        """With a `unit` it is associative and commutative. If it `binds`, it takes set and term."""
        if name in self._heads:
            raise InputError(f"the name {name} is taken")
        head = {"sorts": list(sorts), "binds": bool(binds)} | (
            {} if unit is None else {"unit": unit}
        )
        self._domain = Domain(own_theory(self._heads | {name: head}, self._guards), self._functions)
        self._heads[name] = head

    def guard(self, name: str, test: Callable[..., bool], *sorts: str) -> None:
        """`test` gets each term as a tuple and each set as a frozenset of names."""

        def call(state: State, *values: Term | int) -> bool:
            return bool(test(*(spell(state.terms, value) for value in values)))

        guards = self._guards | {_checked(name): list(sorts)}
        theory = own_theory(self._heads, guards)
        functions = [*self._functions, Function(name, theory.functions[name].sorts, TRUTH, call)]
        self._domain, self._guards, self._functions = Domain(theory, functions), guards, functions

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
        check_one_meaning(loaded.reachable())
        state = State(loaded.theory(), sorted(names_in(term)), budget)
        start = build(state.terms, state.theory, term)
        record = run(loaded.strategy(strategy), state, start)
        nodes = unfold(state.terms, start, record or (start, SAME))
        reason, message = state.stop[:2] if state.stop else ("fixpoint" if record else "failed", "")
        root = Node(start, record[0] if record else start, [], strategy.strip(), nodes)
        result = Rewritten(
            spell(state.terms, root.after), _steps(state, nodes, []), reason, message
        )
        result.derivation = Derivation(state, partial(_proof, state, root))
        return result


def _proof(state: State, root: Node) -> Proof:
    for name in state.symbols.names:
        if not (name and name.isprintable()):
            raise InputError(f"a derivation cannot show the name {name!r}")
    return Proof(state.context, root)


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
