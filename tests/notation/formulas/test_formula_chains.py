"""Written derivations."""

import pytest

from rewrite.causal.graph import Graph
from rewrite.causal.probability import CausalWorld
from rewrite.errors import InputError
from rewrite.notation.formulas.chains import parse_chain
from rewrite.notation.formulas.text import Text

A, B, C = "P(Y | do(X))", "sum_{Z} P(Y | Z, X) P(Z)", "P(Y=1 | X)"


def read(text, notices=None):
    world = CausalWorld(Graph("ZXY", order="ZXY"))
    text = text.replace("<a>", A).replace("<b>", B).replace("<c>", C)
    return [Text(world).show(term) for term in parse_chain(text, world, notices)]


@pytest.mark.parametrize(
    "text",
    [
        "<a> = <b> = <c>",
        "<a>\n= <b>\n\n= <c>.\n",
        "<a> =\r\n<b> =\r\n= <c>",
        "<a> = <b>\n<a> = <c>",
        "<a> = <b>\n<b> = <c>",
        "<a>\n= <b>   (by rule 2)\n= <c>   # x = y",
        "<a> = sum_z P(y|x,z)\n  P(z)\n= <c>",
        r"<a> \overset{(i)}{=} <b> \stackrel{\text{rule}}{=} <c>",
        r"\begin{align*} <a> &= <b> && \text{by $G_{\bar X}$} \\[2pt] &= <c> \end{align*}",
        r"\begin{eqnarray} <a> &=& <b> \nonumber \\ &=& <c> \label{c} \end{eqnarray}",
        r"\begin{array}{rcl} <a> &=& <b> \\ &=& <c> \end{array}",
        r"<a> &= <b> && \text{since } P(z|do(x)) = P(z) \\ &= <c>",
        r"<a> &= <b> && (Y \perp X \mid Z) \\ &= <c> && \text{done}",
        r"<a> &= <b> && \text{rule 2} &= <c>",
        r"<a> &= <b> & \text{(a)} \\ &= <c> \quad \text{(b)}",
        r"<a> &= <b> \tag{1} \\ \intertext{so x = y} &= <c>",
        r"<a> &= \sum_z P(y|x,z) \\ &\quad \times P(z) \\ &= <c>",
        r"<a> &= \sum_z P(y|x,z) \\ && \mathbb{P}(z) \\ &&= <c>",
        r"<a> &= \sum_z P(y|x,z) && \cdot P(z) \\ &= <c>",
        r"<a> &= \sum_z P(y|x,z) \quad \text{P}(z) \\ &= <c>",
        r"<a> &= \sum_z \Big[ P(y|x,z) \\ & P(z) \Big] \\ &= <c>",
    ],
)
def test_layouts(text):
    assert read(text) == [A, B, C]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("<a>", "at least two"),
        ("= <a>", "no formula before"),
        ("<a> = <b> =", "no formula after"),
        ("<a> = = <b>", "no formula after"),
        ("<a> = <b>\nP(Z) = <c>", "neither the first formula"),
        (r"<a> &= <b> && P(z|do(x)) = P(z) \\ &= <c>", "a note or a factor"),
        (r"<a> \approx <b>", "only ="),
        (r"<a> \neq <b>", "only ="),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_an_unclosed_bracket_is_blamed_on_its_own_line():
    with pytest.raises(InputError, match=r"line 2, column 4: this \( is not closed"):
        read("<a>\n= P(y|x\n= <c>")


def test_a_notice_is_given_once():
    notices, step = [], r"\left(\sum_{Z}p(Y|Z)p(Z)\right)"
    read(f"{step} = {step}", notices)
    assert len(notices) == 1
