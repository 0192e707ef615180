"""How a whole document uses its names. One step alone shows too little of that."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rewrite.notation.documents.names import lone_name
from rewrite.notation.stated.parsing import FORMULA, Kind, Span, survey
from rewrite.notation.stated.syntax import (
    Comparison,
    Independence,
    Mean,
    Number,
    Operation,
    Tree,
    Value,
    Variable,
    names_in,
    walk,
)
from rewrite.notation.stated.vocabulary import Vocabulary

_USUAL_TREATMENTS = "DTAWZX"


class Usage:
    def __init__(self, pieces: Sequence[tuple[Kind, Span]], start: Vocabulary) -> None:
        names = filter(None, (lone_name(span.text) for kind, span in pieces if kind is FORMULA))
        bare = frozenset(
            one.word.identifier for one in names if not (one.has_arguments or one.is_variable)
        )
        start = replace(start, defined={}, constants=bare)
        found = survey(pieces, start)
        if small := _small_variables(found):
            start.small = small
            found = survey(pieces, start)
        # Only now is `Y_1` known to be a world of Y, or to have worlds of its own.
        variables = frozenset(one for one in found.variables if not _is_word(one) or start.graph)
        self.vocabulary = replace(start, variables=variables, indexed=frozenset(found.with_worlds))
        self.said = found.causes
        self.votes: dict[str, Counter[str]] = defaultdict(Counter)
        """For each outcome, how much speaks for each variable as its treatment."""
        for part in walk(*found.trees):
            for outcome, cause, weight in _clues(part):
                self.votes[_family(outcome)][cause] += weight
        self.treatments = frozenset(filter(None, map(_winner, self.votes.values())))

    def causes(self, trees: Iterable[Tree], notices: list[str]) -> dict[str, tuple[str, ...]]:
        """Whose value the 1 of each `Y(1)` in these trees is, where the document shows it."""
        parts, found = walk(*trees), {}
        present = {one.name for one in parts if isinstance(one, Variable)}
        outcomes = {one.name for one in _numbered(parts)}
        for outcome in sorted(outcomes):
            said = self.said.get(outcome)
            votes = self.votes.get(_family(outcome), Counter())
            most = max(votes.values(), default=0)
            # A part of the document may have a treatment of its own.
            near = {
                name: votes[name]
                for name in present
                if 2 * votes[name] > most or (votes[name] and name in _USUAL_TREATMENTS[:-2])
            }
            if said and ({*said} & present or not near):
                found[outcome] = said
            elif cause := _winner(near or votes):
                notices.append(f"took the number in {outcome}(1) to be a value of {cause}")
                found[outcome] = (cause,)
        return found


def _is_word(name: str) -> bool:
    return name[:2].isalpha() and len(name) > 1 and name.isupper()


def _family(name: str) -> str:
    return name.partition("_")[0]


def _winner(votes: dict[str, int]) -> str | None:
    """One that is far ahead, or else the only one of the leaders with a treatment's name."""
    most = max(votes.values(), default=0)
    leaders = [name for name, count in votes.items() if 3 * count > 2 * most]
    for letters in (_USUAL_TREATMENTS, _USUAL_TREATMENTS[:-2]):
        if len(leaders) > 1:
            leaders = [name for name in leaders if name in letters]
    return leaders[0] if len(leaders) == 1 else None


def _numbered(parts: Iterable[Tree]) -> list[Variable]:
    """The variables in a world that has a bare number."""
    variables = (one for one in parts if isinstance(one, Variable))
    return [one for one in variables if any(action.cause is None for action in one.world)]


def _clues(part: Tree) -> Iterator[tuple[str, str, int]]:
    """An outcome, a variable that is used as its treatment would be, and the clue's weight."""
    match part:
        case Variable(_, name, (first, *_)) if first.cause:
            yield name, first.cause, 2
        case Mean(parts=inner, given=given) if given:
            outcomes = _numbered(walk(*inner))
            for event in (one for one in given if isinstance(one, Comparison)):
                sides = [one for one in walk(event) if isinstance(one, Variable)]
                is_type = any(one.world for one in sides)  # As `D(1) > D(0)` is.
                if is_type or isinstance(event.right, Number):
                    yield from _pairs(outcomes, sides, 6 if is_type else 1)
        case Operation(_, "*", factors):
            switches = [one for factor in factors for one in _switch(factor)]
            for factor in factors:
                if not isinstance(factor, Mean):
                    outcomes = [one for one in _numbered(walk(factor)) if one not in switches]
                    yield from _pairs(outcomes, switches, 4)
        case Independence(_, left, right):
            for side, other in ((left, right), (right, left)):
                if len(other) == 1 and isinstance(other[0], Variable) and not other[0].world:
                    yield from _pairs(_numbered(walk(*side)), [other[0]], 2)


def _switch(factor: Tree) -> list[Variable]:
    """The D of `D`, `1 - D` or `D(1) - D(0)`, which picks an outcome by multiplying it."""
    parts = walk(factor)
    variables = [one for one in parts if isinstance(one, Variable)]
    is_plain = not any(isinstance(one, Mean) for one in parts) and len(names_in(factor)) == 1
    is_usual = all(one.name in _USUAL_TREATMENTS[:-2] or not one.world for one in variables)
    return variables if is_plain and is_usual else []


def _pairs(
    outcomes: list[Variable], causes: list[Variable], weight: int
) -> Iterator[tuple[str, str, int]]:
    for outcome, cause in {(a.name, b.name) for a in outcomes for b in causes}:
        if _family(outcome) != _family(cause):
            yield outcome, cause, weight


def _small_variables(found: Vocabulary) -> frozenset[str]:
    """Letters in lower case that are used as only a variable can be, and have no capital."""
    parts, small = walk(*found.trees), set()
    for mean in (one for one in parts if isinstance(one, Mean)):
        for one in mean.parts + mean.given:
            match one:
                case Comparison(_, Value(_, name), "=", Number()):
                    small.add(name)
                case Value(_, name) if mean.head != "P" and one in mean.parts:
                    small.add(name)
    capitals = {one.name for one in parts if isinstance(one, Variable)}
    return frozenset(name[0].lower() + name[1:] for name in small - capitals if not found.graph)
