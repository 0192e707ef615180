"""`adjust`, and the instrument notice."""

import json
import pickle
from itertools import combinations
from random import Random

import pytest
import random_cases

import rewrite
from rewrite.causal.graphs.instruments import instruments
from rewrite.causal.graphs.separation import reach
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import instrument_notices
from rewrite.tasks.shared.setting import Setting

EFFECT = "P(Y | do(X))"
CHAIN = "X <- A -> B -> Y; X -> Y; C -> Y"
M_BIAS = "X <-> C <-> Y; X -> M -> Y; M -> D"


def subsets(names):
    return [one for size in range(len(names) + 1) for one in combinations(sorted(names), size)]


def formula(outcomes, actions, given, nodes):
    first = random_cases.probability(outcomes, (), [*actions, *given, *nodes])
    weight = random_cases.probability(nodes, (), given)
    return f"sum_{{{', '.join(nodes)}}} {first} {weight}" if nodes else first


@pytest.mark.parametrize("seed", range(40))
def test_the_sets_are_just_those_whose_formula_has_the_right_value(seed):
    random = Random(seed)
    graph = random_cases.graph(random, 6, causes=0.4, confounds=0.1)
    nodes = list(graph.nodes)
    outcomes = [nodes.pop(), *([nodes.pop(random.randrange(5))] if seed % 5 == 0 else [])]
    actions = [nodes.pop(random.randrange(1, len(nodes))) for _ in range(1 + seed % 2)]
    given = [nodes.pop(0)] if seed % 3 == 0 else []
    query = random_cases.probability(outcomes, actions, given)
    right = [
        one
        for one in subsets(nodes)
        if random_cases.agree(graph, query, formula(outcomes, actions, given, one))
    ]
    assert list(rewrite.adjust(query, graph, all=True).sets) == right
    minimal = [one for one in right if not any(set(other) < set(one) for other in right)]
    assert list(rewrite.adjust(query, graph).sets) == minimal
    assert [one for one in subsets(nodes) if rewrite.adjust(query, graph, set=one)] == right


@pytest.mark.parametrize(
    ("query", "graph", "nodes"),
    [
        (EFFECT, "X -> Y; X -> D", "D"),
        (EFFECT, "X -> Y; X -> A -> B; B <-> Y", "A,B"),
        ("P(Y=1 | do(X=0, W'))", "X -> A -> B -> W -> Y; B <-> Y; X -> Y", "A,B"),
    ],
)
def test_a_set_with_descendants_of_an_action_has_a_proof(query, graph, nodes):
    result = rewrite.adjust(query, graph, set=nodes)
    assert result and rewrite.check(result)
    assert result.derivation.input == random_cases.as_read(query, graph)
    assert random_cases.agree(graph, query, result.formula)


def test_a_set_without_a_proof_is_never_given(monkeypatch):
    monkeypatch.setattr("rewrite.causal.graphs.adjustment.Criterion.fault", lambda *_: "")
    with pytest.raises(rewrite.errors.OurFault):
        rewrite.adjust(EFFECT, M_BIAS, set="C")


@pytest.mark.parametrize(
    ("graph", "nodes", "reason"),
    [
        (CHAIN, "", "the path X <- A -> B -> Y is open"),
        (M_BIAS, "C", "the path X <-> C <-> Y is open"),
        ("Y -> X", "", "the path X <- Y is open"),
        (M_BIAS, "M", "M is on the causal path X -> M -> Y"),
        (M_BIAS, "D", "D descends from M, which is on the causal path X -> M -> Y"),
    ],
)
def test_a_set_that_fails_gets_its_path(graph, nodes, reason):
    result = rewrite.adjust(EFFECT, graph, set=nodes)
    assert result.status == "no" and result.message.endswith(reason)


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        ("X -> M -> Y; X <-> Y", {}, "X <-> Y\nanother formula exists: sum_{M}"),
        ("X -> Y; X <-> Y", {}, "X <-> Y\nnot identifiable"),
        (CHAIN, {"avoid": "A,B"}, "no adjustment set without A, B"),
        ("X <-> Z <-> Y; X <- Z -> Y; X -> Y", {}, "ancestors leaves X <-> Z <-> Y"),
    ],
)
def test_without_a_set_it_says_whether_another_formula_exists(graph, options, words):
    result = rewrite.adjust(EFFECT, graph, **options)
    assert (result.status, result.sets, result.formula) == ("no", (), None)
    assert words in result.message


@pytest.mark.parametrize(
    ("graph", "options", "efficient"),
    [
        (CHAIN, {}, ("B", "C")),
        ("I -> X -> M -> Y; A -> M", {}, ("A",)),
        ("I -> X -> Y", {}, ()),
        (CHAIN, {"avoid": "C"}, None),
        (CHAIN, {"latent": "B"}, ("A", "C")),
        (M_BIAS, {}, None),
        ("X; A -> Y", {}, None),
    ],
)
def test_the_most_efficient_set_is_marked_where_theory_gives_one(graph, options, efficient):
    assert rewrite.adjust(EFFECT, graph, **options).efficient == efficient


