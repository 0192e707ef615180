"""`python -m kernel TRACE.json` checks a trace, with the exit codes of `rewrite check`."""

import os
import sys
from pathlib import Path

from .checker import check
from .trace import loads, read
from .verdict import EXIT_CODES, verdict


def main(arguments: list[str]) -> int:
    try:
        return _check(arguments)
    except Exception as error:  # Python's own exit code would be 1, which means "invalid".
        if os.environ.get("REWRITE_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        advice = "set REWRITE_TRACEBACK=1 to see where"
        print(f"error: the checker failed unexpectedly: {error!r:.300} ({advice})", file=sys.stderr)
        return 4


def _check(arguments: list[str]) -> int:
    sys.setrecursionlimit(max(10_000, sys.getrecursionlimit()))
    try:
        if len(arguments) != 1:
            raise ValueError("give one file, as in: python -m kernel TRACE.json")
        trace = loads(Path(arguments[0]).read_text("utf-8-sig"))
        finding = check(read(trace))
    except (OSError, RecursionError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return EXIT_CODES["error"]
    step = f"a step ({finding.step.name or finding.step.claim}): " if finding.step else ""
    status, message = verdict(trace, finding, step if finding.fault else "the steps lead")
    sys.stdout.buffer.write(f"{message}\n".encode())
    sys.stdout.flush()
    return EXIT_CODES[status]


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
