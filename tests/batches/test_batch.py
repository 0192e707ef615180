"""`rewrite.batch`: what a case may ask, where it runs, and what a failing case costs."""

import os
import pickle
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count, islice
from multiprocessing import active_children

import networkx
import pytest

import rewrite
from rewrite.batches.solving import Settings
from rewrite.tasks.shared import rulebook
from rewrite.tasks.shared.options import Options

SUM = {"graph": "X -> Z -> Y", "expression": "sum_Z P(Y | X, Z) P(Z | X)"}
BOW = {"task": "identify", "graph": "X -> Y; X <-> Y", "expression": "P(Y | do(X))"}
OBSERVE = """
rule observe-action:
    P(?Y | do(?X + ?Z), ?W)  <=>  P(?Y | do(?X), ?Z + ?W)
    if separated(?Y, ?Z, given: ?X + ?W, cut_in: ?X, cut_out: ?Z)
"""


class Trap(os.PathLike):
    """Given as a graph, it misbehaves in whichever process opens it."""

    def __init__(self, kind):
        self.kind = kind

    def __fspath__(self):
        if self.kind == "die":
            os._exit(7)
        while self.kind == "hang":
            time.sleep(0.01)
        raise ZeroDivisionError("a bug")


def numbered(total, **replaced):
    """Sound cases, but for those named `at_N`, whose graph is replaced."""
    return [SUM | {"id": n, "graph": replaced.get(f"at_{n}", SUM["graph"])} for n in range(total)]


def answer(case, **settings):
    (line,) = rewrite.batch([case], **settings)
    return line


def timeless(lines):
    return [{key: value for key, value in line.items() if key != "seconds"} for line in lines]


def failures(lines):
    return {line["id"]: line["status"] for line in lines if line["status"] != "ok"}


@contextmanager
def runner(kind):
    if kind in ("here", "jobs"):
        yield {"jobs": 2} if kind == "jobs" else {}
        return
    with {"threads": ThreadPoolExecutor, "processes": ProcessPoolExecutor}[kind](2) as executor:
        yield {"executor": executor, "jobs": 2}


@pytest.fixture(params=["here", "jobs", "threads", "processes"])
def anywhere(request):
    with runner(request.param) as settings:
        yield settings


def test_each_task_gives_its_line():
    steps = ["P(Y | X)", "sum_Z P(Y, Z | X)", "P(Y)"]
    simplified, hedge, equal, audited = rewrite.batch(
        [
            SUM | {"id": "a"},
            BOW,
            SUM | {"task": "equal", "other": "P(Y | X)"},
            SUM | {"task": "audit", "expression": steps},
        ]
    )
    assert timeless([simplified]) == [{"id": "a", "status": "ok", "latex": "P(Y|X)"}]
    assert simplified["seconds"] > 0
    assert (hedge["id"], hedge["status"]) == (None, "no") and "hedge" in hedge["message"]
    assert equal["status"] == "ok"
    assert (audited["status"], audited["step"]) == ("no", 2)


def test_a_line_of_adjust_has_the_sets():
    case = BOW | {"task": " Adjust", "graph": "X <- A -> B -> Y; X -> Y", "sets": "my own"}
    line = answer(case)
    assert (line["sets"], line["efficient"], line["complete"]) == ([["A"], ["B"]], ["B"], True)
    assert "notices" not in line
    assert len(answer(case | {"all": True})["sets"]) == 3
    assert answer(case | {"limit": 1})["complete"] is False
    assert answer(case | {"avoid": ["A"]})["sets"] == [["B"]]
    assert answer(case | {"set": []})["status"] == "no"
    assert answer(case | {"graph": "X -> Y"})["sets"] == [[]]
    assert answer(BOW | {"task": "ADJUST"})["sets"] == []
    marked = "dag { X [exposure] Y [outcome] Z -> X -> Y Z -> Y }"
    assert answer({"task": "adjust", "graph": marked})["sets"] == [["Z"]]
    assert "notices" not in answer(SUM | {"set": "training", "limit": 3})


def test_declarations_and_sources_reach_the_task():
    line = answer(BOW | {"known": ["P(Y | do(X))"], "task": "IDENTIFY"})
    assert line["status"] == "ok" and line["sources"]
    assert "not of the form" in answer(BOW | {"known": "mine"})["notices"][0]
    binary = SUM | {"task": "equal", "expression": "E[Y]", "other": "P(Y=1)"}
    assert answer(binary | {"values": {"Y": [0, 1]}})["status"] == "ok" != answer(binary)["status"]
    marked = "dag { X [exposure] Y [outcome] X -> Y }"
    assert answer({"task": "identify", "graph": marked})["latex"] == "P(Y|X)"