@pytest.mark.parametrize("every", [False, True])
def test_a_few_of_very_many_sets_are_listed(every):
    graph = "; ".join(["X -> Y", *(f"X <- A{n} -> B{n} -> Y" for n in range(20))])
    result = rewrite.adjust(EFFECT, graph, all=every, limit=3)
    assert result and len(set(result.sets)) == 3 and not result.complete
    assert "the first 3 of more" in str(result)
    assert rewrite.adjust(EFFECT, CHAIN, limit=2).complete


def test_a_stopped_run_is_undecided():
    assert rewrite.adjust(EFFECT, CHAIN, budget=1).status == "undecided"
    assert rewrite.adjust(EFFECT, CHAIN, set="A", timeout=1e-9).status == "undecided"


@pytest.mark.parametrize(
    "query", ["E[Y | do(X=1)] - E[Y | do(X=0)]", "E[Y(X=1) - Y(X=0)]", "P(Y(X=1)=1)"]
)
def test_means_and_potential_outcomes_have_the_sets_of_their_effect(query):
    assert rewrite.adjust(query, CHAIN).sets == (("A",), ("B",))


@pytest.mark.parametrize(
    ("query", "options", "words"),
    [
        ("P(Y | X)", {}, "one total effect"),
        ("P(Y | do(X)) P(Y | do(C))", {}, "one total effect"),
        ("E[Y(X=1) | X=0]", {}, "one total effect"),
        ("P(Y | do(X), D)", {}, "D descends from an action"),
        (None, {}, "marks no exposure or outcome"),
        (EFFECT, {"set": "X"}, "X is an action or outcome"),
        (EFFECT, {"set": "C", "latent": "C"}, "C is latent"),
        (EFFECT, {"latent": "X"}, "X is latent"),
        (EFFECT, {"set": "C", "all": True}, "not both"),
        (EFFECT, {"limit": 0}, "whole number"),
    ],
)
def test_bad_input(query, options, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.adjust(query, M_BIAS, **options)


def test_the_command(run_rewrite):
    marked = "dag { X [exposure] Y [outcome] X <- A -> B -> Y X -> Y }"
    notice = "notice: the query is P(Y | do(X)), as the graph marks it\n"
    assert run_rewrite("adjust", "-g", marked) == (0, "{A}\n{B}  most efficient\n", notice)
    fields = json.loads(run_rewrite("adjust", "-g", marked, "--all", "--format", "json")[1])
    assert fields["sets"] == [["A"], ["B"], ["A", "B"]]
    assert run_rewrite("adjust", "-g", marked, "--set", "")[0] == 1
    assert run_rewrite("adjust", "-g", marked, "--set", "B", "--trace", "b.json")[0] == 0
    assert rewrite.check("b.json").derivation.result.text == "sum_{B} P(Y | B, X) P(B)"


def test_a_selection_node_is_conditioned_on():
    graph = "dag { S [selected] X -> Y X <- A -> S A -> V <- B -> Y V -> X }"
    result = rewrite.adjust(EFFECT, graph, set="V,A")
    assert result.formula == random_cases.as_read("sum_{A,V} P(Y|A,V,X,S=1) P(A,V|S=1)", graph)
    assert "Correa, Tian and Bareinboim" in result.notices[-1] and rewrite.check(result)


def test_a_query_within_the_selected_units_needs_no_other_criterion():
    graph = "dag { S [selected] X -> Y X <- A -> S <- B -> Y }"
    whole, selected = (rewrite.adjust(query, graph) for query in (EFFECT, "P(Y | do(X), S=1)"))
    assert (whole.sets, selected.sets) == ((), (("A",), ("B",)))
    assert not [notice for notice in selected.notices if "criterion" in notice]


def marked(graph, **marks):
    flags = [f"{name} [{mark}]" for mark, names in marks.items() for name in names]
    edges = [f"{a} -> {b}" for a, b in graph.directed] + [
        f"{a} <-> {b}" for a, b in graph.bidirected
    ]
    return f"dag {{ {' '.join([*graph.nodes, *flags, *edges])} }}"


@pytest.mark.parametrize("seed", range(40))
def test_with_marks_the_sets_are_just_those_whose_formula_has_the_right_value(seed):
    random = Random(seed)
    graph = random_cases.graph(random, 6, causes=0.3, confounds=0.05)
    nodes = list(graph.nodes)
    outcomes = [nodes.pop(random.randrange(3, 6))]
    actions = [nodes.pop(random.randrange(3)) for _ in range(1 + seed % 2)]
    selected = nodes.pop(random.randrange(len(nodes)))
    kept = [random.choice(nodes)] if seed % 3 == 0 else []
    query = random_cases.probability(outcomes, actions, [])
    right = [
        one
        for one in subsets(nodes)
        if {*kept} <= {*one}
        if random_cases.agree(graph, query, formula(outcomes, actions, [f"{selected}=1"], one))
    ]
    text = marked(graph, selected=[selected], adjusted=kept)
    assert list(rewrite.adjust(query, text, all=True).sets) == right
    minimal = [one for one in right if not any(set(other) < set(one) for other in right)]
    assert list(rewrite.adjust(query, text).sets) == minimal


def test_a_selection_that_an_action_affects_has_a_proof():
    graph = "dag { S [selected] W -> Y <- X -> M -> S <- B -> V <- A -> Y V -> W }"
    assert rewrite.check(rewrite.adjust("P(Y | do(X, W))", graph, set="M,V"))


@pytest.mark.parametrize(
    ("graph", "sets", "efficient"),
    [
        ("dag { C [adjusted] X <-> C <- B -> Y X -> Y }", (("B", "C"),), None),
        ("dag { C [adjusted] X <- A -> Y X -> Y <- C }", (("A", "C"),), ("A", "C")),
    ],
)
def test_an_adjusted_node_is_in_every_set(graph, sets, efficient):
    result = rewrite.adjust(EFFECT, graph)
    assert (result.sets, result.efficient) == (sets, efficient)
    assert result.notices == ("every set holds C, which the graph marks as adjusted",)
    assert rewrite.adjust(EFFECT, graph, set=sets[0][0]).sets == sets


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        ("S [selected] X -> Y -> S", {}, "joined by the open path Y -> S"),
        ("S [selected] X -> Y -> S", {"set": ""}, "joined by the open path Y -> S"),
        ("M [adjusted] X -> M -> Y", {}, "with M: M is on the causal path X -> M -> Y"),
        ("U -> X -> Y; U -> H -> Y", {"latent": "U,H"}, "the path X <- U -> H -> Y"),
        ("X -> H -> Y; H -> D", {"latent": "H", "set": "D"}, "D descends from H, which is on"),
    ],
)
def test_a_message_has_the_path_as_its_author_drew_it(graph, options, words):
    result = rewrite.adjust(EFFECT, graph, **options)
    assert result.status == "no" and words in result.message


