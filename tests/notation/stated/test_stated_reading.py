import pytest

from rewrite import InputError
from rewrite.notation.formulas.text import Text
from rewrite.notation.stated.parsing import FORMULA, Span, parse, survey
from rewrite.notation.stated.syntax import names_in
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.tasks.shared.options import Options
from rewrite.tasks.stated.reading import read_question

SCORE = ["e(X) = P(D=1 | X)"]


def read(*formulas, graph=None, **options):
    notices = []
    state, terms = read_question(formulas, graph, Options(**options), notices)
    return state, terms, " ".join(notices)


def meaning(term):
    return meaning(term.body) if term.body else term


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        (r"\mathbb{E}\big[Y_i(1) \mid D_i = 1\big]", "E[Y(D=1) | D=1]"),
        (r"$E(Y^1 - Y^{0} | D=1)$.", "E[Y(D=1) - Y(D=0) | D=1]"),
        ("𝔼[Y¹ − Y⁰ ∣ D=1]²", "E[Y(D=1) - Y(D=0) | D=1] E[Y(D=1) - Y(D=0) | D=1]"),
        ("E[Y_{1i} | D_i=1] - E[Y_i]", "E[Y(D=1) | D=1] - E[Y]"),
        (r"E[Y^{a, M^{a^\ast}}]", "E[Y(A=a, M=M(A=a'))]"),
        ("E[Y_{a M_{a'}}]", "E[Y(A=a, M=M(A=a'))]"),
        (r"E[Y_i(D_i)] + E[Y^{obs}] + E[Y(D)]", "E[Y] + E[Y] + E[Y]"),
        ("E[D_i(Y_i(1) - Y_i(0)) | D_i=1]", "E[D * (Y(D=1) - Y(D=0)) | D=1]"),
        ("E[Y_{i,t} - Y_{it-1}]", 'E[Y_t - "Y_{t-1}"]'),
        (r"E_0[Y | \vec L]", "E[Y | L]"),
        ("E_{X | D=1}[h(X)]", "E[h(X) | D=1]"),
        ("E[DY] + E[D] E[Y]", "E[D Y] + E[D] E[Y]"),
        (r"\int E[Y | a, L=l]\, dF(l)", "sum_l E[Y | A=a, L=l] P(L=l)"),
        (r"\int E[Y | X] d\Pr(X)", "sum_x E[Y | X=x] P(X=x)"),
        (r"\int y f(y | a)\,\mathrm{d}y", "sum_y y P(Y=y | A=a)"),
        (r"\sum_{l=0}^{1} P(l)", "P(L=0) + P(L=1)"),
        (r"\sum_k E[Y | A=k] P(A=k)", "sum_a E[Y | A=a] P(A=a)"),
        ("sum_l E[Y | l] P(l) - E[W | l] P(l)", "sum_l (E[Y | l] P(l) - E[W | l] P(l))"),
        ("sum_l P(l) - sum_l E[W | l]", "(sum_l P(l)) - (sum_l E[W | l])"),
        ("E[Y / f(A | L)]", "E[Y / (sum_a I(A=a) P(A=a | L))]"),
        (r"E[\mathbb{1}\{A=a\} Y] + E[1_{\{A=a\}}]", "E[I(A=a) Y] + P(A=a)"),
        (r"P(0 < Y \leq 1)", "P(Y > 0, 1 >= Y)"),
        ("E[Y | do(X=1), Z=0]", "E[Y(X=1) | Z(X=1)=0]"),
        (r"E[Y | \{A=1, B=0\}, I(C=1)]", "E[Y | A=1, B=0, I(C=1)]"),
        ("P_x(y)", "P(Y(X=x)=y)"),
        ("p_{Y|X}(y | x)", "P(Y=y | X=x)"),
        (r"\operatorname{Cov}(Y, Y | X)", r"\mathrm{Var}[Y | X]"),
        (r"\beta (X + 1) + \hat\mu_1(X)", "beta * (1 + X) + mu_1_hat(X)"),
        (r"\mathbb{E} Y - \frac1n", "E[Y] - 1 / n"),
        (r"\newcommand{\ex}[1]{E[#1]} \ex{Y}", "E[Y]"),
    ],
)
def test_a_spelling_means_what_its_plain_form_does(written, plain):
    state, (term,), _ = read(written)
    other, (wanted,), _ = read(plain)
    assert Text(state).show(term) == Text(other).show(wanted)


def test_capitals_are_values_where_a_sum_or_an_action_shows_it():
    state, terms, _ = read("P(Y | do(X))", "sum_Z P(Y | X, Z) P(Z)", "E[Y | X]")
    shown = ["P(Y(x)=y)", "sum_{z} P(Z=z) P(Y=y | X=x, Z=z)", "E[Y | X=x]"]
    assert list(map(Text(state).show, terms)) == shown


