"""A finding in words, with what has been proved."""

import json
from typing import Any, Literal

from .checker import Finding

Status = Literal["ok", "no", "undecided"]
EXIT_CODES = {"ok": 0, "no": 1, "error": 2, "undecided": 3}
_CLAIMS = ("graph", "values", "transport", "roles", "known", "missing", "hedge")


def verdict(trace: dict[str, Any], finding: Finding, summary: str) -> tuple[Status, str]:
    """The status and the message. `summary` says how many steps there are, or which is at fault."""
    if finding.fault:
        return "no", f"invalid: {summary}{finding.fault}"
    if finding.assumed:
        lines = ["valid assuming these rules:"]
        lines += (f"{rule.name}: {rule.statement}" for rule in finding.assumed)
    elif "hedge" in trace:
        lines = ["valid: the hedge shows that the query is not identifiable"]
    else:
        lines = [f"valid: {summary} from the input to the result"]
    lines.append(f"equation: {trace['input']} = {trace['result']}")
    for key in filter(trace.get, _CLAIMS):
        shown = trace[key] if key == "graph" else json.dumps(trace[key], ensure_ascii=False)
        lines.append(f"{key}: {shown}")
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in lines]
    return "undecided" if finding.assumed else "ok", "\n  ".join(lines)
