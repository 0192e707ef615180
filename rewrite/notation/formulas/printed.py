"""A formula as the Python interface returns it."""

from __future__ import annotations

from typing import Any

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, Declared, nested_outcomes
from rewrite.engine.state import State
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.kernel.trace import context_of
from rewrite.notation.formulas.latex import Latex
from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text, stored_text
from rewrite.notation.headers import header, state_of

NOTATIONS = ("text", "latex", "y0")


def style_of(notation: str, state: State, spelling: Spelling | None) -> Style:
    if notation == "y0":
        from rewrite.notation.formulas.y0 import Y0

        return Y0(_with_probabilities(state))
    return (Latex if notation == "latex" else Text)(state, spelling)


class Formula:
    """It can be given wherever a formula's text can. `format(f, "y0")` is y0's text for it."""

    def __init__(self, state: State, term: Term, spelling: Spelling | None = None) -> None:
        self._state = state
        self._term = term
        self._spelling = spelling

    @property
    def _causal(self) -> CausalState:
        assert isinstance(self._state, CausalState)
        return self._state

    @property
    def text(self) -> str:
        return format(self, "text")

    @property
    def latex(self) -> str:
        return format(self, "latex")

    @property
    def size(self) -> int:
        """How many times a variable is written, summation indices included."""
        return self._term.size + nested_outcomes(self._term)

    def to_y0(self) -> Any:
        """The formula as a y0 expression."""
        from rewrite.notation.formulas.y0 import to_y0

        return to_y0(self._term, _with_probabilities(self._state))

    def __format__(self, notation: str) -> str:
        if notation not in NOTATIONS:
            return format(self.text, notation)
        if notation == "latex":  # Other programs read this, so its spelling is fixed.
            return Latex(self._state).show(self._term)
        return style_of(notation, self._state, self._spelling).show(self._term)

    def _as_stored(self) -> str:
        """The text without the author's habits, by which a plain P may be either population."""
        return stored_text(self._state).show(self._term)

    def __reduce__(self) -> tuple[Any, ...]:
        """A term belongs to its state's table, so a copy of a formula is read anew."""
        state, text = self._state, self._as_stored()
        if isinstance(state, CausalState):
            return _in_graph, (text, state.graph, state.declared, self._spelling)
        return _from_header, (text, header(state), self._spelling)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._as_stored() == other._as_stored()

    def __hash__(self) -> int:
        return hash(self._as_stored())

    def __repr__(self) -> str:
        return self.text

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex}$"


def _with_probabilities(state: State) -> CausalState:
    if not isinstance(state, CausalState):
        raise InputError("y0 can write only formulas of probabilities in a graph")
    return state


def _in_graph(text: str, graph: Graph, declared: Declared, spelling: Spelling | None) -> Formula:
    state = CausalState(graph, declared=declared)
    return Formula(state, state.context.formula(text), spelling)


def _from_header(text: str, stored: dict[str, Any], spelling: Spelling | None) -> Formula:
    context = context_of(stored | {"format": 3}).opened(stored)
    return Formula(state_of(context, stored), context.formula(text), spelling)
