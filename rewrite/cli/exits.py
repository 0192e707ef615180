"""The exit code for each status."""

from __future__ import annotations

from rewrite.kernel.verdict import EXIT_CODES


def exit_code(*statuses: str) -> int:
    """Of several statuses, the gravest decides."""
    return EXIT_CODES[next((one for one in ("error", "no", "undecided") if one in statuses), "ok")]
