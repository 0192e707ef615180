from fractions import Fraction
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from rewrite import InputError, limits
from rewrite.kernel.arithmetic import constant, negated, number
from rewrite.kernel.expectation.units import is_known
from rewrite.notation.formulas.latex import Latex
from rewrite.notation.formulas.text import Text, stored_text
from rewrite.notation.stated.building import Builder
from rewrite.notation.stated.parsing import CLAIM, FORMULA, Span, parse, survey
from rewrite.notation.stated.scopes import Scope
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.options import Options
from rewrite.tasks.stated.reading import read_question

limits.make_stack_room()
NAMES = ["A", "L0", "M_1", "Ypre", "Y_{t-1}", "ε", "α_i", "Z"]
SIGNS = ["=", "!=", ">", ">=", "<"]


class Draw:
    def __init__(self, seed):
        self.random, self.state = Random(seed), StatedState(NAMES)

    def value(self):
        return self.state.value(self.random.choice(NAMES), self.random.choice(["", "", "'"]))

    def number(self):
        value = self.random.choice([1, 2, 10, -1, Fraction(1, 2), Fraction(1, 3), Fraction(3, 10)])
        return number(self.state.terms, value)

    def variable(self, depth=2):
        at = self.random.randrange(len(NAMES))
        causes = self.random.sample(NAMES[:at], min(at, self.random.choice([0, 0, 1, 2])))
        return self.state.variable(NAMES[at], {one: self.action(one, depth) for one in causes})

    def action(self, cause, depth):
        nested = cause != "A" and self.state.variable(cause, {"A": self.number()})
        return self.random.choice(
            [self.number(), self.value(), self.state.value(cause), nested or self.number()]
        )

    def event(self, depth):
        right = self.random.choice([self.number, self.value, lambda: self.term(depth - 1)])()
        return self.state.event(self.variable(), self.random.choice(SIGNS), right)

    def conditions(self, depth):
        events = [self.event(depth) for _ in range(self.random.randrange(3))]
        others = [self.term(depth - 1) for _ in range(self.random.randrange(3))]
        return [one for one in events if one.args], self.random_ones(others)

    def random_ones(self, terms):
        return [one for one in terms if not is_known(one)]

    def term(self, depth):
        state, random = self.state, self.random
        if depth <= 0:
            return random.choice([self.variable, self.variable, self.value, self.number])()

        def part():
            return self.term(depth - random.choice([1, 1, 2]))

        def ratio():
            top, bottom = part(), part()
            return top if constant(bottom) == 0 else state.ratio(top, bottom)

        return random.choice(
            [
                lambda: state.plus(part(), part()),
                lambda: negated(state.terms, part()),
                lambda: state.product(part(), part()),
                lambda: state.product(*[part()] * 2),
                ratio,
                lambda: self.event(depth),
                lambda: state.total([self.value()], part()),
                lambda: state.mean(part(), *self.conditions(depth)),
                lambda: state.mean(self.event(depth), *self.conditions(depth)),
                lambda: state.covariance(part(), part(), *self.conditions(depth)),
                lambda: state.function(random.choice(["h", "mu_1", "score"]), self.variable()),
                lambda: state.function("g", part(), part()),
                lambda: state.function("beta"),
            ]
        )()

    def claim(self):
        if self.random.random() < 0.5:
            return self.state.relation(self.variable(), self.random.choice(SIGNS), self.term(2))
        sides = ([self.variable() for _ in range(self.random.choice([1, 2]))] for _ in "ab")
        return self.state.independence(*sides, *self.conditions(1))


def parsed(kind, text, state):
    span = Span(text, 0, len(text))
    vocabulary = survey([(kind, span)], Vocabulary(variables=frozenset(NAMES)))
    (tree,) = parse(kind, span, vocabulary, [])
    return Builder(state, vocabulary, {}, []), tree


@settings(max_examples=300)
@given(st.integers(0, 10**9))
def test_a_printed_term_is_read_back(seed):
    draw = Draw(seed)
    state, term = draw.state, draw.term(3)
    assert state.context.formula(stored_text(state).show(term)) is term
    for style in (Text, Latex):
        text = style(state).show(term)
        builder, tree = parsed(FORMULA, text, state)
        assert builder.term(tree, Scope()) is term, text


@settings(max_examples=100)
@given(st.integers(0, 10**9))
def test_a_printed_claim_is_read_back(seed):
    draw = Draw(seed)
    state, claim = draw.state, draw.claim()
    for style in (Text, Latex):
        text = style(state).show(claim)
        builder, tree = parsed(CLAIM, text, state)
        assert builder.claims(tree, Scope()) == [claim], text


PIECES = [
    r"E[",
    r"]",
    r"P(",
    r")",
    r"(",
    r"{",
    r"}",
    r"\{",
    r"\}",
    r"|",
    r",",
    r"=",
    r">",
    r"⊥",
    r"_",
    r"^",
    r"'",
    r"*",
    r"/",
    r"+",
    r"-",
    r"0",
    r"1",
    r"2",
    r"Y",
    r"D",
    r"X",
    r"y",
    r"d",
    r"x",
    r"e",
    r"e(X)",
    r"h(",
    r"Y(1)",
    r"Y_i",
    r"do(",
    r"I(",
    r"\sum_",
    r"sum_x",
    r"\int",
    r"dF(x)",
    r"dx",
    r"\frac",
    r"\hat",
    r"\bar",
    r"\beta",
    r"Var(",
    r"Cov(",
    r"\text{",
    r"@",
    r'"',
    r"in",
    r"\forall",
    r":",
    r"E_",
    r".",
    r"²",
    r"₁",
]
TEXTS = st.lists(st.sampled_from([*PIECES, " "]), max_size=12).map("".join)
GOOD = [
    r"\sum_{x} E[Y(d) | X=x, D > 0] P(x) / e(x)",
    r"\int \frac{Y_i^{1} h(X)}{\hat\beta} dF(x | D=1)",
    r"\{Y(d), X\} \perp D | e(X), X=1 \forall d \in \{0, 1\}",
    "e(x, D) = E_X[Y^{d, X^{d'}} | do(D=1)]",
]


@st.composite
def mutated(draw):
    text = draw(st.sampled_from(GOOD))
    at = draw(st.integers(0, len(text)))
    piece = draw(st.sampled_from(["", *PIECES]))
    return text[:at] + piece + text[at + draw(st.integers(0, 4)) :]


@settings(max_examples=400)
@given(TEXTS | mutated(), st.sampled_from([None, "X -> D -> Y"]))
def test_any_text_is_read_or_refused_cleanly(text, graph):
    let = ["e(X) = P(D=1 | X)"]
    questions = [([text], Options(let=let)), ([], Options(assume=[text], let=let))]
    for formulas, options in [*questions, (["e(X, 1)"], Options(let=[text]))]:
        try:
            read_question(formulas, graph, options, [])
        except InputError as error:
            assert error.message and 0 <= error.offset <= len(error.text or "")
