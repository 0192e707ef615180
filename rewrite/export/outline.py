"""What the tree and the page both say of a derivation's stages, and how far they fold them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from rewrite.explain.potential import CROSS_WORLD
from rewrite.explain.steps import WRITTEN_STEP, Stage, Step, is_written_step

_MOST_CHILDREN = 30
_RUN_LENGTH = 10


def bundled(stage: Stage) -> Stage:
    """Gathers a stage's children into nameless runs where they are too many to show at once."""
    children = [bundled(child) if isinstance(child, Stage) else child for child in stage.children]
    while len(children) > _MOST_CHILDREN:
        children = [
            _run(children[at : at + _RUN_LENGTH]) for at in range(0, len(children), _RUN_LENGTH)
        ]
    return replace(stage, children=children)


def _run(children: list[Stage | Step]) -> Stage | Step:
    if len(children) == 1:
        return children[0]
    steps = [step for child in children for step in child.steps()]
    if not steps:
        assert isinstance(children[0], Stage)
        return replace(children[0], name="", children=children)
    return Stage(steps[0].text, "", (), children, (steps[0].source, steps[-1].result))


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
    return f"written {stage.name}" if is_written_step(stage.name) else stage.name


def rules_used(steps: list[Step]) -> str:
    """`chain rule ×3, rule 2`."""
    counts = Counter(step.title for step in steps)
    return ", ".join(label + f" ×{count}" * (count > 1) for label, count in counts.items())


def cross_world(parts: list[Stage]) -> str:
    """`step 3 rests on a cross-world assumption`, or nothing. An audit's are its written steps."""
    marked = [(part, step) for part in parts for step in part.steps() if step.cross_world]
    noun, numbers = "step", [step.numbers for _, step in marked]
    if all(is_written_step(part.name) for part in parts):
        names = dict.fromkeys(part.name for part, _ in marked)
        noun, numbers = "written step", [name.removeprefix(WRITTEN_STEP) for name in names]
    if len(numbers) > 1:
        return f"{noun}s {', '.join(numbers)} rest on cross-world assumptions"
    return f"{noun} {numbers[0]} rests on {CROSS_WORLD}" if numbers else ""


def with_arrows(note: str) -> str:
    return note.replace(" <-> ", " ↔ ").replace(" -> ", " → ").replace(" <- ", " ← ")