@pytest.mark.parametrize(
    ("let", "call", "plain"),
    [
        ("e(x) = P(D=1 | X=x)", "e(X)", "P(D=1 | X)"),
        ("e(X) = P(D=1 | X)", "e(1)", "P(D=1 | X=1)"),
        ("e(X) = P(D=1 | X)", "e", "P(D=1 | X)"),
        ("e(X) = P(D=1 | X)", "e(W)", "sum_w I(W=w) P(D=1 | X=w)"),
        ("m(a, x) := E[Y | a, x]", "m(A, 0)", "E[Y | A, X=0]"),
        ("m(a) = E[Y(a)]", "m(A)", "sum_a I(A=a) E[Y(a)]"),
        ("g(u) = sum_x u P(x)", "g(x)", "sum_{x'} x P(x')"),
        ("p(x) = P(D=1 | x)", "p(x)", "P(D=1 | X=x)"),
        (r"Y_i = \alpha + \rho S_i + \varepsilon_i", "Y", "alpha + rho S + ε"),
        ("Y = beta D + U", "Y(D=1)", "beta + U(D=1)"),
    ],
)
def test_a_call_stands_for_the_definition_with_its_arguments(let, call, plain):
    _, (term, wanted), _ = read(call, plain, let=let)
    assert meaning(term) is wanted


@pytest.mark.parametrize(
    ("written", "claims"),
    [
        (r"\{Y(d), M\} \perp\!\!\!\perp D \mid X \quad \forall d", ["Y(d), M ⊥ D | X"]),
        (r"(Y(d), M) \amalg D | X, S=1", ["Y(d), M ⊥ D | S=1, X"]),
        ("Y(d) _||_ D for d = 0, 1", ["Y(D=0) ⊥ D", "Y(D=1) ⊥ D"]),
        (r"D(z) \geq D(z')", ["D(z) >= D(z')"]),
        ("0 < E[D | X] < 1", ["E[D | X] > 0", "1 > E[D | X]"]),
        ("E[Y] = c\nE[X] = 2", ["E[Y] = c", "E[X] = 2"]),
        ("Y = Y(D)", []),
        (r"$D_i, Z \in \{0, 1\}$", []),
    ],
)
def test_assumptions(written, claims):
    state, _, _ = read(assume=[written])
    shown = [Text(state).show(one.claim) for one in state.assumptions]
    assert [sorted(one) for one in shown] == [sorted(one) for one in claims]


def test_an_assumption_is_cited_by_its_name_or_else_its_text(tmp_path):
    path = tmp_path / "stated.txt"
    path.write_text("# Those of section 2\nassume at random: Y ⊥ R | X\n\nR in {0, 1}\n", "utf-8")
    state, _, _ = read(assume=[path, "E[Y]  =  1"])
    assert [one.name for one in state.assumptions] == ["at random", "E[Y] = 1"]
    assert state.symbols.spelled(state.symbols.declared[state.index["R"]]) == ["R=0", "R=1"]


@pytest.mark.parametrize(
    ("options", "shown", "notice"),
    [
        ({"assume": ["Y = Y(D)", "D = D(Z)"]}, "E[D(Z=1) Y(D=1)]", ""),
        ({"treatment": "Z"}, "E[D(Z=1) Y(Z=1)]", ""),
        ({"graph": "Z -> D -> Y", "assume": "P(Z=1) = 0.5"}, "E[D(Z=1) Y(Z=1)]", "took Z"),
    ],
)
def test_whose_value_a_number_is(options, shown, notice):
    state, (term,), notices = read("E[Y(1) D(1)]", **options)
    assert Text(state).show(term) == shown and notices.startswith(notice)


def test_with_a_graph_the_names_are_its_nodes():
    graph = "U -> blood.pressure -> Income1; U -> Income1"
    text = "E[Income_{1} | U, blood.pressure > 0] + E[Income_1(U)]"
    state, (term,), notices = read(text, graph=graph, latent="U")
    assert Text(state).show(term) == "E[Income1(u)] + E[Income1 | U=u, blood.pressure > 0]"
    assert "as a value" in notices


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("E[D Y / p(X)]", "propensity score"),
        ("E[Q(1, W)]", "arbitrary function"),
        ("E[Y^2] + E[Y^1 | D=1]", "as a power"),
        ("E[Y_1 - Y | D=1]", "potential outcome"),
    ],
)
def test_a_choice_between_readings_gets_a_notice(text, notice):
    assert notice in read(text)[2]


