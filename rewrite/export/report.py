"""An audited document as one HTML file: the author's rows, each with its verdict to unfold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape, unescape
from importlib.resources import files
from string import Template
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rewrite.engine.state import State
from rewrite.explain.lines import reason
from rewrite.explain.premises import premises
from rewrite.explain.steps import LARGE_FORMULA, Stage, parts, passages
from rewrite.export.mathml import MathML, typeset
from rewrite.export.pieces import visible
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.scanner import BAR_SIGN, SIZE
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text
from rewrite.regex import regex

# Nothing else of what the author's LaTeX turns into reaches the page.
_ELEMENTS = regex(
    "m(?:i|n|o|text|space|row|frac|sqrt|root|style|phantom|su[bp]|subsup|under|over|underover"
    "|table|tr|td)"
)
_ATTRIBUTES = ("stretchy", "mathvariant", "accent", "minsize", "maxsize", "width", "linethickness")
_PLAINER = (
    (regex(rf"(?:{SIZE})?(?:{BAR_SIGN})"), r"\\mid "),
    (regex(r"\\(E|P|Var|Cov)(?![A-Za-z])"), r"\\mathrm{\1}"),
    (regex(r"\\(?:mathbbm|mathds)\b"), r"\\mathbb"),
    (regex(r"(?<![\\\w])sum(?=_)"), r"\\sum"),
    (regex("∈"), r"\\in "),
    (regex(r"\\(?:text)?color\s*+\{\w++\}"), ""),
    (regex(r"⊥|\\perp(?:\\!|\s)*+\\perp"), r"\\perp "),
)
_MARKS = {"ok": "✓", "no": "✗", "undecided": "?", "unread": "…"}
_LONGEST = 3000


class Entry(NamedTuple):
    place: str
    word: str
    says: str
    written: tuple[str, ...]
    """A statement, or a step's left side, sign and right side."""
    carries_on: bool
    evidence: tuple[State, Spelling, Stage] | None


def report(title: str, entries: Sequence[Entry], summary: list[str], notices: list[str]) -> str:
    assets = files(__package__).joinpath("assets")
    rows = (_row(one, at, entries[at - 1] if at else None) for at, one in enumerate(entries))
    faults = (
        f'<a class="{one.word}" href="#row-{at}">{_text(one.place.rpartition("/")[2])}</a>'
        for at, one in enumerate(entries)
        if one.word in ("no", "undecided")
    )
    listed = "".join(f"<li>{_text(one)}</li>" for one in notices)
    return Template(assets.joinpath("report.html").read_text(encoding="utf-8")).substitute(
        title=_text(title),
        summary="".join(f"<p>{_text(line)}</p>" for line in summary),
        faults=" ".join(faults),
        rows="\n".join(rows),
        notices=listed and f"<h2>Notices</h2><ul>{listed}</ul>",
    )


def _text(text: str) -> str:
    return escape(visible(text))


def _row(entry: Entry, number: int, above: Entry | None) -> str:
    written = entry.written
    is_joined = entry.carries_on and above is not None and above.written[-1:] == written[:1]
    if len(written) == 3:
        left = "" if is_joined else f'<div class="formula">{_authors(written[0])}</div>'
        shown = f'{left}<div class="formula next">{_authors(f"{written[1]} {written[2]}")}</div>'
    else:
        shown = f'<div class="formula">{_authors(written[0])}</div>'
    says = f'<b aria-hidden="true">{_MARKS.get(entry.word, "·")}</b> {_text(entry.says)}'
    verdict = f"<p>{says}</p>"
    if entry.evidence:
        evidence = "".join(_evidence(*entry.evidence))
        verdict = (
            f'<details><summary>{says}</summary><div class="evidence">{evidence}</div></details>'
        )
    place = _text(entry.place.rpartition("/")[2])
    return (
        f'<section id="row-{number}" class="{entry.word}{" joined" * is_joined}">'
        f'<div class="written">{shown}</div>'
        f'<div class="verdict"><span class="place">{place}</span>{verdict}</div></section>'
    )


def _evidence(state: State, spelling: Spelling, top: Stage) -> Iterator[str]:
    """The step as it was read, and its proof or what refutes it."""
    text, style = Text(state, spelling), MathML(state, spelling)

    def formula(term: Term, before: str = "") -> str:
        shown = typeset(style.pieces(term)) if term.size <= 10 * LARGE_FORMULA else "…"
        return f'<div class="formula">{before}{shown}</div>'

    for label, claim in premises(state):
        yield formula(claim, f"<span>{_text(label)}</span>") if claim else f"<p>{_text(label)}</p>"
    yield formula(top.old)
    for passage in (passage for part in parts(top) for passage in passages(part)):
        sign = {"wrong": "≠", "undecided": "≟"}.get(passage[-1].flag, "=")
        yield formula(passage[-1].shown_result, f"<span>{sign}</span>")
        yield from (f'<p class="why">{_text(reason(text, one))}</p>' for one in passage)


def _authors(latex: str) -> str:
    """Typeset, or as it is written if that fails."""
    from latex2mathml.converter import convert_to_element

    plainer = latex
    for pattern, meant in _PLAINER:
        plainer = pattern.sub(meant, plainer)
    try:
        (row,) = convert_to_element(plainer if len(plainer) <= _LONGEST else "")
        # Browsers break no line inside a `math`, so each summand gets its own.
        summands, depth = [""], 0
        for part in row:
            sign = unescape(part.text or "")
            depth += (sign in ("(", "[", "{")) - (sign in (")", "]", "}"))
            summands += ["<mrow></mrow><mi></mi>"] * (sign in ("+", "−") and not depth)
            summands[-1] += _markup(part)
    except Exception:  # The converter has no common class for its errors.
        return f"<code>{_text(latex)}</code>"
    return "".join(f"<math>{one}</math>" for one in summands)


def _markup(element: Element) -> str:
    tag = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    kept = (f' {key}="{escape(value)}"' for key, value in element.items() if key in _ATTRIBUTES)
    inside = escape(unescape(element.text or "")) + "".join(map(_markup, element))
    return f"<{tag}{''.join(kept)}>{inside}</{tag}>"
