"""What every task returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from rewrite.export.derivation import Derivation
from rewrite.notation.formulas.printed import Formula
from rewrite.tasks.counterexample import Counterexample
from rewrite.tasks.why import why_sums_stay

Status = Literal["ok", "no", "undecided"]


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """It is true if its status is `ok`. docs/python.md says which fields each task fills."""

    status: Status
    message: str = ""
    formula: Formula | None = None
    derivation: Derivation | None = None
    notices: tuple[str, ...] = ()
    counterexample: Counterexample | None = None
    hedge: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    step: int | None = None
    verdicts: tuple[Result, ...] = ()

    def why(self) -> list[str]:
        """For each variable that the formula still sums over, the reason why it stays."""
        return why_sums_stay(self.formula._world, self.formula._term) if self.formula else []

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
            "verdicts": [verdict.to_json() for verdict in self.verdicts] or None,
        }
        return {key: value for key, value in fields.items() if value is not None}

    def __bool__(self) -> bool:
        return self.status == "ok"

    def __repr__(self) -> str:
        return "\n".join(str(part) for part in (self.formula, self.message) if part)

    def _repr_latex_(self) -> str | None:
        return self.formula._repr_latex_() if self.formula and not self.message else None
