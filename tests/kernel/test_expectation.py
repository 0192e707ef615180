"""The theory of means, through traces written out by hand."""

from pathlib import Path

import pytest
from stated_walks import laws

from rewrite.errors import InputError
from rewrite.kernel.checker import check, read_rule
from rewrite.kernel.expectation.context import THEORY
from rewrite.kernel.expectation.formulas import value_names
from rewrite.kernel.expectation.signature import ITEM, VALUE, VARIABLE, listed
from rewrite.kernel.expectation.units import at_unit, is_known
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.trace import read
from rewrite.kernel.verdict import verdict

LAWS = {rule.name: rule for rule in laws()}
EMPTY = {"format": 3, "theory": "expectation", "input": "1", "result": "1", "order": list("XDMYZ")}
EMPTY |= {"rules": {}, "terms": [], "steps": [], "declarations": ["operator g(term)"]}


def opened(assume=(), **keys):
    keys.setdefault("values", {"D": ["0", "1"], "Z": ["0", "1", "2"]})
    return read(EMPTY | {"assume": [["", one] for one in assume]} | keys).context


def finding(name, given, **keys):
    """Of one step. `given` is as `f: Y; S: [X, D]; V: {x}`."""
    context, rule = opened(**keys), LAWS[name]

    def value(text):
        if text[0] not in "[{":
            return context.formula(text)
        parts = [context.formula(one) for one in text[1:-1].split(" & ") if one]
        return listed(context.terms, parts) if text[0] == "[" else sum(v.args[0] for v in parts)

    values = {f"?{k}": value(v) for k, v in (one.split(": ") for one in given.split("; "))}
    stated = read_rule(rule, context)
    ends = stated.left(context, values), stated.right(context, values)
    step = Node(*ends, [], name, [], False, rule, values)
    return check(Proof(context, Node(*ends, children=[step]))), ends, context


def changed(given, change):
    pairs = dict(one.split(": ") for one in f"{given}; {change}".split("; "))
    return "; ".join(map(": ".join, pairs.items()))


IGNORABLE = {"assume": ["Y(D=1) ⊥ D | X", "Y ⊥ M | D=1"]}
APART = "A: [Y(D=1)]; B: [D]; J: 1; C: [X]; f: Y(D=1); g: D; K: 1; S: [X]; T: []"
AMONG = "A: [Y]; B: [M]; J: I(D=1); C: []; f: Y; g: M; K: I(D=1); S: []; T: []"
NEVER = {"assume": ["P(M=1 | D=0) = 0", "E[M | D=0] = 0"]}
SURELY = {"assume": ["P(M=1 | D=0) = 1", "E[M | D=0] = 1"]}

