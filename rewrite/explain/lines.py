"""A derivation as lines of plain text: each formula, then the steps that lead to it."""

from __future__ import annotations

from collections.abc import Iterator

from rewrite.explain.premises import premises
from rewrite.explain.steps import LARGE_FORMULA, REARRANGE, Stage, Step, parts, passages
from rewrite.notation.formulas.layout import Style


def lines(style: Style, top: Stage) -> Iterator[str]:
    yield from map(_one_line, top.remarks)
    for label, claim in premises(style.state):
        yield _one_line(f"{label} {style.show(claim)}" if claim else label)
    yield f"  {style.show(top.old)}"
    for part in parts(top):
        if part is not top:
            yield f"{part.name}:"
        for passage in passages(part):
            yield f"= {style.show(passage[-1].shown_result)}"
            yield from (f"      [{step.numbers}] {reason(style, step)}" for step in passage)


def reason(style: Style, step: Step) -> str:
    """`independence: P(Y | X) = P(Y), as Y ⊥ X`."""
    if step.claim or step.label == REARRANGE:
        return f"{step.title}: {step.note}" if step.note else step.title
    _, _, old, new, beside = step.focus
    text, guards = step.title, step.shown_guards
    if old.size + new.size <= LARGE_FORMULA and not (style.is_stated and step.moves[0].law):
        text += f": {style.show(old, beside)} = {style.show(new, beside)}"
    if guards:
        text += f", {step.guard_word} {', and '.join(map(str, guards))}"
    return f"{text}; {_one_line(step.note)}" if step.note else text


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
