"""The command `batch`."""

from __future__ import annotations

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any, cast

from rewrite.cli.arguments import at_least
from rewrite.cli.exits import CRASHED, exit_code
from rewrite.errors import InputError
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.rulebook import rulebook

# JSON allows these in a string, but some readers end a line at them or cannot decode them.
_AWKWARD = "[\x85\u2028\u2029\ud800-\udfff]"
_ENCODER = json.JSONEncoder(ensure_ascii=False)
# A signal cannot cut short the writing of this many characters.
_WRITTEN_AT_ONCE = 120
_EPILOG = """\
a line in:
  {"id": "a", "task": "identify", "graph": "X -> Y", "expression": "P(Y | do(X))"}
  The task is simplify (the default), identify, adjust, equal or audit. A line may also have
  other (for equal), strategy, treatment, the lists order, avoid, latent, known and transport,
  the objects values, missing and roles, and for adjust all, set and limit. Each means what
  the option of that name does. The file may also be one JSON array of cases.

a line out:
  {"id": "a", "status": "ok", "seconds": 0.01, "latex": "P(Y|X)"}

exit code:
  4 if any case crashed, else 2 if any line's status is error, else 1 if any is no, else 3 if
  any is undecided, else 0
"""


def add_options(parser: ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("cases", metavar="CASES.jsonl", help="a file, or - for standard input")
    parser.add_argument(
        "--jobs", type=at_least(1), metavar="N", help="how many cases to run at once (default: 1)"
    )
    parser.add_argument("--traces", metavar="FOLDER", help="save each proof as ID.json")
    parser.add_argument(
        "--dask", metavar="ADDRESS", help="run on this Dask scheduler, or on a new one if `local`"
    )


def run(options: Namespace) -> int:
    # The other commands start sooner without these.
    from rewrite.batches.interrupts import ctrl_c_held
    from rewrite.batches.reading import read_cases
    from rewrite.batches.running import answer_all
    from rewrite.batches.solving import Settings
    from rewrite.batches.traces import TraceFolder

    book, traced = rulebook(options.rules), options.traces is not None
    settings = Settings(Options.among(vars(options) | {"rules": book}), traced)
    statuses = set()
    with ExitStack() as stack:
        stream = _opened(options.cases, stack)
        folder = TraceFolder(options.traces) if traced else None
        if folder:
            folder.spare(Path(options.cases))
        executor, jobs = None, options.jobs or 1
        if options.dask is not None:
            from rewrite.batches.cluster import dask_executor

            executor, jobs = stack.enter_context(
                dask_executor(options.dask, options.jobs, settings)
            )
        show = stack.enter_context(_display(stream))
        lines = answer_all(read_cases(stream), settings, folder, executor, jobs)
        for line in stack.enter_context(closing(lines)):
            statuses.add("crashed" if line.get("crashed") else line["status"])
            text = _as_json(line)
            with ctrl_c_held() if len(text) > _WRITTEN_AT_ONCE else nullcontext():
                show(text)
    return CRASHED if "crashed" in statuses else exit_code(*statuses)


def _opened(word: str, stack: ExitStack) -> BufferedIOBase:
    if word == "-":
        return cast(BufferedIOBase, sys.stdin.buffer) if sys.stdin else BytesIO()
    try:
        return stack.enter_context(open(word, "rb"))
    except OSError as error:
        raise InputError(f"cannot read {word}: {error.strerror}") from None


def _as_json(line: dict[str, Any]) -> str:
    text = _ENCODER.encode(line)
    return text if text.isascii() else re.sub(_AWKWARD, lambda c: f"\\u{ord(c[0]):04x}", text)


def _print(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


@contextmanager
def _display(stream: BufferedIOBase) -> Iterator[Callable[[str], None]]:
    """How to print a line: with a progress bar below it, if standard error is a terminal."""
    if not sys.stderr.isatty() or stream.isatty():
        yield _print
        return
    from tqdm import tqdm

    from rewrite.batches.reading import count_cases

    tqdm.monitor_interval = 0  # Its thread would make it unsafe to fork the workers.
    shares_screen = sys.stdout.isatty()
    with tqdm(total=count_cases(stream), unit="case", miniters=1, dynamic_ncols=True) as bar:

        def show(text: str) -> None:
            if shares_screen:
                bar.clear()
            _print(text)
            if not bar.update() and shares_screen:
                bar.refresh()

        yield show
