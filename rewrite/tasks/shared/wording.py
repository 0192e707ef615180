"""Puts the verdicts on an author's steps into words, and their proofs into one trace."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rewrite.engine.state import State
from rewrite.explain.steps import REARRANGE, WRITTEN_STEP
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.shared.result import Result

if TYPE_CHECKING:
    from rewrite.notation.formulas.chains import Chain

_LONGEST_REASON = 140


def written_steps(
    state: State,
    chains: list[Chain[Term]],
    verdicts: Sequence[Result],
    spelling: Spelling | None = None,
) -> Derivation:
    def proof() -> Proof:
        proofs = (verdict.derivation._root for verdict in verdicts if verdict.derivation)
        steps = [replace(one, name=f"{WRITTEN_STEP}{n}") for n, one in enumerate(proofs, 1)]
        return Proof(state.context, _joined(chains, steps))

    return Derivation(state, proof, spelling)


def _joined(chains: list[Chain[Term]], steps: list[Node]) -> Node:
    """A trace proves one equation. Of several separate ones, it holds the longest."""
    longest = max(chains, key=lambda chain: len(chain.formulas))
    start = sum(len(chain.reasons) for chain in chains[: chains.index(longest)])
    own = steps[start : start + len(longest.reasons)]
    return Node(longest.formulas[0], longest.formulas[-1], [], "audit", own)


def justification(derivation: Derivation) -> str:
    """The reasons in full if they fit a line. Else their names, as `--steps` has the rest."""
    steps = [step for step in derivation._numbered() if step.label != REARRANGE]
    own = [step for step in steps if not step.stands_for]
    reasons = [s.title + _because(map(str, s.guards)) for s in own]
    text = "; ".join(dict.fromkeys(reasons))
    guards = dict.fromkeys(str(guard) for step in steps for guard in step.guards)
    stated = {str(guard) for step in own for guard in step.guards}
    # A repeat at other values has guards of its own.
    again = _because(guard for guard in guards if guard not in stated)
    if max(len(text), len(again)) <= _LONGEST_REASON:
        return text + f"; likewise{again}" * bool(again) or "the formula is only rearranged"
    text = ", ".join(dict.fromkeys(step.title for step in own))
    untestable = dict.fromkeys(str(guard) for step in steps for guard in step.cross_world)
    text += f", in {len(steps)} steps" * (len(steps) > 1)
    return (
        text + _because(untestable) + ", among other guards" * (0 < len(untestable) < len(guards))
    )


def _because(guards: Iterable[str]) -> str:
    text = " and ".join(guards)
    return text and f", as {text}"


def needed(verdicts: Iterable[Result]) -> list[str]:
    """A line with the assumptions that would mend the steps, if any would."""
    found: dict[object, str] = {}
    for text in (one for verdict in verdicts for one in verdict.would_need):
        sides, _, given = text.partition(" | ")
        found.setdefault((frozenset(sides.split(" ⊥ ")), given), text)
    return [f"the text would need: {'; '.join(found.values())}"] * bool(found)
