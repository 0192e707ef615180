"""`define` and `operator`, as the kernel reads them from a trace."""

from contextlib import suppress
from itertools import product

import pytest
from small_traces import Bench, trace
from walks import REFUSED, Walk, fault_of_walk

from rewrite.causal.models.model import TooWide
from rewrite.causal.models.refutation import find_difference
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.arithmetic import SUM
from rewrite.kernel.checker import check
from rewrite.kernel.proof import Node, Proof, Rule
from rewrite.kernel.terms import Terms
from rewrite.kernel.trace import read

LIFT = "define Lift(?A, ?B) = P(?A + ?B) / (P(?A) * P(?B))"
MEAN = "define Mean(?S, ?f) = sum(?S, P(?S) * ?f)"


def declaring(*texts, **keys):
    return trace("A -> B", format=3, declarations=list(texts)) | keys


def bench(*texts):
    made = Bench("A -> B", format=3, declarations=list(texts))
    made.term = made.context.formula
    return made


def finding(made, statement, before, after, **given):
    ends = made.term(before), made.term(after)
    step = Node(*ends, [], "", [], False, Rule("rule", statement), made.values(given))
    return check(Proof(made.context, Node(*ends, children=[step])))


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["define F(?A) = P(?A) * F(?A)"], "F is recursive"),
        (["define F(?A) = G(?A)", "define G(?A) = F(?A)"], "G is no head that is declared above"),
        (["define F(?A) = P(?A | ?B)"], "?B is loose"),
        (["define F(?A) = P(?A | Chosen)"], "Chosen is loose"),
        (["define F(?A) = P(parents(?A))"], "parents is no head"),
        (["define F(?A) = P(nodes(?A))"], "nodes is no head"),
        (["define F(?f) = P(free(?f, ?f))"], "free takes 1"),
        (["define F(?A, ?A) = P(?A)"], "no two are the same"),
        (["define F(A) = 1"], "each parameter is a ?variable"),
        (["define F(?A) = P(?A) if empty(?A)"], "expected"),
        (["define F(?A) = P(?A) => P(?A)"], "expected"),
        (["define F(?A)"], "expected define NAME"),
        (["operator f(term) = 1"], "expected define NAME"),
        (["let f = 1"], "expected define NAME"),
        (["operator f(world)"], "is term or set"),
        (["operator P(set)"], "the name P is taken"),
        (["operator f(set; set)", "define F(?A) = f(?A | ?A)"], "are parted by ;"),
        (["operator f(set)", "operator f(term)"], "f is declared twice"),
    ],
)
def test_a_bad_declaration_is_refused_by_its_text(texts, words):
    with pytest.raises(InputError) as raised:
        read(declaring(*texts))
    assert words in str(raised.value)
    assert any(text in str(raised.value) for text in texts)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": 2}, '"declarations" needs format 3'),
        ({"theory": "os"}, "the theory os is not known"),
        ({"input": "Lift({A, A}, B)"}, "listed twice"),
        ({"input": "Lift(A; B)"}, "expected ,"),
        ({"input": "Lift(A, B, A)"}, "expected )"),
        ({"input": "Lift({A, B), B)"}, "expected }"),
    ],
)
def test_a_bad_trace_of_format_3_is_refused(keys, words):
    with pytest.raises(InputError) as raised:
        read(declaring(LIFT, **keys))
    assert words in str(raised.value)


def test_only_the_declared_definition_is_trusted():
    made, ends = bench(LIFT), ("Lift(A, B)", "P(A, B) / (P(A) P(B))")
    statement = LIFT.removeprefix("define ").replace(" = ", " <=> ")
    assert finding(made, statement, *ends, A="A", B="B") == ("", None, [])
    other = finding(made, "Lift(?A, ?B) <=> 1", ends[0], "1", A="A", B="B")
    assert not other.fault and other.assumed


def test_a_declared_name_does_not_change_a_trusted_statement():
    made = bench("operator I(set, set)")
    assert "is not this step" in finding(made, "I(?A, ?A) => 1", "I(A, A)", "1", A="A").fault


