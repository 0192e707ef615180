"""What the tree and the page both say of a derivation's stages, and how far they fold them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rewrite.explain.steps import Stage, Step, is_written_step, parts

_MOST_CHILDREN = 30
_RUN_LENGTH = 10
_MOST_CALLERS = 5


def bundled(stage: Stage) -> Stage:
    """Gathers a stage's children into nameless runs where they are too many to show at once."""
    children = [bundled(child) if isinstance(child, Stage) else child for child in stage.children]
    while len(children) > _MOST_CHILDREN:
        children = [
            _run(children[at : at + _RUN_LENGTH]) for at in range(0, len(children), _RUN_LENGTH)
        ]
    return replace(stage, children=children)


def _run(children: list[Stage | Step]) -> Stage | Step:
    steps = [step for child in children for step in child.steps()]
    if len(children) == 1:
        return children[0]
    if not steps:
        assert isinstance(children[0], Stage)
        return replace(children[0], name="", children=children)
    return Stage("", steps[0].source, steps[-1].result, children)


def fitting_depth(top: Stage, boxes: int) -> int:
    """The greatest depth, 1 at least, down to which there are no more than so many boxes."""
    level: list[Stage | Step] = top.children
    depth, count = 1, 1 + len(level)
    while level := [child for one in level if isinstance(one, Stage) for child in one.children]:
        count += len(level)
        if count > boxes:
            break
        depth += 1
    return depth


def title(stage: Stage) -> str:
    """An audit's own steps are told apart from the numbered uses of rules."""
    return f"written {stage.name}" if is_written_step(stage) else stage.name


def callers(stage: Stage) -> list[str]:
    names = [name for name in dict.fromkeys(stage.callers) if name != stage.name]
    return names if len(names) <= _MOST_CALLERS else [*names[: _MOST_CALLERS - 1], "…"]


def span(steps: list[Step]) -> str:
    """`steps 3–9`."""
    if len(steps) > 1:
        return f"steps {steps[0].number}–{steps[-1].number}"
    return f"step {steps[0].number}" if steps else "no steps"


def rules_used(steps: list[Step]) -> str:
    """`join ×3, marginalize`."""
    counts = Counter(step.label for step in steps)
    return ", ".join(label + f" ×{count}" * (count > 1) for label, count in counts.items())


def objection(top: Stage) -> str:
    """`written step 2 is wrong`, or nothing if a rule backs every step."""
    worst = verdict(list(top.steps()))
    for part in parts(top):
        for step in part.steps():
            if worst and step.node.claim == worst:
                return f"{span([step]) if part is top else title(part)} is {worst}"
    return ""


def verdict(steps: list[Step]) -> str:
    """`wrong` if a step is, else `undecided` if a step is, else nothing."""
    return max((step.node.claim for step in steps), default="")
