"""What comes with a "no": the latent nodes to measure, and files to send."""

import pickle
from pathlib import Path

import export_samples as samples
import pytest

import rewrite

EFFECT = "P(Y | do(X))"


def advice(query, graph, latent):
    result = rewrite.identify(query, graph, latent=latent)
    assert result.status == "no"
    return [one.partition(" identifiable if ")[2] for one in result.notices if "measured" in one]


@pytest.mark.parametrize(
    ("query", "graph", "latent", "words"),
    [
        (EFFECT, "U -> X -> Y; U -> Y; V -> Y", "U, V", "U were measured"),
        (EFFECT, "U -> X -> M -> Y; U -> Y", "U, M", "U or M were measured"),
        ("E[Y(X=1) - Y(X=0) | X=1]", "U -> X -> Y; U -> Y", "U", "U were measured"),
        ("E[Y(x, M(x^*))]", "X -> M -> Y; X -> Y; U -> M; U -> Y", "U", "U were measured"),
        (
            EFFECT,
            "U -> X -> Y; U -> Y; V -> X; V -> Y; W -> Y",
            "U, V, W",
            "U and V were measured together; no latent node is enough alone",
        ),
    ],
)
def test_the_latent_nodes_to_measure_are_named(query, graph, latent, words):
    assert advice(query, graph, latent) == [words]


def test_nothing_is_advised_that_would_not_help():
    assert advice(EFFECT, "U -> X -> Y; U -> Y; X <-> Y", "U") == []
    assert advice("E[Y(x, M(x^*))]", "X -> L -> M -> Y; L -> Y; X -> Y", "L") == []


def test_a_no_without_a_trace_still_writes_its_page(run_rewrite):
    query = ("identify", "E[Y(a, M(a^*))]", "-g", "A -> L -> M -> Y; L -> Y; A -> Y")
    code, _, errors = run_rewrite(*query, "--trace", "no.html", "--trace", "no.json")
    assert code == 1 and "so no.json is not written" in errors and not Path("no.json").exists()
    assert "recanting witness" in Path("no.html").read_text("utf-8")


@pytest.mark.parametrize("kind", ["witness", "district", "models"])
def test_an_explanation_never_passes_for_a_checked_trace(kind):
    result = samples.refusal(kind)
    assert result.evidence is None
    with pytest.raises(rewrite.InputError, match="no trace"):
        rewrite.check(result.explanation)
    assert pickle.loads(pickle.dumps(result)).message == result.message
