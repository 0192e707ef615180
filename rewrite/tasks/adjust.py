"""The task `adjust`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from rewrite.causal.graphs.adjustment import Criterion, Effect
from rewrite.engine.derivation import run
from rewrite.engine.records import undone
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError, OurFault
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.probability.signature import P
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term
from rewrite.tasks.identify.observations import from_observations
from rewrite.tasks.shared.declarations import Values, observed
from rewrite.tasks.shared.inputs import Names
from rewrite.tasks.shared.notebook import html_table
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.queries import effect_in, query_or_marked
from rewrite.tasks.shared.result import Report, Result
from rewrite.tasks.shared.setting import Setting

MOST_SETS = 100
Nodes = tuple[str, ...]


@dataclass(frozen=True, repr=False, kw_only=True)
class Adjustment(Report):
    """`formula` and `derivation` are those of the first set."""

    sets: tuple[Nodes, ...] = ()
    efficient: Nodes | None = None
    complete: bool = True
    """False if the limit has cut the list short."""
    _is_verdict: bool = False

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | self._listing()

    def _listing(self) -> dict[str, Any]:
        efficient = {} if self.efficient is None else {"efficient": list(self.efficient)}
        return {"sets": [list(one) for one in self.sets], "complete": self.complete} | efficient

    def __format__(self, notation: str) -> str:
        if self._is_verdict and self.formula:
            return f"{self.message}\n{self.formula:{notation}}"
        lines = [_braced(one) + "  most efficient" * (one == self.efficient) for one in self.sets]
        if self.efficient is not None and self.efficient not in self.sets:
            lines.append(f"most efficient: {_braced(self.efficient)}")
        return "\n".join(filter(None, [self.message, *lines]))

    def _repr_html_(self) -> str | None:
        if self._is_verdict or not self.sets:
            return None
        sets = dict.fromkeys([*self.sets, *([] if self.efficient is None else [self.efficient])])
        rows = [
            [_braced(one), str(len(one)), "most efficient" * (one == self.efficient)]
            for one in sets
        ]
        return html_table([["adjustment set", "size", ""], *rows], [self.message], self.notices)


def adjust(
    query: object = None,
    graph: object = None,
    *,
    all: bool = False,
    set: Names | None = None,
    limit: int = MOST_SETS,
    avoid: Names = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
) -> Adjustment:
    """An effect's minimal adjustment sets, or `all` valid ones, or the verdict on one `set`."""
    if type(limit) is not int or limit < 1:
        raise InputError(f"the limit must be a whole number from 1, not {limit!r}")
    if set is not None and all:
        raise InputError("ask for all sets or for the verdict on one, not both")
    with Setting(graph, Options.among(locals())) as setting:
        query = query_or_marked(query, setting.state.graph, setting.notices)
        question = _Question(setting, *setting.formulas((query, "the query")))
        return question.listed(not all, limit) if set is None else question.judged(set)


