"""What holds for every export: failures spare older files, and any trace that opens is shown."""

import copy
import os
import random
import subprocess
import sys
from pathlib import Path

import export_samples as samples
import pytest

import rewrite
from rewrite.errors import InputError


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for dot is a shell script")
def test_a_failing_dot_leaves_no_file_and_spares_an_older_one(tmp_path, monkeypatch):
    program = tmp_path / "dot"
    program.write_text("#!/bin/sh\necho '<svg'\necho 'out of memory' >&2\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "old.svg").write_text("older")
    for name in ("old.svg", "new.svg"):
        with pytest.raises(InputError, match="out of memory"):
            samples.short().save(tmp_path / name)
    assert names_in(tmp_path) == ["dot", "old.svg"]
    assert (tmp_path / "old.svg").read_text() == "older"


def test_a_full_disk_leaves_no_half_written_file(tmp_path, monkeypatch):
    def write_half(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "old.html").write_text("older")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(InputError, match="No space left"):
        samples.short().save(tmp_path / "old.html")
    assert names_in(tmp_path) == ["old.html"]
    assert (tmp_path / "old.html").read_text() == "older"


def test_exports_do_not_depend_on_the_hash_seed(tmp_path):
    samples.napkin().save(tmp_path / "proof.json")
    formats = ("dot", "html", "tex")
    command = [sys.executable, "-m", "rewrite", "show", str(tmp_path / "proof.json")]
    command += [f"--trace={tmp_path / f'proof.{format}'}" for format in formats]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    for format in formats:
        assert (tmp_path / f"proof.{format}").read_bytes() == samples.napkin().render(format)


def slots(value):
    """Every container in some JSON, with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def damaged(stored, chance):
    stored = copy.deepcopy(stored)
    for _ in range(chance.randint(1, 3)):
        holder, key = chance.choice(list(slots({"steps": stored["steps"]}))[1:] or [({0: 0}, 0)])
        if type(holder[key]) is int:
            holder[key] = chance.randrange(-1, 9)
        elif type(holder[key]) is list:
            holder[key] = chance.choice([[], holder[key][1:], holder[key][::-1], holder[key] * 2])
        else:
            del holder[key]
    return stored


@pytest.mark.parametrize("sample", [samples.short, samples.wrong_audit])
def test_an_invalid_trace_is_still_exported(sample):
    chance, stored, shown = random.Random(1), sample().to_json(), 0
    for _ in range(60):
        try:
            derivation = rewrite.check(damaged(stored, chance)).derivation
        except InputError:
            continue
        shown += 1
        for format in ("dot", "html", "tex"):
            assert derivation.render(format, all_steps=shown % 2 == 0)
        assert derivation.lines()
    assert shown > 10
