"""LaTeX as it stands in a paper: macros, decoration and what must not be taken for a note."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.notation.formulas.chains import parse_chains
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.formulas.text import Text
from rewrite.notation.formulas.wrapping import unwrap

ADJUSTED = r"""
\sum_z \textcolor{red}{P(y|x,z)} P(z)
\sum_{z}{\color{blue} P(y|x,z)} P(z)
\sum_z \color[rgb]{1,0,0}{P(y|x,z)} P(z)
\sum_{\color{red} z} P(y \mid {\color{#00AA55} x, z}) P(z)
{\color{red} \sum_z} P(y|x,\boxed{z}) \colorbox{yellow}{$P(z)$}
\sum_z \underbrace{P(y|x,z)}_{\text{= outcome {model}}} \overbrace{P(z)}^w
\underbrace{\sum_z P(y|x,z) P(z)}_{=P(y|do(x))}
\boxed{\sum_z P(y|x,z) P(z)}
\newcommand{\cp}[2]{P(#1\mid#2)} \sum_z \cp{y}{x,z} P(z)
\newcommand*\pr[2][P]{#1\left(#2\right)} \sum_z \pr{y|x,z} \pr[\Pr]z
\def\over#1{\sum_{#1}} \def\Z{z} \over\Z P(y|x,\Z) P(\Z)
\DeclareMathOperator*{\prb}{\mathbb{P}} \sum_z \prb(y|x,z) \prb(z)
\DeclarePairedDelimiter\pa{(}{)} \sum_z P\pa*{y|x,z} P\pa[\big]{z}
\let\old\Pr \renewcommand{\Pr}[1]{\old(#1)} \sum_z \Pr{y|x,z} \Pr{z}
\def\v{x} \providecommand{\v}{y} \sum_z P(y|\v,z) \def\v{z} P(\v) % \def\v{
\usepackage{amsmath} \newcommand{\p}{\ensuremath{\mathop{P}}\xspace} \sum_z \p(y|x,z) \p(z)
#> \sum_{Z}P(Y|X,Z)P(Z)
## \sum_{Z}P(Y|X,Z)P(Z)
""".strip().splitlines()


def read(text):
    state = CausalState(Graph("ZXY", order="ZXY"))
    return Text(state).show(parse_formula(text, state))


@pytest.mark.parametrize("text", ADJUSTED)
def test_is_read_as_it_is_printed(text):
    assert read(text) == "sum_{Z} P(Y | Z, X) P(Z)"


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"P(Y = y \mid \text{do(X = x)})", "P(y | do(x))"),
        (r"P(y \mid \mathrm{do(x), do(z)})", "P(y | do(x, z))"),
        (r"P(y \mid \text{do(}x\text{)})", "P(y | do(x))"),
        ("\\DeclareMathOperator{\\act}{do}\nP(y | \\act(x))", "P(y | do(x))"),
        (r"\frac{\color{red} P(x) P(y)}{\color{blue} P(z) P(x,y)}", "P(x) P(y) / (P(z) P(x,y))"),
        (r"\underbrace{\sum_z P(y|z)}_{a} P(z)", "(sum_z P(y|z)) P(z)"),
        (r"\boxed{\sum_z P(y|z)} P(z)", "(sum_z P(y|z)) P(z)"),
        (r"P(x) / \boxed{P(y) P(z)}", "P(x) / (P(y) P(z))"),
        (r"\boxed{P(x) / P(y)} P(z)", "(P(x) / P(y)) P(z)"),
        (r"{{\color{red} P(x) \over P(y)} P(z)}", "(P(x) / P(y)) P(z)"),
    ],
)
def test_means_the_same_as(text, plain):
    assert read(text) == read(plain)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a} \a", f"limit of {limits.MACRO_DEPTH}"),
        (r"\def\a#1{#1#1} \a\a", f"limit of {limits.MACRO_TEXT:,}"),
        (r"\def\a#1{#1#1}" + r"\a{" * 30 + "P(y)" + "}" * 30, f"limit of {limits.MACRO_TEXT:,}"),
        (r"\def\p(#1){P(#1)} \p(y)", "marks between its parameters"),
        (r"\newcommand{\p}{P(#1)} \p{y}", "takes 0 arguments"),
        (r"\newcommand{\p}[1]{P(#1)} \p", "lacks an argument"),
        (r"\newcommand{\p}{P(y)", "lacks a }"),
        (r"P(y | \cancel{x})", "struck out"),
        (r"P(x) - \underbrace{P(y) + P(z)}_{b}", "put brackets"),
    ],
)
def test_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_an_error_after_a_definition_has_its_own_line():
    with pytest.raises(InputError, match="line 4"):
        read("\\newcommand{\\p}[1]{%\n  P(#1)\n}\n\\p{w}")


@pytest.mark.parametrize(
    "rest",
    [r"+ P(z)", r"- 1", r"E[Y]", r"\text{E}[Y | x]", r"\mathbb{E}\left[Y\right]", "0.5", "(1 - x)"],
)
@pytest.mark.parametrize("mark", [r"\\ &&", r"\\ &", r"\\ &\quad", "\n"])
def test_a_term_is_never_taken_for_a_note(mark, rest):
    assert unwrap(f"P(y) {mark} {rest}").endswith(rest)


def test_a_name_wins_over_decoration_and_notes():
    for text in (r"P(\text{do(it)})", r"P(y) \\ \text{net pay}"):
        assert unwrap(text, {"do(it)", "net pay"}) == text


PIECES = [*'{}[]()\\#%&$=_^,"\n', "#1", r"\\", r"\def", r"\color", r"\text{if}", r"\boxed{", "$$"]


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_damaged_text_gives_formulas_or_our_error(random):
    state = CausalState(Graph("ZXY"))
    text = r"$${} = P(y) \text{{ if }} Y \perp X$$ so \[P(x) &= {}\]".format(
        *random.sample(ADJUSTED, 2)
    )
    for _ in range(4):
        at = random.randrange(len(text) + 1)
        text = text[:at] + random.choice(["", *PIECES]) + text[at + random.choice([0, 1, 6]) :]
        with contextlib.suppress(InputError):
            for formulas, reasons in parse_chains(text, state):
                assert len(reasons) == len(formulas) - 1 > 0
