"""The command `rewrite`."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence

from rewrite.cli.exits import exit_code
from rewrite.cli.parser import build_parser
from rewrite.errors import InputError, OurFault

_OUR_FAULT = 4
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # Formulas hold ⊥ and names in any script, whatever code page the system prefers.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        options = build_parser().parse_args(arguments)
        code: int = options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return exit_code("error")
    except OurFault as error:
        print(f"error: {error}", file=sys.stderr)
        return _OUR_FAULT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        print(f"error: {error}", file=sys.stderr)
        return exit_code("error")
    return code


def script() -> int:
    code = main()
    gc.freeze()  # Spares the process a last collection of everything that it is about to drop.
    return code
