"""What was made with an earlier release still works. The fixtures are never edited."""

import json
import os
import subprocess
import sys
from pathlib import Path

import rewrite

FIXTURES = Path(__file__).parent / "fixtures"


def test_a_program_with_its_rule_file_and_trace(tmp_path):
    # In a process of its own, as it registers guards under names that are now ours.
    home = {"PYTHONPATH": str(Path(rewrite.__file__).parents[1])}
    command = [sys.executable, FIXTURES / "first_release_program.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | home, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr


def test_a_trace_of_format_2_opens_whole():
    path = FIXTURES / "format-2.json"
    assert rewrite.check(path).status == "ok"
    assert rewrite.read_trace(path).to_json() == json.loads(path.read_text("utf-8"))
