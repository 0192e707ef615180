"""A derivation as one HTML file that needs nothing else."""

from __future__ import annotations

import json
from importlib.resources import files
from string import Template

from rewrite.engine.state import State
from rewrite.explain.obstacles import NOT_IDENTIFIABLE, in_words
from rewrite.explain.potential import CROSS_WORLD
from rewrite.explain.steps import Stage, is_written_step, parts
from rewrite.export import outline, page_grounds
from rewrite.export.lists import long_lists
from rewrite.export.mathml import LARGEST, MathML, text, typeset
from rewrite.export.page_scenes import Scenes
from rewrite.export.page_steps import Steps
from rewrite.export.pieces import shortened
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text

_OPEN_ROWS = 150
_IN_TITLE = 100
_SCRIPTS = ("routing.js", "layout.js", "graph.js", "figure.js", "page.js")


def page(state: State, spelling: Spelling, top: Stage, depth: int | None) -> str:
    style, scenes = MathML(state, spelling), Scenes(state)
    style.abbreviate(long_lists(state, top))
    steps, bundled = Steps(style, scenes, top), outline.bundled(top)
    depth = outline.fitting_depth(bundled, _OPEN_ROWS) if depth is None else depth
    shown = bundled.children if depth or not steps.numbers else [bundled]
    is_chain = style.is_stated and steps.numbers and not next(top.steps()).claim
    fields = {
        "title": text(_title(Text(state, spelling), top)),
        "task": text(top.name if top.name != NOT_IDENTIFIABLE else "identify"),
        "claim": _claim(style, top),
        "flag": top.flag or "refuted" * bool(top.obstacle),
        "verdict": _verdict(steps, top),
        "cross_world": _cross_world(steps),
        "obstacle": page_grounds.why_not(style, scenes, top.obstacle),
        "sources": page_grounds.sources(style, top),
        "premises": page_grounds.assumed(style),
        "start": f'<div class="formula start">{style.html(top.old)}</div>' if is_chain else "",
        "rows": "\n".join(row for item in shown for row in steps.rows(item, depth - 1)),
    }
    data = steps.data() | scenes.data(top)
    return Template(_asset("page.html")).substitute(
        fields,
        lists="".join(
            f'<p class="formula where">{typeset(letter)} stands for {typeset(members)}</p>'
            for letter, members in style.abbreviations()
        ),
        style=_asset("page.css") + _asset("graph.css"),
        # With no < in it, the data cannot end its script element.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def _title(style: Text, top: Stage) -> str:
    def brief(term: Term) -> str:
        return shortened(style.show(term), _IN_TITLE) if term.size <= LARGEST else "a long formula"

    claim = (
        f"{brief(top.old)} is {NOT_IDENTIFIABLE}"
        if top.obstacle
        else f"{brief(top.old)} = {brief(top.new)}"
    )
    return f"Not proved: {claim}" if top.flag else claim


def _claim(style: MathML, top: Stage) -> str:
    if top.obstacle:
        return f"{style.html(top.old)} is {NOT_IDENTIFIABLE}"
    result = style.html(top.new, "?=" if top.flag else "=")
    return f"<span>{style.html(top.old)}</span><span>{result}</span>"


def _verdict(steps: Steps, top: Stage) -> str:
    caveats = [text(caveat[0].upper() + caveat[1:]) for caveat in top.caveats]
    faults = [
        f"{steps.link(step)} is {step.claim}"
        if step.claim
        else f"the checker refuses {steps.link(step)}: {text(step.refusal)}"
        for step in steps.numbers
        if step.claim or step.refusal
    ]
    if faults:
        caveats[0] = f"Not proved: {'; '.join(faults)}"
    if caveats:
        return "<br>".join(f"{caveat}." for caveat in caveats)
    if top.obstacle:
        if top.claims.hedge:
            return "No formula in the observed data gives it. The checker confirms the hedge."
        grounds = "numerical" if top.obstacle.is_numerical else "read off the graph"
        return (
            f"No formula in what is known gives it. The evidence is {grounds}, "
            "and the checker does not replay it."
        )
    written = parts(top)
    count = len(written) if is_written_step(written[0].name) else len(steps.numbers)
    if not count:
        return "The formula stands as it is: no step is needed."
    return f"Proved in {count:,} step{'s' * (count > 1)}, which the checker confirms."


def _cross_world(steps: Steps) -> str:
    links = [steps.link(step) for step in steps.numbers if step.cross_world]
    if not links:
        return ""
    return f"The proof rests on {CROSS_WORLD}, which no experiment can test, in {in_words(links)}."