# A rule, a substitution, what it makes, and for each guard a change that only that guard stops.
CASES = [
    ("definition", "f: m(X)", "E[Y | X]", {}, {"let": [["m", 1, "m(X) = E[Y | X]"]]}),
    ("given-event", "J: I(D=1); f: Y; S: [X]", "E[Y I(D=1) | X] / P(D=1 | X)", {}, {}),
    ("covariance", "a: Y; b: M; J: 1; S: []", "E[Y M] - E[Y] E[M]", {}, {}),
    ("algebra", "a: X Y / X; b: Y", "Y", {"a: M Y / M": "identical"}, {"provided": ["X"]}),
    ("sum-linearity", "V: {x}; a: x; b: Y", "(sum_{x} x) + (sum_{x} Y)", {}, {}),
    ("sum-factor", "V: {x}; g: m; f: x", "m (sum_{x} x)", {"g: g(x)": "disjoint"}, {}),
    (
        "sum-enter",
        "V: {x}; U: {x'}; Taken: {}; g: g(x); f: x",
        "sum_{x'} g(x) x'",
        {"U: {x}": "disjoint"},
        {},
    ),
    ("sum-split", "U: {x}; V: {m}; f: x m", "sum_{x} sum_{m} x m", {}, {}),
    ("each-value", "V: {d}; f: Y(d)", "Y(D=0) + Y(D=1)", {}, {}),
    ("linearity", "a: Y; b: M; S: [X]", "E[Y | X] + E[M | X]", {}, {}),
    ("mean-of-sum", "V: {x}; f: x; S: [M]", "sum_{x} E[x | M]", {"S: [M(x)]": "disjoint"}, {}),
    ("mean-of-one", "S: [X]", "1", {}, {}),
    ("constant-factor", "g: E[M]; f: Y; S: []", "E[M] E[Y]", {"g: E[M | X]": "knows"}, {}),
    ("take-out", "g: g(X); f: Y; S: [X]", "g(X) E[Y | X]", {"g: X(D=1)": "knows"}, {}),
    ("tower", "f: Y; T: [X]; S: [g(X)]", "E[Y | g(X)]", {"S: [M]": "knows"}, {}),
    (
        "same-strata",
        "f: Y; S: [X & g(X)]; T: [X]",
        "E[Y | X]",
        {"T: [X & M]": "knows(?S", "T: [g(X)]": "knows(?T"},
        {},
    ),
    ("consistency", "r: 1; J: D; f: Y(D=1); g: Y", "D Y", {"f: Y(D=0)": "alike"}, {}),
    ("substitution", "r: 1; J: I(X=x); f: X; g: x", "I(X=x) x", {"J: I(X>x)": "alike"}, {}),
    (
        "exclusion",
        "r: 1; J: 1; f: M(Y=1); g: M",
        "M",
        {"f: M(D=1)": "alike"},
        {"graph": "X -> D; D -> M; M -> Y; Z"},
    ),
    (
        "cases",
        "f: Y; V: {x}; X: X",
        "sum_{x} I(X=x) Y",
        {"X: M": "takes", "f: Y(x)": "disjoint", "X: X(M=x)": "disjoint"},
        {},
    ),
    (
        "complement",
        "X: X; v: 1; V: {x}",
        "I(X=1) + 1 - (sum_{x} I(X=x))",
        {"X: 2 X": "takes", "X: X(M=x)": "disjoint"},
        {},
    ),
    ("binary", "X: D", "I(D=1)", {"X: Z": "event", "X: D M": "event"}, {}),
    ("not-equal", "a: X; b: M", "1 - I(X=M)", {}, {}),
    ("at-least", "a: X; b: M", "I(X>M) + I(X=M)", {}, {}),
    ("greater", "a: X; b: M", "1 - I(M>X) - I(X=M)", {}, {}),
    (
        "independence",
        APART,
        "E[Y(D=1) | X] E[D | X] / E[1 | X]",
        {
            "A: [Y]; f: Y": "stated",
            "K: Y(D=1) + D": "event",
            "K: I(Y(D=1) > D)": "sided(factors",
            "S: [X & Y(D=1) + D]": "sided(?S",
            "S: []": "knows-where(?S",
            "f: D": "knows-where(?A",
            "g: Y(D=1)": "knows-where(?B",
            "T: [M]": "knows-where(?B",
        },
        IGNORABLE,
    ),
    ("independence", AMONG, "E[Y I(D=1)] E[M I(D=1)] / P(D=1)", {"K: 1": "alike"}, IGNORABLE),
    (
        "equation",
        "a: 1; c: X; l: Y(D=1); r: M",
        "1 + X (Y(D=1) - M)",
        {"l: Y": "stated", "l: Y(D=2)": "stated", "l: Y(D=x)": "stated"},
        {"assume": ["Y(d) = M"]},
    ),
    (
        "ruled-out",
        "a: 1; c: X; l: M; r: 0; J: I(M=1)",
        "1 + X I(M=1)",
        {"r: 2": "stated", "J: I(M=0)": "unlike", "J: I(M=x)": "unlike"},
        {"assume": ["M = 0"]},
    ),
    (
        "never",
        "a: 1; c: X; L: I(D=0); K: I(M=1); S: []; J: I(D=0) I(M=1)",
        "1 + X I(D=0) I(M=1)",
        {"S: [X]": "stated", "K: M": "event", "J: I(M=1)": "alike"},
        NEVER,
    ),
    (
        "surely",
        "a: 1; c: X; L: I(D=0); K: I(M=1); S: []; J: I(D=0) I(M=0)",
        "1 + X I(D=0) I(M=0)",
        {"S: [X]": "stated", "K: M": "event", "J: I(M=0)": "alike(?L", "J: I(D=0)": "alike(?K"},
        SURELY,
    ),
]


