"""Each notation of a formula, each refusal, and the limits."""

import subprocess
import sys

import pytest

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.notation.formulas.latex import Latex
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.formulas.text import Text


def state_of(*nodes, latent=()):
    graph = Graph(nodes or "WZXMY", order=nodes or "WZXMY")
    graph.latent = frozenset(latent)
    return CausalState(graph)


def read(text, *nodes, notices=None):
    state = state_of(*nodes)
    return Text(state).show(parse_formula(text, state, notices))


def refusal(text, *nodes, latent=()):
    with pytest.raises(InputError) as caught:
        parse_formula(text, state_of(*nodes, latent=latent))
    return caught.value


def rows(table):
    return table.strip().splitlines()


SPELLINGS = {
    "P(Y | X)": r"""
p(y|x)
Pr[Y = y | X = x]
\Pr\left(Y \mid X\right)
\mathbb{P}\!\bigl(y \,\big|\, x\bigr)
\mathrm{P}\left(y \;\middle|\; x\right)
{\rm P}(y \vert x)
\mathbbm{P}\{y \given x\}
\operatorname{Pr}(y{\mid}x)
P{\left(y \lvert x \right)}
P\left(\left.y\right|x\right)
P(y∣x)
P(Y~|~X)
𝑃(𝑦│𝑥)
P(\mathbf{y} | \text{X})
$P(y|x)$
$$ P(y|x). $$
\[ P(y|x) \]
\begin{equation} \boxed{P(y|x)} \label{eq:one} \end{equation}
P(y|x) % a comment
P(y|x) \qquad (2)
`P(y|x)`
P(y|x) * One()
\frac{P(y|x)}1
""",
    "P(Y | do(X), Z)": r"""
P(y | z, do(x))
P(y | \operatorname{do}(X = x), z)
P(y | \text{do}\left(x\right), z)
P(y | {\rm do}(X := x), z)
P(y | \hat{x}, z)
P(y | \hat x, z)
P(y \mid \hookrightarrow\mkern-6.5muX, z)
P_x(y | z)
P_{do(x)}(y | z)
P[X](Y | Z)
""",
    "P(Y | do(Z, X))": r"""
P(y | do(x), do(z))
P_{x,z}(y)
P_x(y | do(z))
""",
    "P(Y | X')": r"""
P(y | x′)
P(y | x’)
P(y | x^{\prime})
P(y | x^\prime)
P(y | {x'})
P(Y = y | X = x')
""",
    "P(Y=1 | Z=low, X=-0.5)": r"""
Pr[Y=1 | X=-0.5, Z=low]
P(Y{=}1 | X = -0.5 \land Z = \text{low})
P(Y=1 | X=-0.5 ∩ Z="low")
""",
    "sum_{Z} P(Y | Z, X) P(Z)": r"""
\sum_z P(y|x,z) P(z)
\sum_zP(y|x,z)P(z)
\sum\limits_{z \in Z} P(y|x,z) \cdot P(z)
\sum_{z \in \mathcal Z} P(y|x,z) \times P(z)
\sum_{z \in \mathrm{dom}(Z)} P(y|x,z) * P(z)
\sum_{z}^{} \left[P(y|x,z)\right] P(z)
\sum_z {\rm P}(y|x,z) {\rm P}(z)
\sum_{z'} P(y|x,z')~P(z')
\underset{z}{\sum} P(y|x,z) P(z)
\mathop{\sum}\limits_{z} P(y|x,z) P(z)
Σ_z P(y|x,z) · P(z)
∑z P(y|x,z) × P(z)
\int p(y|x,z) p(z) \, \mathrm{d}z
\int_{\mathcal{Z}} p(y|x,z) p(z) dz
Sum[Z](P(Y | X, Z) * P(Z))
[ sum_{Z} P(Y | X, Z) P(Z) ]
\sum_{Z}{P\left(Y\mid X,Z\right) \cdot P\left(Z\right)}
\sum_{Z}\left(p(Z)p(Y|X,Z)\right)
[1] "\\sum_{Z}P(Y|X,Z)P(Z)"
## [1] "\\sum_{Z}P(Y|X,Z)P(Z)"
\\sum_{Z}P(Y\\mid X,Z)\\,P(Z)
r'\sum_z P(y|x,z) P(z)'
""",
    "sum_{W, Z} P(Y | W, Z)": r"""
\sum_{z, w} P(y|z,w)
\sum_{z \in Z, w \in W} P(y|z,w)
\sum_{\substack{z \\ w}} P(y|z,w)
\iint P(y|z,w) \,dz\,dw
""",
    "P(X, Y) / P(X)": r"""
\frac{P(x,y)}{P(x)}
\dfrac {P(x,y)} {P(x)}
{P(x,y) \over P(x)}
P(x,y) \big/ P(x)
P(x,y) \div P(x)
frac_{P(X, Y)}{P(X)}
((P(X, Y) / P(X)))
""",
}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [(text, meaning) for meaning, table in SPELLINGS.items() for text in rows(table)],
)
def test_spelling(text, meaning):
    notices = []
    assert read(text, notices=notices) == meaning
    assert notices == []


