"""A model in which two formulas differ, as the user is shown it."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rewrite.causal.state import CausalState

if TYPE_CHECKING:
    from rewrite.causal.models.model import Model
    from rewrite.causal.models.refutation import Difference

_EDGES_NAMED = 12
_DIGITS_SHOWN = (4, 6, 9, 12)


@dataclass(frozen=True)
class Counterexample:
    values: dict[str, int]
    """The number of each free variable's value, from 0."""
    left: Fraction
    right: Fraction
    _model: Model = field(repr=False, compare=False)

    @property
    def model(self) -> list[dict[str, Any]]:
        """Each variable with its table, indexed by its parents' values and then by its own."""
        return self._model.to_json()

    def to_json(self) -> dict[str, Any]:
        return {
            "values": self.values,
            "left": _exact(self.left),
            "right": _exact(self.right),
            "model": self.model,
        }

    def numbers(self) -> tuple[str, str]:
        """The two values, with enough digits to tell them apart."""
        for digits in _DIGITS_SHOWN:
            left, right = _rounded(self.left, digits), _rounded(self.right, digits)
            if float(left) != float(right):
                return left, right
        gap = _rounded(abs(self.right - self.left), 2)
        return left, f"{gap} {'more' if self.right > self.left else 'less'}"

    def assignment(self) -> str:
        settings = (self._setting(name, value) for name, value in self.values.items())
        return ", ".join(filter(None, settings))

    def _setting(self, name: str, value: int) -> str:
        index, node = self._model.graph.index, name
        while node not in index:  # A tag follows the node's name.
            node = node[:-1]
        labels = self._model.labels.get(index[node])
        if "=" not in name[len(node) :]:
            return f"{name} = {labels[value] if labels else value}"
        return "" if labels or name.endswith(f"={value}") else f"{name} (value number {value})"

    def ranges(self) -> str:
        """The values of the variables that count as numbers, unless they are 0 and 1."""
        names, labels = self._model.names, self._model.labels
        unusual = [(names[n], own) for n, own in labels.items() if list(own) != ["0", "1"]]
        return "; ".join(f"{name} has the values {', '.join(own)}" for name, own in unusual)

    def __str__(self) -> str:
        graph = self._model.graph
        edges = [f"{a} -> {b}" for a, b in graph.directed]
        edges += (f"{a} <-> {b}" for a, b in graph.bidirected)
        if len(edges) > _EDGES_NAMED:
            edges = [f"{len(edges)} of the edges"]
        model = f"a {self._model.kind} that uses {', '.join(edges) or 'none of the edges'}"
        model += f", where {self.ranges()}" if self.ranges() else ""
        at, (left, right) = self.assignment(), self.numbers()
        return f"{f'at {at}, ' if at else ''}the left is {left} and the right is {right} in {model}"


def counterexample(state: CausalState, difference: Difference) -> Counterexample:
    symbols = state.symbols
    free = symbols.each(sum(difference.values))
    values = {symbols.spelled(symbol)[0]: difference.values[symbol] for symbol in free}
    return Counterexample(values, difference.left, difference.right, difference.model)


def _rounded(number: Fraction, digits: int) -> str:
    return f"{Context(prec=digits).divide(number.numerator, number.denominator):g}"


def _exact(number: Fraction) -> dict[str, Any]:
    # Decimal prints integers of any length, where str() refuses the very long ones.
    top, bottom = (f"{Context(prec=10**8).create_decimal(n):f}" for n in number.as_integer_ratio())
    return {"decimal": float(_rounded(number, 17)), "fraction": f"{top}/{bottom}"}
