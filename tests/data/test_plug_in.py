"""A formula's value in a table, against models that are worked out cell by cell."""

from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
import random_cases

import rewrite
from rewrite.data.columns import Column
from rewrite.data.counts import Counts, Groups


class Model:
    """Random tables for a graph, with a hidden cause for each `<->`."""

    def __init__(self, graph, seed):
        random, self.nodes = np.random.default_rng(seed), graph.nodes
        self.parents = {n: [a for a, b in graph.directed if b == n] for n in graph.nodes}
        for edge in graph.bidirected:
            self.parents[edge] = []
            for end in edge:
                self.parents[end].append(edge)
        self.tables = {
            name: random.dirichlet([1, 1], [2] * len(own)) for name, own in self.parents.items()
        }

    def joint(self, **actions):
        axes, operands = list(self.parents), []
        for name, table in self.tables.items():
            own = [name] if name in actions else [*self.parents[name], name]
            operands += [np.eye(2)[actions[name]] if name in actions else table]
            operands += [[axes.index(one) for one in own]]
        return np.einsum(*operands, range(len(self.nodes)))

    def mean(self, outcome, actions, given):
        joint, cells = self.joint(**actions), np.indices([2] * len(self.nodes))
        for name, value in given.items():
            joint = joint * (cells[self.nodes.index(name)] == value)
        return (joint * cells[self.nodes.index(outcome)]).sum() / joint.sum()


def numbers(query, graph, weights):
    cells = np.array(list(product((0, 1), repeat=len(graph.nodes))))
    data = dict(zip(graph.nodes, cells.T, strict=True)) | {"count": weights.ravel()}
    result = rewrite.estimate(query, graph, data, weights="count", resamples=0)
    return {tuple(one["at"].items()): one["value"] for one in result.estimates}


@cache
def identifiable(seed):
    """A graph, and an effect in it whose formula has a sum, and for some seeds a quotient."""
    random = Random(seed)
    while True:
        graph = random_cases.graph(random, 5, causes=0.55, confounds=0.25)
        action, condition = random.sample(graph.nodes[:-1], 2)
        given = [condition] * (seed % 3 == 0)
        found = rewrite.identify(random_cases.probability(graph.nodes[-1:], [action], given), graph)
        if found and "sum" in found.formula.text and (seed % 6 or "/" in found.formula.text):
            return graph, graph.nodes[-1], action, given


@pytest.mark.parametrize("seed", range(13))
def test_a_models_own_distribution_gives_its_effects(seed):
    graph, outcome, action, given = identifiable(seed)
    model, rest = Model(graph, seed), "".join(f", {name}" for name in given)
    for query in (f"P({outcome}=1 | do({action}){rest})", f"E[{outcome} | do({action}){rest}]"):
        found = numbers(query, graph, model.joint())
        assert len(found) == 2 ** (1 + len(given))
        for at, value in found.items():
            at = dict(at)
            assert value == pytest.approx(model.mean(outcome, {action: at.pop(action)}, at))


def test_a_number_is_given_just_where_the_empty_cells_do_not_matter(monkeypatch):
    """Filling them with two kinds of tiny counts shows whether they do, for one formula."""
    monkeypatch.setattr("rewrite.tasks.estimate.leaning._TRIES_PER_EFFORT", 0)
    verdicts = []
    for seed in range(26):
        graph, outcome, action, given = identifiable(seed % 13)
        random = np.random.default_rng(seed)
        counts = random.integers(1, 9, 32) * (random.random(32) < 0.3)
        query = f"E[{outcome} | do({action}=1){''.join(f', {name}=0' for name in given)}]"
        one, other = (numbers(query, graph, counts + 1e-10 * random.random(32)) for _ in range(2))
        found = numbers(query, graph, counts)
        verdicts.append(bool(found))
        if found:
            assert found == pytest.approx(one, abs=1e-6)
        else:
            assert one != pytest.approx(other, abs=1e-6)
    assert 3 < sum(verdicts) < 23


DATA = {"Z": [0, 0, 0, 1, 1, 2], "X": [0, 1, 1, 0, 1, 0], "Y": [1, 2, 4, 3, 5, 9]}


