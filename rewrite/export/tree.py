"""A derivation as a Graphviz tree: lemmas on the left, and their steps in a column."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from html import unescape
from typing import NamedTuple

import graphviz

from rewrite.causal.state import graph_of, mentioned
from rewrite.engine.state import State
from rewrite.explain.focus import Focus
from rewrite.explain.guards import Guard, Separation
from rewrite.explain.obstacles import Obstacle
from rewrite.explain.potential import CROSS_WORLD, Independence
from rewrite.explain.premises import premises
from rewrite.explain.steps import LARGE_FORMULA, Stage, Step, is_written_step, parts, span
from rewrite.explain.verdict import worst_flag
from rewrite.export import outline
from rewrite.export.drawing import inset
from rewrite.export.lists import long_lists
from rewrite.export.pieces import SYMBOLS, Piece, Typesetter, fill, shortened, text_width, visible
from rewrite.export.rendering import label_text, render, with_subscript
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling

_BOXES = 40
_ROOM = 76
_LEMMA_ROOM = 44
_ROWS = 5
_GUARDS = 5
_MANY_BOXES = 300
_SERIF, _SANS = "Times", "Helvetica"
_INK, _FAINT, _GUARD, _CROSS = "#1f2933", "#66727f", "#0b6b57", "#9c2a86"
# The border and the fill of a box.
_COLOURS = {
    "": ("#c5ced8", "#ffffff"),
    "lemma": ("#7f9fcb", "#e6eefa"),
    "folded": ("#7f9fcb", "#f5f8fd"),
    "wrong": ("#c0271d", "#fdecea"),
    "undecided": ("#a86400", "#fff5dd"),
}


class _Box(NamedTuple):
    rows: list[str]
    kind: str
    column: int
    parent: int | None


class _Label(Typesetter):
    stacked_fractions = False

    def __init__(self, state: State, spelling: Spelling, room: int) -> None:
        self.room = room
        self.signs = {sign: sign for sign in ("do(", "(", ")")} | {"[": "(", "]": ")", " ": ""}
        self.signs |= {"E[": "&#91;", "E]": "&#93;", "+": " + ", "-": " − ", "negative": "−"}
        self.signs |= {",": ", ", "|": " | ", "/": " / ", "=": " = ", "⊥": " ⊥ ", "is": "="}
        super().__init__(state, spelling)

    def symbol(self, name: str, tag: str) -> str:
        tag = tag if tag.startswith("=") else "′" * len(tag)
        return label_text(with_subscript(name) + tag)

    def equals(self, value: str) -> str:
        return label_text(f"={value}")

    def script(self, base: str, mark: str, script: str) -> str:
        # Graphviz has one level of scripts, so an inner one goes into brackets.
        script = script.replace("<SUP>*</SUP>", "*")
        flat = re.sub("</SU[BP]>", ")", re.sub("<SU[BP]>", "(", script)).replace(", ", ",")
        element = "SUP" if mark == "^" else "SUB"
        return f"{base}<{element}>{flat}</{element}>"

    def operator(self, sign: str) -> str:
        shown = label_text(SYMBOLS.get(sign, sign))
        return shown if sign in "{}" else f"{shown} " if sign == ";" else f" {shown} "

    def bold(self, letter: str, primes: str, members: str) -> str:
        return f"<B>{letter}</B>{'′' * len(primes)}"

    def sum_sign(self, indices: str) -> str:
        return f"Σ<SUB>{indices.replace(', ', ',')}</SUB> "


def picture(state: State, spelling: Spelling, top: Stage, format: str, depth: int | None) -> bytes:
    written, lists, top = parts(top), long_lists(state, top), outline.bundled(top)
    depth = outline.fitting_depth(top, _BOXES) if depth is None else depth
    tree = _Tree(state, spelling, min(depth, _height(top)))
    for style in (tree.style, tree.narrow):
        style.abbreviate(lists)
    if top.obstacle and not top.children:  # Its words take the place of steps.
        tree.boxes.append(_Box(tree.reasons(top.obstacle), "", 0, None))
    else:
        tree.add(top, 0, None)
    graph = _boxes(tree.heading(top, written), tree.boxes, tree.depth)
    if causal := graph_of(state):
        scenes = [step.scene for step in top.steps()]
        scenes += [top.obstacle.points[0].scene] if top.obstacle else []
        used = state.symbols.nodes(mentioned(top.old) | mentioned(top.new))
        graph.subgraph(inset(causal, used, [one for one in scenes if one and not one.graph]))
    return render(graph.source, format)


def _boxes(heading: list[str], boxes: list[_Box], last_column: int) -> graphviz.Digraph:
    graph = graphviz.Digraph("derivation")
    graph.attr(pack="24", packmode="array_ct1")  # The causal graph is laid out on its own.
    graph.attr(rankdir="LR", nodesep="0.1", ranksep="0.45", pad="0.2")
    graph.attr(label=_table(heading), labelloc="t", labeljust="l")
    graph.attr(fontname=_SERIF, fontsize="16", fontcolor=_INK)
    graph.attr("node", shape="box", style="rounded,filled", margin="0.12,0.05", height="0.3")
    graph.attr("node", fontname=_SERIF, fontsize="14", fontcolor=_INK)
    graph.attr("edge", arrowhead="none", color="#9aa8b8", headport="w")
    if len(boxes) > _MANY_BOXES:  # Finding the best places and curves would take minutes.
        graph.attr(splines="line", nslimit="1", mclimit="0.1")
    # Graphviz centres the boxes of a column, so those that line up must be equally wide.
    width = max(_points(row) for box in boxes if box.column == last_column for row in box.rows)
    for at, box in enumerate(boxes):
        border, inside = _COLOURS[box.kind]
        label = _table(box.rows, width if box.column == last_column else 0)
        # Set for the whole picture, `ordering` makes dot crash on some dense causal graphs.
        graph.node(f"n{at}", label, color=border, fillcolor=inside, ordering="out")
        if box.parent is not None:
            graph.edge(
                f"n{box.parent}", f"n{at}", minlen=str(box.column - boxes[box.parent].column)
            )
    return graph


class _Tree:
    def __init__(self, state: State, spelling: Spelling, depth: int) -> None:
        self.style, self.narrow = (
            _Label(state, spelling, _ROOM),
            _Label(state, spelling, _LEMMA_ROOM),
        )
        self.depth = depth
        self.boxes: list[_Box] = []

    def heading(self, top: Stage, written: list[Stage]) -> list[str]:
        rows = (
            _formula(self.style, top.old, 0) if top.obstacle else _equation(self.style, top.focus)
        )
        for remark in top.remarks:
            wrapped = textwrap.wrap(remark, _ROOM, max_lines=_ROWS, placeholder=" …")
            rows += (_caption(line, _COLOURS[top.flag or "wrong"][0]) for line in wrapped)
        for label, claim in premises(self.style.state):
            pieces = [*_words(label), Piece(" ", 1), *(self.style.pieces(claim) if claim else ())]
            rows += _coloured(_rows(pieces, _ROOM), _FAINT)
        styles = (self.style, self.narrow)
        lists = {letter[0]: own for style in styles for letter, own in style.abbreviations()}
        for letter, members in lists.items():
            pieces = [letter, Piece(" stands for ", 12), *members]
            rows += _coloured(_rows(pieces, _ROOM, len(pieces)), _FAINT)
        return [*rows, *_untestable(written), " "]

    def add(self, item: Stage | Step, level: int, parent: int | None) -> None:
        steps = list(item.steps())
        verdict = worst_flag(steps)
        if isinstance(item, Stage) and item.children and level < self.depth:
            rows = [_caption(outline.title(item) or (span(steps) if level else "derivation"))]
            rows += [_caption(item.method, _FAINT, bold=False)] * bool(item.method)
            # The heading has the root's equation, and a wrong one has a box of its own.
            if level and verdict != "wrong" and not any(step.claim for step in steps):
                rows += _equation(self.narrow, item.focus)
            at = len(self.boxes)
            self.boxes.append(_Box(rows, verdict or "lemma", level, parent))
            for child in item.children:
                self.add(child, level + 1, at)
        elif isinstance(item, Stage) and (
            len(steps) != 1 or is_written_step(item.name) or not level
        ):
            rows = self.folded(item, steps)
            self.boxes.append(_Box(rows, verdict or "folded", self.depth, parent))
        else:
            self.boxes.append(_Box(self.step(steps[0]), verdict, self.depth, parent))

    def reasons(self, obstacle: Obstacle) -> list[str]:
        rows = []
        for point in obstacle.points:
            pieces: list[Piece] = []
            for part in point.parts:
                pieces += (
                    _words(part)
                    if isinstance(part, str)
                    else [Piece(" ", 1), *self.style.part(part)]
                )
            rows += _rows(pieces, _ROOM, len(pieces))
        return rows

    def step(self, step: Step) -> list[str]:
        flag = step.flag
        name = {"wrong": "✗ ", "undecided": "? "}.get(flag, "") + step.title
        rows = [_caption(f"{step.number}. {name}", _COLOURS[flag][0] if flag else _FAINT)]
        if step.claim:  # Its note is about the whole formulas.
            whole = step.focus._replace(old=step.source, new=step.result, beside=0)
            return rows + _equation(self.style, whole) + _note(step)
        rows += _equation(self.style, step.focus)
        usual = _COLOURS[flag][0] if step.refusal else _GUARD
        for guard in step.shown_guards[:_GUARDS]:
            colour = _CROSS if guard in step.cross_world else usual
            rows += _coloured(self.guard(guard, step.guard_word), colour)
        if more := len(step.shown_guards[_GUARDS:]):
            rows += _coloured(_prose(f"and {more} more"), usual)
        return rows + _note(step)

    def folded(self, stage: Stage, steps: list[Step]) -> list[str]:
        name = ": ".join(filter(None, (outline.title(stage), span(steps))))
        rows = [_caption(name), *_equation(self.style, stage.focus)]
        rows += _coloured(_prose(outline.rules_used(steps), 2), _FAINT)
        for step in [step for step in steps if step.flag][:_ROWS]:
            rows.append(_caption(f"{step.number}. {step.label}", _COLOURS[step.flag][0]))
            rows += _note(step)
        return rows + _untestable([stage])

    def guard(self, guard: Guard, word: str) -> list[str]:
        if isinstance(guard, str):
            return _prose(f"{word} {guard}")
        style = self.style
        pieces = [Piece(f"{word} ", 3), *style.guard(guard, bracketed=False)]
        if isinstance(guard, Separation):
            pieces += _words(guard.cuts(with_subscript))
        elif isinstance(guard, Independence):
            pieces += _words(f"({CROSS_WORLD})" * guard.is_cross_world)
        elif facts := style.facts(guard):
            pieces += [Piece(" given ", 7), *facts]
        return _rows(pieces, _ROOM)


def _formula(style: _Label, term: Term, beside: int) -> list[str]:
    if term.size > 10 * LARGE_FORMULA:
        return [f"a formula of {term.size:,} symbols"]
    return _rows(style.pieces(term, beside), style.room)


def _equation(style: _Label, focus: Focus) -> list[str]:
    _, _, old, new, beside = focus
    if old.size + new.size < style.room:
        left, right = style.equation(old, new, beside)
        if len(whole := _rows(left + right, style.room)) == 1:
            return whole
    first, *rest = _formula(style, new, beside)
    return [*_formula(style, old, beside), f"= {first}", *rest]


def _untestable(stages: list[Stage]) -> list[str]:
    words = outline.cross_world(stages)
    return [_caption(words, _CROSS)] if words else []


def _words(text: str) -> list[Piece]:
    return [Piece(f" {label_text(word)}", text_width(word) + 1) for word in text.split()]


def _height(item: Stage | Step) -> int:
    return max((1 + _height(c) for c in item.children), default=0) if isinstance(item, Stage) else 0


def _rows(pieces: list[Piece], room: int, most: int = _ROWS) -> list[str]:
    rows = [
        "".join(" " * piece.starts_factor + piece.markup for piece in row).strip()
        for row in fill(pieces, room)
    ]
    rows = rows if len(rows) <= most else [*rows[: most - 2], "…", rows[-1]]
    return [rows[0], *(f"    {row}" for row in rows[1:])]


def _prose(text: str, rows: int = 2 * _ROWS) -> list[str]:
    wrapped = textwrap.wrap(visible(text[: 20 * _ROOM]), _ROOM, max_lines=rows, placeholder=" …")
    return list(map(label_text, wrapped))


def _note(step: Step) -> list[str]:
    return _coloured(_prose(outline.with_arrows(step.note)), _COLOURS[step.flag][0])


def _caption(text: str, colour: str = _INK, bold: bool = True) -> str:
    shown = label_text(shortened(text, _ROOM))
    shown = f"<B>{shown}</B>" if bold else shown
    return f'<FONT FACE="{_SANS}" POINT-SIZE="11" COLOR="{colour}">{shown}</FONT>'


def _coloured(rows: Iterable[str], colour: str) -> list[str]:
    return [f'<FONT POINT-SIZE="13" COLOR="{colour}">{row}</FONT>' for row in rows]


def _points(row: str) -> int:
    """A generous guess at a row's width."""
    text = unescape(re.sub("<[^>]*>", "", row))
    return round(
        sum(9.6 if c.isupper() else 4.2 if c in " ,()|/′" else 7 * text_width(c) for c in text)
    )


def _table(rows: list[str], width: int = 0) -> str:
    cells = "".join(f'<TR><TD ALIGN="LEFT" WIDTH="{width}">{row}</TD></TR>' for row in rows)
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">{cells}</TABLE>>'
