"""Measures size, time and peak memory, and prints them as Markdown tables."""

from __future__ import annotations

import os
import platform
import sys
from argparse import ArgumentParser, Namespace
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import commands
import growing_graphs
import random_graphs
import several_sources
from processes import WORKS, Y0, CommandFailed, Run
from tables import refresh

_CURVED_SECTIONS = {
    "random": random_graphs.measure,
    "chains": growing_graphs.measure_chains,
    "ladders": growing_graphs.measure_ladders,
    "sources": several_sources.measure,
}
_SECTIONS = _CURVED_SECTIONS | {
    "experiments": several_sources.measure_experiments,
    "example": commands.measure_example,
    "batch": commands.measure_batch,
}


def _options() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    names = ", ".join(_SECTIONS)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{names} (default: all)")
    parser.add_argument("--quick", action="store_true", help="only a few small cases")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw time against nodes")
    parser.add_argument("--page", type=Path, metavar="FILE", help="replace its marked tables")
    parser.add_argument(
        "--limit",
        type=float,
        default=40,
        metavar="SECONDS",
        help="the most that one row's process may take (default: %(default)s)",
    )
    options = parser.parse_args()
    options.sections = options.sections or list(_SECTIONS)
    if unknown := [name for name in options.sections if name not in _SECTIONS]:
        parser.error(f"unknown section {unknown[0]}; choose from {names}")
    if options.plot and not find_spec("matplotlib"):
        parser.error("--plot needs matplotlib: pip install 'causal-rewrite[benchmarks]'")
    if options.plot and _CURVED_SECTIONS.keys().isdisjoint(options.sections):
        parser.error(f"--plot needs one of the sections {', '.join(_CURVED_SECTIONS)}")
    if options.plot and not options.plot.parent.is_dir():
        parser.error(f"the folder of {options.plot} does not exist")
    if options.page and not options.page.is_file():
        parser.error(f"{options.page} does not exist")
    return options


def main() -> int:
    options = _options()
    y0 = f"y0 {version('y0')}" if Y0 in WORKS else "y0 not installed"
    print(
        f"Python {platform.python_version()}, {y0}, "
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores.\n"
    )
    code = 0
    with TemporaryDirectory() as scratch:
        run = Run(options.quick, options.limit, Path(scratch))
        for name in options.sections:
            try:
                _SECTIONS[name](run)
            except CommandFailed as error:
                print(f"The command of section {name} failed with {error}", file=sys.stderr)
                code = 1
    if options.page:
        refresh(options.page)
    if options.plot and run.curves:
        from plot import draw

        draw(run.curves, options.plot)
    return code


if __name__ == "__main__":
    sys.exit(main())
