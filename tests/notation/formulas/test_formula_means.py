"""Means, values, worlds and populations as people write them.

A row is `what is written => what it means`, then `!` and part of each notice. After `=> ?` comes
part of the refusal.
"""

import pytest

import rewrite
from rewrite.errors import InputError
from rewrite.notation.formulas.text import Text
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.setting import Setting

MEDIATION = "L -> A; L -> Y; A -> M; M -> Y; A -> Y"
TRANSPORT = "T -> L; L -> A; L -> Y; A -> Y"

MEANS = r"""
\mathbb{E}\left(y \middle| A=a\right) => E[Y | A]
𝔼\{Y \mid do(A=1)\} => E[Y | do(A=1)]
\mathrm{E}_L[E[Y|A,L]] => sum_{L} E[Y | L, A] P(L)
E_{L|A=1}[P(y|A=0,L)] => sum_{L} P(Y | L, A=0) P(L | A=1)
E_{l \sim p(l|a)}[P(y|l)] => sum_{L} P(Y | L) P(L | A)
E[E[Y|A,L]] => sum_{L, A} E[Y | L, A] P(L, A)
E[E[Y|a,L]] => sum_{L} E[Y | L, A] P(L)
E[E[Y|A,L]|A=1] => sum_{L} E[Y | L, A=1] P(L | A=1)
E[E[E[Y|A=1,M,L]|A=0,L]] => sum_{L} P(L) sum_{M} E[Y | L, A=1, M] P(M | L, A=0)
E[E[Y|do(A),L]] => sum_{L} E[Y | do(A), L] P(L) ! not averaged
E_A[P_A(y)] => sum_{A} P(Y | do(A)) P(A)
\sum_L E[L Y] P(L) => sum_{L} L E[Y] P(L)
\sum_l E[L Y] P(l) => sum_{L} P(L) sum_{L', Y} L' Y P(L', Y)
\sum_lE[Y|l]P(l) => sum_{L} E[Y | L] P(L)
\sum_y yP(y|a) => sum_{Y} Y P(Y | A)
E[2Y + 3] => 3 + 2 E[Y]
E[aY] => A E[Y]
E[A(Y-M)] => sum_{A, M, Y} A (Y - M) P(A, M, Y)
E[Y(1-A)] => sum_{A, Y} Y (1 - A) P(A, Y) ! as a product
E[A Y | A=2] => 2 E[Y | A=2]
E[\mathbb{1}\{A=1\}Y] => sum_{A, Y} I(A=1) Y P(A, Y)
E[Y \mathbf{1}_{\{A=1\}}] => sum_{A, Y} I(A=1) Y P(A, Y)
E[Y 1(A=1)] => sum_{A, Y} I(A=1) Y P(A, Y)
E[(A==1) Y] => sum_{A, Y} I(A=1) Y P(A, Y) ! indicator
E[I(A=a)Y/P(A|L)] => sum_{L, A', Y} P(L, A', Y) (I(A', A) Y / P(A' | L))
E[I(Y(a)=1)] => sum_{Y} I(Y=1) P(Y(A))
(A=-2) P(a) => (A=-2) P(A) ! an indicator is
E[P(y|a,l)] => ? nothing in this mean
E_{A}[Y] => ? unclear
E_L E[Y|L] => ? around what the mean is of
E_{L}[A P(y|L)] => ? not under this E
E_{M,Y}[2 Y(M)] => ? averages over an action
E[I(A>0) Y] => ? X=value
E[Q Y] => ? unknown variable Q
E[Y^2] => ? power
E[Y(1-a)] => ? product or a world
E[y_1 - y_0] => ? number or a potential outcome
P(y|A=1) − P(y|A=0) => P(Y | A=1) - P(Y | A=0)
\sum_l P(y|l)P(l) - P(y) => sum_{L} P(Y | L) P(L) - P(Y)
\sum_l P(y|l) - P(a|l) => sum_{L} (P(Y | L) - P(A | L)) ! on past
\sum_l P(y|l) - P(y) + P(l) => sum_{L} (P(L) + P(Y | L) - P(Y)) ! on past
\sum_l P(l) - \sum_m P(m|l) + P(m) => sum_{L} (P(L) - sum_{M} (P(M) + P(M | L))) ! on past
\sum_l {P(y|l) - P(a|l)} P(l) => sum_{L} (P(Y | L) - P(A | L)) P(L)
\sum_l {E[Y|l]} P(l) => sum_{L} E[Y | L] P(L)
\sum_l P(y) => sum_{L} P(Y) ! nothing in a sum
\frac12 P(y) + .25 => 1 / 4 + (1 / 2) P(Y)
"""
VALUES = r"""
P(y_1|do(a_{0})) => P(Y=1 | do(A=0))
P(y|A=a_1) => P(Y | A=a_1)
P(y|A=a_{1}) P(y|a_0) => P(Y | A=1) P(Y | A=0)
P(y|a) - P(y|a^*) => P(Y | A) - P(Y | A')
P(y|a') - P(y|a^{\ast}) => P(Y | A') - P(Y | A'') ! further copy
P(y|+A) - P(y|a*) => P(Y | A') - P(Y | A'') ! y0 ! further copy
P(y|A=\tilde{a}) P(\tilde a) => P(Y | A') P(A')
P(y|a_i) - P(y|a_j) => P(Y | A') - P(Y | A'') ! further copy
P(y|A=0.50) - P(y|A=1.0) => P(Y | A=0.5) - P(Y | A=1)
P(y|\neg a) => ? --values
P(y^1|a) => ? value or a potential outcome
E[Y_i - Y_j] => ? one unit
"""
WORLDS = r"""
P(Y_a=y | A=a') => P(Y(A) | A')
P(y'_{a} | a') => P(Y'(A) | A')
P(Y^{(a)}=1) => P(Y(A)=1)
E[Y^{a=1,m=0}] => E[Y(A=1, M=0)]
E[Y_{am}] => E[Y(A, M)]
E[Y_{aM_{a^*}}] => E[Y(A, M(A'))]
E[Y_{a_1 M_{a_0}}] => E[Y(A=1, M(A=0))]
E[Y\{a, M(a^*)\}] => E[Y(A, M(A'))]
E[Y(A=1, M=M(A=0))] => E[Y(A=1, M(A=0))]
E[Y^aM^a] => sum_{M, Y} M Y P(M(A), Y(A))
E[Y (a)] => E[Y(A)] ! as its world
E[Y(a, M)] => E[Y(A, M)] ! not averaged
E[L(Y(a) - Y(a'))] => sum_{L, Y} L Y P(L, Y(A)) - sum_{L, Y} L Y P(L, Y(A'))
E_M[E[Y(a, M)]] => sum_{M} E[Y(A, M)] P(M)
P(Y(a) | do(m), L) => P(Y(A, M) | L(M))
E[Y(1) | A=0] => E[Y(A=1) | A=0] ! took A
P(Y @ A @ M) => P(Y | do(A, M))
P(Y @ A | L) => P(Y(A) | L)
P(+Y @ -A) => P(Y' | do(A)) ! y0
E[Y(1)] => ? --treatment
E[Y(1) | A=1, L=0] => ? --treatment
E[M(1) | Y=1] => ? --treatment
P(Y(A=1)=1, Y(A=0)=0) => ? two worlds
Y(a) - Y(a') => ? belongs inside
E[A Y'(a)] => ? no prime
"""
TREATED = r"""
E[Y(1) - Y(0)] => E[Y(A=1)] - E[Y(A=0)]
E[Y_{1i} - Y_{0i} | A_i=1] => E[Y(A=1) | A=1] - E[Y(A=0) | A=1]
E[Y_{i}(1) - Y^0_i] => E[Y(A=1)] - E[Y(A=0)]
E[Y^{1,M^0}] => E[Y(A=1, M(A=0))]
E[Y_{1M_{0}}] => E[Y(A=1, M(A=0))]
P(Y_1) P(y_1) => P(Y=1) P(Y(A=1))
P(y|A=a_1) => P(Y | A=1)
P(y|a) - P(y|\neg a) => P(Y | A=1) - P(Y | A=0) ! ¬a
P(y|A) - P(y|¬A) => P(Y | A=1) - P(Y | A=0) ! ¬a
E[Y_a] - E[Y_{\neg a}] => E[Y(A=1)] - E[Y(A=0)] ! ¬a
P(y|\neg\neg a) => ? plain variable
\sum_a P(y|\neg a) => ? not summed
E[Y^{1-a}] => ? no arithmetic
E[Y(2)] => ? declared values
E[Y_{10}] => ? Y(1, 0)
"""
LOWER_CASE = r"""
E[cancer(1) | smoke] => E[cancer(smoke=1) | smoke]
E_{age}[E[cancer|smoke,age]] => sum_{age} E[cancer | age, smoke] P(age)
E[E[Cancer|Smoke=1,Age]] => sum_{age} E[cancer | age, smoke=1] P(age)
E[2 cancer] => 2 E[cancer] ! averaged over
E[E[cancer|smoke=1,age]] => ? E_{age}
E[cancer_1] => ? cancer=1 or cancer(1)
"""
NAMES_WIN = r"""
E[Y_1] => E[Y_1]
E[Y_{x_1}] => E[Y(X1)]
E[Y^{x_1}_1] => E[Y_1(X1)]
P(y|x^*_1) P(y|\tilde{x}_1) => P(Y | X1') P(Y | X1'') ! further copy
E[E(1) - E(0)] => E["E"(X1=1)] - E["E"(X1=0)]
E[E(X1=1) | X1=0] => E["E"(X1=1) | X1=0]
E[1(E=1)] => sum_{E} I(E=1) P(E)
E[I(E=1) Y] => sum_{E, Y} I(E=1) Y P(E, Y)
E[E(Y|X1)] => sum_{X1} E[Y | X1] P(X1)
E[Y_i(1)] => E[Y(X1=1)]
"""
POPULATIONS = r"""
P^T(y|do(a)) P(l) => P^{T}(Y | do(A)) P(L)
PP[T][A](Y) PP[π*](L) => P^{T}(Y | do(A)) P(L)
p(Y|do(A),T) => P^{T}(Y | do(A))
E^{T}[Y|a] => E^{T}[Y | A]
P(y|do(a)) P^* (l) => P^{T}(Y | do(A)) P(L)
P_a^*(y) P(l) => P(Y | do(A)) P^{T}(L)
\sum_y yP^{\ast}\!\left(y\right) P(l) => sum_{Y} Y P(Y) P^{T}(L)
\def\t{P^*} \t(y) P(l) => P(Y) P^{T}(L)
P(y) % unlike P^*(y) => P(Y)
P^*(y|T) => ? no switch on
P(T) => ? is a switch
P^{L}(y) => ? --transport L
"""
TABLES = [
    (MEANS + VALUES + WORLDS, MEDIATION, {}),
    (TREATED, MEDIATION, {"treatment": "A", "values": {"A": [0, 1]}}),
    ("E[Y(a, 0) - Y(1, 1)] => E[Y(A, M=0)] - E[Y(A=1, M=1)]", MEDIATION, {"treatment": "A,M"}),
    ("E[Y(1)] => E[Y(A=1)]", "dag { A [exposure] A -> Y L -> Y }", {}),
    (LOWER_CASE, "age -> smoke -> cancer; age -> cancer", {"treatment": "smoke"}),
    (NAMES_WIN, "X1 -> E -> Y; Y_1 -> Y; I -> Y", {"treatment": "X1"}),
    (POPULATIONS, TRANSPORT, {"transport": "T"}),
]
ROWS = [
    pytest.param(*row.split(" => "), graph, options, id=row.split(" => ")[0])
    for table, graph, options in TABLES
    for row in table.splitlines()
    if row
]


