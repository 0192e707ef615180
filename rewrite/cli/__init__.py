"""The command `rewrite`."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, suppress
from typing import TextIO

from rewrite.cli.exits import CRASHED, exit_code
from rewrite.errors import InputError, OurFault, crash_report

_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    # With no standard error, `print` would mix notices into the result.
    with redirect_stderr(sys.stderr or io.StringIO()):
        try:
            return _run(arguments)
        except InputError as error:
            return _fail(str(error), exit_code("error"))
        except OurFault as error:
            return _fail(str(error), CRASHED)
        except KeyboardInterrupt:
            return _INTERRUPTED
        except BrokenPipeError:
            _discard(sys.stdout)
            return _PIPE_CLOSED
        except OSError as error:
            _discard(sys.stdout)
            return _fail(str(error), exit_code("error"))
        except Exception as error:  # Python's own exit code would be 1, which means "no".
            return _fail(f"causal-rewrite failed unexpectedly: {crash_report(error)}", CRASHED)


def _run(arguments: Sequence[str] | None) -> int:
    from rewrite.cli.parser import build_parser

    if not sys.stdout:
        return _fail("standard output is closed, so no answer can be given", CRASHED)
    for stream in (sys.stdout, sys.stderr):
        # Formulas hold ⊥ and names in any script, whatever code page the system prefers.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    options = build_parser().parse_args(arguments)
    code: int = options.run(options)
    sys.stdout.flush()
    return code


def _fail(message: str, code: int) -> int:
    try:
        print(f"error: {message}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)
    return code


def _discard(stream: TextIO) -> None:
    """Python flushes the stream once more as it exits."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def script() -> int:
    code = main()
    gc.freeze()  # Spares the process a last collection of everything that it is about to drop.
    return code
