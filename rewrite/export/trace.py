"""The trace format, which docs/traces.md describes: a derivation as one JSON object."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

from rewrite import limits
from rewrite.causal.domain import CAUSAL
from rewrite.causal.probability import CausalWorld
from rewrite.engine.derivation import Node, Place
from rewrite.engine.domain import SET
from rewrite.engine.instances import Instance
from rewrite.engine.language import parsed
from rewrite.engine.language.rule import Rule, resolve_rule
from rewrite.engine.language.syntax import Fault
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.reader import parse_printed
from rewrite.notation.formulas.text import Text
from rewrite.notation.graphs import arrows, parse_graph

FORMAT = 1
Json = dict[str, Any]
_T = TypeVar("_T")


def write(world: CausalWorld, root: Node) -> Json:
    limits.make_stack_room()
    writer, text = _Writer(world), Text(world)
    steps = [writer.node(child) for child in root.children]
    return {
        "format": FORMAT,
        "graph": arrows.write(world.graph),
        "input": text.show(root.before),
        "result": text.show(root.after),
        "title": root.name,
        "order": list(world.graph.nodes),
        "rules": {
            name: {"statement": rule.statement, "comment": rule.comment, "minor": rule.minor}
            for rule, name in writer.rules.items()
        },
        "terms": writer.terms,
        "steps": steps,
    }


def dumps(trace: Json) -> str:
    """One top-level key to a line, so that the claim can be read at the top of the file."""
    lines = (
        f'"{key}": {json.dumps(value, ensure_ascii=False, separators=(",", ":"))}'
        for key, value in trace.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _Writer:
    def __init__(self, world: CausalWorld) -> None:
        self.world = world
        self.rules: dict[Rule, str] = {}
        self.terms: list[list[Any]] = []
        self._numbers: dict[Term, int] = {}
        self._sets: dict[int, list[Any]] = {}

    def value(self, value: Term | int) -> Any:
        """A term as its number in the table, or a set as a list of symbols."""
        if isinstance(value, Term):
            if value not in self._numbers:
                self.terms.append([value.head.name, *map(self.value, value.args)])
                self._numbers[value] = len(self._numbers)
            return self._numbers[value]
        if value not in self._sets:
            names, members = self.world.graph.nodes, self.world.symbols.members(value)
            self._sets[value] = [[names[n], tag] if tag else names[n] for n, tag in members]
        return self._sets[value]

    def rule_name(self, rule: Rule) -> str:
        if rule not in self.rules:
            name = rule.name
            while name in self.rules.values():  # Two files may each have a rule of one name.
                name += "'"
            self.rules[rule] = name
        return self.rules[rule]

    def node(self, node: Node) -> Json:
        stored: Json = {}
        if node.rule:
            stored["rule"] = self.rule_name(node.rule)
        elif node.claim:
            stored |= {"claim": node.claim, "note": node.note}
        else:
            stored["strategy"] = node.name
        if node.backwards:
            stored["backwards"] = True
        stored["place"] = [[self.value(parent), position] for parent, position in node.place]
        stored |= {"before": self.value(node.before), "after": self.value(node.after)}
        if node.rule:
            instance = Instance(self.world, node.substitution)
            queries = node.queries or map(instance.query, node.rule.guards)
            stored["substitution"] = {k: self.value(v) for k, v in node.substitution.items()}
            stored["guards"] = [[name, *map(self.value, args)] for name, args in queries]
        elif not node.claim:
            stored["steps"] = [self.node(child) for child in node.children]
        return stored


def loads(text: str) -> Any:
    limits.make_stack_room()
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not a whole JSON trace: {error.msg}", text, error.pos) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"the trace is damaged: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """With a key twice, a person could read one claim while the checker reads another."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has a key twice")
    return found


def read(trace: Any) -> tuple[CausalWorld, Node]:
    """Checks the shape and nothing more. Whether the steps are right is the checker's business."""
    if not isinstance(trace, dict) or type(trace.get("format")) is not int:
        raise InputError('this is not a trace: it has no "format" number')
    if trace["format"] != FORMAT:
        advice = "; it is newer, so upgrade causal-rewrite" * (trace["format"] > FORMAT)
        raise InputError(f"the trace has format {trace['format']}, not {FORMAT}{advice}")
    limits.make_stack_room()
    try:
        reader = _Reader(trace)
        return reader.world, reader.root(trace)
    except RecursionError:
        raise InputError("the trace is damaged: it is nested too deeply") from None
    except InputError as error:
        raise InputError(f"the trace is damaged: {error}") from None


def _field(stored: Any, key: str, kind: type[_T], default: _T | None = None) -> _T:
    value = stored.get(key, default) if isinstance(stored, dict) else None
    if type(value) is not kind or not _is_unicode(value):
        raise InputError(f'"{key}" is missing or is not a {kind.__name__} in {_excerpt(stored)}')
    return value


def _is_unicode(value: Any) -> bool:
    return type(value) is not str or not any("\ud800" <= c <= "\udfff" for c in set(value))


def _excerpt(stored: Any) -> str:
    return json.dumps(stored, default=repr, skipkeys=True)[:60]


@lru_cache(maxsize=256)
def _rule(name: str, statement: str, comment: str, minor: bool) -> Rule:
    try:
        return resolve_rule(name, parsed.rule(f"stated: {statement}"), CAUSAL, comment, minor)
    except (Fault, ExceptionGroup) as raised:
        first = raised.exceptions[0] if isinstance(raised, ExceptionGroup) else raised
        raise InputError(f"the statement of {name} cannot be read: {first}") from None


