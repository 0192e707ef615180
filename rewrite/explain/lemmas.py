"""Arranges a proof for reading: bookkeeping folded, repeats cited, and steps under lemmas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, groupby, zip_longest
from typing import Any, Generic, TypeVar

from rewrite import limits
from rewrite.causal.state import CausalState
from rewrite.errors import IllFormed, InputError
from rewrite.explain.detours import without_detours
from rewrite.explain.moves import LAW, Frame, Move, flatten, legs, shared_trail
from rewrite.explain.repeats import repeats
from rewrite.explain.sources import with_population
from rewrite.explain.steps import (
    LARGE_FORMULA,
    REARRANGE,
    SHORT_FORMULA,
    Stage,
    Step,
    is_written_step,
    parts,
    span,
)
from rewrite.kernel.proof import Node
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Style

_PASSAGE_STEPS = 4
_LEMMA = "lemma"


_Item = TypeVar("_Item", bound=Stage | Step)


@dataclass
class _Entry(Generic[_Item]):
    """A step or lemma, the strategies that it lies in, and where its moves start and stop."""

    item: _Item
    trail: tuple[Frame, ...]
    start: int
    stop: int


def arrange(text: Style, root: Node, all_steps: bool = False, depth: int | None = None) -> Stage:
    """With all steps, each strategy is a stage. A lemma at `depth` becomes one step."""
    numbers = count(1)
    with _reading():
        if written := _written_steps(root):
            top = Stage(text, root.name, (), ends=(root.before, root.after))
            top.children += (_part(text, node, all_steps, numbers) for node in written)
        else:
            top = _part(text, root, all_steps, numbers)
        for part in parts(top):
            if depth is not None:
                _fold(part, depth - (part is not top))
            _mark_passages(part, all_steps)
    return top


def numbered_steps(text: Style, root: Node, all_steps: bool) -> list[Step]:
    """The steps that `arrange` shows, without the work of finding their lemmas."""
    numbers = count(1)
    with _reading():
        nodes = _written_steps(root) or [root]
        return [e.item for node in nodes for e in _numbered(text, node, all_steps, numbers)[1]]


@contextmanager
def _reading() -> Iterator[None]:
    limits.make_stack_room()
    try:
        yield
    except IllFormed as error:
        raise InputError(f"the trace is damaged: {error}") from None


def _written_steps(root: Node) -> Sequence[Node]:
    is_audit = all(is_written_step(n.name) and not (n.rule or n.claim) for n in root.children)
    return root.children if is_audit else ()


def _part(text: Style, node: Node, all_steps: bool, numbers: Iterator[int]) -> Stage:
    nesting, entries = _numbered(text, node, all_steps, numbers)
    children = [entry.item for entry in nesting.nested(entries, 0)]
    part = Stage(text, node.name, nesting.moves, children, (node.before, node.after))
    if not nesting.all_steps and len(children) == 1 and isinstance(only := children[0], Stage):
        part.children = only.children
        part.method = "" if only.name == _LEMMA or only.name.startswith(node.name) else only.name
    return part


def _numbered(
    text: Style, node: Node, all_steps: bool, numbers: Iterator[int]
) -> tuple[_Nesting, list[_Entry[Step]]]:
    moves = list(flatten(text.state.terms, node.children, [], reverse=node.backwards))
    reached = [node.before, *(move.result for move in moves)]
    # In an invalid trace, folding could hide the very step that is at fault.
    all_steps = all_steps or reached != [*(move.source for move in moves), node.after]
    if all_steps:
        entries = [
            _Entry(Step(text, [move], _label(move), _label(move)), move.trail, at, at + 1)
            for at, move in enumerate(moves)
        ]
    else:
        # A proof with laws has been shortened before.
        if isinstance(text.state, CausalState) and not any(move.law for move in moves):
            moves = without_detours(text.state, node.before, moves)
        entries = list(_major(text, moves))
        # A trace from before rules had titles keeps the numbers that its steps had then.
        if entries and any(move.node.rule and move.node.rule.title for move in moves):
            entries = list(_cited(text, moves, entries))
            if not entries[-1].item.claim:
                entries[-1].item.rearranged = node.after
        last = entries[-1].item.result if entries else node.before
        if last is not node.after or (is_written_step(node.name) and not entries):
            move = Move(Node(last, node.after), [], (), last, node.after)
            entries.append(_Entry(Step(text, [move], REARRANGE, REARRANGE), (), 0, 0))
    for entry in entries:
        entry.item.number = next(numbers)
        if entry.item.stands_for:
            entry.item.label = entry.item.title = f"as in {span(entry.item.stands_for)}"
    return _Nesting(text, moves, all_steps), entries


def _label(move: Move) -> str:
    node = move.node
    return node.name + " backwards" * node.backwards if node.rule else node.claim


def _major(text: Style, moves: list[Move]) -> Iterator[_Entry[Step]]:
    stop = 0
    for leg in legs(moves):
        start, stop, (first, *_) = stop, stop + len(leg), leg
        outside = first.trail[: first.trail.index(first.law)] if first.law else first.trail
        trail = tuple(frame for frame in outside if frame.title)
        if first.law and not any(move.node.claim for move in leg):
            label = first.law.name.removeprefix(LAW)
            yield _Entry(Step(text, leg, label, first.law.title or label), trail, start, stop)
            continue
        for at, move in enumerate(leg, start):
            title = (move.node.rule and move.node.rule.title) or _label(move)
            title = with_population(text.state.symbols, move.node, title)
            if not move.is_minor:
                yield _Entry(Step(text, [move], _label(move), title), trail, at, at + 1)


def _cited(text: Style, moves: list[Move], entries: list[_Entry[Step]]) -> Iterator[_Entry[Step]]:
    """A run of steps that has been taken before becomes one step."""
    at = 0
    for start, earlier in repeats([entry.item for entry in entries]):
        yield from entries[at:start]
        at = start + len(earlier)
        first, last = entries[start], entries[at - 1]
        step = Step(text, moves[first.start : last.stop], "", "", earlier)
        yield _Entry(step, shared_trail(first.trail, last.trail), first.start, last.stop)
    yield from entries[at:]


@dataclass
class _Nesting:
    text: Style
    moves: list[Move]
    all_steps: bool

    def nested(self, entries: Sequence[_Entry[Step]], level: int) -> list[_Entry[Any]]:
        """A strategy that only passes its work on, or takes one step, is no lemma."""
        found: list[_Entry[Any]] = []
        for frames, run in groupby(entries, lambda entry: entry.trail[level : level + 1]):
            inside = list(run)
            own = self.nested(inside, level + 1) if frames else inside
            if frames and (self.all_steps or len(own) > 1):
                own = [self.lemma(frames[0].name if self.all_steps else frames[0].title, own)]
            found += own
        return found if self.all_steps else self.by_term(self.by_term(found, 1)[::-1], -1)[::-1]

    def lemma(self, name: str, own: Sequence[_Entry[Any]]) -> _Entry[Stage]:
        start, stop = own[0].start, own[-1].stop
        stage = Stage(self.text, name, self.moves[start:stop], [entry.item for entry in own])
        return _Entry(stage, (), start, stop)

    def by_term(self, entries: list[_Entry[Any]], way: int) -> list[_Entry[Any]]:
        """The steps that rewrite one probability, or backwards lead to one, are a lemma too."""
        found: list[_Entry[Any]] = []
        at = 0
        while at < len(entries):
            term, stop = _ends(entries[at], way)[0], at + 1
            goes_on = at and term is _ends(entries[at - 1], way)[1]
            if term.head.after_bar and entries[at].stop and not goes_on:
                while stop < len(entries) and entries[stop].stop:
                    if _ends(self.lemma("", entries[at : stop + 1][::way]), way)[0] is not term:
                        break
                    stop += 1
            stop = at + 1 if stop - at == len(entries) else stop  # That is the lemma around them.
            own = self.by_term(entries[at:stop], way) if stop - at > 1 else entries[at:stop]
            found += [self.lemma(_LEMMA, own[::way])] if len(own) > 1 else own
            at = stop
        return found


def _ends(entry: _Entry[Any], way: int) -> tuple[Term, ...]:
    return (entry.item.focus.old, entry.item.focus.new)[::way]


def _fold(stage: Stage, depth: int) -> None:
    steps = list(stage.steps())
    if depth <= 0 and len(steps) > 1 and not any(step.claim for step in steps):
        ends = Move(Node(stage.old, stage.new), [], (), stage.old, stage.new)
        name = _LEMMA if is_written_step(stage.name) else stage.name
        stage.children = [Step(stage.text, stage.moves or [ends], name, name, steps)]
    for child in stage.children:
        if isinstance(child, Stage):
            _fold(child, depth - 1)


def _mark_passages(part: Stage, all_steps: bool) -> None:
    """Among longer formulas, a passage ends after a few steps, or with a lemma of several."""
    steps, finishing = list(part.steps()), set(_last_steps(part))
    every = (
        all_steps or part.text.is_stated or all(step.result.size <= SHORT_FORMULA for step in steps)
    )
    since = 0
    for step, following in zip_longest(steps, steps[1:]):
        since += 1
        due = every or since >= (2 if step in finishing else _PASSAGE_STEPS)
        needed = following is None or following.claim or step.claim
        if needed or (due and step.result.size <= LARGE_FORMULA):
            step.ends_passage, since = True, 0
            step.is_flattened = not (needed or all_steps)


def _last_steps(stage: Stage) -> Iterator[Step]:
    for child in stage.children:
        if isinstance(child, Stage):
            yield from _last_steps(child)
    if stage.children and isinstance(stage.children[-1], Step):
        yield stage.children[-1]
