"""A derivation as an `align*` block for amsmath, with each line's reason as its tag."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rewrite.engine.state import State
from rewrite.explain.guards import Guard, Separation
from rewrite.explain.potential import CROSS_WORLD, Independence
from rewrite.explain.premises import premises
from rewrite.explain.steps import LARGE_FORMULA, REARRANGE, Stage, Step, parts, passages
from rewrite.explain.verdict import worst_flag
from rewrite.export.lists import long_lists
from rewrite.export.pieces import Piece, Typesetter, fill, stem_and_index
from rewrite.export.tex_text import printed_width, prose, with_stand_ins
from rewrite.notation.formulas.latex import SIGNS, Latex, escape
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


class _Names(Latex):
    def _name(self, name: str) -> str:
        is_one_name = "_" in name and not stem_and_index(name)[1]
        return f"\\text{{{escape(name)}}}" if is_one_name else super()._name(name)


class _Mathematics(Typesetter):
    room = _FORMULA_ROOM - 2
    stack_start = r"\frac{"

    def __init__(self, state: State, spelling: Spelling) -> None:
        self.signs = {sign: sign for sign in ("(", ")", ",", "|")} | {
            "E[": "[",
            "E]": "]",
            "tall[": r"\Bigl[",
            "tall]": r"\Bigr]",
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
        self.latex = _Names(state, spelling)
        self.macros: dict[str, str] = {}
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

    def bold(self, letter: str, primes: str, members: str) -> str:
        """A macro, whose definition tells `rewrite audit` the list."""
        name = f"\\listOf{letter}{'prime' * len(primes)}"
        self.macros[name] = f"\\def{name}{{\\mathbf{{{letter}}}{primes}}}% stands for {members}\n"
        return f"{name} "

    def cut_graph(self, guard: Separation) -> Piece | None:
        """G with bars over and under, unless that would be too long, or not say all."""
        cuts = [(guard.cut_in, "over"), (guard.cut_out, "under")]
        lists = {
            side: self._whole(self._listed([self.variable(name, "") for name in names]))
            for names, side in cuts
            if names
        }
        width = 1.5 + 0.7 * sum(self._widths[one] for one in lists.values())
        if not lists or width > self.room / 2 or (guard.cut_from and guard.cut_to):
            return None
        bars = r"\,".join(f"\\{side}line{{{one}}}" for side, one in lists.items())
        return Piece(f"G_{{{bars}}}", width)


class _InText(_Mathematics):
    """A stacked fraction would be too small to read inside a reason."""

    stacked_fractions = False

    def __init__(self, state: State, spelling: Spelling) -> None:
        super().__init__(state, spelling)
        self.signs |= {"[": "(", "]": ")", "/": "/"}


def align_block(state: State, spelling: Spelling, top: Stage) -> str:
    display, in_text = styles = _Mathematics(state, spelling), _InText(state, spelling)
    for style in styles:
        style.abbreviate(long_lists(state, top))
    body = [*_premises(in_text), *_rows(display, in_text, top)]
    rows = list(map(str, (*_remarks(top), *_definitions(styles), *body)))
    macros = "".join((display.macros | in_text.macros).values())
    blocks = (
        "\\begin{align*}\n" + " \\\\\n".join(rows[at : at + _ROWS_IN_BLOCK]) + "\n\\end{align*}\n"
        for at in range(0, len(rows), _ROWS_IN_BLOCK)
    )
    breaks = "\\allowdisplaybreaks\n" * (len(rows) > _ROWS_WITHOUT_PAGE_BREAKS)
    # A sign needs the empty group before it only where it starts a row or a formula.
    latex = re.sub(r"(?<=[\w)\]}'])\{\}(?==|\\perp)", "", "".join(blocks))
    return with_stand_ins(macros + breaks + latex)


def _remarks(top: Stage) -> Iterator[_Row]:
    for remark in top.remarks:
        lead, _, rest = remark.partition(": ")
        yield from _aside(_bold(lead) + _words(rest))


def _definitions(styles: Iterable[Typesetter]) -> Iterator[_Row]:
    lists = {letter[0]: members for style in styles for letter, members in style.abbreviations()}
    for letter, members in lists.items():
        yield from _aside(_inline([letter]) + _words("stands for") + _inline(members))


def _premises(style: Typesetter) -> Iterator[_Row]:
    for label, claim in premises(style.state):
        yield from _aside(_words(label) + (_inline(style.pieces(claim)) if claim else []))


def _aside(pieces: list[Piece]) -> Iterator[_Row]:
    return (_Row("", _text(row)) for row in fill(pieces, _REASON_ROOM))


def _rows(display: Typesetter, in_text: _InText, top: Stage) -> Iterator[_Row]:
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


def _reason(style: _InText, step: Step, with_equation: bool, numbered: bool) -> list[Piece]:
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


def _guard(style: _InText, guard: Guard) -> list[Piece]:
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
