"""What was made with an earlier release still works. The fixtures are never edited."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import rewrite

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("release", ["first", "second"])
def test_a_program_with_its_rule_file_and_trace(release, tmp_path):
    # In a process of its own, as it registers guards under names that are now ours.
    home = {"PYTHONPATH": str(Path(rewrite.__file__).parents[1])}
    command = [sys.executable, FIXTURES / f"{release}_release_program.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | home, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("format-2*.json")), ids=lambda one: one.stem)
def test_a_trace_of_format_2_opens_whole(path):
    assert rewrite.check(path).status == ("undecided" if "roles" in path.stem else "ok")
    assert rewrite.read_trace(path).to_json() == json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize(
    ("kind", "status"), [("definitions", "ok"), ("operator", "undecided"), ("own", "undecided")]
)
def test_a_trace_of_format_3_opens_whole(kind, status):
    path = FIXTURES / f"format-3-{kind}.json"
    assert rewrite.check(path).status == status
    assert rewrite.read_trace(path).to_json() == json.loads(path.read_text("utf-8"))
