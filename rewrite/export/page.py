"""A derivation as one HTML file that needs nothing else."""

from __future__ import annotations

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from rewrite.causal.probability import CausalWorld
from rewrite.explain.guards import Separation
from rewrite.explain.steps import LARGE_FORMULA, Stage, Step, parts
from rewrite.export import outline
from rewrite.export.mathml import MathML, typeset
from rewrite.export.pieces import Piece, shortened, visible
from rewrite.kernel.terms import Term

_OPEN_ROWS = 150
# The sizes up to which a formula is typeset in the list of steps, and anywhere at all.
_IN_LIST = 60
_ANYWHERE = 10 * LARGE_FORMULA


def page(world: CausalWorld, top: Stage, depth: int | None) -> str:
    top, writer = outline.bundled(top), _Writer(world)
    depth = outline.fitting_depth(top, _OPEN_ROWS) if depth is None else depth
    steps, graph = list(top.steps()), world.graph
    rows = "\n".join(writer.children(top, depth) if depth or not steps else writer.item(top, 0))
    data = {
        "nodes": list(map(visible, graph.nodes)),
        "directed": [[graph.index[a], graph.index[b]] for a, b in graph.directed],
        "bidirected": [[graph.index[a], graph.index[b]] for a, b in graph.bidirected],
        "steps": [
            writer.details(step, "" if part is top else outline.title(part))
            for part in parts(top)
            for step in part.steps()
        ],
        "rules": writer.rules,
        "pieces": list(writer.numbers),
    }
    verdict = outline.verdict(steps)
    return Template(_asset("page.html")).substitute(
        title=_text(top.name or "derivation"),
        style=_asset("page.css"),
        input=writer.formula(top.old),
        result=writer.formula(top.new),
        verdict=verdict,
        summary=_text(f"Not proved: {outline.objection(top)}.") if verdict else _count(steps),
        rows=rows,
        # With no < in it, the data cannot end its script element.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=_asset("graph.js") + _asset("page.js"),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(visible(text))


def _count(steps: list[Step]) -> str:
    return f"{len(steps):,} step{'s' * (len(steps) != 1)}." if steps else "No step is needed."


class _Writer:
    def __init__(self, world: CausalWorld) -> None:
        self.world = world
        self.style = MathML(world)
        self.numbers: dict[str, int] = {}
        self.rules: dict[str, list[str]] = {}

    def formula(self, term: Term) -> str:
        if term.size > _ANYWHERE:
            return f"a formula of {term.size:,} symbols"
        return typeset(self.style.pieces(term))

    def children(self, stage: Stage, open_levels: int) -> Iterator[str]:
        for child in stage.children:
            yield from self.item(child, open_levels - 1)

    def item(self, item: Stage | Step, open_levels: int) -> Iterator[str]:
        if isinstance(item, Step):
            yield self.row(item)
            return
        steps = list(item.steps())
        callers = "".join(f"{_text(name)} › " for name in outline.callers(item))
        name, inside = outline.title(item), shortened(outline.rules_used(steps), 100)
        name, inside = (
            (name, f"{outline.span(steps)}: {inside}") if name else (outline.span(steps), inside)
        )
        yield (
            f'<details class="stage {outline.verdict(steps)}"{" open" * (open_levels > 0)}>'
            f'<summary><span class="faint">{callers}</span><b>{_text(name)}</b> '
            f'<span class="faint inside">{_text(inside)}</span></summary>'
        )
        yield from self.children(item, open_levels)
        yield "</details>"

    def row(self, step: Step) -> str:
        body = ""
        if step.node.rule or step.node.claim:
            _, _, old, new, beside = step.focus
            if old.size + new.size <= _IN_LIST:
                left, right = self.style.equation(old, new, beside)
                body = f"<span>{typeset(left)}</span><span>{typeset(right)}</span>"
        note = f'<p class="note">{_text(step.node.note)}</p>' * bool(step.node.note)
        guarded = '<span class="guarded" title="It has a guard">⊥</span>' * bool(step.guards)
        return (
            f'<div class="step {step.node.claim}" id="step-{step.number}" tabindex="-1">'
            f'<span class="rule">{step.number}. {_text(step.label)} {guarded}</span>'
            f'<span class="equation">{body}</span>{note}</div>'
        )

    def details(self, step: Step, part: str) -> dict[str, Any]:
        """What is shown beside the list while the step is the current one."""
        before, after, old, new, beside = step.focus
        details: dict[str, Any] = {"label": visible(step.label), "part": visible(part)}
        if max(before.size, after.size) <= LARGE_FORMULA:
            details["formulas"] = [self.shared(self.style.pieces(one)) for one in (before, after)]
        elif old.size + new.size <= _ANYWHERE:
            details["formulas"] = [self.shared(self.style.pieces(t, beside)) for t in (old, new)]
            details["partial"] = True
        if rule := step.node.rule:
            details["rule"] = name = visible(step.node.name)
            self.rules[name] = [visible(rule.comment), visible(rule.statement)]
        if step.node.claim:
            details |= {"claim": step.node.claim, "note": visible(step.node.note)}
        return details | {"guards": list(map(self.guard, step.guards))}

    def guard(self, guard: Separation | str) -> dict[str, Any]:
        if isinstance(guard, str):
            return {"words": visible(guard)}
        index = self.world.graph.index
        return {
            "formula": self.shared(self.style.independence(guard.left, guard.right, guard.given)),
            "words": visible(guard.cuts()),
            "sets": {
                role: [index[name] for name in names]
                for role, names in guard._asdict().items()
                if role not in ("cut_from", "cut_to")
            },
        }

    def shared(self, pieces: list[Piece]) -> list[int]:
        """Most factors outlast many steps, so each is stored once."""
        return [self.numbers.setdefault(piece.markup, len(self.numbers)) for piece in pieces]
