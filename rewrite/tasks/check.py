"""The task `check`."""

from __future__ import annotations

import os
from typing import Any

from rewrite.errors import InputError
from rewrite.explain.steps import number_of
from rewrite.kernel.verdict import verdict
from rewrite.proofs.derivation import Derivation, opened
from rewrite.tasks.shared.result import Result


def check(trace: Result | Derivation | str | os.PathLike[str] | dict[str, Any]) -> Result:
    """Replays a trace: valid (`ok`), invalid (`no`), or valid assuming rules (`undecided`)."""
    if isinstance(trace, Result):
        if (own := trace.derivation or trace.evidence) is None:
            raise InputError("this result has no derivation to check")
        trace = own
    # A derivation is written out and read back, so that what is checked is what would be saved.
    state, proof, stored = opened(trace.to_json() if isinstance(trace, Derivation) else trace)
    derivation, step = Derivation(state, lambda: proof), None
    finding = derivation._verdict.finding
    if finding.step:
        step = number_of(finding.step, derivation._numbered())
        summary = f"step {step} ({finding.step.name or finding.step.claim}): " if step else ""
    else:
        count = 0 if finding.fault else len(derivation._numbered())
        summary = "" if finding.fault else "1 step leads" if count == 1 else f"{count} steps lead"
    status, message = verdict(stored, finding, summary)
    alike = {name.casefold(): name for name in state.symbols.names}
    return Result(
        status=status,
        message=message,
        derivation=derivation,
        step=step,
        notices=tuple(
            f"the graph has both {alike[name.casefold()]} and {name}; the proof tells them apart"
            for name in state.symbols.names
            if alike[name.casefold()] != name
        ),
        assumed=tuple(rule.name for rule in finding.assumed),
    )
