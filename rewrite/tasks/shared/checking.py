"""Every answer passes the kernel here."""

from __future__ import annotations

from rewrite.engine.derivation import unfold
from rewrite.engine.records import Record
from rewrite.engine.state import State
from rewrite.errors import OurFault
from rewrite.kernel.checker import check
from rewrite.kernel.context import Evidence
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling
from rewrite.proofs.derivation import Derivation


def checked(
    state: State,
    title: str,
    before: Term,
    record: Record,
    evidence: Evidence | None = None,
    spelling: Spelling | None = None,
) -> Derivation:
    steps = unfold(state.terms, before, record, named=False)
    finding = check(Proof(state.context, Node(before, record[0], children=steps), evidence))
    if finding.fault:
        step = f" at a use of {finding.step.name}" if finding.step else ""
        raise OurFault(
            f"the checker refuses our own derivation{step} ({finding.fault}), so no answer is "
            "given. This is a fault in causal-rewrite, not in your input; please report it"
        )

    def proof() -> Proof:
        children = unfold(state.terms, before, record)
        while len(children) == 1 and _only_repeats(children[0], title):
            children = children[0].children
        return Proof(state.context, Node(before, record[0], [], title, children), evidence)

    return Derivation(state, proof, spelling)


def _only_repeats(node: Node, title: str) -> bool:
    """Whether a strategy's node would say no more than the root above it."""
    return node.name in (title, "default") and not (node.rule or node.place or node.backwards)
