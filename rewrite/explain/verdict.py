"""The checker's verdict on a derivation, as every export states it. It knows no theory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rewrite.explain.steps import Stage, Step, is_written_step, number_of, parts
from rewrite.kernel.checker import Finding, check
from rewrite.kernel.proof import Node, Proof


class Verdict:
    def __init__(self, proof: Proof) -> None:
        self.finding = finding = check(proof)
        # The checker stops at the first fault, so then it is asked about each step alone too.
        findings = [finding, *(_each_alone(proof, proof.root) if finding.fault else ())]
        self._assumed = dict.fromkeys(rule for one in findings for rule in one.assumed)
        # Each copy of a node that is shown shares its substitution, which so identifies it.
        self._refused = {
            id(one.step.substitution): one.fault
            for one in reversed(findings)
            if one.step and not one.step.claim
        }

    @property
    def refuses_a_step(self) -> bool:
        """If so, no step may be folded away."""
        return bool(self._refused)

    def marked(self, top: Stage) -> Stage:
        """The derivation, with what must be said at its top and beside each step."""
        for step in top.steps():
            for node in (move.node for move in step.moves):
                step.refusal = step.refusal or self._refused.get(id(node.substitution), "")
                if node.rule and node.rule in self._assumed and node.name not in step.assumed:
                    step.assumed += (node.name,)
        caveats = [f"not proved: {self._objection(top)}"] if self.finding.fault else []
        caveats += (f"assumes the rule {rule.name}: {rule.statement}" for rule in self._assumed)
        is_invalid = self.finding.fault and not (self.finding.step and self.finding.step.claim)
        flag = "wrong" if is_invalid else worst_flag(list(top.steps())) or "undecided"
        return replace(top, caveats=caveats, flag=flag * bool(caveats))

    def _objection(self, top: Stage) -> str:
        """`written step 2 is wrong`, or else the checker's reason."""
        fault, node, _ = self.finding
        claims = [(part, step) for part in parts(top) for step in part.steps() if step.claim]
        if node and node.claim and claims:
            names = (
                (f"written {part.name}" if is_written_step(part.name) else f"step {step.number}")
                + f" is {step.claim}"
                for part, step in claims
            )
            return ", ".join(names)
        steps = [own for step in top.steps() for own in _unfolded(step)]
        number = node and number_of(node, steps)
        return f"the checker refuses step {number}: {fault}" if number else fault


def worst_flag(steps: Sequence[Step]) -> str:
    """`wrong` if a step has that flag, else `undecided` if one has, else nothing."""
    return max((step.flag for step in steps), default="")


def _each_alone(proof: Proof, parent: Node) -> Iterator[Finding]:
    for node in parent.children:
        if node.rule:
            alone = Node(node.before, node.after, children=[replace(node, place=[])])
            yield check(Proof(proof.context, alone))
        else:
            yield from _each_alone(proof, node)


def _unfolded(step: Step) -> Sequence[Step]:
    return [step] if step.number else step.stands_for
