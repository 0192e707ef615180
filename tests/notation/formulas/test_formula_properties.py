"""Printing then reading changes nothing, and no text raises anything but InputError."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, Declared
from rewrite.errors import InputError
from rewrite.files import tidy
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, number
from rewrite.kernel.probability.formulas import read_formula
from rewrite.kernel.probability.signature import (
    EW,
    INDICATOR,
    PW,
    QUOTIENT,
    RATIO,
    VALUE,
    WORLD,
    WORLDS,
    E,
    P,
)
from rewrite.kernel.terms import subterms
from rewrite.notation.formulas.chains import parse_chains
from rewrite.notation.formulas.grammar import parse_span
from rewrite.notation.formulas.latex import Latex
from rewrite.notation.formulas.plain import read_plain
from rewrite.notation.formulas.reader import parse_formula, parse_printed
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text
from rewrite.notation.formulas.variables import Reading
from rewrite.notation.formulas.y0 import Y0, from_y0, to_y0

EXAMPLES = 60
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
    state = CausalState(Graph(names))
    terms, symbol = state.terms, state.symbols.symbol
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

    return state, term(3)


@pytest.mark.parametrize("style", [Text, Latex])
@settings(max_examples=EXAMPLES)
@given(formulas())
def test_printed_formulas_read_back(style, formula):
    state, term = formula
    text, notices = style(state).show(term), []
    assert parse_formula(text, state, notices) is term, text
    assert all("nothing in a sum depends" in notice for notice in notices)
    assert parse_printed(text, state) is term
    assert parse_chains(f"{text}\n= {text}", state)[0].formulas == [term, term]


@settings(max_examples=EXAMPLES)
@given(formulas(for_y0=True))
def test_y0_text_reads_back(formula):
    state, term = formula
    assert parse_formula(Y0(state).show(term), state) is term


@settings(max_examples=EXAMPLES // 2, deadline=None)
@given(formulas(for_y0=True))
def test_y0_objects_read_back(formula):
    pytest.importorskip("y0.dsl")
    state, term = formula
    assert from_y0(to_y0(term, state), state) is term


WORDS = ["A", "Y", "M", "YA", "Y1", "y", "age", "Z_1", "E", "I", "P", "p", "d", "i", "do", "β"]
NUMBERS = [-1, 0, 2, 12, Fraction(1, 2), Fraction(-1, 3), Fraction(3, 10)]


class Builder:
    """Random terms with every head."""

    def __init__(self, random, state):
        self.random, self.terms, self.symbol = random, state.terms, state.symbols.symbol
        self.switches = [
            self.symbol(n, "=1") for n, _ in state.symbols.members(state.symbols.switches)
        ]
        self.nodes = range(len(self.switches), len(state.graph.nodes))

    def some(self, but=None):
        nodes = [node for node in self.nodes if node != but]
        return self.random.sample(nodes, self.random.randint(1, min(3, len(nodes))))

    def copy(self, node, tags=("", "", "'", "=1", "=0", "=-0.5", "=low")):
        return self.symbol(node, self.random.choice(tags))

    def state(self, node, depth):
        inputs = self.some(but=node)
        nested = [one for one in inputs if depth and self.random.random() < 0.3]
        actions = sum(self.copy(one) for one in inputs if one not in nested)
        inner = self.terms.combine(WORLDS, [self.state(one, depth - 1) for one in nested])
        return self.terms.make(WORLD, (1 << node, actions, inner))

    def leaf(self):
        random, terms, nodes = self.random, self.terms, self.some()
        head = random.choice([P, E, PW, EW, VALUE, INDICATOR, None])
        first = self.copy(nodes[0], ["", "'"])
        if head is None:
            return number(terms, random.choice(NUMBERS))
        if head is VALUE:
            return terms.make(VALUE, (first,))
        if head is INDICATOR:
            return terms.make(INDICATOR, (first, self.copy(nodes[0], ["''", "=1", "=low"])))
        sets = [first, 0, 0]
        for node in nodes[1:]:
            sets[random.choice({P: [0, 1, 2], E: [1, 2], PW: [0, 2], EW: [2]}[head])] |= self.copy(
                node
            )
        if head in (P, E):
            sets[1] |= sum(one for one in self.switches if random.random() < 0.5)
            return terms.make(head, tuple(sets))
        worlds = [self.state(node, 2) for node in nodes if random.random() < 0.7]
        return terms.make(head, (sets[0], sets[2], terms.combine(WORLDS, worlds)))

    def term(self, depth):
        head = self.random.choice([None, SUM, RATIO, PRODUCT, PLUS]) if depth else None
        if head is None:
            return self.leaf()
        if head is SUM:
            bound = sum(self.copy(node, ["", "'"]) for node in self.some())
            return self.terms.make(SUM, (bound, self.term(depth - 1)))
        return self.terms.make(head, (self.term(depth - 1), self.term(depth - 1)))


@st.composite
def any_formulas(draw):
    kind = draw(st.sampled_from([st.sampled_from(WORDS), st.sampled_from(WORDS), NAMES]))
    names = draw(st.lists(kind, min_size=3, max_size=6, unique=True))
    declared = Declared(transport=names[: draw(st.sampled_from([0, 0, 1]))])
    state = CausalState(Graph(names, order=names), declared=declared)
    return state, Builder(draw(st.randoms(use_true_random=True)), state).term(3)


def has_mean_in_a_population(state, term):
    means = (part for part in subterms(term) if part.head is E)
    return any(state.symbols.nodes(mean.args[1]) & state.symbols.switches for mean in means)


@pytest.mark.parametrize("mark", "(^_")
@settings(max_examples=EXAMPLES)
@given(any_formulas())
def test_means_and_worlds_read_back_in_each_style(mark, formula):
    state, term = formula
    spelling = Spelling(worlds=mark)
    text, stored = Text(state, spelling).show(term), Text(state).show(term)
    assert parse_formula(text, state) is term, text
    assert parse_chains(f"{text}\n= {text}", state)[0].formulas == [term, term], text
    assert parse_printed(stored, state) is read_formula(stored, state.terms) is term, stored
    latex = Latex(state, spelling).show(term)
    # LaTeX has no way to tell a node called do, in a world, from an action.
    if not has_mean_in_a_population(state, term) and "do" not in state.graph.index:
        assert parse_formula(latex, state) is term, latex


@settings(max_examples=EXAMPLES)
@given(any_formulas())
def test_y0_text_is_right_or_refused(formula):
    state, term = formula
    try:
        text = Y0(state).show(term)
    except InputError as error:
        assert "y0" in error.message
    else:
        assert parse_formula(text, state) is term, text


PLAIN_PIECES = [
    *["P(Y|X,Z)", "P(Z)", "P(Y | do(X), Z)", "P(X, Y)", "P(Z|do(X,Y))", " ", "\n"] * 4,
    *[r"\sum_{Z}", "sum_{X, Z} ", r"\frac{P(Z)}{P(Y)}", r"\left(\sum_{Z}P(Z)\right)"] * 2,
    *[r"\frac{", "}{", "}", r"\left(", r"\right)", "P(Y|)", "P(Y|Y)", "P(Y|do(X)Z)", "P(Y|do(X),)"],
]


@settings(max_examples=3 * EXAMPLES)
@given(st.lists(st.sampled_from(PLAIN_PIECES), max_size=6).map("".join))
def test_the_quick_way_agrees_with_the_grammar(text):
    state, notices = CausalState(Graph("ZXY")), []
    if quick := read_plain(text, state):
        assert parse_span(text, 0, len(text), Reading(state, Spelling(), notices)) is quick
        assert notices == []


SAMPLES = [
    r"\mathbb{E}_{z \sim p(z|x)}[E[Y|x^*,z]]"
    r" - E\big[\frac{\mathbb{1}\{X=1\}Y(1-X)}{1-P(X=1|Z)}\big]",
    r"\sum_z E[Y_{x Z_{\tilde x}} - Y_i^{1} \mid Z(0)=z] + 0.5 yP(Y @ -X | \neg x, z_1)",
    r"P^*(y|do(x)) = \sum_z P_m(y|x,z) P^{T}_x(z) = PP[T](Y | (X, Z))"
    r" \quad \text{if } Y \perp X",
    "\\newcommand{\\p}[1]{P(#1)}\\def\\q{y}\n"
    "$$\\underbrace{\\p{\\q}}_{a} = {\\color{red} \\p{y}}$$",
    r"$\sum\limits_{z \in Z} \Pr\left(Y = 1 \mid \mathrm{do}(x^{\prime}), z\right) \cdot P_x(z)$.",
    r'[1] "\\frac{\\left(p(Z)p(Y|X,Z)\\right)}{\\sum_{Y}\\left(p(Z)p(Y|X,Z)\\right)}"',
    'Sum[Z](((P[+X](Y | Z) / P(Variable("Z")) * One())))',
    r"\iint {P(y|\hat{x},z) \over P(Z=\text{a b})} \,dz\,dy \underset{z}{\sum}{P({z'})}",
    "\\begin{align} P(y) &= Σ_z P(y,z) && \\text{a} \\\\\n&\\overset{a}{=} P(y) / 1 \\end{align}",
]
PIECES = [
    *"()[]{}|,=_^'\"“\\/*+-~&%#$`. \n\t\x0b\x00\ud8001xP∫",
    *[r"\sum", r"\frac", r"\int", r"\left", r"\right", r"\text{", r"\\", "do(", "dz", "&&"],
    *["E[", "E_", "I(", "Y(", "Y_", "^*", "@", "i", "T", r"\neg", r"\tilde", r"\def", "#1"],
    *[r"\in", r"\over", r"\substack{", r"\quad", r"\var", '""', "{}", "Variable("],
]


@pytest.mark.parametrize("parse", [parse_formula, parse_chains, parse_printed])
@settings(max_examples=EXAMPLES // 2)
@given(st.randoms(use_true_random=True))
def test_mutated_text_gives_a_term_or_an_input_error(parse, random):
    state = CausalState(Graph("TZXY"), declared=Declared({"X": ["0", "1"]}, ["T"]))
    habits = {} if parse is parse_printed else {"spelling": Spelling(treatments=("X",))}
    for text in SAMPLES:
        for _ in range(3):
            at = random.randrange(len(text) + 1)
            text = text[:at] + random.choice([*PIECES, ""]) + text[at + random.choice([0, 1, 6]) :]
            try:
                parse(text, state, **habits)
            except InputError as error:
                assert str(error)