@pytest.mark.parametrize(("name", "given", "result", "misses", "keys"), CASES)
def test_a_law_applies_and_each_guard_stops_a_near_miss(name, given, result, misses, keys):
    found, (_, after), context = finding(name, given, **keys)
    assert (found.fault, found.assumed) == ("", [])
    assert after is context.formula(result)
    for change, guard in misses.items():
        fault = finding(name, changed(given, change), **keys)[0].fault
        assert fault.startswith(f"its guard is false: {guard}"), change


def test_every_law_has_its_case_and_the_kernel_trusts_no_other():
    assert {case[0] for case in CASES} == LAWS.keys()
    assert {rule.statement for rule in LAWS.values()} == THEORY.trusted.keys()


def test_a_released_statement_is_trusted_for_good():
    released = Path(__file__).parents[1] / "fixtures" / "statements-expectation.txt"
    assert set(released.read_text("utf-8").splitlines()) <= THEORY.trusted.keys()


CHAIN = {"graph": "X -> D; D -> M; M -> Y; X -> Y; Z"}


@pytest.mark.parametrize(
    ("event", "a", "b", "keys", "is_alike"),
    [
        ("I(D=1)", "Y(D=1, M=M(D=1))", "Y", {}, True),
        ("I(M=1)", "Y(D=1, M=1)", "Y(D=1)", {}, False),  # M is not M(D=1).
        ("I(M(D=1)=1)", "Y(D=1, M=1)", "Y(D=1)", {}, True),
        ("I(D=1)", "E[Y(D=1)]", "E[Y]", {}, False),  # A mean is over other units too.
        ("I(D=1)", "E[Y | D]", "E[Y I(D=1)] / P(D=1)", {}, True),
        ("I(D=M)", "E[Y | D]", "E[Y I(D=M)] / P(D=M)", {}, False),
        ("I(x=1)", "E[Y(x)]", "E[Y(X=1)]", {}, True),
        ("I(x=X)", "sum_{x} g(x)", "sum_{x} g(X)", {}, False),  # The sum's x is another.
        ("I(X=x)", "sum_{x} g(X)", "sum_{x} g(x)", {}, False),
        ("M", "M", "1", {}, False),  # It is no event.
        ("I(0=1) + I(M=1)", "M", "1", {}, True),
        ("I(M=0) + I(M=1)", "M", "1", {}, False),
        ("1", "2", "3", {}, False),
        ("I(D=1)", "k", "Y(D=1)", {"let": [["k", 0, "k = Y"]]}, True),
        ("I(g(x)=g(X))", "E[g(x) Y]", "E[g(X) Y]", {}, False),
        ("I(D=1)", "E[Y | x]", "E[Y] / E[1]", {}, False),  # Only what is random becomes an event.
        ("I(M=1) I(D(M=1)=0)", "D", "0", {}, True),
        ("I(X>1) I(D=1) I(M=0)", "Y(D=1, M=0)", "Y", CHAIN, True),
        ("1", "Y(D=1, M=0)", "Y(M=0)", CHAIN, True),
        ("1", "Y(D=1, M=0)", "Y(M=0)", {}, False),
        ("1", "Y(X=1, M=0)", "Y(M=0)", CHAIN, False),
    ],
)
def test_which_terms_are_one_where_an_event_holds(event, a, b, keys, is_alike):
    context = opened(**keys)
    assert context.alike(*map(context.formula, (a, b, event))) is is_alike


