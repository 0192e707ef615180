"""The task `check`."""

from __future__ import annotations

import os
from typing import Any

from rewrite.errors import InputError
from rewrite.explain import checker
from rewrite.export.derivation import Derivation, read_trace
from rewrite.tasks.result import Result


def check(trace: Result | Derivation | str | os.PathLike[str] | dict[str, Any]) -> Result:
    """Replays a trace: valid (`ok`), invalid (`no`), or valid assuming rules (`undecided`)."""
    if isinstance(trace, Result):
        if trace.derivation is None:
            raise InputError("this result has no derivation to check")
        trace = trace.derivation
    # A derivation is written out and read back, so that what is checked is what would be saved.
    derivation = read_trace(trace.to_json() if isinstance(trace, Derivation) else trace)
    finding = checker.check(derivation._world, derivation._root)
    if finding.fault:
        message = f"invalid: {finding.fault}"
        return Result(status="no", message=message, derivation=derivation, step=finding.step)
    if finding.assumed:
        lines = (f"\n  {rule.name}: {rule.statement}" for rule in finding.assumed)
        message = f"valid assuming these rules:{''.join(lines)}"
        return Result(status="undecided", message=message, derivation=derivation)
    steps = "1 step leads" if finding.step == 1 else f"{finding.step} steps lead"
    message = f"valid: {steps} from the input to the result"
    return Result(status="ok", message=message, derivation=derivation)
