"""The primitive strategies.

A strategy is called with a state, a term and the values of the variables in scope. It returns a
record, or None if it fails. Its `outcomes` are all the records that it could return, not just the
first: `best` and `search` compare those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from typing import Any, NamedTuple

from rewrite import limits
from rewrite.engine.records import PARTS, SAME, Record, chain, rules_in
from rewrite.engine.state import State, Stop
from rewrite.kernel.terms import SIZE_SHIFT, Head, Term

Scope = tuple[Any, ...]
Run = Callable[[State, Term, Scope], Record | None]
Outcomes = Callable[[State, Term, Scope], Iterator[Record]]

# For each unit of effort: how many outcomes `best` compares, how many terms `search` finishes,
# and after how many steps either of them settles for what it has.
BEST_OF = 24
BEST_STEPS = 4000
SEARCH_OF = 12
SEARCH_STEPS = 400
_GROWTH_FACTOR = 20
_GROWTH_ALLOWANCE = 2000


class Strategy(NamedTuple):
    run: Run
    outcomes: Outcomes
    head: Head | None = None
    """If it is known: it fails on terms of any other head, so it need not be called on them."""


def _plain(run: Run) -> Strategy:
    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        if record := run(state, term, scope):
            yield record

    return Strategy(run, outcomes)


IDENTITY = _plain(lambda state, term, scope: (term, SAME))
FAILURE = _plain(lambda state, term, scope: None)


def sequence(*strategies: Strategy) -> Strategy:
    first = strategies[0].run
    rest = [strategy.run for strategy in strategies[1:]]

    def go_on(
        state: State, term: Term, scope: Scope, record: Record | None = None
    ) -> Record | None:
        record = record or first(state, term, scope)
        if record is None:
            return None
        records = [record] if record[1] else []
        for run in rest:
            if state.stop:
                # A changed term may have run away, so it is not walked again. For another, the
                # rest may remember a result. But it is asked only once: as no rule applies any
                # more, a strategy that calls itself would never come to its end.
                if records or (run, term) in state.memo:
                    break
                state.memo[run, term] = None
            record = run(state, record[0], scope)
            if record is None:
                return chain(term, records) if state.stop else None
            if record[1]:
                records.append(record)
        return chain(term, records) if records else record

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        for start in strategies[0].outcomes(state, term, scope):
            if record := go_on(state, term, scope, start):
                yield record

    return Strategy(go_on, outcomes, strategies[0].head)


def choice(*strategies: Strategy) -> Strategy:
    runs = [(strategy.run, strategy.head) for strategy in strategies]
    first, first_head = runs[0] if runs else (FAILURE.run, None)

    def attempt(state: State, term: Term, scope: Scope) -> Record | None:
        if first_head and term.head is not first_head:
            return (term, SAME)
        return first(state, term, scope) or (term, SAME)

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        for alternative, head in runs:
            if (head is None or term.head is head) and (record := alternative(state, term, scope)):
                return record
        return None

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        for strategy in strategies:
            yield from strategy.outcomes(state, term, scope)

    return Strategy(attempt if strategies[1:] == (IDENTITY,) else run, outcomes)


def conditional(test: Callable[..., Any], then: Strategy, otherwise: Strategy) -> Strategy:
    def run(state: State, term: Term, scope: Scope) -> Record | None:
        return (then if test(state, scope) == (True,) else otherwise).run(state, term, scope)

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        return (then if test(state, scope) == (True,) else otherwise).outcomes(state, term, scope)

    return Strategy(run, outcomes)


def _parts(term: Term) -> tuple[Any, ...]:
    return () if term.head.opaque else term.args


def _inside(state: State, term: Term, position: int, record: Record) -> Record:
    if not record[1]:
        return (term, SAME)
    return (state.terms.replace(term, position, record[0]), PARTS, [(position, record)])


def every_part(strategy: Strategy) -> Strategy:
    inner = strategy.run

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        changes = []
        for position, part in enumerate(() if term.head.opaque else term.args):
            if type(part) is not int:
                record = inner(state, part, scope)
                if record is None:
                    return None
                if record[1]:
                    changes.append((position, record))
        if not changes:
            return (term, SAME)
        args = list(term.args)
        for position, record in changes:
            args[position] = record[0]
        return (state.terms.make(term.head.lenient or term.head, tuple(args)), PARTS, changes)

    return _plain(run)


def one_part(strategy: Strategy) -> Strategy:
    inner, head = strategy.run, strategy.head

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        if term.head.opaque:
            return None
        for position, part in enumerate(term.args):
            may_apply = type(part) is not int and (head is None or part.head is head)
            if may_apply and (record := inner(state, part, scope)):
                return _inside(state, term, position, record)
        return None

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        for position, part in enumerate(_parts(term)):
            if type(part) is not int:
                for record in strategy.outcomes(state, part, scope):
                    yield _inside(state, term, position, record)

    return Strategy(run, outcomes)


def at_part(position: int, strategy: Strategy) -> Strategy:
    inner = strategy.run

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        if term.head.opaque or position >= len(term.args) or type(term.args[position]) is int:
            return None
        record = inner(state, term.args[position], scope)
        return record and _inside(state, term, position, record)

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        if position < len(_parts(term)) and type(term.args[position]) is not int:
            for record in strategy.outcomes(state, term.args[position], scope):
                yield _inside(state, term, position, record)

    return Strategy(run, outcomes)


def fixpoint(strategy: Strategy) -> Strategy:
    inner = strategy.run

    def run(state: State, start: Term, scope: Scope) -> Record:
        record = inner(state, start, scope)
        if record is None or not record[1]:
            return (start, SAME)
        records: list[Record] = []
        seen = {start: 0}
        # A chain rule alone can square a formula's size, so that much growth is not yet runaway.
        allowance = _GROWTH_ALLOWANCE + 4 * state.symbols.width**2
        room = _GROWTH_FACTOR * start.weight + (allowance << SIZE_SHIFT)
        while record is not None and record[1]:
            term = record[0]
            if term in seen:
                state.halt(_cycle([*records[seen[term] :], record]))
                return chain(start, records)
            records.append(record)
            seen[term] = len(records)
            if term.weight > room or term.depth > 4 * limits.NESTING:
                names = tuple(dict.fromkeys(rule.name for rule in rules_in(record)))
                message = f"the term grows without end under {', '.join(names)}"
                state.halt(Stop("budget", f"{message}, past the budget for its size", names))
                break
            record = inner(state, term, scope)
        return chain(start, records)

    return _plain(run)


def _cycle(records: Sequence[Record]) -> Stop:
    names = tuple(dict.fromkeys(rule.name for record in records for rule in rules_in(record)))
    return Stop("cycle", f"the rules form a cycle: {' -> '.join((*names, names[0]))}", names)


def limit(steps: int, strategy: Strategy) -> Strategy:
    """Settles for what the strategy has reached after so many steps for each unit of effort."""

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        with state.allowance(steps * max(1, state.effort)):
            return strategy.run(state, term, scope)

    return _plain(run)


def smaller(strategy: Strategy) -> Strategy:
    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        cost = state.cost(term)
        return (r for r in strategy.outcomes(state, term, scope) if state.cost(r[0]) < cost)

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        record = strategy.run(state, term, scope)
        return record if record and state.cost(record[0]) < state.cost(term) else None

    return Strategy(run, outcomes)


def _cheapest(state: State, records: Iterable[Record | None]) -> Record | None:
    found = None
    for record in records:
        if record and (found is None or state.cost(record[0]) < state.cost(found[0])):
            found = record
    return found


def shortest(*strategies: Strategy) -> Strategy:
    return _plain(lambda w, t, scope: _cheapest(w, [s.run(w, t, scope) for s in strategies]))


def best(strategy: Strategy) -> Strategy:
    def run(state: State, term: Term, scope: Scope) -> Record | None:
        return _cheapest(state, affordable(state, strategy.outcomes(state, term, scope)))

    def affordable(state: State, records: Iterator[Record]) -> Iterator[Record]:
        last_step = state.spent + BEST_STEPS * max(1, state.effort)
        for record in islice(records, BEST_OF * max(1, state.effort)):
            yield record
            if state.spent > last_step:
                return

    return _plain(run)


def search(move: Strategy, finish: Strategy) -> Strategy:
    """Best first: goes on from the term whose finish is cheapest, a bounded number of times."""

    def run(state: State, start: Term, scope: Scope) -> Record | None:
        ending = finish.run(state, start, scope)
        if ending is None:
            return None
        lowest, winner = state.cost(ending[0]), [ending]
        queue: list[tuple[int, int, Term, list[Record]]] = [(lowest, 0, start, [])]
        seen = {start}
        last_step = state.spent + SEARCH_STEPS * state.effort

        def exhausted() -> bool:
            return len(seen) > SEARCH_OF * state.effort or state.spent > last_step

        while queue and not exhausted():
            _, _, term, path = heappop(queue)
            for record in move.outcomes(state, term, scope):
                if record[0] in seen:
                    continue
                seen.add(record[0])
                if ending := finish.run(state, record[0], scope):
                    cost = state.cost(ending[0])
                    heappush(queue, (cost, len(seen), record[0], [*path, record]))
                    if cost < lowest:
                        lowest, winner = cost, [*path, record, ending]
                if exhausted():
                    break
        return chain(start, [record for record in winner if record[1]])

    return _plain(run)
