"""`rewrite batch`: files as people save them, exit codes, and life as a process."""

import io
import json
import os
import signal
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager, suppress

import pytest

import rewrite
from rewrite import limits
from rewrite.batches.reading import count_cases, read_cases
from rewrite.cli import main

SUM = {"id": "é", "graph": "X -> Z -> Y", "expression": "sum_Z P(Y | X, Z) P(Z | X)"}
GOOD = json.dumps(SUM, ensure_ascii=False)
NO = json.dumps({"task": "identify", "graph": "X -> Y; X <-> Y", "expression": "P(Y | do(X))"})
UNDECIDED = NO.replace("P(Y", "P(X) P(Y")
COMMAND = [sys.executable, "-m", "rewrite", "batch"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


class Trickle(io.BytesIO):
    def read1(self, size=-1):
        return super().read1(1)


@pytest.fixture
def run(tmp_path, capsys):
    def run_on(text, *options):
        (tmp_path / "cases.json").write_text(text, "utf-8")
        code = main(["batch", str(tmp_path / "cases.json"), *map(str, options)])
        out, err = capsys.readouterr()
        lines = [json.loads(line, parse_constant=pytest.fail) for line in out.splitlines()]
        return code, lines, err

    return run_on


@contextmanager
def started(*arguments, **streams):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    with subprocess.Popen([*COMMAND, *arguments], start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def cases_in(data, stream=io.BytesIO):
    return [case for case in read_cases(stream(data)) if case]


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_as_people_save_them(encoding, end, stream):
    data = end.join([GOOD, "", " \t", GOOD]).encode(encoding)
    cases = cases_in(data, stream)
    assert [(case.number, case.id) for case in cases] == [(1, "é"), (4, "é")]
    assert cases[1].question.arguments == (SUM["expression"], SUM["graph"])
    assert count_cases(io.BytesIO(data)) == 2


@pytest.mark.parametrize("stream", [io.BytesIO, Trickle])
@pytest.mark.parametrize(
    "text",
    [
        f"[{GOOD}, {GOOD}]",
        f"\ufeff# two cases\n[\n{GOOD},\n// again\n{GOOD},\n]\n",
        json.dumps([SUM | {"mine": ['"]}', {}]}, SUM], indent=2),
        json.dumps(SUM, indent=2) * 2,
    ],
)
def test_an_array_of_cases(text, stream):
    cases = cases_in(text.encode(), stream)
    assert [(case.unit, case.number, case.id) for case in cases] == [
        ("case", n, "é") for n in (1, 2)
    ]
    assert cases[1].question.arguments == (SUM["expression"], SUM["graph"])
    assert count_cases(io.BytesIO(text.encode())) == 2


def test_a_bad_item_of_an_array_costs_only_itself(run):
    code, lines, _ = run(f'[{GOOD}, 7, {{"id" 1}}, {GOOD}, {{"id"')
    assert code == 2 and [line["status"] for line in lines] == [
        "ok",
        "error",
        "error",
        "ok",
        "error",
    ]
    assert lines[4]["message"].startswith("case 5: the input ends inside")
    assert run("[]") == (0, [], "")


def test_comment_lines_are_skipped_but_counted():
    assert [case.number for case in cases_in(f"# a\n  // b\n{GOOD}".encode())] == [3]


def test_a_word_processors_quotes_and_spaces():
    curly = "\ufeff{“id”:\u00a0“a”, “graph”: “X”, “expression”: “P(X)”}"
    quoted_name = '{"graph":\u00a0"“a b”", "expression": "1"}'
    first, second = cases_in(f"{curly}\n{quoted_name}".encode())
    assert (first.id, first.question.arguments) == ("a", ("P(X)", "X"))
    assert second.question.arguments == ("1", "“a b”")


def test_damaged_bytes_cost_only_their_line():
    narrow = f"{GOOD}\n".encode().join([b"", b'{"id": "\x81"}\n', b""])
    wide = f'{GOOD}\n{{"id": "\ud800"}}\n{GOOD}'.encode("utf-16", "surrogatepass")
    for data in (narrow, wide):
        before, damaged, after = cases_in(data)
        assert before.id == after.id == "é" and "save the file as UTF-8" in damaged.question


def test_a_long_line_is_refused_without_being_held(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    stream = io.BytesIO(b"x" * 10_000_000 + f"\n{GOOD}".encode())
    tracemalloc.start()
    long, good = read_cases(stream)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "longer than the limit" in long.question and (good.number, good.id) == (2, "é")
    assert peak < 1_000_000


def test_bad_lines_are_named_and_the_rest_go_on(run):
    bad = {
        '{"id": "a"': "not JSON",
        r'{"expression": "\sum"}': "each backslash twice",
        "[1]": "not a list",
        '{"id": NaN}': "not finite",
        '{"id": [1e999]}': "not finite",
        "[" * 200_000: "nested too deeply",
    }
    code, lines, err = run("\n".join(["", *bad, GOOD]))
    assert (code, err, lines.pop()["latex"]) == (2, "", "P(Y|X)")
    for number, (cause, line) in enumerate(zip(bad.values(), lines, strict=True), 2):
        assert line["status"] == "error" and line["message"].startswith(f"line {number}: ")
        assert cause in line["message"]


def test_any_id_comes_back_as_it_went_in(run):
    ids = ['"\\\n', "\u2028\x85", "\ud800", "語", 0, 1.5, False, [1, {"a": None}], ""]
    _, lines, _ = run("\n".join(json.dumps(SUM | {"id": id}) for id in ids))
    assert [line["id"] for line in lines] == ids


@pytest.mark.parametrize(
    ("lines", "code"),
    [([], 0), ([GOOD], 0), ([GOOD, UNDECIDED], 3), ([UNDECIDED, NO], 1), (["?", NO], 2)],
)
def test_the_worst_line_decides_the_exit_code(run, lines, code):
    assert run("\n".join(lines))[0] == code


def test_what_spoils_the_whole_batch_is_one_error(run, tmp_path, monkeypatch, capsys):
    (rules := tmp_path / "bad.rules").write_text("rule bad: P(?A) => P(?B)")
    monkeypatch.setitem(sys.modules, "distributed", None)
    for options, cause in [
        (("--rules", rules), "bad.rules, line 1"),
        (("--traces", rules), "not a folder"),
        (("--dask", "local"), "causal-rewrite[dask]"),
    ]:
        code, lines, err = run(f"{GOOD}\n{GOOD}", *options)
        assert (code, lines, err.count("error: ")) == (2, [], 1) and cause in err
    assert main(["batch", str(tmp_path / "missing.jsonl")]) == 2
    assert "cannot read" in capsys.readouterr().err


def test_a_trace_never_replaces_the_file_of_cases(run, tmp_path):
    text = json.dumps(SUM | {"id": "cases"})
    assert run(text, "--traces", tmp_path)[0] == 0
    assert (tmp_path / "cases.json").read_text() == text
    assert rewrite.check(tmp_path / "cases~1.json")


def test_a_dask_cluster_needs_none_of_our_files(run, tmp_path):
    distributed = pytest.importorskip("distributed")
    (rules := tmp_path / "mine.rules").write_text("use simplify\nstrategy mine = simplify")
    text = "\n".join(json.dumps(SUM | {"id": n, "strategy": "mine"}) for n in range(40))
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        address = cluster.scheduler_address
        code, lines, _ = run(text, "--dask", address, "--rules", rules, "--traces", tmp_path)
    assert code == 0 and [line["id"] for line in lines] == list(range(40))
    assert rewrite.check(tmp_path / "39.json")


def test_a_batch_ends_when_its_scheduler_is_gone():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        started("-", "--dask", cluster.scheduler_address) as process,
    ):
        process.stdin.write(f"{GOOD}\n".encode())
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["status"] == "ok"
        cluster.close()
        out, err = process.communicate(f"{GOOD}\n".encode() * 20, timeout=60)
    messages = [json.loads(line)["message"] for line in out.splitlines()]
    assert (process.returncode, err, len(messages)) == (2, b"", 20)
    assert all("is gone" in message for message in messages)


@pytest.mark.parametrize("address", ["", "locl", "nonsense://x", "tcp://127.0.0.1:port"])
def test_a_malformed_dask_address_is_refused(run, address):
    pytest.importorskip("distributed")
    code, lines, err = run(GOOD, "--dask", address)
    assert (code, lines) == (2, []) and "an address such as" in err


def test_each_line_of_standard_input_is_answered_before_the_next_is_written():
    with started("-", "--jobs", "2") as process:
        for _ in range(3):
            process.stdin.write(f"{GOOD}\n".encode())
            process.stdin.flush()
            assert json.loads(process.stdout.readline())["id"] == "é"
        assert process.communicate(timeout=60) == (b"", b"") and process.returncode == 0


@posix_only
@pytest.mark.parametrize(("ending", "code"), [("ctrl-c", 130), ("closed pipe", 141), ("kill", -9)])
def test_an_early_end_leaves_whole_lines_and_no_processes(tmp_path, ending, code):
    (file := tmp_path / "cases.jsonl").write_text(f"{GOOD}\n" * 50_000, "utf-8")
    with started(file, "--jobs", "2", bufsize=0) as process:
        first = b"".join(process.stdout.readline() for _ in range(100))
        if ending == "ctrl-c":
            os.killpg(process.pid, signal.SIGINT)
        elif ending == "kill":
            process.kill()
        else:
            process.stdout.close()
        # The workers hold standard error open, so this returns only once all have ended.
        out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (code, b"")
    *lines, rest = (first + (out or b"")).split(b"\n")
    assert 100 <= len(lines) < 50_000 and rest == b""
    assert {json.loads(line)["status"] for line in lines} == {"ok"}


@posix_only
def test_a_terminal_gets_a_progress_bar(tmp_path):
    import termios

    (file := tmp_path / "cases.jsonl").write_text(f"{GOOD}\n\n" * 3, "utf-8")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    shown = b""
    with started(file, stderr=terminal) as process, open(screen, "rb", buffering=0) as reader:
        os.close(terminal)
        with suppress(OSError):
            while more := reader.read(1000):
                shown += more
        assert len(process.stdout.readlines()) == 3
    assert b"3/3" in shown


def test_other_commands_import_nothing_that_only_a_batch_needs():
    script = (
        "import sys; from rewrite.cli import main; main(['simplify', 'P(X)', '-g', 'X']);"
        "print({'multiprocessing', 'concurrent', 'tqdm', 'dask', 'distributed'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["P(X)", "set()"]
