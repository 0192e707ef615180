"""Reads a trace, which docs/traces.md describes. It checks the shape, and nothing more."""

import json
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from .checker import read_rule
from .context import Context
from .errors import InputError
from .graph import Diagram
from .probability.formulas import read_edges, read_formula
from .probability.signature import HEADS, NUMBER, P, number
from .proof import Node, Place, Proof, Rule
from .statements import UnknownGuard
from .terms import SET, Term, Terms

NEWEST_FORMAT = 2
# A few shared terms can spell a formula too large to print or compare.
_LARGEST, _DEEPEST = 20_000_000, 1000
_T = TypeVar("_T")


def loads(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not a whole JSON trace: {error.msg}", text, error.pos) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"the trace is damaged: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a key twice, a person could read one claim while the checker reads another."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has a key twice")
    return found


def read(trace: Any, guards: Mapping[str, Callable[..., bool]] | None = None) -> Proof:
    if not isinstance(trace, dict) or type(trace.get("format")) is not int:
        raise InputError('this is not a trace: it has no "format" number')
    if not 1 <= trace["format"] <= NEWEST_FORMAT:
        advice = "; it is newer, so upgrade causal-rewrite" * (trace["format"] > NEWEST_FORMAT)
        raise InputError(f"the trace has format {trace['format']}, which is not known{advice}")
    try:
        return _Reader(trace, {} if guards is None else guards).proof(trace)
    except UnknownGuard:
        raise
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"the trace is damaged: {error}") from None


def _field(stored: Any, key: str, kind: type[_T], default: _T | None = None) -> _T:
    value = stored.get(key, default) if isinstance(stored, dict) else None
    if type(value) is not kind:
        raise InputError(f'"{key}" is missing or is not a {kind.__name__} in {stored!r:.60}')
    if isinstance(value, str):
        value.encode()  # Half a surrogate pair could not be printed.
    return value


