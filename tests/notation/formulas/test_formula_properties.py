"""Printing then reading changes nothing, and no text raises anything but InputError."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rewrite.causal.graph import Graph
from rewrite.causal.probability import CausalWorld
from rewrite.errors import InputError
from rewrite.files import tidy
from rewrite.kernel.signature import PRODUCT, QUOTIENT, SUM, P
from rewrite.notation.formulas.chains import parse_chain
from rewrite.notation.formulas.latex import Latex
from rewrite.notation.formulas.reader import parse_formula, parse_printed
from rewrite.notation.formulas.text import Text
from rewrite.notation.formulas.y0 import Y0, from_y0, to_y0

EXAMPLES = 150
ODD_NAMES = [
    *["X", "x", "X'", "x′", "X_1", "X1", "x_{1}", "XY", "X Y", "Y", "1", "-1", "0.5", "1-x"],
    *["p", "do", "d", "sum", "Sum", "One", "E", "in", "Σ", "aΣ", "β", r"\beta", r"\text{X}"],
    *["blood pressure", "âge", "血压", "доза", "ﬁ", "well-being", "a.b", 'say "hi"', "“a”", "it's"],
    *["<&%\\", "a|b", "a,b", "f(x)", "a=b", "$5", "#1", "~", "^", "{", "}", "\\\\sum", "a&&b"],
]
ODD_TEXT = st.text("aXx1_ é中'’\"“<&%\\$#{}()[]|,=^~*+-.`", min_size=1, max_size=5)
NAMES = st.sampled_from(ODD_NAMES) | ODD_TEXT.map(lambda name: " ".join(tidy(name).split()) or "Z")


@st.composite
def formulas(draw, for_y0=False):
    names = draw(st.lists(NAMES, min_size=2, max_size=5, unique=True))
    world = CausalWorld(Graph(names))
    terms, symbol = world.terms, world.symbols.symbol
    tags = ["", "", "'"] + ([] if for_y0 else ["''", "=1", f"={draw(NAMES)}"])
    random = draw(st.randoms(use_true_random=True))

    def some_nodes():
        return random.sample(range(len(names)), random.randint(1, len(names)))

    def term(depth):
        head = random.choice([P, SUM, QUOTIENT, PRODUCT]) if depth else P
        if head is P:
            sets = [0, 0, 0]
            for at, node in enumerate(some_nodes()):
                sets[at and random.randrange(3)] |= symbol(node, random.choice(tags))
            return terms.make(P, tuple(sets))
        if head is SUM:
            bound = sum(symbol(n, "" if for_y0 else random.choice(tags[:3])) for n in some_nodes())
            return terms.make(SUM, (bound, term(depth - 1)))
        if head is QUOTIENT:
            return terms.make(QUOTIENT, (term(depth - 1), term(depth - 1)))
        return terms.combine(PRODUCT, [term(depth - 1) for _ in range(random.choice([0, 2, 2, 3]))])

    return world, term(3)


@pytest.mark.parametrize("style", [Text, Latex])
@settings(max_examples=EXAMPLES)
@given(formulas())
def test_printed_formulas_read_back(style, formula):
    world, term = formula
    text, notices = style(world).show(term), []
    assert parse_formula(text, world, notices) is term, text
    assert notices == []
    assert parse_printed(text, world) is term
    assert parse_chain(f"{text}\n= {text}", world) == [term, term]


@settings(max_examples=EXAMPLES)
@given(formulas(for_y0=True))
def test_y0_text_reads_back(formula):
    world, term = formula
    assert parse_formula(Y0(world).show(term), world) is term


@settings(max_examples=EXAMPLES // 2, deadline=None)
@given(formulas(for_y0=True))
def test_y0_objects_read_back(formula):
    pytest.importorskip("y0.dsl")
    world, term = formula
    assert from_y0(to_y0(term, world), world) is term


SAMPLES = [
    r"$\sum\limits_{z \in Z} \Pr\left(Y = 1 \mid \mathrm{do}(x^{\prime}), z\right) \cdot P_x(z)$.",
    r'[1] "\\frac{\\left(p(Z)p(Y|X,Z)\\right)}{\\sum_{Y}\\left(p(Z)p(Y|X,Z)\\right)}"',
    'Sum[Z](((P[+X](Y | Z) / P(Variable("Z")) * One())))',
    r"\iint {P(y|\hat{x},z) \over P(Z=\text{a b})} \,dz\,dy \underset{z}{\sum}{P({z'})}",
    "\\begin{align} P(y) &= Σ_z P(y,z) && \\text{a} \\\\\n&\\overset{a}{=} P(y) / 1 \\end{align}",
]
PIECES = [
    *"()[]{}|,=_^'\"“\\/*+-~&%#$`. \n\t\x0b\x00\ud8001xP∫",
    *[r"\sum", r"\frac", r"\int", r"\left", r"\right", r"\text{", r"\\", "do(", "dz", "&&"],
    *[r"\in", r"\over", r"\substack{", r"\quad", r"\var", '""', "{}", "Variable("],
]


@pytest.mark.parametrize("parse", [parse_formula, parse_chain, parse_printed])
@settings(max_examples=EXAMPLES)
@given(st.randoms(use_true_random=True))
def test_mutated_text_gives_a_term_or_an_input_error(parse, random):
    world = CausalWorld(Graph("ZXY"))
    for text in SAMPLES:
        for _ in range(3):
            at = random.randrange(len(text) + 1)
            text = text[:at] + random.choice([*PIECES, ""]) + text[at + random.choice([0, 1, 6]) :]
            try:
                parse(text, world)
            except InputError as error:
                assert str(error)
