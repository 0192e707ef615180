"""Reads a trace, which docs/traces.md describes. It checks the shape, and nothing more."""

import json
from fractions import Fraction
from importlib import import_module
from typing import Any

from .arithmetic import NUMBER
from .checker import read_rule
from .context import Context, Guards, Json, field
from .errors import InputError
from .proof import Node, Place, Proof, Rule
from .statements import UnknownGuard
from .terms import SET, Term

NEWEST_FORMAT = 3
THEORIES = ("probability", "expectation", "own")
# A few shared terms can spell a formula too large to print or compare.
_LARGEST, _DEEPEST = 20_000_000, 1000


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


def read(trace: Any, guards: Guards | None = None) -> Proof:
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


def context_of(trace: Json) -> type[Context]:
    """Only the folder of the trace's own theory is loaded."""
    if trace["format"] < 3 and (late := {"theory", "declarations"} & trace.keys()):
        raise InputError(f'"{min(late)}" needs format 3')
    if (name := field(trace, "theory", str, THEORIES[0])) not in THEORIES:
        raise InputError(f"the theory {name:.60} is not known")
    kind: type[Context] = import_module(f".{name}.context", __package__).CONTEXT
    return kind


class _Reader:
    def __init__(self, trace: Json, guards: Guards) -> None:
        self.context = context = context_of(trace).opened(trace)
        self.table, theory = context.terms, context.theory
        self.index = {name: at for at, name in enumerate(context.symbols.names)}
        self.heads = {**theory.heads, **{d.head.name: d.head for d in theory.declared.values()}}
        context.roles = {
            n: context.named(own) for n, own in field(trace, "roles", dict, {}).items()
        }
        context.guards = guards
        self.rules = {n: self.rule(n, rule) for n, rule in field(trace, "rules", dict).items()}
        self.stored, self.terms = field(trace, "terms", list), list[Term]()
        for stored in self.stored:
            self.terms.append(self.build(*stored))

    def proof(self, trace: Json) -> Proof:
        start, end = (self.context.formula(field(trace, key, str)) for key in ("input", "result"))
        steps = [self.node(step) for step in field(trace, "steps", list)]
        root = Node(start, end, [], field(trace, "title", str, ""), steps)
        return Proof(self.context, root, self.context.evidence(trace))

    def rule(self, name: str, stored: Any) -> Rule:
        text, comment = field(stored, "statement", str), field(stored, "comment", str, "")
        minor, title = field(stored, "minor", bool, False), field(stored, "title", str, "")
        rule = Rule(name.encode(errors="replace").decode(), text, comment, minor, title)
        try:
            if unfilled := read_rule(rule, self.context).roles - self.context.roles.keys():
                raise InputError(f'"roles" lacks {min(unfilled)}')
        except InputError as error:
            raise error.within(f"the statement of {rule.name}") from None
        return rule

    def build(self, name: str, *args: Any) -> Term:
        if name == NUMBER.name and list(map(type, args)) == [int, int]:
            return self.context.theory.arithmetic.number(self.table, Fraction(*args))
        head = self.heads[name]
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

    def symbols(self, stored: Any) -> int:
        symbols = 0
        for one in field({"a set": stored}, "a set", list):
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
            if name != NUMBER.name and self.heads[name].unit:  # A file lists factors in any order.
                part = self.terms[listed[position]] if 0 <= position < len(listed) else None
                position = parent.args.index(part) if part in parent.args else -1
            place.append((parent, field({"position": position}, "position", int)))
        return place

    def node(self, stored: Any) -> Node:
        before, after = (self.term(field(stored, key, int)) for key in ("before", "after"))
        node = Node(before, after, self.place(field(stored, "place", list)))
        node.backwards = field(stored, "backwards", bool, False)
        if sum(key in stored for key in ("rule", "claim", "steps")) != 1:
            raise InputError(f'one of "rule", "claim" and "steps" belongs in {stored!r:.60}')
        if "steps" in stored:
            node.name = field(stored, "strategy", str, "")
            node.children = [self.node(step) for step in field(stored, "steps", list)]
        elif "claim" in stored:
            node.claim = "wrong" if stored["claim"] == "wrong" else "undecided"
        elif (rule := self.rules.get(field(stored, "rule", str))) is None:
            raise InputError(f'a step uses the rule {stored["rule"]}, which is not under "rules"')
        else:
            node.rule, node.name, values = rule, rule.name, field(stored, "substitution", dict)
            node.substitution = {variable: self.value(one) for variable, one in values.items()}
            guards = field(stored, "guards", list)
            node.queries = [(str(name), list(map(self.value, args))) for name, *args in guards]
        node.note, node.scene = field(stored, "note", str, ""), stored.get("scene")
        return node