def test_a_small_letter_that_looks_random_is_said_to_be_a_constant():
    assert "read u as a constant" in read("E[Y]", assume=["Y = a + b X + u"])[2]
    assert "read w as a constant" in read("Cov(w, Y)")[2]
    assert not read("E[c Y]", assume=["Y = a + b X + u_i"])[2]
    assert not read("E[D / e]", let=["e = P(D=1 | X)"])[2]


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("Y ⊥ D given X", "write a bar"),
        ("Y independent of D", "write ⊥"),
        ("Y ⊥ D | X; E[X] = 0", "statements with line ends"),
        ("SUTVA", "a name alone states nothing"),
    ],
)
def test_an_assumption_in_words_is_refused(claim, cause):
    with pytest.raises(InputError, match=cause):
        read("E[Y]", assume=[claim])


def test_an_independence_may_have_one_bar_between_underscores():
    state, _, _ = read("E[Y]", assume=["Y _|_ D | X", "Y ⊥ D | X"])
    assert len({one.claim for one in state.assumptions}) == 1


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        (r"E[Y] + ‸\lim_n X", r"\lim is no part"),
        (r"E[‸\log Y]", r"\log is no part"),
        ("E[‸log(Y)]", "log is no part"),
        ("E[Y ‸given X]", "write a bar"),
        ("E[Y | X ‸and W]", "part a list with commas"),
        (r"E[Y] ‸\leq 1", r"\leq cannot stand"),
        (r"\sum_{‸j=1}^{n} Y_j", "sum over units"),
        (r"‸\bar Y_1 - \bar Y_0", "sample average"),
        (r"‸\mathbb{P}_n[Y]", "sample average"),
        ("E‸[Y", "not closed"),
        ("E[‸Y(Y=1)]", "sets Y itself"),
        ("E[Y(D=1, ‸D=0)]", "sets D twice"),
        ("E[Y(D=1)] + E[‸D(Y=1)]", "cycle"),
        ("E[Y(‸1)] + E[D(1) | Z=1]", "whose value"),
        ("E[‸Y(1 - a)] + P(a)", "a factor or a world"),
        ("E[Y | X=‸high]", "a value is a number"),
        ("E[Y | ‸treated]", "neither an event nor random"),
        ("E[Y] ‸/ E[D] E[X]", "ambiguous"),
        ("E[Y] ‸(2)", "label"),
        (r"E[X] + ‸X'\beta", "prime on a capital"),
        ("sum_Z P(Z) ‸E[E[Y | Z, W]]", "random or the sum's index"),
        ("‸E_X[h(X, W)]", "subscript does not list"),
        ("‸P^{T}(y)", "population"),
        ("E[‸e(X, W)]", "not defined for 2"),
        ("E[‸e(X + W)]", "a variable or a value"),
        ("h(X) + ‸h(X, W)", "another meaning"),
        ('E[‸""]', "empty"),
        ("‸Y / 0", "divides by 0"),
    ],
)
def test_bad_input_has_its_cause_and_place(marked, cause):
    with pytest.raises(InputError) as caught:
        read(marked.replace("‸", ""), let=SCORE)
    assert cause in caught.value.message and caught.value.offset == marked.index("‸")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"let": ["a1 = b1 + 1", "b1 = a1"]}, "circle"),
        ({"let": ["a1 = 1", "a1 = 2"]}, "defined twice"),
        ({"let": ["a1(X + 1) = 2"]}, "arguments are names"),
        ({"let": ["X = 1"], "graph": "X -> Y"}, "node of the graph"),
        ({"let": ["W = X"], "assume": ["E[Y(W=1)] = 0"]}, "cannot be set"),
        ({"assume": ["E[Y]"]}, "expected ⊥"),
        ({"assume": ["Y ⊥ treated"]}, "not random"),
        ({"assume": ["D in [0, 1]"]}, "in braces"),
        ({"assume": ["D in {0, 2}"], "values": {"D": [0, 1]}}, "other values"),
        ({"assume": [3]}, "expected text"),
    ],
)
def test_bad_premises(options, cause):
    with pytest.raises(InputError, match=cause):
        read("a1", **options)


@pytest.mark.parametrize("nest", ["({})", "E[{}]", "h({})", "A({} + 1)", "Y^{{{}}}", "I({})"])
def test_nesting_is_bounded(nest):
    text = "X"
    for _ in range(300):
        text = nest.format(text)
    with pytest.raises(InputError, match="nested deeper"):
        read(text)


def test_a_tree_names_what_it_uses_without_a_state():
    span = Span(r"x = E[Y_i(a) | L] \hat\mu(X) + \tau", 4, 35)
    (tree,) = parse(FORMULA, span, survey([(FORMULA, span)], Vocabulary()), [])
    assert names_in(tree).keys() == {"Y", "A", "L", "X", "mu_hat", "tau"}
