"""What every task returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from rewrite.causal.state import CausalState
from rewrite.explain.misfires import how_far
from rewrite.explain.why import why_sums_stay
from rewrite.kernel.verdict import Status
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.text import Text
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.shared.counterexample import Counterexample
from rewrite.tasks.shared.rulebook import Rulebook

if TYPE_CHECKING:
    from rewrite.tasks.stated.evidence import NumericalCounterexample


class Attempt(NamedTuple):
    """What `why` needs to say how far each added rule got."""

    book: Rulebook
    start: Formula
    used: frozenset[str]


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """It is true if its status is `ok`. docs/python.md says which fields each task fills."""

    status: Status
    message: str = ""
    formula: Formula | None = None
    derivation: Derivation | None = None
    notices: tuple[str, ...] = ()
    counterexample: Counterexample | NumericalCounterexample | None = None
    hedge: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    step: int | None = None
    verdicts: tuple[Result, ...] = ()
    assumed: tuple[str, ...] = ()
    evidence: Derivation | None = None
    explanation: Derivation | None = None
    sources: dict[str, Any] | None = None
    used: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    provided: tuple[str, ...] = ()
    would_need: tuple[str, ...] = ()
    _attempt: Attempt | None = None

    def why(self) -> list[str]:
        """Why each variable that is still summed over stays, and how far each added rule got."""
        formula = self.formula
        reasons = []
        if formula and isinstance(formula._state, CausalState):
            reasons = why_sums_stay(formula._state, formula._term)
        if self._attempt:
            book, start, used = self._attempt
            terms = [
                start._causal.adopted(one._term, one._causal) for one in (start, formula) if one
            ]
            text = Text(start._state, start._spelling)
            for rule in book.added:
                far = "it is used" if rule.name in used else how_far(text, rule, terms)
                reasons.append(f"rule {rule.name}: {far}")
        return reasons

    def to_json(self) -> dict[str, Any]:
        """The status, and those other fields that have a value."""
        formula, hedge = self.formula, self.hedge
        fields: dict[str, Any] = {
            "status": self.status,
            "message": self.message or None,
            "text": formula and formula.text,
            "latex": formula and formula.latex,
            "size": formula and formula.size,
            "notices": list(self.notices) or None,
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "hedge": hedge and [list(nodes) for nodes in hedge],
            "step": self.step,
            "assumed": list(self.assumed) or None,
            "sources": self.sources,
            **self._premises(),
            "verdicts": [verdict.to_json() for verdict in self.verdicts] or None,
        }
        return {key: value for key, value in fields.items() if value is not None}

    def _premises(self) -> dict[str, list[str]]:
        """What the result says of stated assumptions and provisos."""
        keys = ("used", "unused", "provided", "would_need")
        return {key: list(getattr(self, key)) for key in keys if getattr(self, key)}

    def __bool__(self) -> bool:
        return self.status == "ok"

    def __repr__(self) -> str:
        return "\n".join(str(part) for part in (self.formula, self.message) if part)

    def _repr_latex_(self) -> str | None:
        return self.formula._repr_latex_() if self.formula and not self.message else None


class Report(Result):
    """A result with more to show than a formula. It says what in its `__format__`."""

    def __repr__(self) -> str:
        return format(self, "text")

    def _repr_latex_(self) -> None:
        return None
