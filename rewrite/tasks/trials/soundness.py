"""Tests a rule: compares its two sides in random models, wherever its guards hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.models.model import TooWide
from rewrite.causal.models.refutation import Difference, find_difference
from rewrite.causal.state import CausalState, Declared, mentioned
from rewrite.engine.language.linker import rule_matcher
from rewrite.engine.language.rule import Rule
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.arithmetic import PRODUCT
from rewrite.kernel.checker import read_rule
from rewrite.kernel.terms import Term
from rewrite.kernel.theory import Declaration
from rewrite.notation.formulas.text import Text
from rewrite.notation.graphs import arrows
from rewrite.tasks.shared.counterexample import counterexample
from rewrite.tasks.shared.declarations import Roles
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules, rulebook
from rewrite.tasks.shared.setting import Setting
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


def try_all(
    rules: Rules, trials: int, seed: int, graph: object = None, roles: Roles = None
) -> Iterator[tuple[str, Result]]:
    """Each rule of the given sets, and of the users' files that they use."""
    book, given = rulebook(rules), None
    if graph is not None:
        given = Setting(graph, Options(rules=book, roles=roles)).state
        if len(given.graph.nodes) < 2:
            raise InputError("a rule is tried on two or more observed nodes", source="the graph")
    elif roles:
        raise InputError("a role is filled with nodes of a graph; give that too, with -g")
    for rule_set in book.scope.library.scope(book.own).reachable()[1:]:
        if not rule_set.shipped or rule_set in book.own:
            heads = rule_set.theory().declared
            for rule in rule_set.rules():
                yield rule.name, try_rule(rule, trials, seed, heads=heads, given=given)


def try_rule(
    rule: Rule,
    trials: int,
    seed: int,
    depth: int = 1,
    heads: Mapping[str, Declaration] | None = None,
    given: CausalState | None = None,
) -> Result:
    """Unsound, with a counterexample (`no`); not tested (`undecided`); or no fault found.

    With more `depth`, each graph yields more instances. `heads` are those that the rule's file
    sees, and `given` has the graph and roles that every trial is to have.
    """
    built = [part.value for side in (rule.left, rule.right) for part in side.walk()]
    declarations = list((heads or {}).values())
    if operator := _operator_in(one for one in declarations if one.head in built):
        message = f"not tested: the operator {operator} has no value in a model"
        return Result(status="undecided", message=message)
    random, match, tried, too_wide = Random(seed), rule_matcher(rule), 0, ""
    texts = [one.text for one in declarations]
    for trial in range(trials):
        size = _FEWEST_NODES + trial * (_MOST_NODES - _FEWEST_NODES + 1) // trials
        state = _drawn(rule, random, size, texts, given)
        found = list(random_instances(rule, match, state, random, _MOVES * depth))
        distinct = {tuple(values.values()): _Case(state, values) for values in found[:-1]}
        cases = random.sample(list(distinct.values()), min(len(distinct), _SAMPLED * depth))
        for last in found[-1:]:
            cases.append(_Case(state if given else saturated(rule, state, last, random), last))
        for case in cases:
            try:
                if difference := _difference(rule, case, [seed * trials + trial]):
                    return _report(rule, *_shrunk(rule, case, difference, given is not None))
                tried += 1
            except TooWide as error:
                too_wide = f"not tested: {error}"
    if not tried:
        where = "this graph" if given else f"{trials} graphs"
        message = f"never fired: no instance in {where} met its guards and changed a term"
        return Result(status="undecided", message=too_wide or message)
    where = " in this graph" if given else ""
    return Result(status="ok", message=f"holds on {tried} instances{where}")


def _operator_in(declarations: Iterable[Declaration]) -> str:
    """The name of one among them, or among those that they use."""
    found = list(declarations)
    for one in found:
        found += (used for used in one.uses if used not in found)
    return next((one.name for one in found if not one.statement), "")


def _drawn(
    rule: Rule, random: Random, size: int, declarations: list[str], given: CausalState | None
) -> CausalState:
    asks_values = "values(" in rule.statement
    if given:
        graph = given.graph
        values = random_declarations(graph, random, asks_values).values
        declared = Declared(values, roles=given.declared.roles)
    else:
        graph = random_graph(random, size)
        bare = CausalState(graph, declared=Declared(declarations=declarations))
        roles = read_rule(rule, bare.context).roles
        declared = random_declarations(graph, random, asks_values, roles)
    return CausalState(graph, declared=replace(declared, declarations=declarations))


def _difference(rule: Rule, case: _Case, seeds: list[int]) -> Difference | None:
    with suppress(IllFormed):
        if pair := sides(rule, *case):
            return find_difference(case.state, *pair, seeds, shrink=False, by_convention=True)
    return None


def _shrunk(
    rule: Rule, case: _Case, difference: Difference, keeps_graph: bool
) -> tuple[_Case, Difference]:
    """The guards are asked again each time, as some turn false in a smaller graph."""
    seeds = [difference.model.seed, *range(_MODELS_WHEN_SHRINKING)]
    while True:
        for smaller in _smaller(case):
            if keeps_graph and smaller.state is not case.state:
                continue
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
