"""Finds the runs of steps that a derivation takes again: at other values, or the other way."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from rewrite.explain.steps import Step
from rewrite.kernel.terms import Term, Terms

_STARTS_TRIED = 20


def repeats(steps: Sequence[Step]) -> Iterator[tuple[int, Sequence[Step]]]:
    """Where each repeat starts, and the earlier steps. Those are never repeats themselves."""
    shapes = _Shapes()
    keys = [shapes.of_step(step) for step in steps]
    shown: dict[int, Hashable] = {}
    places: dict[Hashable, list[int]] = defaultdict(list)
    at = 0
    while at < len(steps):
        longest: list[int] = []
        for way, direction in enumerate((1, -1)):
            for start in places[keys[at][way]][:_STARTS_TRIED]:
                run: list[int] = []
                while at + len(run) < len(steps):
                    if shown.get(start) != keys[at + len(run)][way]:
                        break
                    run.append(start)
                    start += direction
                longest = max(longest, run, key=len)
        if len(longest) > 1:
            yield at, steps[min(longest) : max(longest) + 1]
            at += len(longest)
        else:
            shown[at] = keys[at][0]
            places[keys[at][0]].append(at)
            at += 1


class _Shapes:
    """Numbers terms, so that those which differ only in primes and values get one number."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}
        self.seen: dict[Term, int] = {}

    def of_step(self, step: Step) -> tuple[Hashable, Hashable]:
        """Forwards and backwards. A claim is like nothing else."""
        if step.claim:
            return step, step
        old, new = (self.of(step.text.state.terms, end) for end in (step.focus.old, step.focus.new))
        name = step.label.removesuffix(" backwards")
        return (name, old, new), (name, new, old)

    def of(self, terms: Terms, term: Term) -> int:
        if term not in self.seen:
            nodes = terms.symbols.nodes
            args = [nodes(a) if type(a) is int else self.of(terms, a) for a in term.args]
            shape = (term.head, *(sorted(args) if term.head.unit else args)) if args else term
            self.seen[term] = self.numbers.setdefault(shape, len(self.numbers))
        return self.seen[term]
