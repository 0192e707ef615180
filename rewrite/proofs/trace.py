"""Writes a proof in the trace format, which docs/traces.md describes. The kernel reads it."""

from __future__ import annotations

import json
import re
from typing import Any

from rewrite import limits
from rewrite.causal.state import is_plain
from rewrite.engine.state import State
from rewrite.kernel.arithmetic import NUMBER
from rewrite.kernel.checker import read_rule
from rewrite.kernel.probability.evidence import Claims
from rewrite.kernel.proof import Node, Proof, Rule
from rewrite.kernel.statements import NAME
from rewrite.kernel.terms import Term, subterms
from rewrite.kernel.theory import Theory
from rewrite.notation.formulas.text import Text, stored_text
from rewrite.notation.headers import drawn_at, header

Json = dict[str, Any]
_FIRST_HEADS = ("P", "*", "/", "sum")


def write(state: State, proof: Proof) -> Json:
    """A trace has the earliest format that can hold it."""
    limits.make_stack_room()
    writer, text, root = _Writer(state), stored_text(state), proof.root
    steps = [writer.node(child) for child in root.children]
    about = header(state) | _claims(state, proof, text)
    if not text.is_stated:
        about["declarations"] = _needed(state.theory, writer, root)
    first: Json = {key: about.pop(key) for key in ("theory", "graph") if key in about}
    order, stated = about.pop("order"), {key: value for key, value in about.items() if value}
    plain = all(term[0] in _FIRST_HEADS for term in writer.terms) and is_plain(root.before)
    is_third = "theory" in first or "declarations" in stated
    return {
        "format": 3 if is_third else 1 if plain and not stated else 2,
        **first,
        "input": text.show(root.before),
        "result": text.show(root.after),
        **stated,
        "title": root.name,
        "order": order,
        **drawn_at(state),
        "rules": {
            name: {"statement": rule.statement, "comment": rule.comment, "minor": rule.minor}
            | ({"title": rule.title} if rule.title else {})
            for rule, name in writer.rules.items()
        },
        "terms": writer.terms,
        "steps": steps,
    }


def _claims(state: State, proof: Proof, text: Text) -> Json:
    """What the proof claims beside its equation."""
    if not isinstance(claims := proof.evidence, Claims):
        return {}
    named, nodes = text.causal.graph.named, state.symbols.nodes
    values = {named(y)[0]: state.symbols.members(r)[0][1][1:] for y, r in claims.missing.items()}
    return {
        "known": list(map(text.show, claims.known)),
        "missing": {named(node)[0]: named(nodes(r))[0] for node, r in claims.missing.items()},
        "seen": {name: value for name, value in values.items() if value != "1"},
        "hedge": list(map(named, claims.hedge or ())),
    }


def _needed(theory: Theory, writer: _Writer, root: Node) -> list[str]:
    """The declarations that the proof uses, and those that they do."""
    if not theory.declared:
        return []
    heads = {part.head.name for end in (root.before, root.after) for part in subterms(end)}
    names = {name.removesuffix("()") for name in heads.union(term[0] for term in writer.terms)}
    untrusted = (rule for rule in writer.rules if rule.statement not in theory.trusted)
    names.update(*(re.findall(NAME, rule.statement) for rule in untrusted))
    for one in reversed(list(theory.declared.values())):
        names.update(used.name for used in one.uses if one.name in names)
    return [one.text for one in theory.declared.values() if one.name in names]


def dumps(trace: Json) -> str:
    """One top-level key to a line, so that the claim can be read at the top of the file."""
    lines = (
        f'"{key}": {json.dumps(value, ensure_ascii=False, separators=(",", ":"))}'
        for key, value in trace.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _Writer:
    def __init__(self, state: State) -> None:
        self.state = state
        self.rules: dict[Rule, str] = {}
        self.terms: list[list[Any]] = []
        self._numbers: dict[Term, int] = {}
        self._sets: dict[int, list[Any]] = {}

    def value(self, value: Term | int) -> Any:
        """A term as its number in the table, or a set as a list of symbols."""
        if isinstance(value, Term):
            if value not in self._numbers:
                parts = value.key[1].as_integer_ratio() if value.head is NUMBER else ()
                self.terms.append([value.head.name, *parts, *map(self.value, value.args)])
                self._numbers[value] = len(self._numbers)
            return self._numbers[value]
        if value not in self._sets:
            names, members = self.state.symbols.names, self.state.symbols.members(value)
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
            stored |= {"scene": node.scene} if node.scene else {}
        else:
            stored |= {"strategy": node.name} | ({"note": node.note} if node.note else {})
        if node.backwards:
            stored["backwards"] = True
        stored["place"] = [[self.value(parent), position] for parent, position in node.place]
        stored |= {"before": self.value(node.before), "after": self.value(node.after)}
        if node.rule:
            context = self.state.context
            queries = node.queries or read_rule(node.rule, context).queries(
                context, node.substitution
            )
            stored["substitution"] = {k: self.value(v) for k, v in node.substitution.items()}
            stored["guards"] = [[name, *map(self.value, args)] for name, args in queries]
        elif not node.claim:
            stored["steps"] = [self.node(child) for child in node.children]
        return stored
