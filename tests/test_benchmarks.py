"""The benchmarks run, and print whole tables."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest

RUN = Path(__file__).parent.parent / "benchmarks" / "run.py"


@pytest.mark.skipif(os.name != "posix", reason="peak memory is read with getrusage")
def test_a_quick_run_measures_everything(tmp_path):
    plot = ["--plot", tmp_path / "time.svg"] if find_spec("matplotlib") else []
    page = Path(shutil.copy(RUN.parent.parent / "docs" / "benchmarks.md", tmp_path))
    marked = re.compile(r"^<!-- .+ -->\n\n(?:\|.*\n)+", re.MULTILINE)
    before = marked.findall(page.read_text("utf-8"))
    command = [sys.executable, RUN, "--quick", "--page", page, *plot]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    tables = [block.splitlines() for block in done.stdout.split("\n\n") if block.startswith("|")]
    assert len(tables) == 9
    for header, _, *rows in tables:
        assert rows and {row.count(" | ") for row in rows} == {header.count(" | ")}
    assert "Failed" not in done.stdout and "causaleffect (recorded)" in done.stdout
    # On a chain or ladder, a row that failed has no peak memory.
    assert not any(row.endswith("|  |") for table in tables[2:4] for row in table)
    after = marked.findall(page.read_text("utf-8"))
    assert len(after) == len(before) == 9 and set(after).isdisjoint(before)
    if plot:
        assert ElementTree.parse(plot[1]).getroot().tag.endswith("svg")