def read(text, graph, **options):
    setting = Setting(graph, Options(**options))
    return setting, *setting.formulas((text, "the formula"))


@pytest.mark.parametrize(("text", "expected", "graph", "options"), ROWS)
def test_reading(text, expected, graph, options):
    if expected.startswith("? "):
        with pytest.raises(InputError) as caught:
            read(text, graph, **options)
        assert expected[2:] in caught.value.message
        assert caught.value.text is not None
        return
    (setting, term), (meaning, *notices) = read(text, graph, **options), expected.split(" ! ")
    assert Text(setting.state).show(term) == meaning
    assert len(setting.notices) == len(notices), setting.notices
    assert all(part in notice for part, notice in zip(notices, setting.notices, strict=True))


@pytest.mark.parametrize(
    ("text", "as_text", "as_latex"),
    [
        ("E[Y^a]", "E[Y^{A}]", "E[Y(A)]"),
        ("P(Y_a=1)", "P(Y_{A}=1)", "P(Y(A)=1)"),
        ("P(y|a) P^*(l)", "P(Y | A) P^*(L)", "P^{T}(Y|A)P(L)"),
        ("E^T[Y|a]", "E^{T}[Y | A]", r"\left(\sum_{Y}Y\,P^{T}(Y|A)\right)"),
        ("(1 - E[A]) / 2", "(1 / 2) (1 - E[A])", r"\frac{1}{2}\left(1-E[A]\right)"),
    ],
)
def test_text_follows_the_author_and_latex_does_not(text, as_text, as_latex):
    setting, term = read(text, TRANSPORT, transport="T")
    formula = setting.shown(term)
    assert (formula.text, formula.latex) == (as_text, as_latex)


def test_a_star_in_one_formula_makes_the_other_the_source():
    assert rewrite.equal("P(l)", "P^*(l)", TRANSPORT, transport="T").status == "no"


def test_a_proxy_is_its_node():
    setting = Setting("Y -> R", Options())
    setting.spelling.proxies = ("Y",)
    (term,) = setting.formulas(("p(y*|R=1)", "the formula"))
    assert Text(setting.state).show(term) == "P(Y | R=1)"
    assert "proxy" in setting.notices[0]
