"""A derivation as one HTML file that needs nothing else."""

from __future__ import annotations

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.library import LIBRARY
from rewrite.causal.state import graph_of
from rewrite.engine.state import State
from rewrite.explain.focus import Focus
from rewrite.explain.guards import Guard, Separation
from rewrite.explain.potential import CROSS_WORLD, Independence
from rewrite.explain.premises import premises
from rewrite.explain.steps import (
    LARGE_FORMULA,
    REARRANGE,
    Stage,
    Step,
    is_written_step,
    parts,
    span,
)
from rewrite.explain.verdict import worst_flag
from rewrite.export import outline
from rewrite.export.mathml import MathML, typeset
from rewrite.export.pieces import Piece, shortened, visible
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text

_OPEN_ROWS = 150
# The sizes up to which a formula is typeset in the list of steps, and anywhere at all.
_IN_LIST = 60
_ANYWHERE = 10 * LARGE_FORMULA
_CROSS_WORLD = '<span class="cross-world">cross-world</span>'


def page(state: State, spelling: Spelling, top: Stage, depth: int | None) -> str:
    written, top, writer = parts(top), outline.bundled(top), _Writer(state, spelling)
    depth = outline.fitting_depth(top, _OPEN_ROWS) if depth is None else depth
    steps, graph = list(top.steps()), writer.graph
    rows = "\n".join(writer.children(top, depth) if depth or not steps else writer.item(top, 0))
    data = {
        "nodes": list(map(visible, graph.nodes)),
        "directed": [[graph.index[a], graph.index[b]] for a, b in graph.directed],
        "bidirected": [[graph.index[a], graph.index[b]] for a, b in graph.bidirected],
        "steps": [
            writer.details(step, outline.title(part) * is_written_step(part.name))
            for part in written
            for step in part.steps()
        ],
        "rules": writer.rules,
        "pieces": list(writer.numbers),
    }
    untestable = outline.cross_world(written)
    return Template(_asset("page.html")).substitute(
        title=_text(top.name or "derivation"),
        style=_asset("page.css"),
        input=writer.formula(top.old),
        result=writer.formula(top.new),
        verdict=top.flag,
        summary="<br>".join(_text(f"{c[0].upper()}{c[1:]}.") for c in top.caveats) or _count(steps),
        cross_world=f"{untestable.capitalize()}, which no experiment can test." * bool(untestable),
        rows=rows,
        premises=writer.premises(),
        figure="" if graph.nodes else " hidden",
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


def _word(word: str) -> Piece:
    return Piece(f'<mtext class="word">{word}</mtext>', len(word))


class _Names(Text):
    """The captions of potential outcomes in a drawing."""

    keeps_letters = True


class _Writer:
    def __init__(self, state: State, spelling: Spelling) -> None:
        self.state, self.graph = state, graph_of(state) or Graph(())
        self.style = MathML(state, spelling)
        self.numbers: dict[str, int] = {}
        self.rules: dict[str, list[str]] = {}

    def formula(self, term: Term) -> str:
        if term.size > _ANYWHERE:
            return f"a formula of {term.size:,} symbols"
        return typeset(self.style.pieces(term))

    def premises(self) -> str:
        items = "".join(
            f"<li>{_text(label)} {self.formula(claim) if claim else ''}</li>"
            for label, claim in premises(self.state)
        )
        return (
            items and f'<section id="premises"><h2>What is assumed</h2><ul>{items}</ul></section>'
        )

    def children(self, stage: Stage, open_levels: int) -> Iterator[str]:
        for child in stage.children:
            yield from self.item(child, open_levels - 1)

    def item(self, item: Stage | Step, open_levels: int) -> Iterator[str]:
        if isinstance(item, Step):
            yield self.row(item)
            return
        steps = list(item.steps())
        name, inside = outline.title(item), shortened(outline.rules_used(steps), 100)
        name, inside = (name, f"{span(steps)}: {inside}") if name else (span(steps), inside)
        mark = _CROSS_WORLD * any(step.cross_world for step in steps)
        yield (
            f'<details class="stage {worst_flag(steps)}"{" open" * (open_levels > 0)}>'
            f"<summary><b>{_text(name)}</b> {self.equation(item.focus)} "
            f'<span class="faint inside">{_text(inside)} {mark}</span></summary>'
        )
        yield from self.children(item, open_levels)
        yield "</details>"

    def equation(self, focus: Focus) -> str:
        _, _, old, new, beside = focus
        if old.size + new.size > _IN_LIST:
            return ""
        left, right = map(typeset, self.style.equation(old, new, beside))
        return f'<span class="equation"><span>{left}</span><span>{right}</span></span>'

    def row(self, step: Step) -> str:
        body = "" if step.label == REARRANGE else self.equation(step.focus)
        note = f'<p class="note">{_text(step.note)}</p>' * bool(step.note)
        is_guarded = any(isinstance(one, Separation | Independence) for one in step.shown_guards)
        guarded = '<span class="guarded" title="It has a guard">⊥</span>' * is_guarded
        return (
            f'<div class="step {step.flag}" id="step-{step.number}" tabindex="-1">'
            f'<span class="rule">{step.number}. {_text(step.title)} {guarded}</span>'
            f"{body}{_CROSS_WORLD * bool(step.cross_world)}{note}</div>"
        )

    def details(self, step: Step, part: str) -> dict[str, Any]:
        """What is shown beside the list while the step is the current one."""
        before, after, old, new, beside = step.focus
        details: dict[str, Any] = {"label": visible(step.title), "part": visible(part)}
        if max(before.size, after.size) <= LARGE_FORMULA:
            details["formulas"] = [self.shared(self.style.pieces(one)) for one in (before, after)]
        elif old.size + new.size <= _ANYWHERE:
            details["formulas"] = [self.shared(self.style.pieces(t, beside)) for t in (old, new)]
            details["partial"] = True
        if rule := step.rule:
            details["rule"] = name = visible(rule.name)
            self.rules[name] = [visible(rule.comment), f"{name}: {visible(rule.statement)}"]
        elif step.moves[0].law and (law := LIBRARY.shipped("laws").sections.get(step.label)):
            details["rule"] = name = f"strategy {law.name}"
            self.rules[name] = [visible(law.comment), f"strategy {' '.join(law.text.split())}"]
        if step.flag:
            index = self.graph.index
            edges = sorted(outline.blamed_edges(self.graph, step.note))
            path = [f"{index[a]}{arrow}{index[b]}" for a, arrow, b in edges]
            details |= {"flag": step.flag, "note": visible(step.note), "path": path}
        return details | {"word": step.guard_word, "guards": [*map(self.guard, step.shown_guards)]}

    def guard(self, guard: Guard) -> dict[str, Any]:
        if isinstance(guard, str):
            return {"words": visible(guard)}
        style = self.style
        graph = style.cut_graph(guard) if isinstance(guard, Separation) else None
        pieces = style.guard(guard, bracketed=bool(graph))
        shown: dict[str, Any] = {"words": ""}
        if isinstance(guard, Separation):
            pieces += [_word("in"), graph] if graph else []
            index = self.graph.index
            shown["sets"] = {k: [index[name] for name in v] for k, v in guard._asdict().items()}
            shown["hint" if graph else "words"] = visible(guard.cuts())
        elif isinstance(guard, Independence):
            names, directed, bidirected, shown["sets"] = guard.split(
                _Names(self.state, style.spelling)
            )
            shown["graph"] = {"directed": directed, "bidirected": bidirected, "worlds": True}
            shown["graph"]["nodes"] = list(map(visible, names))
            shown["words"] = f"({CROSS_WORLD})" * guard.is_cross_world
        elif facts := style.facts(guard):
            pieces += [_word("given"), *facts]
        return shown | {"formula": self.shared(pieces)}

    def shared(self, pieces: list[Piece]) -> list[int]:
        """Most factors outlast many steps, so each is stored once."""
        return [self.numbers.setdefault(piece.markup, len(self.numbers)) for piece in pieces]