@pytest.fixture
def value_of(monkeypatch):
    """Evaluates a formula as it is written, where `identify` would shorten it."""

    def as_written(query, graph, options, **_):
        return rewrite.simplify(query, graph, strategy="id", values=options.values)

    monkeypatch.setattr("rewrite.tasks.estimate.identified", as_written)

    def value(formula, **options):
        result = rewrite.estimate(formula, "Z -> X -> Y; Z -> Y", DATA, **options)
        return result.estimates[0]["value"] if result else result.message

    return value


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("sum_z E[Y | X=0, z] P(z)", 3),
        ("sum_{y, z} y P(y, X=0, z) / P(X=0 | z)", 3),
        ("sum_{x, z} I(x=0) E[Y | x, z] P(z)", 3),
        ("sum_{x, z} E[Y | x, z] P(x | z) P(z)", 4),
        ("sum_z (E[Y | z] P(z) - 2 P(z))", 2),
        ("sum_y y y P(y)", 136 / 6),
        ("sum_z P(z) P(z)", 14 / 36),
        ("sum_z P(z | X=1) E[Y | X=1, z]", 11 / 3),
        ("1 / P(X=1) - 1/2", 1.5),
        ("E[Y] / (E[Y | X=1] - E[Y | X=0])", -6),
        ("P(X=1 | Z=2)", 0),
        ("sum_y y P(y | X=1, Z=1)", 5),
    ],
)
def test_each_kind_of_term(value_of, formula, value):
    assert value_of(formula) == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("sum_z E[Y | X=1, z] P(z)", "needs rows with Z=2, X=1"),
        ("sum_{y, z} y P(y | X=1, z) P(z)", "needs rows with Z=2, X=1"),
        ("sum_{y, z} y P(y, X=1, z) / P(X=1 | z)", "needs rows with Z=2, X=1"),
        ("sum_y P(y | X=1, Z=2) P(X=1 | y)", "needs rows with Z=2, X=1"),
        ("E[Y] / (P(X=1) - P(X=0))", "is 0 in the table"),
        ("E[Y | X=7]", "no row has X=7; its values are 0, 1"),
    ],
)
def test_what_is_undefined_is_named(value_of, formula, words):
    assert words in value_of(formula)


def test_the_grid_of_values_is_never_built():
    random, names = np.random.default_rng(0), [f"Z{n}" for n in range(25)]
    data = {name: np.tile(random.integers(0, 10, 50), 2) for name in names}
    data |= {"X": np.repeat([0, 1], 50), "Y": np.repeat([1, 4], 50)}
    edges = [f"{z} -> X; {z} -> Y; {z} <-> Z0" for z in names[1:]]
    graph = "; ".join(["X -> Y; Z0 -> X; Z0 -> Y", *edges])
    result = rewrite.estimate("E[Y | do(X=1)] - E[Y | do(X=0)]", graph, data, resamples=10)
    assert result.estimates[0]["value"] == pytest.approx(3)


def test_a_sum_over_too_many_strata_is_given_up(value_of, monkeypatch):
    monkeypatch.setattr("rewrite.data.rows.MOST_ROWS", 2)
    assert "the limit of 2 strata" in value_of("sum_z E[Y | X=0, z] P(z)")


def test_a_table_that_would_not_fit_is_not_made(value_of, monkeypatch):
    monkeypatch.setattr("rewrite.data.rows.MOST_BYTES", 100)
    assert "3 strata at once" in value_of("sum_z E[Y | X=0, z] P(z)")


def chain(periods, remembers):
    """Treatments A and states L, each of which depends on so many periods before it."""
    edges = [f"L{t} -> A{t}" for t in range(periods)]
    for t, s in product(range(1, periods + 1), range(periods)):
        edges += [f"L{s} -> L{t}", f"A{s} -> L{t}"] * (0 < t - s <= remembers)
    names = [f"{kind}{t}" for t in range(periods + 1) for kind in "LA"][:-1]
    data = dict(zip(names, np.random.default_rng(0).integers(0, 2, (len(names), 300)), strict=True))
    actions = ", ".join(f"A{t}=1" for t in range(periods))
    return f"E[L{periods} | do({actions})]", "; ".join(edges), data


def test_a_long_chain_is_summed_one_period_at_a_time(monkeypatch):
    monkeypatch.setattr("rewrite.data.rows.MOST_ROWS", 2000)
    query, graph, data = chain(16, remembers=1)
    shares = np.bincount(data["L0"]) / 300
    for t in range(16):
        moves = np.zeros((2, 2))
        np.add.at(moves, (data[f"L{t}"], data[f"L{t + 1}"]), data[f"A{t}"])
        shares = shares @ (moves / moves.sum(1, keepdims=True))
    (found,) = rewrite.estimate(query, graph, data, resamples=20).estimates
    assert found["value"] == pytest.approx(shares[1]) and found["low"] < shares[1] < found["high"]


def test_an_empty_stratum_is_named_without_visiting_all_that_follow_it(monkeypatch):
    monkeypatch.setattr("rewrite.data.rows.MOST_ROWS", 2000)
    assert "the table has none" in rewrite.estimate(*chain(16, remembers=16)).message


def test_rows_are_told_apart_however_many_columns_they_have():
    columns = [np.array([0, 1, 1])] + [np.array([2, 2, 2])] * 70
    assert Groups(3, columns).ids.tolist() == [0, 1, 1]


def test_two_values_keep_three_moments_of_each_stratum():
    random = np.random.default_rng(0)
    strata, outcomes = np.append(random.integers(0, 3, 500), 3), random.lognormal(size=501)
    columns = {1: Column("Z", strata, np.arange(4.0)), 2: Column("Y", np.arange(501), outcomes)}
    whole = Counts(columns, random.integers(1, 4, 501).astype(float))
    small = whole.condensed(2)
    assert len(small.weights) == 7
    for power in range(4):
        moments = (c.margin((1,)).total(c.weights * c.numbers(2) ** power) for c in (whole, small))
        assert next(moments) == pytest.approx(next(moments))