def test_a_later_name_does_not_change_a_definition():
    made = bench("define F(?A) = value(?A)", "operator value(set)")
    assert "is not this step" in finding(made, "F(?A) <=> value(?A)", "F(A)", "value(A)", A="A")[0]


def test_no_step_rewrites_the_argument_of_a_definition():
    """P(A) and P(A) P(B) / P(B) are equal, but the sums over what is free in them are not."""
    made = bench("define Total(?f) = sum(free(?f), ?f)")
    whole, ends = made.term("Total(P(A) P(B) / P(B))"), ("P(A) P(B) / P(B)", "P(A)")
    rule, values = Rule("r", "?a * ?f / ?f => ?a"), made.values({"a": "P(A)", "f": "P(B)"})
    step = Node(*map(made.term, ends), [(whole, 0)], "", [], False, rule, values)
    proof = Proof(made.context, Node(whole, made.term("Total(P(A))"), children=[step]))
    assert check(proof).fault == "its place is not in the formula"


def test_the_body_decides_what_is_free_and_what_is_positive():
    made = bench(MEAN, "define Less(?f) = ?f - 1", "operator log(term)")
    assert made.term("Mean(A, P(B | A))").free == made.set("B")
    assert made.term("Mean(A, P(B | A))").positive
    assert not made.term("Less(P(A))").positive and not made.term("log(P(A))").positive


def test_a_call_that_would_capture_a_symbol_is_renamed_unfolded():
    made = bench(MEAN)
    call, plain, primed = made.term("Mean(A, P(A) P(B | A'))"), made.set("A"), made.set("A'")
    assert made.terms.substitute(call, primed, plain) is made.term("sum_{A'} P(A') P(A') P(B | A)")


def test_a_definition_stands_for_no_world():
    with pytest.raises(IllFormed, match="does not belong"):
        bench("define W(?A, ?B) = world(?A, ?B, actual)").term("W(B, A)")


def test_definitions_that_double_meet_a_limit(monkeypatch):
    monkeypatch.setattr("rewrite.kernel.terms._MOST_CALLS", 100)
    texts = ["define F0(?f) = ?f"]
    texts += (f"define F{n + 1}(?f) = F{n}(F{n}(?f))" for n in range(8))
    with pytest.raises(IllFormed, match="unfolded more than 100 times"):
        bench(*texts).term("F8(P(A))")


@pytest.mark.parametrize("formula", ["K(A)", "F(B)"])
def test_no_source_gives_an_operator_on_variables_or_what_a_call_hides(formula):
    texts = "operator K(set)", "define F(?A) = P(?A)"
    stored = declaring(*texts, known=["P(A)"], input=formula, result=formula)
    assert "no known distribution gives" in check(read(stored)).fault


def test_a_walk_among_calls_keeps_the_value():
    faults = {seed: fault_of_walk(seed, calls=True) for seed in range(200)}
    assert {seed: rules for seed, rules in faults.items() if rules} == {}
    assert sum(rules is not None for rules in faults.values()) > 100


def renamings_by_value(seeds):
    """For each copy put for a free symbol of a call: whether it is as if put into the body."""
    for seed in seeds:
        walk = Walk(seed, calls=True)
        terms, symbols = walk.state.terms, walk.state.symbols
        for call in (one for one in walk.pool if one.body and one.size < 30):
            for (node, tag), new in product(symbols.members(call.free), ("", "'", "=1")):
                with suppress(*REFUSED, TooWide):
                    pair = symbols.symbol(node, tag), symbols.symbol(node, new)
                    if tag == new or tag.startswith("="):
                        continue
                    moved = (terms.substitute(one, *pair) for one in (call, call.body))
                    summed = (terms.make(SUM, (pair[0], one)) for one in (call, call.body))
                    for sides in (moved, summed):
                        yield not find_difference(walk.state, *sides, [seed], False, True)


def test_a_renamed_call_has_the_value_of_its_renamed_body():
    found = list(renamings_by_value(range(60)))
    assert all(found) and len(found) > 300


def test_renaming_the_arguments_alone_would_not_do(monkeypatch):
    monkeypatch.setattr(Terms, "_renamed_call", Terms._renamed_parts)
    assert not all(renamings_by_value(range(60)))
