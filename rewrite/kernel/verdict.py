"""A finding in words, with what has been proved."""

from typing import Literal

from .checker import Finding
from .context import Json
from .trace import context_of

Status = Literal["ok", "no", "undecided"]
EXIT_CODES = {"ok": 0, "no": 1, "error": 2, "undecided": 3}


def verdict(trace: Json, finding: Finding, summary: str) -> tuple[Status, str]:
    """The status and the message. `summary` says how many steps there are, or which is at fault."""
    if finding.fault:
        return "no", f"invalid: {summary}{finding.fault}"
    kind = context_of(trace)
    if finding.assumed:
        lines = ["valid assuming these rules:"]
        lines += (f"{rule.name}: {rule.statement}" for rule in finding.assumed)
    else:
        lines = [f"valid: {kind.conclusion(trace) or f'{summary} from the input to the result'}"]
    lines.append(f"equation: {trace['input']} = {trace['result']}")
    lines += (*trace.get("declarations", ()), *kind.premises(trace))
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in lines]
    return "undecided" if finding.assumed else "ok", "\n  ".join(lines)
