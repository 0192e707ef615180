"""The exit code for each status."""

from __future__ import annotations

from rewrite.kernel.verdict import EXIT_CODES

CRASHED = 4
"""No verdict was reached, or none could be printed, and the input is not to blame."""


def exit_code(*statuses: str) -> int:
    """Of several statuses, the gravest decides."""
    return EXIT_CODES[next((one for one in ("error", "no", "undecided") if one in statuses), "ok")]