class _Reader:
    def __init__(self, trace: dict[str, Any], guards: Mapping[str, Callable[..., bool]]) -> None:
        edges = read_edges(_field(trace, "graph", str))
        order = _field(trace, "order", list)
        self.index = index = {name: at for at, name in enumerate(order)}
        if sorted(order) != sorted({name for edge in edges for name in edge[::2]}):
            raise InputError('"order" does not list the nodes of the graph')
        parents, siblings = [0] * len(order), [0] * len(order)
        for tail, arrow, head in ((index[a], arrow, index[b]) for a, arrow, b in edges if arrow):
            if tail == head or (arrow == "->" and tail > head):
                raise InputError('"order" is not topological')
            (parents if arrow == "->" else siblings)[head] |= 1 << tail
            siblings[tail] |= (arrow == "<->") << head
        self.table = terms = Terms(order)
        for name, values in _field(trace, "values", dict, {}).items():
            terms.symbols.declare(index[name], _field({name: values}, name, list))
        terms.symbols.switches = self.nodes(_field(trace, "transport", list, []))
        if any(parents[index[name]] | siblings[index[name]] for name in trace.get("transport", ())):
            raise InputError("a switch has a parent")
        if any(terms.symbols.switches >> node & 1 for node in terms.symbols.declared):
            raise InputError("a switch has declared values")
        roles = {name: self.nodes(own) for name, own in _field(trace, "roles", dict, {}).items()}
        self.context = Context(terms, Diagram(parents, siblings), roles, guards)
        self.rules = {n: self.rule(n, rule) for n, rule in _field(trace, "rules", dict).items()}
        self.stored, self.terms = _field(trace, "terms", list), list[Term]()
        for stored in self.stored:
            self.terms.append(self.build(*stored))

    def proof(self, trace: dict[str, Any]) -> Proof:
        ends = [read_formula(_field(trace, key, str), self.table) for key in ("input", "result")]
        steps = [self.node(step) for step in _field(trace, "steps", list)]
        proof = Proof(
            self.context, Node(ends[0], ends[1], [], _field(trace, "title", str, ""), steps)
        )
        if "hedge" in trace:
            outer, inner = map(self.nodes, _field(trace, "hedge", list))
            proof.hedge = outer, inner
        proof.known = (
            *(read_formula(one, self.table) for one in _field(trace, "known", list, [])),
        )
        if any(source.head is not P for source in proof.known):
            raise InputError('"known" holds something that is no distribution')
        for name, indicator in _field(trace, "missing", dict, {}).items():
            proof.missing[self.nodes([name])] = self.symbols([[indicator, "=1"]])
        return proof

    def rule(self, name: str, stored: Any) -> Rule:
        text, comment = _field(stored, "statement", str), _field(stored, "comment", str, "")
        minor, title = _field(stored, "minor", bool, False), _field(stored, "title", str, "")
        rule = Rule(name.encode(errors="replace").decode(), text, comment, minor, title)
        try:
            if unfilled := read_rule(rule, self.context).roles - self.context.roles.keys():
                raise InputError(f'"roles" lacks {min(unfilled)}')
        except InputError as error:
            raise error.within(f"the statement of {rule.name}") from None
        return rule

    def build(self, name: str, *args: Any) -> Term:
        if name == NUMBER.name and list(map(type, args)) == [int, int]:
            return number(self.table, Fraction(*args))
        head = HEADS[name]
        if head.unit is not None:
            parts: list[Any] = list(map(self.term, args))
            if any(one.head is head for one in parts):  # Flattening could multiply its size.
                raise InputError(f"term {len(self.terms)} lists a {name} among those of a {name}")
        else:
            readers = (self.symbols if sort is SET else self.term for sort in head.sorts)
            parts = [read(arg) for read, arg in zip(readers, args, strict=True)]
        term = self.table.make(head, tuple(parts))
        if max(term.size, term.weight % 2**24) > _LARGEST or term.depth > _DEEPEST:
            raise InputError(f"term {len(self.terms)} is past the limits on size and nesting")
        return term

    def term(self, at: Any) -> Term:
        if type(at) is not int or not 0 <= at < len(self.terms):
            raise InputError(f"{at!r:.60} is not the number of an earlier term")
        return self.terms[at]

    def nodes(self, stored: Any) -> int:
        return self.table.symbols.nodes(self.symbols(stored))

    def symbols(self, stored: Any) -> int:
        symbols = 0
        for one in _field({"a set": stored}, "a set", list):
            name, tag = (one, "") if type(one) is str else one
            is_tag = type(tag) is str and (not tag.strip("'") or (tag[0] == "=" and tag[1:]))
            if name not in self.index or not is_tag or not tag.isprintable():
                raise InputError(f"{one!r:.60} is not a variable of the graph")
            symbols |= self.table.symbols.symbol(self.index[name], tag)
        return symbols

    def value(self, stored: Any) -> Term | int:
        return self.term(stored) if type(stored) is int else self.symbols(stored)

    def place(self, stored: list[Any]) -> Place:
        place = []
        for at, position in stored:
            parent, (name, *listed) = self.term(at), self.stored[at]
            if name != NUMBER.name and HEADS[name].unit:  # A file lists factors in any order.
                part = self.terms[listed[position]] if 0 <= position < len(listed) else None
                position = parent.args.index(part) if part in parent.args else -1
            place.append((parent, _field({"position": position}, "position", int)))
        return place

    def node(self, stored: Any) -> Node:
        before, after = (self.term(_field(stored, key, int)) for key in ("before", "after"))
        node = Node(before, after, self.place(_field(stored, "place", list)))
        node.backwards = _field(stored, "backwards", bool, False)
        if sum(key in stored for key in ("rule", "claim", "steps")) != 1:
            raise InputError(f'one of "rule", "claim" and "steps" belongs in {stored!r:.60}')
        if "steps" in stored:
            node.name = _field(stored, "strategy", str, "")
            node.children = [self.node(step) for step in _field(stored, "steps", list)]
        elif "claim" in stored:
            node.claim = "wrong" if stored["claim"] == "wrong" else "undecided"
        elif (rule := self.rules.get(_field(stored, "rule", str))) is None:
            raise InputError(f'a step uses the rule {stored["rule"]}, which is not under "rules"')
        else:
            node.rule, node.name, values = rule, rule.name, _field(stored, "substitution", dict)
            node.substitution = {variable: self.value(one) for variable, one in values.items()}
            guards = _field(stored, "guards", list)
            node.queries = [(str(name), list(map(self.value, args))) for name, *args in guards]
        node.note = _field(stored, "note", str, "")
        return node