WIDE, NARROW = "sum_{Z} P(Y | Z) P(Z)", "P(Z) sum_{Z'} P(Y | Z')"


@pytest.mark.parametrize(
    ("text", "meaning", "notice"),
    [
        (r"\sum_{Z}\left(P(Y|Z)\right)P(Z)", WIDE, None),
        (r"\left(\sum_{Z}P(Y|Z)P(Z)\right)", WIDE, None),
        (r"\sum_{Z}p(Y|Z)p(Z)", WIDE, None),
        (r"\left(\sum_{Z}P(Y|Z)\right)P(Z)", NARROW, None),
        ("Sum[Z](P(Y | Z)) * P(Z)", NARROW, None),
        (r"\left(\sum_{Z}p(Y|Z)p(Z)\right)", NARROW, "dosearch"),
        (r"\sum_{Z}{P(Y|Z)} \cdot P(Z)", NARROW, "pyAgrum"),
        (r"\sum_{Z}{P(Y|Z)} \cdot P(X)", "P(X) sum_{Z} P(Y | Z)", None),
        (r"\int P(y|z) dz P(z)", NARROW, None),
        ("Σ_zΣ_w P(y|z,w)", "sum_{Z} sum_{W} P(Y | W, Z)", None),
        ("((P(Y) / P(X) * P(Z)))", "P(Y) / (P(X) P(Z))", "y0"),
        ("P(+Y | -X)", "P(Y' | X)", "y0"),
        ("P[X](P(Y))", "P(Y) P(X)", None),
        ("P(y) / P(x) / P(z)", "(P(Y) / P(X)) / P(Z)", None),
        ("```latex\nP(y) \\times\n\\times P(x)\n```", "P(Y) P(X)", None),
        ('$formula\n[1] "p(y)"\n', "P(Y)", None),
    ],
)
def test_reach_and_notices(text, meaning, notice):
    notices = []
    assert read(text, notices=notices) == meaning
    assert [notice in each for each in notices] == ([True] if notice else [])


@pytest.mark.parametrize(
    ("nodes", "text", "meaning"),
    [
        (["Z1"], r"\sum_{z_1} P(z_{1}) P(z₁)", "sum_{Z1} P(Z1) P(Z1)"),
        (["Z1"], "P(z'_1) P(Z1 = z'_1)", "P(Z1') P(Z1')"),
        (["X", "x"], "P(x | X)", "P(x | X)"),
        (["β"], r"P(\beta)", "P(β)"),
        (["blood pressure"], r"P(\text{Blood Pressure})", 'P("blood pressure")'),
        (["age.group"], r"\sum_age.group P(age.group)", "sum_{age.group} P(age.group)"),
        (["X", "X'"], "P(X' | X)", 'P("X\'" | X)'),
        (["P", "do"], r"\sum_PP(P | do(do))", "sum_{P} P(P | do(do))"),
        (["P", "Y"], r"P~(y) P\,P(p)", '"P" P(Y) P(P)'),
        (["é"], "P(e\u0301)", "P(é)"),
        (["X", "Y"], 'P(Y="1-x")', 'P(Y="1-x")'),
    ],
)
def test_names(nodes, text, meaning):
    assert read(text, *nodes) == meaning


@pytest.mark.parametrize(
    ("nodes", "text", "cause"),
    [
        (["dose", "pain"], "P(pain | doze)", "did you mean dose?"),
        (["Z1", "Z_1"], "P(z1)", "could be Z1 or Z_1"),
        (["X", "X'"], "P(x')", "could be the node X' or a copy of X"),
        (["A", "B", "AB"], "P(a b)", "commas"),
        (["X", "x"], r"\sum_x P(X=x)", "names the node x"),
        (["X"], "P(X | h)", "H is latent"),
    ],
)
def test_refused_names(nodes, text, cause):
    assert cause in refusal(text, *nodes, latent=["H"]).message


