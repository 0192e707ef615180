"""What the tree and the page both say of a derivation's stages, and how far they fold them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from rewrite.causal.graphs.graph import Graph
from rewrite.explain.potential import CROSS_WORLD
from rewrite.explain.steps import WRITTEN_STEP, Stage, Step, is_written_step
from rewrite.regex import regex

_MOST_CHILDREN = 30
_RUN_LENGTH = 10
_ARROW = regex(" (<->|->|<-) ")
_WORLD = r"(?:[\^_]?[({].*[)}])?"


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


def blamed_edges(graph: Graph, note: str) -> set[tuple[str, str, str]]:
    """The edges of the path in a wrong step's note, which is all that a trace keeps of it."""
    texts = _ARROW.split(note.partition(" model that uses ")[0])
    found = set()
    if len(texts) > 1:
        names = "|".join(map(re.escape, sorted(graph.nodes, key=len, reverse=True)))
        left, right = rf"(?<!\S)({names}){_WORLD}$", rf"({names})(?![^\W_])"
    for before, arrow, after in zip(texts[:-1:2], texts[1::2], texts[2::2], strict=True):
        if (a := re.search(left, before.rpartition(", but ")[2])) and (b := re.match(right, after)):
            found.add((b[1], "->", a[1]) if arrow == "<-" else (a[1], arrow, b[1]))
    return found | {(b, arrow, a) for a, arrow, b in found if arrow == "<->"}
