"""The page's sections on what a claim rests on: premises, sources, and the reason for a "no"."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rewrite.causal.state import CausalState
from rewrite.explain.obstacles import Obstacle, Outcome, in_words
from rewrite.explain.premises import premises
from rewrite.explain.sources import origins
from rewrite.explain.steps import Stage
from rewrite.export.mathml import MathML, text, typeset
from rewrite.export.page_scenes import Scenes
from rewrite.export.pieces import Piece
from rewrite.kernel.terms import Term

_MOST_ROWS = 64


def assumed(style: MathML) -> str:
    items = (
        f'<span class="label">{text(label)}</span> {style.html(claim) if claim else ""}'
        for label, claim in premises(style.state)
    )
    return _section("premises", "What is assumed", items)


def sources(style: MathML, top: Stage) -> str:
    """Each known distribution, with the terms of the result that it gives."""
    symbols, known, missing = style.state.symbols, top.claims.known, top.claims.missing
    is_answer = not top.obstacle and top.flag != "wrong"
    used, items = origins(symbols, known, missing, top.new), []
    for source in known:
        terms = in_words(list(map(style.html, used[source]))) if used.get(source) else ""
        use = f"gives {terms}" if terms else '<span class="faint">is not needed</span>'
        items.append(f"{style.html(source)} {use * is_answer}")
    for node, indicator in missing.items():
        seen, where = (typeset(style.split(style.variables(one)[0])) for one in (node, indicator))
        items.append(f"{seen} is seen only where {where}")
    return _section("sources", "What is known", [*items, *_populations(style)])


def _populations(style: MathML) -> Iterator[str]:
    state = style.state
    if not isinstance(state, CausalState) or not state.symbols.switches:
        return
    graph, switches, plain = state.graph, state.symbols.switches, style.symbol("P", "")

    def marked(mark: str) -> str:
        return typeset([Piece(style.script(plain, "^", mark) if mark else plain, 2)])

    is_starred = style.spelling.starred
    yield f"{marked(style.digits('*') if is_starred else '')} is the target population."
    for switch in graph.named(switches):
        nodes = graph.named(graph.children[graph.index[switch]])
        mark = "" if is_starred and switches.bit_count() == 1 else style.variable(switch, "")
        differs = (
            f"may differ from the target only in how {in_words(nodes or ['nothing'])} "
            f"come{'s' * (len(nodes) < 2)} about, as the switch {switch} shows in the graph"
        )
        yield f"{marked(mark)} is another population. It {text(differs)}."
    if is_starred and switches.bit_count() > 1:
        yield f"{marked('')} is the population with all of these differences."


def why_not(style: MathML, scenes: Scenes, obstacle: Obstacle | None) -> str:
    if obstacle is None:
        return ""

    def shown(part: str | Term | Outcome) -> str:
        return text(part) if isinstance(part, str) else typeset(style.part(part))

    points = [
        scenes.paragraph("point", "".join(map(shown, parts)), scene)
        for parts, scene in obstacle.points
    ]
    values = {
        one["name"]: one.get("labels") or range(one["values"])
        for model in obstacle.models
        for one in model
    }
    tables = "".join(_table(both, values) for both in zip(*obstacle.models, strict=True))
    tables = tables and f'<details id="models"><summary>The two models</summary>{tables}</details>'
    return f'<section id="obstacle"><h2>Why not</h2>{"".join(points)}{tables}</section>'


def _table(both: Sequence[Mapping[str, Any]], values: Mapping[str, Sequence[object]]) -> str:
    """One variable's probabilities in either model, for each of its parents' values."""
    first = both[0]
    parents, labels = (
        first["parents"],
        [values[name] for name in (*first["parents"], first["name"])],
    )
    name = text(first["name"]) + " (hidden)" * first["hidden"]
    columns = [dict(_entries(one["table"], ())) for one in both]
    if len(columns[0]) > _MOST_ROWS:
        return f"<p>The table of {name} is too long to show; <code>--format json</code> has it.</p>"
    head = "".join(f"<th>{one}</th>" for one in (*map(text, parents), name, "model 1", "model 2"))
    rows = (
        "".join(f"<td>{text(str(own[n]))}</td>" for own, n in zip(labels, at, strict=True))
        + "".join(f"<td>{column[at]:.4f}</td>" for column in columns)
        for at in columns[0]
    )
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _entries(
    table: Sequence[Any] | float, at: tuple[int, ...]
) -> Iterator[tuple[tuple[int, ...], float]]:
    if not isinstance(table, Sequence):
        yield at, table
        return
    for value, inner in enumerate(table):
        yield from _entries(inner, (*at, value))


def _section(name: str, heading: str, items: Iterable[str]) -> str:
    listed = "".join(f'<li class="formula">{item}</li>' for item in items)
    return listed and f'<section id="{name}"><h2>{heading}</h2><ul>{listed}</ul></section>'
