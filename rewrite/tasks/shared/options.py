"""The options that several tasks take, as one object.

To add one, give it a field here and a keyword in each public task that takes it. The command and
a batch pass on whatever a task has a keyword for, so they need only its flag in `cli/options.py`
and its shape in `batches/cases.py`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.inputs import Names, Statements
from rewrite.tasks.shared.rulebook import Rulebook, Rules


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/python.md says what each means."""

    strategy: str | None = None
    order: Names | None = None
    avoid: Names = ()
    rules: Rules | Rulebook = ()
    latent: Names = ()
    effort: int = 1
    budget: int = DEFAULT_BUDGET
    timeout: float | None = None
    values: Values = None
    treatment: Names | None = None
    transport: Names = ()
    roles: Roles = None
    assume: Statements = ()
    let: Statements = ()

    def __post_init__(self) -> None:
        for name, value, least in (("effort", self.effort, 0), ("budget", self.budget, 1)):
            if type(value) is not int or value < least:
                raise InputError(f"the {name} must be a whole number from {least}, not {value!r}")
        timeout = self.timeout
        if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
            raise InputError(f"the timeout must be a number of seconds above 0, not {timeout!r}")

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Options:
        """Picks them out of a task's `locals()`, or out of a parsed command line."""
        return cls(**{key: arguments[key] for key in cls.__annotations__ if key in arguments})
