"""The task `audit`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.explain.citations import miscitation
from rewrite.explain.steps import REARRANGE, WRITTEN_STEP
from rewrite.kernel.proof import Node, Proof
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.equal import judge
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.inputs import Names, opened
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting

if TYPE_CHECKING:
    from rewrite.notation.formulas.chains import Chain

_LONGEST_REASON = 140


def audit(
    derivation: object,
    graph: object,
    *,
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
    transport: Names = (),
    roles: Roles = None,
) -> Result:
    """A verdict on each step of formulas joined by `=`, or of a list of formulas."""
    with Setting(graph, Options.among(locals())) as setting:
        chains = _chains(setting, derivation)
        equations = (ends for chain in chains for ends in pairwise(chain.formulas))
        verdicts = tuple(
            _numbered(judge(setting, ends, "right", "wrong"), number)
            for number, ends in enumerate(equations, 1)
        )
    reasons = (reason for chain in chains for reason in chain.reasons)
    for reason, verdict in zip(reasons, verdicts, strict=True):
        if reason and (mistake := miscitation(reason, _rules_needed(verdict))):
            setting.notices.append(f"step {verdict.step} {mistake}")
    if len(chains) > 1:
        setting.notices.append(
            f"these are {len(chains)} separate equations: each is judged, but the steps and the "
            "trace are those of the longest, and each verdict in Python has its own"
        )
    wrong = next((verdict for verdict in verdicts if verdict.status == "no"), None)

    def proof() -> Proof:
        proofs = (verdict.derivation._root for verdict in verdicts if verdict.derivation)
        steps = [replace(one, name=f"{WRITTEN_STEP}{n}") for n, one in enumerate(proofs, 1)]
        return Proof(setting.state.context, _joined(chains, steps))

    return Result(
        status="no" if wrong is not None else "ok" if all(verdicts) else "undecided",
        message="\n".join(verdict.message for verdict in verdicts),
        derivation=Derivation(setting.state, proof, setting.spelling),
        notices=tuple(dict.fromkeys(setting.notices)),
        counterexample=None if wrong is None else wrong.counterexample,
        step=None if wrong is None else wrong.step,
        verdicts=verdicts,
        assumed=tuple(dict.fromkeys(name for verdict in verdicts for name in verdict.assumed)),
    )


def _chains(setting: Setting, derivation: object) -> list[Chain]:
    from rewrite.notation.formulas.chains import Chain, parse_chains

    if isinstance(derivation, list | tuple):
        if len(derivation) < 2:
            raise InputError("a derivation needs at least two formulas")
        formulas = setting.formulas(*((one, f"formula {n}") for n, one in enumerate(derivation, 1)))
        return [Chain(formulas, [""] * (len(formulas) - 1))]
    with opened(derivation, "the derivation") as text:
        if not isinstance(text, str):
            raise InputError(f"expected text or a list of formulas, not {type(text).__name__}")
        return setting.read(
            lambda: parse_chains(text, setting.state, setting.notices, setting.spelling), text
        )


def _joined(chains: list[Chain], steps: list[Node]) -> Node:
    """A trace proves one equation. Of several separate ones, it holds the longest."""
    longest = max(chains, key=lambda chain: len(chain.formulas))
    start = sum(len(chain.reasons) for chain in chains[: chains.index(longest)])
    own = steps[start : start + len(longest.reasons)]
    return Node(longest.formulas[0], longest.formulas[-1], [], "audit", own)


def _rules_needed(verdict: Result) -> list[str]:
    """The titles of those that prove a step, or of the one that a wrong step resembles."""
    if verdict.status == "no":
        return re.findall(r"^step \d+ is wrong: ([\w ]+) needs ", verdict.message)
    steps = verdict.derivation._numbered() if verdict.derivation else ()
    return [move.node.rule.title for step in steps for move in step.moves if move.node.rule]


def _numbered(verdict: Result, number: int) -> Result:
    message = f"step {number} is {verdict.message}"
    if verdict and verdict.derivation:
        message += f": {_justification(verdict.derivation)}"
    return replace(verdict, message=message, step=number)


def _justification(derivation: Derivation) -> str:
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
