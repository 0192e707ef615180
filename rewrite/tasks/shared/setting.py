"""What the tasks share: a state for the graph, the rules in force, and notices for the user."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator
from random import Random
from typing import Any, Self, TypeVar

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, mentioned
from rewrite.engine.derivation import run
from rewrite.engine.records import Record, rules_in
from rewrite.errors import InputError
from rewrite.kernel.probability.evidence import Claims
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.names import LatentNamed
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.spelling import Spelling
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.shared.checking import checked
from rewrite.tasks.shared.declarations import declared, node_names, observed
from rewrite.tasks.shared.inputs import load, read_formula, read_graph, text_of
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Attempt, Result
from rewrite.tasks.shared.rulebook import rulebook

_ORDERS_PER_EFFORT = 3
_T = TypeVar("_T")


class Setting:
    """As a context, it holds off the garbage collector: a search makes no cycles to collect."""

    def __init__(self, graph: object, options: Options) -> None:
        self.options, order, started = options, options.order, time.monotonic()
        read = read_graph(graph, latent=options.latent)
        self.order_is_free = order is None
        if order is not None:
            read = read.in_order([n for n in node_names(read, order) if n not in read.latent])
        avoided = [name for name in node_names(read, options.avoid) if name not in read.latent]
        self.book = rulebook(options.rules)
        said = declared(read, options.values, options.transport, options.roles)
        said.declarations.extend(self.book.declarations)
        try:
            self.state = CausalState(
                read, options.budget, options.effort, options.timeout, declared=said
            )
        except InputError as error:
            raise error.within("values") from None
        self.state.started = started
        self.state.avoid = read.mask(observed(read, avoided, "avoid"))
        self.spelling = Spelling(treatments=tuple(observed(read, options.treatment, "treatment")))
        self.book.check_roles(said.roles)
        self.notices = list(read.notices)
        self.unhidden: list[str] = []
        """The latent nodes that the formulas name, which the state's graph therefore holds."""

    def __enter__(self) -> Self:
        self._collecting = gc.isenabled()
        gc.disable()
        return self

    def __exit__(self, *_: object) -> None:
        self.state.forget()
        if self._collecting:
            gc.enable()

    def formulas(self, *given: tuple[object, str]) -> list[Term]:
        """Each formula comes with the words by which an error names it."""
        loaded = [(load(one), role) for one, role in given]
        return self.read(
            lambda: [self.term(one, role) for one, role in loaded],
            *(one for one, _ in loaded),
        )

    def term(self, given: object, role: str) -> Term:
        return read_formula(given, self.state, self.spelling, self.notices, role)

    def shown(self, term: Term) -> Formula:
        """The term as the author would write it."""
        return Formula(self.state, term, self.spelling)

    def read(self, parse: Callable[[], _T], *loaded: object) -> _T:
        """Runs a parser of these inputs, which are read as parts of one text."""
        self.spelling.text = "\n".join(map(text_of, loaded))
        while True:
            try:
                return parse()
            except LatentNamed as error:
                self._unhide(error)

    def _unhide(self, error: LatentNamed) -> None:
        graph, whole = self.state.graph, self.state.graph._unprojected
        if whole is None or error.node not in whole.index:
            raise error
        shown = whole.hiding(graph.latent - whole.latent - {error.node})
        self.state, self.order_is_free = self.state.renumbered(shown), True
        self.unhidden.append(error.node)

    def rewrite(self, usual: str, term: Term, may_keep: bool = False) -> tuple[Term, Record | None]:
        """The input and the cheapest outcome. They may be in a new state, of another order."""
        asked = self.options.strategy
        first, strategy = self.state, self.book.strategy(asked, usual, may_keep)
        record = run(strategy, first, term)
        if asked is None and self.book.added and first.stop and first.stop.rules:
            self.notices.append("added rules run to a fixpoint, unless a strategy says otherwise")
        if record is None or not self.order_is_free or first.effort < 2:
            return term, record
        given = term
        for graph in _other_orders(first.graph, _ORDERS_PER_EFFORT * (first.effort - 1)):
            state = first.renumbered(graph)
            start = state.adopted(given, first)
            found = run(strategy, state, start)
            if state.stop:
                break
            if found and state.cost(found[0]) < self.state.cost(record[0]):
                self.state, term, record = state, start, found
        return term, record

    def derivation(self, title: str, before: Term, record: Record, **claims: Any) -> Derivation:
        """`claims` are the fields of its Claims."""
        return checked(self.state, title, before, record, Claims(**claims), self.spelling)

    def result(self, title: str, before: Term, record: Record, **claims: Any) -> Result:
        """With notices on what the formula rests on, and on what it could not avoid."""
        state, notices = self.state, self.notices
        if assumed := self.book.assumed(record):
            notices.append(f"the result assumes these rules: {', '.join(assumed)}")
        if state.avoid and (kept := state.graph.named(state.avoided_in(record[0]))):
            them = "it" if len(kept) == 1 else "them"
            notices.append(f"cannot avoid {', '.join(kept)}: no formula without {them} was found")
        added = (
            state.symbols.nodes(mentioned(record[0]) & ~mentioned(before))
            if state.graph._marks.maybe_hidden
            else 0
        )
        for name in state.graph._marks.maybe_hidden:
            if name in state.graph.named(added):
                notices.append(
                    f"the result needs {name} to be observed, though it is drawn or named like a "
                    f"hidden node; if it is one, pass --latent '{name}'"
                )
        return Result(
            status="undecided" if state.stop else "ok",
            message=f"stopped early: {state.stop.message}" if state.stop else "",
            formula=self.shown(record[0]),
            derivation=self.derivation(title.strip(), before, record, **claims),
            notices=tuple(dict.fromkeys(notices)),
            assumed=tuple(assumed),
            _attempt=self.attempt(before, record),
        )

    def note_spare(self, query: Term, answer: Term) -> None:
        """Says so if an answer has variables that its query lacks."""
        symbols = self.state.symbols
        if names := symbols.spelled(answer.free & ~query.free & ~symbols.fixed):
            each = "it" if len(names) == 1 else "each"
            self.notices.append(f"the query lacks {', '.join(names)}: any value of {each} will do")

    def attempt(self, before: Term, record: Record | None) -> Attempt | None:
        if not self.book.added:
            return None
        used = {rule.name for rule in rules_in(record)} if record else set()
        return Attempt(self.book, self.shown(before), frozenset(used))


def _other_orders(graph: Graph, count: int) -> Iterator[Graph]:
    """The graph in up to `count` other topological orders, the same ones on every run."""
    random, seen = Random(0), {graph.nodes}
    for _ in range(count):
        if (order := graph.random_order(random)) not in seen:
            seen.add(order)
            yield graph.in_order(order)
