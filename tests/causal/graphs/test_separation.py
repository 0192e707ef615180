import doctest
from random import Random

import networkx as nx
import random_cases
from hypothesis import given, settings
from hypothesis import strategies as st

from rewrite.causal.graphs import separation
from rewrite.causal.graphs.separation import open_path
from rewrite.causal.state import CausalState


@settings(max_examples=300)
@given(st.integers(0, 10**9))
def test_the_engine_the_checker_and_networkx_agree_on_separation(seed):
    random = Random(seed)
    graph = random_cases.graph(random, 7, causes=0.3, confounds=0.12)
    shuffled = random.sample(graph.nodes, 7)
    a, b, given = (
        shuffled[:1],
        shuffled[1 : random.randint(2, 3)],
        shuffled[3 : random.randint(3, 7)],
    )
    cut_in, cut_out = (random.sample(graph.nodes, random.randint(0, 2)) for _ in range(2))
    dag = graph.to_networkx()
    dag.remove_edges_from([*dag.in_edges(cut_in), *dag.out_edges(cut_out)])
    expected = nx.is_d_separator(dag, set(a), set(b), set(given))
    state, sets = CausalState(graph), [graph.mask(s) for s in (a, b, given, cut_in, cut_out)]
    assert state.separated(*sets) == expected
    assert state.context.separated(*sets, 0, 0) == expected
    assert (open_path(graph, *sets) is None) == expected


def test_the_modules_example_is_right():
    outcome = doctest.testmod(separation)
    assert outcome.attempted and not outcome.failed