def test_a_line_lists_the_rules_that_it_assumes():
    rule = "rule wishful: P(?Y | do(?X)) => P(?Y | ?X)"
    assert answer(BOW, rules=rule)["assumed"] == ["wishful"]
    assert "assumed" not in answer(SUM, rules=rule)


def test_options_reach_the_task():
    confounded = BOW | {"graph": "U -> X -> Y; U -> Y"}
    assert answer(confounded)["status"] == "ok"
    assert answer(confounded | {"latent": ["U"]})["status"] == "no"
    assert "cannot avoid U" in answer(confounded | {"avoid": ["U"]})["notices"][0]
    assert answer(SUM | {"order": ["Y", "Z", "X"]})["status"] == "error"
    assert answer(SUM | {"strategy": "nonesuch"})["status"] == "error"
    assert answer(SUM | {"strategy": None, "other": None})["status"] == "ok"
    assert answer(SUM, budget=1)["status"] == "undecided"
    assert answer(SUM, timeout=1e-9)["status"] == "undecided"


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ([SUM], "expected an object"),
        (None, "not null"),
        ({"graph": "X"}, "needs the key expression"),
        (SUM | {"task": "equal"}, "needs the key other"),
        (SUM | {"task": "simplfy"}, "did you mean simplify"),
        (SUM | {"task": ["audit"]}, "task must be a string"),
        (SUM | {"other": "P(Y)"}, "takes no other"),
        (SUM | {"task": "audit", "avoid": ["Z"]}, "takes no avoid"),
        (SUM | {"graph": 5}, "graph must be a string, not a number"),
        (SUM | {"order": "X,Z,Y"}, "order must be a list"),
        (SUM | {"latent": [1]}, "each name in latent"),
        (SUM | {"expression": "\frac{P(X)}{P(Y)}"}, "each backslash twice"),
        (SUM | {"expression": "P(Q)"}, "Q"),
        (SUM | {"graph": Trap("raise")}, "ZeroDivisionError: a bug"),
    ],
)
def test_a_bad_case_costs_only_itself(case, cause):
    before, bad, after = rewrite.batch([SUM, case, SUM])
    assert (before["status"], bad["status"], after["status"]) == ("ok", "error", "ok")
    assert bad["message"].startswith("case 2: ") and cause in bad["message"]


def test_other_keys_are_ignored_with_a_word_for_near_misses():
    line = answer(SUM | {"stratgy": "x", "timeout": 1, "status": "no", "plain_graph": 1, 3: 4})
    assert line["status"] == "ok"
    assert line["notices"] == [
        "the key stratgy is ignored; did you mean strategy?",
        "the key timeout is ignored; set it for the whole batch",
    ]


def test_a_string_is_never_a_path(tmp_path):
    (file := tmp_path / "graph.txt").write_text(SUM["graph"])
    assert answer(SUM | {"graph": str(file)})["status"] == "error"


@pytest.mark.parametrize(
    "settings", [{"jobs": 0}, {"effort": -1}, {"timeout": 0}, {"rules": "rule r: P(?A) =>"}]
)
def test_bad_settings_are_refused_before_any_case(settings):
    with pytest.raises(rewrite.InputError):
        rewrite.batch([], **settings)


def test_one_case_is_not_a_batch():
    with pytest.raises(rewrite.InputError, match="iterable of dicts"):
        rewrite.batch(SUM)


def test_answers_are_the_same_and_in_order_wherever_they_run(anywhere):
    graph = networkx.DiGraph([("X", "Z"), ("Z", "Y")])
    cases = [*numbered(150, at_3=graph, at_70=Trap("raise"), at_71=5), BOW]
    lines = list(rewrite.batch(cases, **anywhere))
    assert [line["id"] for line in lines] == [*range(150), None]
    assert failures(lines) == {70: "error", 71: "error", None: "no"}
    assert timeless(lines) == timeless(rewrite.batch(cases))


def test_results_can_be_fed_back_as_cases(anywhere):
    graph = rewrite.read_graph("X -> Z -> Y; X <-> Y")
    formula = rewrite.identify("P(Y | do(X))", graph).formula
    case = {"task": "audit", "graph": graph, "expression": ["P(Y | do(X))", formula]}
    assert answer(case, **anywhere)["status"] == "ok"
    assert answer({"graph": graph, "expression": formula}, **anywhere)["latex"] == formula.latex


def test_endless_input_is_read_only_a_little_ahead(anywhere):
    numbers = count()
    lines = rewrite.batch((SUM | {"id": n} for n in numbers), **anywhere)
    assert len(list(islice(lines, 20))) == 20
    lines.close()
    assert next(numbers) < 1200


def test_closing_a_batch_ends_its_processes():
    before = set(active_children())
    lines = rewrite.batch(numbered(3, at_1=Trap("hang")), jobs=2)
    next(lines)
    lines.close()
    assert set(active_children()) <= before