class _Question:
    def __init__(self, setting: Setting, query: Term) -> None:
        self.setting, self.query = setting, query
        self.state, self.graph = state, graph = setting.state, setting.state.graph
        if setting.unhidden:
            raise InputError(f"{setting.unhidden[0]} is latent", source="the query")
        effect = effect_in(state, query)
        if effect is None:
            raise InputError(
                "adjust takes one total effect, such as P(Y | do(X)) or "
                "E[Y | do(A=1)] - E[Y | do(A=0)]; identify takes other queries"
            )
        if affected := graph.named(effect.given & graph.descendants(effect.actions)):
            raise InputError(
                f"the condition {affected[0]} descends from an action, "
                "which adjust does not allow; identify does"
            )
        # A set that gives the distribution gives its means and contrasts too.
        self.effect = query if query.head is P else state.terms.make(P, tuple(effect))
        self.criterion = Criterion(graph, *effect, state.avoid, *self._marked(effect))

    def _marked(self, effect: Effect) -> tuple[int, int]:
        """The nodes that the graph marks as adjusted, and as selected. A condition is neither."""
        graph, notices = self.graph, self.setting.notices
        marks = {"adjusted": graph._marks.adjusted, "selected": graph._marks.selected}
        barred = {
            "latent": graph.latent,
            "an action or outcome": graph.named(effect.actions | effect.outcomes),
            "to be avoided": graph.named(self.state.avoid),
        }
        for (mark, names), (what, others) in product(marks.items(), barred.items()):
            if both := sorted({*names} & {*others}):
                raise InputError(f"the graph marks {both[0]} as {mark}, but it is {what}")
        selected = graph.mask(marks["selected"]) & ~effect.given
        kept = graph.mask(marks["adjusted"]) & ~effect.given & ~selected
        if effect.given and selected & graph.descendants(effect.actions):
            raise InputError(
                "the query has a condition and the selection descends from an action, "
                "which adjust does not allow; identify with --known does"
            )
        notices[:] = [one for one in notices if "is marked as adjusted" not in one]
        if kept:
            names = ", ".join(self._names(kept))
            notices.append(f"every set holds {names}, which the graph marks as adjusted")
        if selected:
            ones = ", ".join(f"{name}=1" for name in self._names(selected))
            notices.append(
                f"the sets are for data on the units with {ones} alone, by the generalized "
                "adjustment criterion of Correa, Tian and Bareinboim (2018)"
            )
        return kept, selected

    def listed(self, minimal: bool, limit: int) -> Adjustment:
        proofs: dict[int, Result] = {}
        kind, message = "minimal" if minimal else "valid", ""
        for nodes in self.criterion.sets(minimal):
            if len(proofs) == limit:
                message = f"the first {limit:,} of more {kind} sets; --limit lists more"
                break
            if (proof := self._proof(nodes)) is None:
                break
            proofs[nodes] = proof
        efficient = self.criterion.most_efficient()
        if efficient is not None and not (efficient in proofs or self._proof(efficient)):
            efficient = None
        if not proofs:
            return self._stopped() if self.state.stop else self._none()
        sets = sorted(proofs, key=lambda one: (one.bit_count(), self._names(one)))
        result = Adjustment(
            message=message,
            status="ok",
            formula=proofs[sets[0]].formula,
            derivation=proofs[sets[0]].derivation,
            notices=tuple(dict.fromkeys(self.setting.notices)),
            sets=tuple(map(self._names, sets)),
            efficient=None if efficient is None else self._names(efficient),
            complete=not message and not self.state.stop,
        )
        if self.state.stop:
            return replace(result, status="undecided", message=self._stopped().message)
        return result

    def judged(self, names: Names) -> Adjustment:
        criterion, nodes = self.criterion, self.graph.mask(observed(self.graph, names, "set"))
        if own := self.graph.named(nodes & (criterion.actions | criterion.outcomes)):
            raise InputError(f"{own[0]} is an action or outcome of the query", source="set")
        nodes = nodes & ~criterion.held | criterion.kept
        notices = self.setting.notices
        if fault := criterion.fault(nodes):
            message = f"{_braced(self._names(nodes))} is not an adjustment set: {fault}"
            return Adjustment(status="no", message=message, notices=tuple(notices))
        if (proof := self._proof(nodes)) is None:
            return self._stopped()
        return Adjustment(
            status="ok",
            message=f"{_braced(self._names(nodes))} is an adjustment set",
            formula=proof.formula,
            derivation=proof.derivation,
            notices=proof.notices,
            sets=(self._names(nodes),),
            _is_verdict=True,
        )

    def _proof(self, nodes: int) -> Result | None:
        """The set's formula, derived and checked. None if the run is stopped."""
        state, (outcomes, actions, given) = self.state, self.effect.args
        make = state.terms.make
        ones = sum(state.symbols.symbol(at, "=1") for at in positions(self.criterion.selected))
        given |= ones
        parts = make(P, (outcomes, 0, actions | given | nodes)), make(P, (nodes, 0, given))
        formula = make(SUM, (nodes, make(PRODUCT, parts)))
        call = self.setting.book.call
        if ones:
            strategy = call("adjustment.unselect", outcomes, actions, ones)
        else:
            strategy = call("adjustment.unadjust", outcomes, actions)
        record = run(strategy, state, formula)
        if state.stop or state.is_late():
            return None
        if record is None or record[0] is not self.effect:
            raise OurFault(
                f"no derivation was found for {_braced(self._names(nodes))}, so no answer is "
                "given. This is a fault in causal-rewrite, not in your input; please report it"
            )
        return self.setting.result("adjust", self.effect, undone(formula, record))

    def _none(self) -> Adjustment:
        without = f" without {', '.join(self._names(self.state.avoid))}" if self.state.avoid else ""
        kept = self.criterion.kept
        within = f" with {', '.join(self._names(kept))}" if kept else ""
        message = f"no adjustment set{within}{without}: {self.criterion.obstacle()}"
        if self.criterion.selected:  # A formula for the whole population would be no answer.
            return Adjustment(status="no", message=message, notices=tuple(self.setting.notices))
        other = from_observations(self.setting, self.query)
        verdict = f"another formula exists: {other.formula}" if other else other.message
        return Adjustment(
            status="no",
            message=f"{message}\n{verdict}",
            notices=other.notices,
            hedge=other.hedge,
            evidence=other.evidence,
        )

    def _stopped(self) -> Adjustment:
        assert self.state.stop is not None
        return Adjustment(
            status="undecided",
            message=f"stopped early: {self.state.stop.message}",
            notices=tuple(self.setting.notices),
            complete=False,
        )

    def _names(self, nodes: int) -> Nodes:
        return tuple(sorted(self.graph.named(nodes)))


def _braced(names: Nodes) -> str:
    return f"{{{', '.join(names)}}}"
