"""What a run works in: its terms, its budget, and the reason why it stopped."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Literal, NamedTuple

from rewrite.kernel.context import Context
from rewrite.kernel.terms import Term, Terms
from rewrite.kernel.theory import Theory

DEFAULT_BUDGET = 1_000_000
_FREE_COMPUTING = 5_000


class Stop(NamedTuple):
    """Why a run was cut short. A run that has none has reached its fixpoint."""

    reason: Literal["budget", "cycle"]
    message: str
    rules: tuple[str, ...] = ()


class State:
    """A domain subclasses this to hold what its functions ask about."""

    def __init__(
        self,
        theory: Theory,
        names: Sequence[str],
        budget: int = DEFAULT_BUDGET,
        effort: int = 1,
        timeout: float | None = None,
    ) -> None:
        self.theory = theory
        self.terms = Terms(names)
        self.symbols = self.terms.symbols
        self.effort = effort
        self.roles: dict[str, int] = {}
        self.memo: dict[Any, Any] = {}
        self.budget = budget
        self.spent = self.computed = 0
        self.stop: Stop | None = None
        self.timeout = timeout
        self.started = time.monotonic()

    @cached_property
    def context(self) -> Context:
        """The same terms, as the kernel holds them."""
        return Context(self.theory, self.terms)

    def adopt(self, context: Context) -> None:
        """Takes over the terms of a trace that the kernel has read."""
        self.theory, self.terms, self.symbols = context.theory, context.terms, context.symbols
        self.context, self.roles = context, dict(context.roles)

    def cost(self, term: Term) -> int:
        """What `smaller`, `shortest`, `best` and `search` minimize."""
        return term.weight

    def spend(self, steps: int = 1) -> bool:
        """Counts work, and says whether the run may go on."""
        if self.stop:
            return False
        self.spent += steps
        if self.spent > self.budget:
            self._use_up()
        elif self.timeout is not None:
            self.is_late()
        return self.stop is None

    def compute(self, steps: int = 1) -> bool:
        """Like `spend`, for work on models. It is counted apart, so a halted run may be refuted."""
        self.computed += steps
        if self.computed > self.budget + _FREE_COMPUTING:
            self._use_up()
            return False
        return not self.is_late()

    def _use_up(self) -> None:
        self.halt(Stop("budget", f"the budget of {self.budget:,} steps is used up"))

    def is_late(self) -> bool:
        """Whether the time limit has passed. If so, the run halts."""
        late = self.timeout is not None and time.monotonic() - self.started > self.timeout
        if late:
            self.halt(Stop("budget", f"the time limit of {self.timeout:g} s has passed"))
        return late

    @contextmanager
    def allowance(self, steps: int) -> Iterator[None]:
        """A budget of its own for one attempt. The run goes on if only the attempt is cut short."""
        budget, stopped = self.budget, self.stop
        self.budget = min(budget, self.spent + steps)
        try:
            yield
        finally:
            used_up = self.spent > self.budget and not stopped
            self.budget = budget
            if used_up:
                self.resume()

    def resume(self) -> None:
        """Forgets the halt, unless the whole budget or the time is used up."""
        self.stop = None
        self.memo.clear()  # It holds failures that are due to the halt alone.
        self.spend(0)

    def halt(self, stop: Stop) -> None:
        """From here on every rule fails, so strategies return the steps that they have."""
        self.stop = self.stop or stop