def test_a_name_is_as_random_as_what_it_stands_for():
    context = opened(let=[["k", 0, "k = Y"], ["h", 1, "h(Y) = E[Y]"]])
    assert [is_known(context.formula(one)) for one in ("k", "h(Y)")] == [False, True]


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ("A: [D]; B: [Y(D=1)]; f: D; g: Y(D=1)", IGNORABLE),
        ("K: D I(Y(D=1) > 0)", IGNORABLE),
        ("S: [X & D & g(Y(D=1))]", IGNORABLE),
        ("A: [Y(d')]; f: Y(d')", {"assume": ["Y(d) ⊥ D | X"]}),
        ("T: [D]", CHAIN),
    ],
)
def test_an_independence_serves_in_each_of_its_forms(change, keys):
    assert finding("independence", changed(APART, change), **keys)[0].fault == ""


def test_a_term_that_is_no_name_means_itself():
    _, (before, after), _ = finding("definition", "f: X")
    assert after is before


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("X / 2", "0.5 X"),
        ("E[Y | X, X]", "E[Y | X]"),
        ("I(X >= X)", "1"),
        ("-X", "(0 - 1) X"),
        ("@X'", "x'"),
        ("P(X=1, D=0)", "E[I(X=1) I(D=0)]"),
        ("Var(X | D)", "Cov(X, X | D)"),
    ],
)
def test_two_spellings_of_one_term(text, same):
    context = opened(declarations=["operator Var(term)"])  # No operator takes a word's place.
    assert context.formula(text) is context.formula(same)


def at_own_value(context, text):
    return at_unit(context.terms, context.formula("x").free, context.formula(text))


def test_a_value_becomes_the_variable_itself():
    context = opened()
    found = at_own_value(context, "m Y(x) E[M] E[x Y | X=x, D]")
    assert found is context.formula("m Y(X=X) E[M] E[X Y | X, D]")


def test_a_sum_is_not_known_from_a_term_that_has_its_symbol():
    assert "knows" in finding("take-out", "g: sum_{x} Y(x); f: M; S: [Y(x)]")[0].fault
    assert not finding("take-out", "g: sum_{x} Y(m) x; f: M; S: [Y(m)]")[0].fault


@pytest.mark.parametrize(
    ("claim", "graph", "holds"),
    [
        ("Y(D=1) ⊥ D | X", CHAIN["graph"], True),
        ("Y(D=1) ⊥ D", CHAIN["graph"], False),
        ("Y(D=1) ⊥ D | X", CHAIN["graph"] + "; D <-> M", False),
        ("M(D=1) ⊥ M(D=0)", CHAIN["graph"], False),  # They share their noise.
        ("Y(D=1) ⊥ D | g(X)", CHAIN["graph"], False),
        ("Y(D=1) ⊥ D | X=1", CHAIN["graph"], True),
        ("Y(D=1) ⊥ D | X>1", CHAIN["graph"], False),
        ("X ⊥ Z | X=Z", CHAIN["graph"], False),
        ("D ⊥ M | X=Z", "D -> Z; M -> Z; X; Y", False),
        ("D ⊥ M | X=1, X=Z", "D -> Z; M -> Z; X; Y", False),  # So Z is 1 too.
        ("D ⊥ M | X=1", "D -> Z; M -> Z; X; Y", True),
        ("X, Y(D=1) ⊥ X, D | X, m", CHAIN["graph"], True),
        ("X ⊥ D | Y=1", "X -> Y; D -> Y; M; Z", False),
        ("X ⊥ E[Y | X]", CHAIN["graph"], False),
        ("X = D", CHAIN["graph"], False),
    ],
)
def test_what_a_graph_states(claim, graph, holds):
    context = opened([claim], graph=graph)
    assert context.in_graph(context.assumptions[0].claim) is holds
    assert not opened([claim]).in_graph(context.assumptions[0].claim)


def test_an_assumption_holds_only_at_values_that_its_variable_has():
    given = "a: 1; c: 1; l: Y(X=5); r: 0"
    assert "stated" in finding("equation", given, assume=["Y(x) = 0"])[0].fault
    assert not finding("equation", given, assume=["Y(x) = 0"], among={"X": ["5"]})[0].fault
    assert "stated" in finding("equation", changed(given, "l: g(x)"), assume=["g(d) = 0"])[0].fault


