import runpy
from pathlib import Path

import pytest
from random_cases import as_read

import rewrite

FOLDER = Path(__file__).parent.parent / "traces"
GALLERY = dict(runpy.run_path(str(FOLDER / "build.py"))["gallery"]())

# The results that Tikka and Karvanen (2017) print.
PRINTED = {
    "paper-simplification-sets": "sum_X P(Y | X, Z) P(X)",
    "paper-insertion": "sum_Z P(X | W, Z) P(Z)",
    "paper-denominator": "P(Z_3 | Z_2) P(Z_2)",
    "paper-last-sum": "P(Z_2)",
    "paper-equation-1": "P(Z_1 | Z_2, X) P(Z_2) "
    "sum_X P(Y | Z_2, X, Z_3, Z_1) P(Z_3 | Z_2, X) P(X | Z_2)",
}


@pytest.mark.parametrize("name", GALLERY)
def test_is_current_and_valid(name):
    """If this fails after a change to a strategy, run traces/build.py."""
    path = FOLDER / f"{name}.json"
    assert path.read_text("utf-8") == GALLERY[name].derivation.render("json").decode()
    verdict, assumed = rewrite.check(path), ("log-conditional",) * (name == "entropy-chain-rule")
    assert (verdict.status, verdict.assumed) == ("undecided" if assumed else "ok", assumed)


def test_the_tutorial_shows_the_rule_file_as_it_is():
    tutorial = (FOLDER.parent / "docs" / "tutorial.md").read_text("utf-8")
    assert (FOLDER / "entropy.rules").read_text("utf-8") in tutorial


def test_holds_nothing_else():
    for ending in ("json", "svg"):
        assert {path.stem for path in FOLDER.glob(f"*.{ending}")} == set(GALLERY)


@pytest.mark.parametrize("name", PRINTED)
def test_strategy_paper_gives_what_the_paper_prints(name):
    graph = GALLERY[name].derivation._state.graph
    assert GALLERY[name].formula == as_read(PRINTED[name], graph)
