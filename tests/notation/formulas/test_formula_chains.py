"""Written derivations."""

import pytest

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.notation.formulas.chains import parse_chains
from rewrite.notation.formulas.text import Text

A, B, C = "P(Y | do(X))", "sum_{Z} P(Y | Z, X) P(Z)", "P(Y=1 | X)"


def chains(text, notices=None):
    state = CausalState(Graph("ZXY", order="ZXY"))
    text = text.replace("<a>", A).replace("<b>", B).replace("<c>", C)
    return [
        ([Text(state).show(term) for term in formulas], reasons)
        for formulas, reasons in parse_chains(text, state, notices)
    ]


def read(text, notices=None):
    [(formulas, _)] = chains(text, notices)
    return formulas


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
        r"<a> &= <b>, \\ &= <c>.",
        r"$$<a> = <b>$$ $$= <c>$$",
        r"\[<a> = \sum_z P(y|x,z)\] \[\times P(z) = <c>\]",
        r"\[<a> = <b>\] and so, by the rule for $P(z | do(x))$: \[<b> = <c>\]",
        r"\boxed{<a> = <b>} \mathrel{\color{red}=} <c>",
        r"<a> &= \sum_z P(y|x,z) \\ &\phantom{=} P(z) \\ &= <c>",
        "#> <a>\n#> = <b> = <c>",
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
        ("<a> = <b>\n    P(Z) = <c>", "neither the first formula"),
        ("$$<a> = <b>$$ $$<c>$$", "in no equation"),
        ("<a> = <b>, P(Z), <c> = P(X)", "in no equation"),
        ("$$<a> = <b>$$ We know that $P(Z) = P(X)$. $$<c> = <a>$$", "expected"),
        (r"<a> &= <b> \\ & \text{divided by} \\ & P(Z)", "words"),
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


@pytest.mark.parametrize(
    ("text", "reasons"),
    [
        ("<a> = <b> = <c>", ["", ""]),
        (r"<a> &= <b> && \text{rule 2, twice} \\ &= <c> \tag{4}", ["rule 2, twice", ""]),
        (r"<a> \overset{\text{rule 3}}{=} <b> \stackrel{(ii)}= <c>", ["rule 3", "ii"]),
        ("<a>\n= <b>   (by rule 2)\n# = P(Z)\n= <c> # guess", ["by rule 2", "guess"]),
        (r"<a> =& <b> \\ & [\text{rules 2 and 3}] \\ =& <c>", ["", "rules 2 and 3"]),
        (r"<a> &= <b> \\ & \text{one} \\ &= <c> \\ &\quad (\text{two})", ["one", "two"]),
        (r"& <a> \\ = & \{\text{one}\} \\ & <b> \\ = \\ & \text{two} \\ & <c>", ["one", "two"]),
        ("<a> = <b>\n(by rule 2)\n= <c>", ["", "by rule 2"]),
        (r"<a> = <b> \text{ by rule 2 } = <c>", ["by rule 2", ""]),
        ("<a> = <b> by rule 2 = <c> since Y ⊥ X | Z", ["by rule 2", "since Y ⊥ X | Z"]),
        (
            r"<a> = <b> = <c> \qquad \text{ since } (Y \perp\!\perp X \mid Z)_{G_{\underline{X}}}",
            ["", "since (Y ⊥ X | Z)_G_underline(X)"],
        ),
        (r"<a> = <b>, \quad (Y \perp X) \\ = <c> \quad \forall x", ["Y ⊥ X", "for all x"]),
        (r"<a> = <b> \text{ as } P(z|x) = P(z) \\ = <c>", ["as P(z|x) = P(z)", ""]),
        (r"\text{Rule 2: } <a> = <b> = <c>", ["Rule 2", ""]),
    ],
)
def test_each_step_has_its_reason(text, reasons):
    notices = []
    assert chains(text, notices) == [([A, B, C], reasons)]
    assert notices == []


def test_a_side_condition_is_said_not_to_be_assumed():
    notices = []
    assert chains(r"<a> = <b> \text{ if } x = 1", notices) == [([A, B], ["if x = 1"])]
    assert "not assumed" in notices[0]


@pytest.mark.parametrize(
    ("text", "sure"),
    [
        ("$$ <a> = <b> $$\n$$ <c> = P(Z) $$", True),
        (r"$$ <a> = <b> \text{ as } Y \perp X $$ $$ <c> = P(Z) $$", True),
        (r"First, \[ <a> = <b>. \] By \eqref{one}, for $X$: \[ <c> \] \[ = P(Z) \] Done.", True),
        (r"\begin{equation} <a> = <b> \end{equation} \begin{align} <c> &= P(Z) \end{align}", True),
        (r"<a> &= <b> \\ <c> &= P(Z)", True),
        (r"<a> &= <b> & <c> &= P(Z)", True),
        (r"<a> = <b>, \quad \text{and} \quad <c> = P(Z)", True),
        (r"<a> = <b> \text{ where } <c> = P(Z)", True),
        (r"<a> = <b> \implies <c> = P(Z)", True),
        ("$<a> = <b>$ and $<c> = P(Z)$.", True),
        ("<a> = <b>; <c> = P(Z)", True),
        ("<a> = <b>\n<c> = P(Z)", False),
        (r"<a> = <b> \qquad <c> = P(Z)", False),
    ],
)
def test_separate_equations(text, sure):
    notices = []
    assert [formulas for formulas, _ in chains(text, notices)] == [[A, B], [C, "P(Z)"]]
    assert (notices == []) == sure


def test_a_note_stays_with_its_own_equation():
    text = r"<a> &= <b> && \text{one} \\ <c> &= P(Z) && \text{two}"
    assert [reasons for _, reasons in chains(text)] == [["one"], ["two"]]