class _Reader:
    def __init__(self, trace: Json) -> None:
        graph = parse_graph(_field(trace, "graph", str), "arrows")
        with suppress(InputError):  # The order only arranges what is printed.
            graph = graph.in_order([str(name) for name in _field(trace, "order", list)])
        self.world = CausalWorld(graph)
        self.plain = {name: 1 << at for name, at in graph.index.items()}
        self.rules = {
            name: _rule(
                name.encode(errors="replace").decode(),
                _field(rule, "statement", str),
                _field(rule, "comment", str, ""),
                _field(rule, "minor", bool, False),
            )
            for name, rule in _field(trace, "rules", dict).items()
        }
        self.table = _field(trace, "terms", list)
        self.terms: list[Term] = []
        for stored in self.table:
            self.terms.append(self.build(stored))

    def root(self, trace: Json) -> Node:
        before, after = (self.formula(trace, key) for key in ("input", "result"))
        steps = [self.node(step) for step in _field(trace, "steps", list)]
        return Node(before, after, [], _field(trace, "title", str, ""), steps)

    def formula(self, trace: Json, key: str) -> Term:
        try:
            return parse_printed(_field(trace, key, str), self.world)
        except InputError as error:
            raise error.within(f'"{key}"') from None

    def build(self, stored: Any) -> Term:
        name, *args = stored if type(stored) is list and stored else [None]
        head = CAUSAL.heads.get(name) if type(name) is str else None
        if head is None or (head.unit is None and len(args) != len(head.sorts)):
            raise InputError(f"{_excerpt(stored)} is not a term")
        if head.unit is not None:
            operands = [self.term(arg) for arg in args]
            if any(one.head is head for one in operands):  # Flattening could multiply its size.
                raise InputError(f"term {len(self.terms)} lists a product among its factors")
            term = self.world.terms.combine(head, operands)
        else:
            readers = (self.symbols if sort is SET else self.term for sort in head.sorts)
            parts = tuple(read(arg) for read, arg in zip(readers, args, strict=True))
            term = self.world.terms.make(head, parts)
        # A few shared terms can spell a formula too large to print or compare.
        if term.size > limits.FILE_BYTES or term.depth > 10 * limits.NESTING:
            raise InputError(f"term {len(self.terms)} is past the limits on size and nesting")
        return term

    def term(self, number: Any) -> Term:
        if type(number) is not int or not 0 <= number < len(self.terms):
            raise InputError(f"{_excerpt(number)} is not the number of an earlier term")
        return self.terms[number]

    def symbols(self, stored: Any) -> int:
        if type(stored) is not list:
            raise InputError(f"{_excerpt(stored)} is not a list of variables")
        symbols = 0
        for one in stored:
            symbols |= (
                self.plain[one] if type(one) is str and one in self.plain else self.tagged(one)
            )
        return symbols

    def tagged(self, stored: Any) -> int:
        match stored:
            case [str(name), str(tag)] if name in self.plain and tag.isprintable():
                if not tag.strip("'") or (tag[0] == "=" and tag[1:]):
                    return self.world.symbols.symbol(self.world.graph.index[name], tag)
        raise InputError(f"{_excerpt(stored)} is not a variable of the graph")

    def value(self, stored: Any) -> Term | int:
        return self.term(stored) if type(stored) is int else self.symbols(stored)

    def place(self, stored: list[Any]) -> Place:
        place = []
        for level in stored:
            if type(level) is not list or len(level) != 2 or type(level[1]) is not int:
                raise InputError(f"{_excerpt(level)} is not a term's number and a position")
            parent, position = self.term(level[0]), level[1]
            name, *operands = self.table[level[0]]
            if CAUSAL.heads[name].unit is not None:  # A file lists factors in any order.
                part = self.terms[operands[position]] if 0 <= position < len(operands) else None
                position = parent.args.index(part) if part in parent.args else -1
            place.append((parent, position))
        return place

    def node(self, stored: Any) -> Node:
        before, after = (self.term(_field(stored, key, int)) for key in ("before", "after"))
        node = Node(before, after, self.place(_field(stored, "place", list)))
        node.backwards = _field(stored, "backwards", bool, False)
        if sum(key in stored for key in ("rule", "claim", "steps")) != 1:
            raise InputError(f'one of "rule", "claim" and "steps" belongs in {_excerpt(stored)}')
        if "rule" in stored:
            self.step(node, stored)
        elif "claim" in stored:
            node.claim = "wrong" if stored["claim"] == "wrong" else "undecided"
            node.note = _field(stored, "note", str, "")
        else:
            node.name = _field(stored, "strategy", str, "")
            node.children = [self.node(step) for step in _field(stored, "steps", list)]
        return node

    def step(self, node: Node, stored: Json) -> None:
        name = _field(stored, "rule", str)
        if name not in self.rules:
            raise InputError(f'a step uses the rule {name}, which is not under "rules"')
        node.rule, node.name = self.rules[name], name
        node.substitution = {
            variable: self.value(value)
            for variable, value in _field(stored, "substitution", dict).items()
        }
        node.queries = []
        for query in _field(stored, "guards", list):
            if type(query) is not list or not query or type(query[0]) is not str:
                raise InputError(f"{_excerpt(query)} is not a guard's query")
            node.queries.append((query[0], [self.value(arg) for arg in query[1:]]))
