"""A derivation arranged for reading: every step forwards, numbered, in its whole formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from rewrite import limits
from rewrite.causal.probability import CausalWorld
from rewrite.errors import IllFormed, InputError
from rewrite.explain.detours import Move, without_detours
from rewrite.explain.focus import Focus, focus
from rewrite.explain.guards import Separation, asked, worth_reading
from rewrite.kernel.proof import Node, Place, plug
from rewrite.kernel.terms import Term

# Short formulas are written out at every step, longer ones now and then, large ones at the end.
SHORT_FORMULA = 30
LARGE_FORMULA = 300
_PASSAGE_STEPS = 4
REARRANGE = "rearrange"
WRITTEN_STEP = "step "


@dataclass(eq=False)
class Step:
    """One rule applied, somebody's unbacked claim, or the folded bookkeeping at a proof's end."""

    world: CausalWorld
    node: Node
    place: Place
    number: int = 0
    ends_passage: bool = False
    """The whole formula is worth writing out after it."""

    @property
    def label(self) -> str:
        """`join`, `join backwards`, `wrong`, `undecided` or `rearrange`."""
        if self.node.rule is None:
            return self.node.claim or REARRANGE
        return self.node.name + " backwards" * self.node.backwards

    @property
    def source(self) -> Term:
        """The whole formula before the step."""
        return plug(self.world.terms, self.place, self.node.before)

    @cached_property
    def result(self) -> Term:
        """The whole formula after the step."""
        return plug(self.world.terms, self.place, self.node.after)

    @cached_property
    def focus(self) -> Focus:
        node = self.node
        return focus(self.world, self.place, node.before, node.after, inside_sums=bool(node.claim))

    @cached_property
    def guards(self) -> list[Separation | str]:
        return worth_reading(self.world, asked(self.world, self.node))

    def steps(self) -> Iterator[Step]:
        yield self


@dataclass(eq=False)
class Stage:
    """A strategy and what it did. `old` and `new` are the part that it worked on, at `place`."""

    name: str
    old: Term
    new: Term
    children: list[Stage | Step] = field(default_factory=list)
    place: Place = field(default_factory=list)
    callers: tuple[str, ...] = ()
    """The folded strategies, outermost first, that only passed their work on to this one."""

    def steps(self) -> Iterator[Step]:
        for child in self.children:
            yield from child.steps()


def arrange(world: CausalWorld, root: Node, all_steps: bool = False) -> Stage:
    """Unless all are asked for, folds bookkeeping and leaves out detours that were undone."""
    limits.make_stack_room()
    top = Stage(root.name, root.before, root.after, _forwards(world, root.children, [], False))
    try:
        for part in parts(top):
            # In an invalid trace, folding could hide the very step that is at fault.
            if not all_steps and _is_unbroken(part):
                _fold(world, part)
            _mark_passages(part, all_steps)
    except IllFormed as error:
        raise InputError(f"the trace is damaged: {error}") from None
    for number, step in enumerate(top.steps(), 1):
        step.number = number
    return top


def number_of(node: Node, top: Stage) -> int | None:
    """The number under which a node of the proof is shown."""
    return next((s.number for s in top.steps() if s.node.substitution is node.substitution), None)


def is_written_step(stage: Stage) -> bool:
    """Whether the stage proves one step of an audited derivation. Those are never folded away."""
    return stage.name.startswith(WRITTEN_STEP) and stage.name[len(WRITTEN_STEP) :].isdecimal()


def parts(top: Stage) -> list[Stage]:
    """The written steps of an audit, or else the whole derivation."""
    written = [c for c in top.children if isinstance(c, Stage) and is_written_step(c)]
    return written if written and len(written) == len(top.children) else [top]


def passages(part: Stage) -> Iterator[list[Step]]:
    """The steps, in runs that each lead to a formula that is written out."""
    passage: list[Step] = []
    for step in part.steps():
        passage.append(step)
        if step.ends_passage:
            yield passage
            passage = []


def _forwards(
    world: CausalWorld, nodes: list[Node], outer: Place, reverse: bool
) -> list[Stage | Step]:
    arranged: list[Stage | Step] = []
    for node in reversed(nodes) if reverse else nodes:
        place = outer + node.place if _exists(node.place) else outer
        if reverse:
            node = replace(node, before=node.after, after=node.before, backwards=not node.backwards)
        if node.rule or node.claim:
            arranged.append(Step(world, node, place))
            continue
        children = _forwards(world, node.children, place, node.backwards)
        stage = Stage(node.name, node.before, node.after, children, place)
        arranged += [stage] if node.name else children
    return arranged


def _exists(place: Place) -> bool:
    """A place that was read from a file may lead nowhere."""
    return all(0 <= at < len(term.args) and isinstance(term.args[at], Term) for term, at in place)


def _is_unbroken(part: Stage) -> bool:
    reached = part.old
    for step in part.steps():
        if step.source is not reached:
            return False
        reached = step.result
    return reached is part.new


def _fold(world: CausalWorld, part: Stage) -> None:
    steps = list(part.steps())
    moves = [Move(at, step.node, step.place, step.result) for at, step in enumerate(steps)]
    kept = {
        steps[move.origin]: Step(world, move.node, move.place)
        for move in without_detours(world, part.old, moves)
        if not (move.node.rule and move.node.rule.minor)
    }
    _keep(part, kept)
    reached = next(reversed(kept.values())).result if kept else part.old
    if reached is not part.new or (is_written_step(part) and not kept):
        part.children.append(Step(world, Node(reached, part.new), []))


def _keep(stage: Stage, kept: dict[Step, Step]) -> None:
    """Drops the other steps, and the stages that are then empty or only pass their work on."""
    children: list[Stage | Step] = []
    for child in stage.children:
        if isinstance(child, Step):
            children += [kept[child]] if child in kept else []
            continue
        _keep(child, kept)
        if len(child.children) == 1 and isinstance(child.children[0], Stage):
            inner = child.children[0]
            children.append(replace(inner, callers=(child.name, *inner.callers)))
        elif child.children:
            children.append(child)
    stage.children = children


def _mark_passages(part: Stage, all_steps: bool) -> None:
    """Among longer formulas, a passage ends where a strategy has finished a few steps' work."""
    steps, finishing = list(part.steps()), set(_last_steps(part))
    every = all_steps or all(step.result.size <= SHORT_FORMULA for step in steps)
    since = 0
    for step, following in zip_longest(steps, steps[1:]):
        since += 1
        due = every or (step in finishing and since >= _PASSAGE_STEPS)
        needed = following is None or following.node.claim or step.node.claim
        if needed or (due and step.result.size <= LARGE_FORMULA):
            step.ends_passage, since = True, 0


def _last_steps(stage: Stage) -> Iterator[Step]:
    for child in stage.children:
        if isinstance(child, Stage):
            yield from _last_steps(child)
    if stage.children and isinstance(stage.children[-1], Step):
        yield stage.children[-1]