@pytest.mark.parametrize(
    ("term", "symbols", "holds"),
    [
        ("2", "z", True),
        ("2", "d", False),
        ("d'", "d", True),
        ("z", "d", False),
        ("D", "d z", False),
        ("D", "d d'", False),
    ],
)
def test_which_terms_are_values_of_a_variable(term, symbols, holds):
    context = opened()
    mask = sum(context.formula(one).args[0] for one in symbols.split())
    assert context.takes(context.formula(term), mask) is holds


@pytest.mark.parametrize(
    ("a", "b", "provided", "holds"),
    [
        ("(X + Y)^2", "X^2 + 2 X Y + Y^2", [], True),
        ("X / X", "1", [], False),
        ("X / X", "1", ["2 X Y"], True),
        ("X / X", "1", ["X + Y"], False),
        ("X / (X + Y) + Y / (X + Y)", "1", ["X + Y"], True),
        ("X / (X + Y)", "1", ["X + Y"], False),
        ("1 / (1 / X)", "X", [], True),
        ("(X / X) (Y / Y)", "1", ["X"], False),
        ("X / (X - X)", "0", [], True),
        ("1 / (X / X - 1)", "1", ["X"], False),
        ("X / X", "1", ["X / (1 + Y)"], True),
        ("X / X", "1", ["1 / (1 + 1 / X)"], False),  # That is 1 where X is 0.
        ("X / X", "1", ["Y / (Y + M / X) + 0 Y"], False),
        ("X / X", "1", ["X - X"], False),
        ("X / X", "1", ["X (Y + 1)"], True),
        ("X / X", "1", ["1 / I(Y > X)"], False),
        ("X I(Y > X)", "1", ["X"], False),
    ],
)
def test_a_divisor_cancels_only_if_it_is_a_proviso(a, b, provided, holds):
    context = opened(provided=provided)
    assert context.identical(context.formula(a), context.formula(b)) is holds


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"input": "Y(Y=1)"}, "sets its own variable"),
        ({"input": "Y(D=1, D=0)"}, "one action for each node"),
        ({"input": "Y(D=1) Q"}, "not a variable"),
        ({"input": "Cov(X)"}, "does not take 1"),
        ({"input": "X^100"}, "below 100"),
        ({"input": "P(X)"}, "expected a comparison"),
        ({"input": "g(X, Y)"}, "other arguments"),
        ({"input": "sum_{x, x} x"}, "twice"),
        ({"input": "X)"}, "expected"),
        ({"input": "E[X)"}, "expected ]"),
        ({"input": "E(X]"}, r"expected \["),
        ({"input": "g[X)"}, r"expected \("),
        ({"input": "Y(D>1)"}, "expected ="),
        ({"input": "sum_{x) x"}, "expected }"),
        ({"let": [["k", 0, "k > 1"]]}, "expected ="),
        ({"let": [["2", 0, "2 = 1"]]}, "cannot be a name"),
        ({"let": [["k", -1, "k = 1"]]}, "cannot be a name"),
        ({"assume": ["X"]}, "expected an independence"),
        ({"order": list("XDMYZX")}, "twice"),
        ({"order": [*"XDMYZ", "A\tB", "A B"]}, "printed alike"),
        ({"declarations": ["operator X"]}, "X is a variable"),
        ({"let": [["Y", 1, "Y(d) = 0"]]}, "Y is a variable"),
        ({"declarations": ["operator h(set)"]}, "only operators on terms"),
        ({"declarations": ["define h(?a) = ?a + 1"]}, "only operators on terms"),
        ({"let": [["E", 0, "E = 1"]]}, "cannot be a name"),
        ({"let": [["g", 1, "g(X) = 1"]]}, "another meaning"),
        ({"let": [["k", 0, "k = 1"], ["k", 0, "k = 2"]]}, "another meaning"),
        ({"let": [["k", 0, "k = k + 1"]]}, "not defined for these"),
        ({"let": [["k", 0, "k = 1)"]]}, "expected"),
        ({"let": [["k", 0, "g(X) = 1"]]}, "no name"),
        ({"let": [["k", 1, "k(X) = X"]], "input": "k(Y)"}, "not defined for these"),
        ({"assume": ["X, Y = 1"]}, "expected an independence"),
        ({"assume": ["X = 1)"]}, "expected"),
    ],
)
def test_a_trace_that_is_ill_formed_is_refused(keys, reason):
    with pytest.raises(InputError, match=reason):
        opened(**keys)


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda c: c.terms.make(VARIABLE, (3, c.formula("Y").args[1])), "of one node"),
        (lambda c: c.terms.make(VALUE, (3,)), "of one variable"),
        (lambda c: c.terms.make(VALUE, (c.symbols.symbol(0, "=high"),)), "not a number"),
        (lambda c: c.terms.make(ITEM, (c.formula("Y").args[1],)), "world"),
        (lambda c: c.where(c.formula("1")).knows(*[c.formula("Y").args[1]] * 2), "no list"),
        (lambda c: c.summands(c.formula("x").args[0], c.formula("x")), "declared values"),
        (lambda c: c.summands(c.formula("d d'").free, c.formula("d")), "not one variable"),
        (lambda c: [c.let("k", args, c.formula("1")) for args in ((), (1,))], "another meaning"),
        (lambda c: at_own_value(c, "E[x Y | X]"), "not among its conditions"),
        (lambda c: at_own_value(c, "P(X=x | D)"), "not among its conditions"),
        (lambda c: at_own_value(c, "E[x Y | D=1]"), "not among its conditions"),
        (lambda c: at_own_value(c, "Cov(x, Y | X=x)"), "not among its conditions"),
        (lambda c: at_own_value(opened(let=[["k", 1, "k(x) = x"]]), "k(x)"), "not among its"),
        (lambda c: c.algebra.expanded(c.formula("(X + Y + M + Z + x + m)^40")), "limit"),
        (lambda c: c.algebra.expanded(c.formula("((X + 1)^50 + 1)^5")), "limit"),
    ],
)
def test_a_term_without_a_meaning_is_not_built(build, reason):
    with pytest.raises(InputError, match=reason):
        build(opened())


