"""How a display is cut into chains."""

import pytest

from rewrite.notation.documents.pieces import Piece, Where
from rewrite.notation.documents.rows import chains_of

A, B, C, D = "E[A]", "E[B]", "E[C]", "E[D]"
CASES = {
    r"E[A] &= E[B] \\[2pt] &= E[C]. \label{x}": [[A, B, C]],
    r"E[A] &=& E[B] \\ & & - E[C] \nonumber": [[A, f"{B} - {C}"]],
    r"E[A] &= E[B] \times \\ E[C] \\ &= E[D]": [[A, rf"{B} \times {C}", D]],
    r"E[A] &= E[B] \\ &\quad E[C] \\ &= E[D]": [[A, rf"{B} \quad {C}", D]],
    r"&E[A] \\ &= E[B] \\ &E[C] \\ &= E[D]": [[A, B], [C, D]],
    r"E[A] &= E[B] \\ -E[C] &= E[D]": [[A, B], [f"-{C}", D]],
    r"E[A] &= E[B] & E[C] &= E[D] \\ &= 1 & &= 0": [[A, B, "1"], [C, D, "0"]],
    r"E[A] = E[B] \qquad E[C] = E[D] \\ = 1": [[A, B, "1"], [C, D]],
    r"E[A] = E[B] \quad \text{and} \quad E[C] = E[D]": [[A, B], [C, D]],
    r"E[A] = E[B], \qquad \text{ATT} = E[D]": [[A, B], [r"\text{ATT}", D]],
    r"E[A] = E[B] \qquad \text{ATT} = E[D]": [[A, B], [r"\text{ATT}", D]],
    r"E[A] = p \quad \text{where } p = E[D]": [["p", D], [A, "p"]],
    r"E[A] = E[B] \Rightarrow E[C] = E[D] \\ = 1": [[A, B], [C, D, "1"]],
    r"E[A] &= E[B] && \text{since } E[C] = E[D] \\ &= 1": [[A, B, "1"]],
    r"E[A] &= E[B] && Y \perp D \\ &= E[C] \quad (\because D \perp X)": [[A, B, C], ["Y", "D"]],
    r"E[A] = E[B] \quad (3) \\ = E[C] [by consistency] \\ = E[D] (\#eq:a)": [[A, B, C, D]],
    r"E[A] (no interference) = E[B] \quad ?": [[A, B]],
    r"E[A] \overset{\text{LIE}}{=} E[B] \stackrel{(1)}= E[C]": [[A, B, C]],
    r"\text{Thus: } \boxed{E[A] = E[B]}": [[A, B]],
    r"E[A] = P(D=1) \, \text{ATT} + \text{bias}": [[A, r"P(D=1) \, \text{ATT} + \text{bias}"]],
    r"E[A] = E[B] \quad (1 - p)": [[A, rf"{B} \quad (1 - p)"]],
    r"E[A] = \int E[B]  dX": [[A, rf"\int {B} dX"]],
    r"E[A] &= E[(B \\ &= E[C] \\ &= E[D]": [[A, "E[(B", C, D]],
}


def chains(text):
    return chains_of(Piece("display", text, Where("", 1)))


@pytest.mark.parametrize("text", CASES)
def test_the_members_are_found(text):
    assert [[one.text for one in chain.members] for chain in chains(text)] == CASES[text]


def test_each_sign_has_its_line():
    (chain,) = chains("a % = b\n &:= b \\tag{x\ny} \\\\\n &\\le c \\overset{d}{=} d")
    assert [(one.sign, one.where.line) for one in chain.links][:2] == [(":=", 2), (r"\le", 4)]
    assert chain.links[2].sign != "="


@pytest.mark.parametrize(
    ("text", "limited"),
    [
        (r"Y = Y(1) \quad \text{if } D = 1", True),
        (r"D = 1 \implies Y = Y(1)", True),
        (r"E[Y(d)] = E[Y] \quad \text{for } d = 0, 1", False),
        (r"E[Y(1)] = E[Y | D=1] \quad \text{if } Y(1) \perp D", False),
    ],
)
def test_a_condition_is_told_from_a_reason(text, limited):
    assert [link.is_conditional for chain in chains(text) for link in chain.links] == [limited]
