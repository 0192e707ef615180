"""A derivation as an `align*` block for amsmath, with each line's reason as its tag."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from rewrite.engine.state import State
from rewrite.explain.guards import Guard, Separation
from rewrite.explain.potential import CROSS_WORLD, Independence
from rewrite.explain.premises import premises
from rewrite.explain.steps import LARGE_FORMULA, REARRANGE, Stage, Step, parts, passages
from rewrite.explain.verdict import worst_flag
from rewrite.export.pieces import Piece, Typesetter, fill
from rewrite.export.tex_text import printed_width, prose, with_stand_ins
from rewrite.notation.formulas.latex import SIGNS, Latex
from rewrite.notation.formulas.spelling import Spelling

# In characters, for the 345 points of the standard article class.
_FORMULA_ROOM = 59
_REASON_ROOM = 68
_ROWS_WITHOUT_PAGE_BREAKS = 12
# TeX holds a whole block in its memory, which is small.
_ROWS_IN_BLOCK = 200
_SIGNS = {"": "=", "wrong": r"\overset{\times}{=}", "undecided": r"\overset{?}{=}"}


class _Row(NamedTuple):
    formula: str
    reason: str = ""

    def __str__(self) -> str:
        return f"  &{self.formula}" + f" \\tag*{{\\small {self.reason}}}" * bool(self.reason)


class _Mathematics(Typesetter):
    room = _FORMULA_ROOM - 2

    def __init__(self, state: State, spelling: Spelling) -> None:
        self.signs = {sign: sign for sign in ("(", ")", ",", "|")} | {
            "E[": "[",
            "E]": "]",
            "+": "{}+",
            "-": "{}-",
            "negative": "-",
            "is": "=",
            " ": r"\,",
            "do(": r"\mathrm{do}(",
            "[": r"\Bigl(",
            "]": r"\Bigr)",
            "/": r"\Big/",
            "=": "{}=",
            "⊥": r"{}\perp ",
        }
        self.latex = Latex(state, spelling)
        super().__init__(state, spelling)

    def symbol(self, name: str, tag: str) -> str:
        return self.latex.variable(name, tag)

    def equals(self, value: str) -> str:
        return self.latex.variable("X", f"={value}")[1:]

    def script(self, base: str, mark: str, script: str) -> str:
        return f"{base if base.isalpha() else f'{{{base}}}'}{mark}{{{script}}}"

    def operator(self, sign: str) -> str:
        return SIGNS.get(sign, sign)

    def measure(self, text: str) -> float:
        return printed_width(text)

    def sum_sign(self, indices: str) -> str:
        return self.latex.sum([indices], "")

    def stack(self, top: str, bottom: str) -> str:
        return self.latex.fraction(top, bottom)

    def fence(self, inner: str) -> str:
        return self.latex.brackets(inner)

    def barred(self, markup: str, over: bool) -> str:
        return f"\\{'over' if over else 'under'}line{{{markup}}}"


class _InText(_Mathematics):
    """A stacked fraction would be too small to read inside a reason."""

    stacked_fractions = False

    def __init__(self, state: State, spelling: Spelling) -> None:
        super().__init__(state, spelling)
        self.signs |= {"[": "(", "]": ")", "/": "/"}


def align_block(state: State, spelling: Spelling, top: Stage) -> str:
    rows = list(map(str, _rows(_Mathematics(state, spelling), _InText(state, spelling), top)))
    blocks = (
        "\\begin{align*}\n" + " \\\\\n".join(rows[at : at + _ROWS_IN_BLOCK]) + "\n\\end{align*}\n"
        for at in range(0, len(rows), _ROWS_IN_BLOCK)
    )
    breaks = "\\allowdisplaybreaks\n" * (len(rows) > _ROWS_WITHOUT_PAGE_BREAKS)
    # A sign needs the empty group before it only where it starts a row or a formula.
    return with_stand_ins(re.sub(r"(?<=[\w)\]}'])\{\}(?==|\\perp)", "", breaks + "".join(blocks)))


def _rows(display: Typesetter, in_text: Typesetter, top: Stage) -> Iterator[_Row]:
    for caveat in top.caveats:
        lead, _, rest = caveat.partition(": ")
        for row in fill(_bold(lead) + _words(rest), _REASON_ROOM):
            yield _Row("", _text(row))
    for label, claim in premises(display.state):
        pieces = _words(label) + (_inline(in_text.pieces(claim)) if claim else [])
        yield from (_Row("", _text(row)) for row in fill(pieces, _REASON_ROOM))
    yield from map(_Row, _formula(display.pieces(top.old), ""))
    numbered = any(step.stands_for and step.number for step in top.steps())  # It cites numbers.
    for part in parts(top):
        heading = [] if part is top else _bold(part.name)
        for passage in passages(part):
            reasons: list[str] = []
            for step in passage:
                pieces = heading + _reason(in_text, step, len(passage) > 1, numbered)
                reasons += map(_text, fill(pieces, _REASON_ROOM))
                heading = []
            sign = _SIGNS[worst_flag(passage)]
            *above, final = _formula(display.pieces(passage[-1].shown_result), sign)
            yield from map(_Row, above)
            yield _Row(final, reasons[0])
            yield from (_Row("", reason) for reason in reasons[1:])


def _formula(pieces: list[Piece], sign: str) -> Iterator[str]:
    for at, row in enumerate(fill(pieces, _FORMULA_ROOM)):
        start = r"\quad\times " if row[0].starts_factor else r"\quad "
        yield (start if at else f"{sign} ".lstrip()) + "".join(piece.markup for piece in row)


def _reason(style: Typesetter, step: Step, with_equation: bool, numbered: bool) -> list[Piece]:
    """Where steps share a line, each says what it changed."""
    if step.claim:
        return _bold(step.label) + _words(step.note)
    pieces = _words(step.title.strip() or "a rule")
    if numbered:
        pieces = _words(f"[{step.numbers}]") + pieces
    if with_equation and step.label != REARRANGE:
        _, _, old, new, beside = step.focus
        if old.size + new.size <= LARGE_FORMULA:
            left, right = style.equation(old, new, beside)
            pieces = _then(pieces, ":") + _inline(left + _together(right))
    for at, guard in enumerate(step.shown_guards):
        pieces = pieces + _words("and") if at else _then(pieces, ",") + _words(step.guard_word)
        pieces += _guard(style, guard)
    return _then(pieces, ";") + _words(step.note) if step.note else pieces


def _guard(style: Typesetter, guard: Guard) -> list[Piece]:
    if isinstance(guard, str):
        return _words(guard)
    graph = style.cut_graph(guard) if isinstance(guard, Separation) else None
    pieces = _inline(_together(style.guard(guard, bracketed=bool(graph))))
    if graph:
        return _together(pieces + _words("in") + _inline([graph]))
    if isinstance(guard, Separation):
        return pieces + _words(guard.cuts())
    if isinstance(guard, Independence):
        return pieces + _together(_words(f"({CROSS_WORLD})")) * guard.is_cross_world
    facts = style.facts(guard)
    return pieces + _words("given") + _inline(facts) if facts else pieces


def _words(text: str) -> list[Piece]:
    words = (cut for word in text.split() for cut in textwrap.wrap(word, _REASON_ROOM // 2))
    return [Piece(f" {prose(word)}", printed_width(word) + 0.7) for word in words]


def _bold(heading: str) -> list[Piece]:
    return [Piece(f" \\textbf{{{prose(heading)}:}}", printed_width(heading) + 3)]


def _together(pieces: list[Piece]) -> list[Piece]:
    """One piece, if it fits in a row."""
    width = sum(piece.width for piece in pieces)
    return [Piece("".join(p.markup for p in pieces), width)] if width <= _REASON_ROOM else pieces


def _inline(pieces: list[Piece]) -> list[Piece]:
    return [
        Piece(" " * (at == 0) + f"${piece.markup}$", piece.width) for at, piece in enumerate(pieces)
    ]


def _then(pieces: list[Piece], punctuation: str) -> list[Piece]:
    return [*pieces, Piece(punctuation, 0)]


def _text(row: list[Piece]) -> str:
    """Neighbouring pieces of mathematics become one."""
    text = ""
    for piece in row:
        adjoining = text.endswith("$") and piece.markup.startswith("$")
        text = text[:-1] + piece.markup[1:].removeprefix("{}") if adjoining else text + piece.markup
    return text.strip()
