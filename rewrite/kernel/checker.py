"""The checker. It substitutes and compares: no strategy, no matching, no hint.

A proof is valid if each step is an instance of its rule whose guards hold, and the steps lead
from the input to the result. Every rule is an equation, so a step may go either way.
"""

from typing import NamedTuple

from .context import Context
from .errors import IllFormed
from .proof import Node, Proof, Rule, plug
from .statements import Statement, statement
from .terms import TERM, Term, operands, remove


class Finding(NamedTuple):
    fault: str
    """Why the proof is invalid; empty if it is valid."""
    step: Node | None
    """The step at fault, if one is."""
    assumed: list[Rule]
    """The rules used whose statements are not trusted."""


class _Refusal(Exception):
    """Raised with the reason, and the node at fault."""


def read_rule(rule: Rule, context: Context, amendment: str = "") -> Statement:
    """A name that somebody has added does not change what a trusted statement says."""
    theory, text = context.theory, rule.statement
    if text in theory.trusted:
        return statement(f"{text} {amendment}" if amendment else text, theory.base or theory)
    if found := theory.definition(text):
        return statement(text, (theory.base or theory).adding((*found.uses, found)))
    return statement(text, theory, frozenset(context.guards))


def check(proof: Proof) -> Finding:
    context, root, checker = proof.context, proof.root, _Checker(proof.context)
    try:
        if checker.follow(root.before, root) is not root.after:
            raise _Refusal("the steps do not end at the result", None)
        if proof.evidence and (fault := proof.evidence.fault(context, root.after)):
            raise _Refusal(fault, None)
    except _Refusal as refusal:
        reason, node = refusal.args
        while node and node.children:
            node = node.children[0]
        return Finding(reason, node, [])
    return Finding("", None, [r for r in checker.rules if not context.theory.trusts(r.statement)])


class _Checker:
    def __init__(self, context: Context) -> None:
        self.context, self.terms = context, context.terms
        self.rules: dict[Rule, Statement] = {}
        heads = context.theory.heads.values()
        self.operations = [head for head in heads if head.unit is not None]

    def follow(self, term: Term, parent: Node) -> Term:
        """The term that the parent's children lead to, one after another."""
        for node in parent.children:
            self.locate(term, node)
            try:
                if node.rule:
                    self.step(node, node.rule)
                elif node.claim:
                    raise _Refusal(f"no rule backs it, and it is marked as {node.claim}", node)
                else:
                    start, end = (node.before, node.after)[:: -1 if node.backwards else 1]
                    if self.follow(start, node) is not end:
                        raise _Refusal("its part of the proof does not end where it says", node)
                term = plug(self.terms, node.place, node.after)
            except IllFormed as error:
                raise _Refusal(f"its substitution is ill-formed: {error}", node) from None
        return term

    def locate(self, term: Term, node: Node) -> None:
        for parent, position in node.place:
            if parent is not term:
                raise _Refusal("it does not start from the formula that has been reached", node)
            if parent.head.opaque or not 0 <= position < len(parent.args):
                raise _Refusal("its place is not in the formula", node)
            term = parent.args[position]
        if term is not node.before:
            raise _Refusal("it does not start from the term at its place", node)

    def step(self, node: Node, rule: Rule) -> None:
        context, values = self.context, node.substitution
        stated = self.rules.get(rule) or self.rules.setdefault(rule, read_rule(rule, context))
        for variable, sort in stated.sorts.items():
            if type(values.get(variable)) is not (Term if sort is TERM else int):
                raise _Refusal(f"its substitution gives {variable} no {sort.name}", node)
        sides = stated.left(context, values), stated.right(context, values)
        if not self.rewrites(node, *sides[:: -1 if node.backwards else 1]):
            raise _Refusal("under its substitution the rule is not this step", node)
        amendment = context.theory.trusted.get(rule.statement)
        for clause in (read_rule(rule, context, amendment) if amendment else stated).clauses:
            if not clause.holds(context, values):
                fault = "its substitution breaks" if clause.variable else "its guard is false:"
                raise _Refusal(f"{fault} {clause.text.removeprefix('if ')}", node)
        if node.queries is not None and node.queries != stated.queries(context, values):
            raise _Refusal("the guards that it records are not those of its rule", node)

    def rewrites(self, node: Node, source: Term, target: Term) -> bool:
        """A rule may rewrite some operands, as of a sum or a product, and leave the others."""
        if source is node.before and target is node.after:
            return True
        for head in self.operations:
            others = remove(operands(head, node.before), operands(head, source))
            if (
                others is not None
                and head.sort is source.head.sort
                and node.after is self.terms.combine(head, (target, *others))
            ):
                return True
        return False