@pytest.mark.parametrize("space", " \n\t\N{NO-BREAK SPACE}")
def test_what_is_printed_as_a_space_is_read_as_one(space):
    context = opened()
    assert context.formula(f"Y{space}(d)") is context.formula("d Y")


def test_a_small_letter_is_the_value_of_one_variable():
    assert value_names(["K", "\N{KELVIN SIGN}", "X", "x", "M", "Age"], ["m"]) == {0: "k", 5: "age"}


def test_the_premises_are_printed_so_that_they_read_in_one_way():
    trace = EMPTY | {
        "order": ["X", "Y", "x", "X-Y", "A :"],
        "variables": ["Y"],
        "values": {"Y": ["0", "1"]},
        "among": {"X": ["2", "3"]},
        "let": [["k", 0, "k = E[x]"]],
        "assume": [["", '"A :" = 0'], ["mean", "k = 0"], ["a: X ⊥ Y", "X-Y = 0"]],
        "provided": ["X"],
    }
    assert verdict(trace, check(read(trace)), "")[1].split("\n  ")[1:] == [
        "equation: 1 = 1",
        "operator g(term)",
        'variables: ["x", "X-Y", "A :"]',
        'values: {"Y": ["0", "1"]}',
        "among the values of X: 2, 3",
        "let k = E[x]",
        'assume: "A :" = 0',
        "assume mean: k = 0",
        'assume "a: X ⊥ Y": X-Y = 0',
        "provided X ≠ 0",
        "in any finite population, where a quotient by 0 counts as 0",
    ]


def test_limits_on_worlds_and_on_sums_in_a_graph():
    names = [f"A{n}" for n in range(11)]
    context = opened(order=[*names, "Y"], values={})
    with pytest.raises(InputError, match="limit of 10 actions"):
        context.alike(context.formula(f"Y({'=1, '.join(names)}=1)"), *[context.formula("1")] * 2)
    context = opened(["(sum_{x} Y(x)) ⊥ Z"], **CHAIN)
    with pytest.raises(InputError, match="sum over values"):
        context.in_graph(context.assumptions[0].claim)
