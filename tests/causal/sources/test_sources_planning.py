"""The planners, each against a slower one that shares none of its reasoning."""

from itertools import product
from random import Random

import numpy as np
import pytest
import random_cases
from source_cases import KINDS, posed, problem

from rewrite.causal.models.evaluation import Evaluator
from rewrite.causal.sources.contexts import Contexts
from rewrite.causal.sources.experiments import find_gap
from rewrite.causal.sources.plan import Grouping
from rewrite.causal.sources.search import Search
from rewrite.causal.sources.witness import find_witness
from rewrite.engine.derivation import run
from rewrite.kernel.graph import Diagram
from rewrite.kernel.probability.signature import P
from rewrite.kernel.symbols import positions


def nothing():
    pass


def one_outcome_terms(nodes):
    """Each outcome with each way to make the other nodes actions, conditions or absent."""
    for outcome in nodes:
        others = [node for node in nodes if node != outcome]
        for states in product(range(3), repeat=len(others)):
            pairs = list(zip(others, states, strict=True))
            yield outcome, *(sum(n for n, state in pairs if state == own) for own in (1, 2))


@pytest.mark.parametrize("seed", range(12))
def test_a_class_is_what_pearls_rules_connect(seed):
    graph = random_cases.graph(Random(seed), 5)
    kept = graph.everything & ~(seed % 2 << seed % 5)
    nodes = [1 << at for at in range(5) if kept >> at & 1]
    diagram, terms = Diagram(graph.parents, graph.siblings), list(one_outcome_terms(nodes))
    groups = {term: {term} for term in terms}
    for (y, x, w), z in product(terms, nodes):
        if z & w and diagram.separated(y, z, x | w ^ z, x):
            equal = [(y, x, w ^ z)]
        elif z & x:
            cut = x ^ z & graph.ancestors(w, cut_in=x ^ z)
            equal = [(y, x ^ z, w | z)] * diagram.separated(y, z, x ^ z | w, x ^ z, z)
            equal += [(y, x ^ z, w)] * diagram.separated(y, z, x ^ z | w, cut)
        else:
            continue
        for other in equal:
            joined = groups[y, x, w] | groups[other]
            groups |= dict.fromkeys(joined, joined)
    space = Contexts(graph, [1 << node for node in positions(kept)], 0, nothing)
    sources, _, _ = posed("P(A)", graph, "P(A)")
    by_number, by_essence = {}, {}
    for y, x, w in terms:
        context = space.offsets[space.axes(x)] + 2 * space.offsets[space.axes(w)]
        (number,) = space.classes(np.array([nodes.index(y)]), np.array([context]))
        by_number.setdefault(number, set()).add((y, x, w))
        by_essence.setdefault((y, sources.essence(y, x, w)), set()).add((y, x, w))
    wanted = set(map(frozenset, groups.values()))
    assert set(map(frozenset, by_number.values())) == wanted
    assert set(map(frozenset, by_essence.values())) == wanted


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_starts_from_just_what_the_kernel_accepts(kind):
    checked = 0
    for seed in range(4):
        sources, query, _ = posed(**problem(kind, seed))
        search, symbols = Search(sources, Grouping(sources, query).singly, nothing), sources.symbols
        nodes = search.space.groups[: search.space.outcomes]
        for args in one_outcome_terms(nodes):
            for pins in (0, sum(search.pins)):
                term = sources.state.terms.make(P, tuple(sources.spelled(a, pins, a) for a in args))
                price = search.price(term)
                if sources.giving(term):
                    assert price <= term.size
                elif price is not None and search.step(term) is None:
                    assert sources.form(term), symbols.spelled(term.free)
                checked += price is not None
    assert checked > 20


def test_on_whole_experiments_the_polynomial_test_and_the_search_agree():
    verdicts = []
    for seed in range(60):
        sources, query, book = posed(**problem("experiments", seed, 5))
        verdicts.append(find_gap(sources, query) is None)
        assert (
            Search(sources, Grouping(sources, query).singly, nothing).price(query) is not None
        ) == verdicts[-1]
        record = run(book.call("sources.from-experiments"), sources.state, query)
        assert (record is not None) == verdicts[-1]
    assert 10 < sum(verdicts) < 50


@pytest.mark.parametrize("kind", KINDS)
def test_two_models_agree_on_all_that_is_known_and_exist_only_without_a_formula(kind):
    found = 0
    for seed in range(8):
        sources, query, _ = posed(**problem(kind, seed))
        witness, symbols = find_witness(sources, query, query, nothing), sources.symbols
        if Search(sources, Grouping(sources, query).singly, nothing).price(query) is not None:
            assert witness is None
        elif witness:
            found += 1
            first, second = (Evaluator(model, symbols) for model in witness.models)
            assert abs(first.value(query, witness.at) - second.value(query, witness.at)) > 1e-4
            for term, at in known_cells(sources, witness.models[0].labels):
                assert first.value(term, at) == pytest.approx(second.value(term, at), rel=1e-10)
    assert found


def known_cells(sources, labels):
    """Each source, with each set of its partly missing nodes seen, at each value."""
    symbols = sources.symbols
    for source in sources.known:
        held, acted, given = source.args
        pairs = sources.indicators(source).items()
        for seen in product((True, False), repeat=len(pairs)):
            outcomes = held
            for (node, indicator), is_seen in zip(pairs, seen, strict=True):
                outcomes ^= indicator | symbols.nodes(indicator) if is_seen else node
            term = sources.state.terms.make(P, (outcomes, acted, given))
            choices = [
                [labels[node].index(tag[1:])] if tag else range(len(labels[node]))
                for node, tag in symbols.members(term.free)
            ]
            for numbers in product(*choices):
                yield term, dict(zip(symbols.each(term.free), numbers, strict=True))
