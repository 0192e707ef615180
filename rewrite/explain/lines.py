"""A derivation as lines of plain text: each formula, then the steps that lead to it."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite.explain.steps import LARGE_FORMULA, Stage, Step, parts, passages
from rewrite.notation.formulas.layout import Style


def lines(style: Style, top: Stage) -> Iterator[str]:
    yield f"  {style.show(top.old)}"
    for part in parts(top):
        if part is not top:
            yield f"{part.name}:"
        for passage in passages(part):
            yield f"= {style.show(passage[-1].result)}"
            yield from (f"      [{step.number}] {reason(style, step)}" for step in passage)


def reason(style: Style, step: Step) -> str:
    """`drop: P(Y | X) = P(Y), as Y ⊥ X`."""
    if step.node.rule is None:
        return f"{step.label}: {step.node.note}" if step.node.note else step.label
    _, _, old, new, beside = step.focus
    text = step.label
    if old.size + new.size <= LARGE_FORMULA:
        text += f": {style.show(old, beside)} = {style.show(new, beside)}"
    return f"{text}, as {' and '.join(map(str, step.guards))}" if step.guards else text
