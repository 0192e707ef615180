"""A derivation as the Python interface returns it, and the files that it can be saved as."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from rewrite import limits
from rewrite.causal.state import CausalState
from rewrite.engine.state import State
from rewrite.errors import InputError
from rewrite.explain.lemmas import arrange, numbered_steps
from rewrite.explain.lines import lines
from rewrite.explain.obstacles import NOT_IDENTIFIABLE, Obstacle, hedged
from rewrite.explain.steps import Stage
from rewrite.explain.steps import Step as ShownStep
from rewrite.explain.verdict import Verdict
from rewrite.export.letters import lettered
from rewrite.files import read_text, write_whole
from rewrite.kernel.probability.evidence import Claims
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.terms import Term
from rewrite.kernel.trace import loads
from rewrite.notation.formulas.printed import NOTATIONS, Formula, style_of
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text
from rewrite.proofs import trace
from rewrite.proofs.opening import Opened, open_trace
from rewrite.proofs.shortening import shortened

if TYPE_CHECKING:
    from rewrite.stated.state import StatedState

FILE_FORMATS = ("json", "dot", "svg", "png", "pdf", "html", "tex")


class Step(NamedTuple):
    rule: str
    """The rule's name, with ` backwards` if so; a law's or a folded lemma's; `as in steps 1–3`;
    or `wrong`, `undecided` or `rearrange`."""
    old: Formula
    new: Formula
    guards: tuple[str, ...]
    formula: Formula
    """The whole formula after the step, in which `new` has taken the place of `old`."""


def file_format(path: str | os.PathLike[str]) -> str:
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in FILE_FORMATS:
        endings = ", ".join(f".{one}" for one in FILE_FORMATS)
        raise InputError(f"cannot tell the format of {path}; end its name with one of {endings}")
    return ending


def _checked(depth: int | None) -> int | None:
    if depth is not None and depth < 0:
        raise InputError(f"the depth must be 0 or more, not {depth}")
    return depth


class Derivation:
    """The steps from `input` to `result`. It prints as lines, and shows in a notebook as a tree."""

    def __init__(
        self, state: State, unfold: Callable[[], Proof], spelling: Spelling | None = None
    ) -> None:
        self._state = state
        self._unfold = unfold
        self._spelling = spelling or Spelling()
        self._obstacle: Obstacle | None = None

    @cached_property
    def _as_found(self) -> Proof:
        """Its ends are those of `_proof`, which takes far longer to make."""
        limits.make_stack_room()
        return self._unfold()

    @cached_property
    def _proof(self) -> Proof:
        state, proof = self._state, self._as_found
        if state.theory.name == "expectation":
            from rewrite.proofs.textbook import as_written

            return as_written(cast("StatedState", state), proof)
        return shortened(state, proof) if isinstance(state, CausalState) else proof

    @property
    def _root(self) -> Node:
        return self._proof.root

    @cached_property
    def _verdict(self) -> Verdict:
        return Verdict(self._proof)

    @cached_property
    def _text(self) -> Text:
        return Text(self._state, self._spelling)

    def _formula(self, term: Term) -> Formula:
        return Formula(self._state, term, self._spelling)

    def _arranged(self, all_steps: bool, depth: int | None = None) -> Stage:
        all_steps = all_steps or self._verdict.refuses_a_step
        top = self._verdict.marked(arrange(self._text, self._root, all_steps, depth))
        top.obstacle = self._obstacle
        if isinstance(claims := self._proof.evidence, Claims):
            top.claims = claims
            if claims.hedge and not (top.obstacle or self._verdict.finding.fault):
                top.obstacle = hedged(self._text.causal, top.new, *claims.hedge)
        return top

    def _numbered(self) -> list[ShownStep]:
        return numbered_steps(self._text, self._root, self._verdict.refuses_a_step)

    @property
    def input(self) -> Formula:
        return self._formula(self._as_found.root.before)

    @property
    def result(self) -> Formula:
        return self._formula(self._as_found.root.after)

    def steps(self, *, all_steps: bool = False, depth: int | None = None) -> list[Step]:
        return [
            Step(
                step.label,
                self._formula(step.focus.old),
                self._formula(step.focus.new),
                tuple(map(str, step.guards)),
                self._formula(step.result),
            )
            for step in self._arranged(all_steps, _checked(depth)).steps()
        ]

    def lines(
        self, format: str = "text", *, all_steps: bool = False, depth: int | None = None
    ) -> str:
        """Each formula and the reason for it, in `text` or `y0`; in `latex`, an align block."""
        if format not in NOTATIONS:
            raise InputError(f"unknown notation {format}; choose from {', '.join(NOTATIONS)}")
        if format == "latex":
            return self.render("tex", all_steps=all_steps, depth=depth).decode().rstrip()
        top = self._arranged(all_steps, _checked(depth))
        return "\n".join(lines(style_of(format, self._state, self._spelling), top))

    def to_json(self) -> dict[str, Any]:
        """The trace, which always holds every step."""
        return trace.write(self._state, self._proof)

    def render(self, format: str, *, all_steps: bool = False, depth: int | None = None) -> bytes:
        """What `save` writes to a file whose name ends in `format`."""
        format = file_format(f"derivation.{format}")
        _checked(depth)
        if format == "json":
            return trace.dumps(self.to_json()).encode()
        top = self._arranged(all_steps, depth if format == "tex" else None)
        state, spelling = self._state, lettered(self._state, self._spelling, top)
        if format == "tex":
            from rewrite.export.tex import align_block

            return align_block(state, spelling, top).encode()
        if format == "html":
            from rewrite.export.page import page

            return page(state, spelling, top, depth).encode()
        from rewrite.export.tree import picture

        return picture(state, spelling, top, format, depth)

    def save(
        self, path: str | os.PathLike[str], *, all_steps: bool = False, depth: int | None = None
    ) -> None:
        """Writes the whole file or nothing. Its ending picks the format."""
        write_whole(Path(path), self.render(file_format(path), all_steps=all_steps, depth=depth))

    def __reduce__(self) -> tuple[Any, ...]:
        return read_trace, (self.to_json(),)

    def __repr__(self) -> str:
        return self.lines()

    def _repr_svg_(self) -> str | None:
        try:
            return self.render("svg").decode()
        except InputError:  # Without Graphviz, the notebook shows the lines instead.
            return None


class Explanation(Derivation):
    """A "no" that the checker cannot replay. It has a page, a tree and LaTeX, but no trace."""

    def __init__(
        self,
        state: State,
        query: Term,
        spelling: Spelling | None,
        obstacle: Obstacle,
        claims: Claims | None = None,
    ) -> None:
        root = Node(query, query, [], NOT_IDENTIFIABLE)
        super().__init__(state, lambda: Proof(state.context, root), spelling)
        self._obstacle, self._claims = obstacle, claims or Claims()

    def _arranged(self, all_steps: bool, depth: int | None = None) -> Stage:
        return replace(super()._arranged(all_steps, depth), claims=self._claims)

    def to_json(self) -> dict[str, Any]:
        raise InputError("the checker cannot replay this kind of evidence, so it has no trace")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()


def read_trace(source: str | os.PathLike[str] | dict[str, Any]) -> Derivation:
    """Opens a trace: a file's path, JSON text, or parsed JSON. `check` says whether it is valid."""
    state, proof, _ = opened(source)
    return Derivation(state, lambda: proof)


def opened(source: str | os.PathLike[str] | dict[str, Any]) -> Opened:
    limits.make_stack_room()
    name = ""
    try:
        if isinstance(source, os.PathLike) or (
            isinstance(source, str) and not source.lstrip("\ufeff \t\r\n").startswith("{")
        ):
            name = os.fspath(source)
            source = read_text(Path(source), limits.TRACE_BYTES)
        stored = loads(source.lstrip("\ufeff")) if isinstance(source, str) else source
        return open_trace(stored)
    except InputError as error:
        raise (error if name and name in error.message else error.within(name)) from None