REFUSED = {
    "ambiguous": r"""
P(y) / P(x) P(z)
P(y) / P(x) * P(z)
((P(y) / P(x) * P(z)) * P(w))
((P(y) / P(x) \cdot P(z)))
""",
    "negation": "P(y|~x)\nP(y|z, ~x)\nP(y|\\neg x)\nP(y|¬x)",
    "several meanings": "P(y|\\bar x)\nP(y|\\check{x})",
    "--transport": "P^*(y)\nP^{(a)}(y)\nPP[pi](Y)\nP^{Z}(y)",
    "all values": r"""
\sum_{z=0}^1 P(z)
\sum_z^n P(z)
\sum_{z \in \{0\}} P(z)
\sum_{z \in Z_0} P(z)
\sum_{z \in W} P(z)
\sum_{z \neq x} P(z)
""",
    "commas": "P(y|x z)\nP_{xz}(y)\nP(y|X=1 & Z)\nP(y|X=1 and Z)\nP(y|X=1-x)",
    "no plain value": "P(y|X=1 or 2)\nP(y|X=¬x)",
    "X=value": "P(y|X>1)\nP(y|X!=1)\nP(y|X \\in A)",
    "names the node": "P(y|X=z)",
    "both sides": "P(y|y)\nP(y|do(y'))",
    "twice": "P(y|x,X=1)\nP[X](Y | X)\n\\sum_{z,z} P(z)",
    "after the bar": "P(do(x))",
    "not closed": "P(y|x\n(P(y)]\n\\frac{P(y)}{P(x)",
    "closes nothing": "P(y))",
    "not an equation": "P(y) = P(y)",
    "only =": "P(y) \\propto P(y)",
    "powers": "P(y)^2",
    "label": "(2) P(y)\nP(y) (2)\nP(y) 3",
    "share": "50% P(y)",
    "functions": "Var(Y)\nE[\\log Y]\n\\int f(z) dz",
    "as a factor": "\\int P(y|z) dP(z)",
    "indexed products": "\\prod_i P(y)",
    "estimates": "\\hat{P}(y)",
    "dz": "\\int P(z)\n\\int_0^1 P(z) dz\n\\int_w P(z) dz",
    "a note or a factor": "P(y) && 2 P(x)\nP(y) && Σ_x P(x)\nP(y) \\quad && \\left(P(x)\\right)",
    "words": "P(y) \\quad \\text{and also} \\quad P(x)",
    "formula ends": "$$\nP(y) *\n\\sum_z",
    "expected a variable": "P()\nP(y|)\nP_{}(y)\n\\sum P(y)",
}


@pytest.mark.parametrize(
    ("text", "cause"), [(text, cause) for cause, table in REFUSED.items() for text in rows(table)]
)
def test_refusal(text, cause):
    error = refusal(text)
    assert cause in error.message
    assert error.text is not None


def test_an_error_points_past_the_wrapping():
    assert str(refusal("$$ P(y) % first\n  P(y | q) $$")).startswith("line 2, column 9: ")


def test_plain_input_loads_no_other_reader():
    script = (
        "import sys, rewrite; rewrite.simplify('sum_{X} P(Y | X) P(X)', 'X -> Y'); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "formulas.plain" in loaded
    assert "formulas.grammar" not in loaded and "graphs.formats" not in loaded


def test_latex_output():
    state = state_of("age_1", "a & b", "X", "Y")
    term = parse_formula('(sum_X P(Y | do(X), "a & b")) / P(age_1=old, X\')', state)
    assert Latex(state).show(term) == (
        r"\frac{\sum_{X}P(Y|\mathrm{do}(X),\text{a \& b})}{P(\mathrm{age}_1=\text{old},X')}"
    )


@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "(" * n + "P(y)" + ")" * n,
        lambda n: r"\sum_z " * n + "P(z)",
        lambda n: r"\sum_{z}" * n + "p(z)",
        lambda n: r"\frac{1}{" * n + "P(y)" + "}" * n,
        lambda n: "P(y)" + " / P(x)" * n,
        lambda n: r"\int " * n + "P(z)" + " dz" * n,
    ],
)
def test_nesting_limit(nested):
    read(nested(limits.NESTING - 1))
    for depth in (limits.NESTING + 1, 20_000):
        assert f"limit of {limits.NESTING}" in refusal(nested(depth)).message


def test_limits_on_copies_and_length():
    values = "".join(f"P(X={value})" for value in range(limits.TAGS + 1))
    for text in (values, "P(x" + "'" * (limits.TAGS + 1) + ")", " " * (limits.FILE_BYTES + 1)):
        assert "limit" in refusal(text).message


def test_a_long_formula_on_a_large_graph():
    nodes = [f"V{at}" for at in range(5000)]
    text = "".join(f"P(v_{{{at + 1}}}|V{at})" for at in range(4999))
    assert parse_formula(text, state_of(*nodes)).size == 2 * 4999


@pytest.mark.parametrize("piece", ['"\\', "„", "&\\text{", "\\text{", "{", "~", "a ", "\\left"])
def test_a_long_run_of_junk_gets_a_short_message(piece):
    assert len(str(refusal("P(y" + piece * 5000))) < 1000
