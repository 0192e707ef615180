"""Tests a rule: compares its two sides in random models, wherever its guards hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.library import LIBRARY
from rewrite.causal.models.model import TooWide
from rewrite.causal.models.refutation import Difference, find_difference
from rewrite.causal.state import CausalState, mentioned
from rewrite.engine.language.linker import rule_matcher
from rewrite.engine.language.rule import Rule
from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.checker import read_rule
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.text import Text
from rewrite.notation.graphs import arrows
from rewrite.tasks.shared.counterexample import counterexample
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules, rulebook
from rewrite.tasks.trials.instances import (
    random_graph,
    random_instances,
    saturated,
    sides,
    with_edges,
)
from rewrite.tasks.trials.substitutions import Values, random_declarations, world_variables

_FEWEST_NODES = 3
_MOST_NODES = 6
_MODELS_WHEN_SHRINKING = 4
_MOVES = 20
_SAMPLED = 3


class _Case(NamedTuple):
    state: CausalState
    values: Values


def try_all(rules: Rules, trials: int, seed: int) -> Iterator[tuple[str, Result]]:
    """Each rule of the given sets, and of the users' files that they use."""
    named = rulebook(rules).own
    for rule_set in LIBRARY.scope(named).reachable()[1:]:
        if not rule_set.shipped or rule_set in named:
            yield from ((rule.name, try_rule(rule, trials, seed)) for rule in rule_set.rules())


def try_rule(rule: Rule, trials: int, seed: int, depth: int = 1) -> Result:
    """Unsound, with a counterexample (`no`); never fired (`undecided`); or no fault found.

    With more `depth`, each graph yields more instances.
    """
    random, match, tried = Random(seed), rule_matcher(rule), 0
    for trial in range(trials):
        size = _FEWEST_NODES + trial * (_MOST_NODES - _FEWEST_NODES + 1) // trials
        graph = random_graph(random, size)
        roles = read_rule(rule, CausalState(graph).context).roles
        declared = random_declarations(graph, random, "values(" in rule.statement, roles)
        state = CausalState(graph, declared=declared)
        found = list(random_instances(rule, match, state, random, _MOVES * depth))
        distinct = {tuple(values.values()): _Case(state, values) for values in found[:-1]}
        cases = random.sample(list(distinct.values()), min(len(distinct), _SAMPLED * depth))
        cases += (_Case(saturated(rule, state, last, random), last) for last in found[-1:])
        for case in cases:
            with suppress(TooWide):
                if difference := _difference(rule, case, [seed * trials + trial]):
                    return _report(rule, *_shrunk(rule, case, difference))
                tried += 1
    if not tried:
        message = f"never fired: no instance in {trials} graphs met its guards and changed a term"
        return Result(status="undecided", message=message)
    return Result(status="ok", message=f"holds on {tried} instances")


def _difference(rule: Rule, case: _Case, seeds: list[int]) -> Difference | None:
    with suppress(IllFormed):
        if pair := sides(rule, *case):
            return find_difference(case.state, *pair, seeds, shrink=False, by_convention=True)
    return None


def _shrunk(rule: Rule, case: _Case, difference: Difference) -> tuple[_Case, Difference]:
    """The guards are asked again each time, as some turn false in a smaller graph."""
    seeds = [difference.model.seed, *range(_MODELS_WHEN_SHRINKING)]
    while True:
        for smaller in _smaller(case):
            # Asking for the difference also puts back whatever a `let` determines.
            if (found := _difference(rule, smaller, seeds)) and _extent(smaller) < _extent(case):
                case = smaller
                seeds[0] = found.model.seed
                break
        else:
            shown = filter(None, (_difference(rule, case, [seed]) for seed in seeds))
            return case, max(shown, key=lambda one: abs(one.left - one.right))


def _extent(case: _Case) -> tuple[int, int]:
    graph, plain = case.state.graph, case.state.symbols.plain
    sizes = (
        v.size if isinstance(v, Term) else v.bit_count() + (v > plain) for v in case.values.values()
    )
    return len(graph.directed) + len(graph.bidirected), sum(sizes)


def _smaller(case: _Case) -> Iterator[_Case]:
    state, values = case
    graph, one = state.graph, state.terms.make(PRODUCT, ())
    for node in range(len(graph.nodes)):
        kept = ~state.symbols.copies(1 << node)
        yield _Case(state, {k: v if isinstance(v, Term) else v & kept for k, v in values.items()})
    nodes = state.symbols.nodes
    yield _Case(state, {k: v if isinstance(v, Term) else nodes(v) for k, v in values.items()})
    for name, value in values.items():
        if isinstance(value, Term):
            yield _Case(state, values | {name: one})
    for kind, edges in enumerate((graph.directed, graph.bidirected)):
        for edge in edges:
            both = [graph.directed, graph.bidirected]
            both[kind].remove(edge)
            yield _Case(with_edges(state, *both), dict(values))


def _report(rule: Rule, case: _Case, difference: Difference) -> Result:
    state, values = case
    pair = sides(rule, state, values)
    assert pair is not None
    text, found = Text(state), counterexample(state, difference)
    left, right = found.numbers()
    instance = (
        f"{name} = {text.show(value)}"
        if isinstance(value, Term)
        else f"{name} = {{{', '.join(text.variables(value))}}}"
        for name, value in (values | state.roles).items()
        if name not in world_variables(rule)  # The two sides show them.
    )
    graph = state.graph
    used = graph.named(state.symbols.nodes(mentioned(pair[0]) | mentioned(pair[1])))
    used += (node for edge in graph.directed + graph.bidirected for node in edge)
    switches = [f"{name} is a switch" for name in state.declared.transport if name in used]
    at = "; ".join(filter(None, (found.assignment(), found.ranges(), *switches)))
    lines = (
        "unsound",
        f"  graph:    {arrows.write(Graph(set(used), graph.directed, graph.bidirected))}",
        f"  instance: {', '.join(instance)}",
        f"  values:   {at or 'as written'}",
        f"  left:     {text.show(pair[0])} = {left}",
        f"  right:    {text.show(pair[1])} = {right}",
    )
    return Result(status="no", message="\n".join(lines), counterexample=found)