def test_a_path_in_another_task_shows_latent_nodes_too():
    graph = "U -> X -> Y; U -> H -> Z -> K -> Y"
    result = rewrite.equal(EFFECT, "P(Y | X)", graph, latent="U,H,K")
    assert "X <- U -> H -> Z -> K -> Y" in str(result)


@pytest.mark.parametrize(
    ("query", "marks", "options", "words"),
    [
        (EFFECT, "C [adjusted]", {"latent": "C"}, "C as adjusted, but it is latent"),
        (EFFECT, "C [adjusted]", {"avoid": "C"}, "to be avoided"),
        (EFFECT, "Y [selected]", {}, "Y as selected, but it is an action or outcome"),
        ("P(Y | do(X), C)", "S [selected]", {}, "the selection descends from an action"),
    ],
)
def test_marks_that_do_not_fit_the_question(query, marks, options, words):
    with pytest.raises(rewrite.InputError, match=words):
        rewrite.adjust(query, f"dag {{ {marks} C -> Y <- X -> S }}", **options)


def test_a_result_can_be_pickled():
    result = rewrite.adjust(EFFECT, CHAIN)
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


@pytest.mark.parametrize(
    ("more", "notice"),
    [
        ("Z -> X", "Z is an instrument for X;"),
        ("Z <-> X; V -> X", "V, Z are instruments for X;"),
        ("Z -> X; Z <- W -> Y", "Z is an instrument for X given W;"),
        ("Z -> X; Z -> Y", None),
        ("Z -> X; Z <-> Y", None),
        ("X -> Z", None),
        ("X <- W -> Y; W -> Z", None),
    ],
)
def test_instruments_are_named(more, notice):
    setting = Setting(f"X -> Y; X <-> Y; {more}", Options())
    (query,) = setting.formulas((EFFECT, "the query"))
    found = instrument_notices(setting.state, query)
    assert [one[: len(notice)] for one in found[:1]] == ([notice] if notice else [])


def test_an_instrument_is_found_whenever_there_is_one():
    random, kinds = Random(0), set()
    for _ in range(300):
        graph = random_cases.graph(random, 6)
        action, outcome = 1 << 4, 1 << 5
        cut = graph.without(action, graph.everything)
        pairs = [
            (1 << at, given)
            for at in range(4)
            for given in range(16)
            if graph.children[4] and not given >> at & 1
            if reach(cut, action, given) >> at & 1 and not reach(cut, outcome, given) >> at & 1
        ]
        found, given = instruments(graph, action, outcome, graph.everything)
        if found:
            assert (found & -found, given) in pairs
        else:  # What is left needs a condition on a collider that is no ancestor.
            assert all(given & ~cut.ancestors(node | outcome) for node, given in pairs)
        kinds.add((bool(found), bool(given)))
    assert len(kinds) == 3