def test_a_case_that_does_not_return_is_stopped(anywhere, monkeypatch):
    list(rewrite.batch([SUM]))
    monkeypatch.setattr(Settings, "hard_limit", 1.0)
    lines = list(rewrite.batch(numbered(80, at_60=Trap("hang")), timeout=0.5, **anywhere))
    assert [line["id"] for line in lines] == list(range(80))
    assert lines[60]["status"] == "undecided" and "stopped by force" in lines[60]["message"]
    assert lines[-1]["status"] == "ok"


@pytest.mark.parametrize("kind", ["jobs", "processes"])
def test_a_worker_that_dies_costs_only_its_case(kind):
    cases = numbered(200, at_0=Trap("die"), at_120=Trap("die"), at_121=Trap("die"))
    with runner(kind) as settings:
        lines = list(rewrite.batch(cases, **settings))
    assert [line["id"] for line in lines] == list(range(200))
    assert failures(lines) == {0: "error", 120: "error", 121: "error"}
    assert lines[120]["message"] == "case 121: the worker process died (exit code 7)"


@pytest.mark.parametrize("kind", ["jobs", "processes"])
def test_a_case_that_cannot_be_sent_costs_only_itself(kind):
    with runner(kind) as settings:
        lines = list(rewrite.batch(numbered(100, at_80=lambda: None), **settings))
    assert len(lines) == 100 and failures(lines) == {80: "error"}


def test_cases_and_answers_may_be_larger_than_a_sockets_buffer():
    name = "N" * 300_000
    lines = rewrite.batch([{"graph": f'"{name}"', "expression": f'P("{name}")'}] * 3, jobs=2)
    assert [name in line["latex"] for line in lines] == [True] * 3


def test_rules_travel_without_their_files(tmp_path, anywhere):
    (inner := tmp_path / "inner.rules").write_text(OBSERVE)
    outer = tmp_path / "outer.rules"
    outer.write_text("use inner\nuse simplify\nstrategy observe = anywhere(observe-action)")
    case = {"graph": "X -> Y", "expression": "P(Y | do(X))", "strategy": "observe"}
    lines = rewrite.batch([case] * 3, rules=[outer, "paper"], **anywhere)
    inner.unlink()
    outer.unlink()
    assert [line.get("latex") for line in lines] == ["P(Y|X)"] * 3


def test_a_process_unpacks_the_same_rules_once():
    book = rulebook.rulebook(OBSERVE)
    first, second = (pickle.loads(pickle.dumps(book)) for _ in range(2))
    assert first is second
    assert [rule.statement for rule in first.added] == [rule.statement for rule in book.added]


def test_every_id_gets_a_trace_of_its_own(tmp_path):
    ids = ["a", "a", "A", "a~2", "../a", "b/c", "b_c", "", ".", "nul", None, 1, "1", "é", "e\u0301"]
    ids += ["x" * 500, "x" * 501, "語" * 100, "\0", "\ud800", ["a"]]
    cases = [{"id": id, "graph": f"N{n}", "expression": f"P(N{n})"} for n, id in enumerate(ids)]
    lines = list(rewrite.batch(cases, traces=tmp_path / "new" / "folder"))
    assert not failures(lines)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len({path.name.casefold() for path in files}) == len(ids)
    for case, line in zip(cases, lines, strict=True):
        name = line["notices"][0].split()[-1] if "notices" in line else f"{case['id']}.json"
        verdict = rewrite.check(tmp_path / "new" / "folder" / name)
        assert verdict and verdict.derivation.input.text == case["expression"]
    assert [line["id"] for line in lines if "notices" not in line] == ["a", "b_c", 1, "é"]


def test_a_trace_that_cannot_be_written_is_that_cases_error(tmp_path):
    (tmp_path / "1.json").mkdir()
    (tmp_path / "2.json").write_text("from an earlier run")
    lines = list(rewrite.batch([*numbered(3), BOW | {"id": "bow"}], traces=tmp_path))
    assert failures(lines) == {1: "error", "bow": "no"}
    assert sorted(os.listdir(tmp_path)) == ["0.json", "1.json", "2.json", "bow.json"]
    assert "not identifiable" in rewrite.check(tmp_path / "bow.json").message
    assert rewrite.check(tmp_path / "2.json")


def test_a_dask_worker_that_dies_costs_only_its_case():
    pytest.importorskip("distributed")
    import dask

    from rewrite.batches.cluster import dask_executor

    settings = Settings(Options(rules=rulebook.rulebook(), budget=1000), traced=False)
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        dask_executor("local", 1, settings) as (executor, jobs),
    ):
        cases = numbered(6, at_2=Trap("die"))
        lines = list(rewrite.batch(cases, executor=executor, jobs=jobs))
    assert len(lines) == 6 and failures(lines) == {2: "error"}
