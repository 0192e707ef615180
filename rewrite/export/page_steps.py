"""The page's list of steps, and the data from which its script shows the current one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from rewrite.causal.library import LIBRARY
from rewrite.explain.focus import Focus
from rewrite.explain.guards import Guard, Separation
from rewrite.explain.potential import CROSS_WORLD, Independence
from rewrite.explain.premises import Cited
from rewrite.explain.scenes import Scene
from rewrite.explain.sources import CHANGE_OF_POPULATION
from rewrite.explain.steps import (
    LARGE_FORMULA,
    REARRANGE,
    WRITTEN_STEP,
    Stage,
    Step,
    is_written_step,
    parts,
)
from rewrite.explain.verdict import worst_flag
from rewrite.export import outline
from rewrite.export.mathml import LARGEST, MathML, factors, text, typeset
from rewrite.export.page_scenes import Scenes
from rewrite.export.pieces import Piece, shortened, visible

# The size up to which a lemma's equation stands beside its name.
_BESIDE_NAME = 60
_CROSS_WORLD = '<span class="cross-world">cross-world</span>'
_POPULATION = (
    "What differs between the populations has no bearing on this term, so it is the same in both."
)


class Steps:
    """An audit's steps keep the author's numbers, and the rules within step 2 are 2.1, 2.2."""

    def __init__(self, style: MathML, scenes: Scenes, top: Stage) -> None:
        self.style, self.scenes = style, scenes
        self.numbers: dict[Step, str] = {}
        for part in parts(top):
            steps, own = list(part.steps()), part.name.removeprefix(WRITTEN_STEP)
            for at, step in enumerate(steps, 1):
                within = own + f".{at}" * (len(steps) > 1)
                self.numbers[step] = within if is_written_step(part.name) else str(step.number)
        self._pieces: dict[str, int] = {}
        self._laws: dict[tuple[str, str], int] = {}

    def data(self) -> dict[str, Any]:
        steps = list(map(self._details, self.numbers))
        return {"steps": steps, "laws": list(self._laws), "pieces": list(self._pieces)}

    def link(self, step: Step) -> str:
        return f'<a href="#step-{self.numbers[step]}">step {self.numbers[step]}</a>'

    def rows(self, item: Stage | Step, open_levels: int) -> Iterator[str]:
        steps = list(item.steps())
        if isinstance(item, Step) or (is_written_step(item.name) and len(steps) == 1):
            yield self._row(steps[0])
            return
        name, inside, anchor = item.name, shortened(outline.rules_used(steps), 100), ""
        if is_written_step(name):
            anchor = f' id="step-{name.removeprefix(WRITTEN_STEP)}"'
        else:
            name, inside = (
                (name, f"{self._span(steps)}: {inside}") if name else (self._span(steps), inside)
            )
        mark = _CROSS_WORLD * any(step.cross_world for step in steps)
        yield (
            f'<details class="stage {worst_flag(steps)}"{anchor}{" open" * (open_levels > 0)}>'
            f'<summary><b>{text(name)}</b> <span class="faint inside">{text(inside)} {mark}</span>'
            f"{self._equation(item.focus, _BESIDE_NAME)}</summary>"
        )
        for child in item.children:
            yield from self.rows(child, open_levels - 1)
        yield "</details>"

    def _span(self, steps: Sequence[Step]) -> str:
        numbers = [self.numbers[step] for step in (*steps[:1], *steps[1:][-1:])]
        return f"step{'s' * (len(steps) > 1)} {'–'.join(numbers)}" if steps else "no steps"

    def _equation(self, focus: Focus, largest: int) -> str:
        _, _, old, new, beside = focus
        if old.size + new.size > largest:
            return ""
        left, right = map(typeset, self.style.equation(old, new, beside))
        return f'<div class="formula equation"><span>{left}</span><span>{right}</span></div>'

    def _row(self, step: Step) -> str:
        number, focus = self.numbers[step], step.focus
        title = f"as in {self._span(step.stands_for)}" if step.stands_for else step.title
        if step.claim:  # Its note is about the whole formulas.
            body = self._equation(
                focus._replace(old=step.source, new=step.result, beside=0), LARGEST
            )
        elif self._is_a_line(step):
            body = f'<div class="formula equation">{self.style.html(step.result, "=")}</div>'
        else:
            body = self._equation(focus, LARGEST)
        for at, guard in enumerate(step.shown_guards):
            body += self._guard(guard, "and" if at else step.guard_word)
        if step.note:
            body += self.scenes.paragraph("note", text(outline.with_arrows(step.note)), step.scene)
        return (
            f'<div class="step {step.flag}" id="step-{number}" tabindex="-1">'
            f'<div class="rule"><span class="number">{number}</span> <b>{text(title)}</b> '
            f"{_CROSS_WORLD * bool(step.cross_world)}</div>{body}</div>"
        )

    def _is_a_line(self, step: Step) -> bool:
        """Whether its row goes on from the formula before, as in a textbook."""
        return self.style.is_stated or step.label == REARRANGE

    def _guard(self, guard: Guard, word: str) -> str:
        if isinstance(guard, str):
            return self.scenes.paragraph("guard", f"{word} {text(guard)}", None)
        style, words, scene = self.style, "", None
        pieces = typeset(style.guard(guard, bracketed=False))
        if isinstance(guard, Separation):
            switches = style.state.symbols.spelled(style.state.symbols.switches)
            guard = guard._replace(cut_in=[name for name in guard.cut_in if name not in switches])
            words, scene = text(guard.cuts()), Scene(guard._asdict())
        elif isinstance(guard, Independence):
            words, scene = f"({CROSS_WORLD})" * guard.is_cross_world, guard.scene(style.spelling)
        elif facts := style.facts(guard):
            words = f"given {typeset(facts)}"
        return self.scenes.paragraph("guard", f"{word} {pieces} {words}", scene)

    def _details(self, step: Step) -> dict[str, Any]:
        """What is shown under the step while it is the current one, and after it on paper."""
        before, after, old, new, _ = step.focus
        details: dict[str, Any] = {"law": self._laws.setdefault(_law(step), len(self._laws))}
        if max(before.size, after.size) <= LARGE_FORMULA:
            details["formulas"] = [self._shared(self.style.pieces(one)) for one in (before, after)]
        is_whole = (
            step.claim or self._is_a_line(step) or (old is step.source and new is step.result)
        )
        if is_whole:
            details["whole"] = True
        elif step.ends_passage and step.result.size <= LARGEST:
            details["gives"] = self._shared(self.style.pieces(step.shown_result))
        cited = [guard.claim for guard in step.guards if isinstance(guard, Cited)]
        return details | ({"premises": self.scenes.premises(cited)} if cited else {})

    def _shared(self, pieces: list[Piece]) -> list[int]:
        """Most factors outlast many steps, so each is stored once."""
        return [self._pieces.setdefault(one, len(self._pieces)) for one in factors(pieces)]


def _law(step: Step) -> tuple[str, str]:
    """What the step rests on: in words, and as it is stated."""
    if step.stands_for or step.claim:
        return "", ""
    if step.moves[0].law and not step.rule and not step.text.is_stated:
        law = LIBRARY.shipped("laws").sections.get(step.label)
        words, _, statement = (law.comment if law else "").partition(":\n")
        return visible(words) + "." * bool(statement), visible(statement)
    used = (move.node.rule for move in step.moves)
    rules = dict.fromkeys(rule for rule in used if rule and (step.rule or not rule.minor))
    words = " ".join(dict.fromkeys(visible(rule.comment) for rule in rules))
    statement = "\n".join(visible(f"{rule.name}: {rule.statement}") for rule in rules)
    return _POPULATION if step.title == CHANGE_OF_POPULATION else words, statement
