"""Opens a trace. The kernel reads it, once anything in another spelling has been respelled."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from rewrite import limits
from rewrite.causal.state import ADDED_GUARDS, CausalState
from rewrite.engine.language import parsed
from rewrite.engine.language.syntax import Fault
from rewrite.engine.state import State
from rewrite.errors import InputError
from rewrite.kernel import trace
from rewrite.kernel.probability.context import TRUSTED
from rewrite.kernel.proof import Proof
from rewrite.notation.formulas.reader import parse_printed
from rewrite.notation.formulas.text import Text
from rewrite.notation.graphs import arrows, parse_graph
from rewrite.notation.headers import declared_in, state_of
from rewrite.proofs.trace import Json


class Opened(NamedTuple):
    state: State
    proof: Proof
    stored: Json
    """The trace as the kernel has read it."""


def open_trace(stored: Any) -> Opened:
    limits.make_stack_room()
    is_causal = isinstance(stored, dict) and "theory" not in stored
    guards: dict[str, Any] = dict.fromkeys(ADDED_GUARDS if is_causal else ())
    stored = _with_standard_statements(stored)
    try:
        proof = trace.read(stored, guards)
    except InputError as error:
        if "damaged" not in error.message or not (is_causal and _has_texts(stored)):
            raise
        stored = _respelled(stored)
        proof = trace.read(stored, guards)
    state = state_of(proof.context, stored)
    if isinstance(state, CausalState):
        guards.update(state.guards())
    return Opened(state, proof, stored)


def _has_texts(stored: Json) -> bool:
    return all(type(stored.get(key)) is str for key in ("graph", "input", "result"))


def _respelled(stored: Json) -> Json:
    """The graph and the two formulas as the product would print them."""
    key = "graph"
    try:
        graph = parse_graph(stored[key], "arrows")
        with suppress(InputError, KeyError, TypeError):  # The order only arranges what is printed.
            graph = graph.in_order([str(name) for name in stored["order"]])
        state = CausalState(graph)
        with suppress(InputError, AttributeError, KeyError, TypeError):  # The kernel says why.
            state = CausalState(graph, declared=declared_in(stored))
        respelled = {"graph": arrows.write(graph), "order": list(graph.nodes)}
        for key in ("input", "result"):
            respelled[key] = Text(state).show(parse_printed(stored[key], state))
    except InputError as error:
        cause = error.within(f'"{key}"')
        raise InputError(f"the trace is damaged: {cause}") from None
    return stored | respelled


def _with_standard_statements(stored: Any) -> Any:
    rules = stored.get("rules") if isinstance(stored, dict) else None
    if not isinstance(rules, dict):
        return stored
    return stored | {"rules": {name: _standard(rule) for name, rule in rules.items()}}


def _standard(rule: Any) -> Any:
    statement = rule.get("statement") if isinstance(rule, dict) else None
    if type(statement) is str and statement not in TRUSTED:
        with suppress(Fault):  # The kernel says what is wrong with it.
            return rule | {"statement": parsed.rule(f"stated: {statement}").statement()}
    return rule
