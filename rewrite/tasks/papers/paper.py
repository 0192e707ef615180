"""Audits a document, and gathers its rows into one result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from time import monotonic
from typing import Any, cast

from rewrite import progress
from rewrite.errors import InputError
from rewrite.kernel.verdict import Status
from rewrite.notation.documents.cleaning import as_read
from rewrite.notation.documents.pieces import Document
from rewrite.notation.documents.rows import chains_of
from rewrite.notation.documents.usage import Usage
from rewrite.notation.formulas.chains import Chain
from rewrite.notation.stated.parsing import CLAIM, DEFINITION, FORMULA, Kind, Span
from rewrite.notation.stated.syntax import Definition
from rewrite.proofs.derivation import Derivation, file_format
from rewrite.regex import regex
from rewrite.tasks.papers.rows import Row, Word
from rewrite.tasks.papers.statements import statement_text
from rewrite.tasks.papers.stating import Claim, Meaning, Stated, span
from rewrite.tasks.papers.steps import EQUATES, Auditor
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.wording import justification, needed, written_steps
from rewrite.tasks.stated.asking import Asked, providing
from rewrite.tasks.stated.judging import judge
from rewrite.tasks.stated.reading import Reader

InTheGraph = Callable[[list[str]], Derivation | None]
"""Gives the derivation of a list of formulas, where a graph is all that is stated."""
_OBSERVED = regex(r"(\w)[^=\[(]{0,20}=\s*+\1[^=+-]{1,30}\Z")  # As `Y = Y(D)`.
_COUNTED: dict[Word, tuple[str, str]] = {
    "ok": ("right", "right"),
    "no": ("that does not follow", "that do not follow"),
    "undecided": ("undecided", "undecided"),
    "definition": ("definition", "definitions"),
    "unread": ("not read", "not read"),
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Placed(Result):
    """The verdict on a step of a document. Its status may also be `definition` or `unread`."""

    place: str

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"place": self.place}


class Paper:
    def __init__(self, document: Document, name: str, graph: object, options: Options) -> None:
        self.name, self.notices = name, list(document.notices)
        if graph is None or options.assume or options.let:
            self.notices += Asked(graph, options).notices
        self.pieces = [
            (one, chains_of(one) if one.kind in ("display", "lines", "inline") else [])
            for one in document.pieces
        ]
        reader = Reader(graph, options, self.notices)
        texts = [*self._texts(), *((CLAIM, one) for _, one in reader.claims)]
        texts += [(DEFINITION, one) for one in reader.lets]
        stated = Stated(reader, Usage(texts, reader.start(reader.graph)))
        for one in reader.lets:
            (tree,) = stated.trees(DEFINITION, one, with_graph=False)
            assert isinstance(tree, Definition)
            stated = stated.defining(
                tree.name, Meaning(one, len(tree.parameters), is_declared=True)
            )
        stated = stated.assuming(*(Claim(name, one) for name, one in reader.claims))
        stated.ask()  # An option that cannot be read is bad input.
        self.auditor = Auditor(stated)

    def _texts(self) -> Iterator[tuple[Kind, Span]]:
        for piece, chains in self.pieces:
            found: list[tuple[Kind, str]] = []
            if piece.kind in ("assume", "let"):
                found.append(
                    (CLAIM if piece.kind == "assume" else DEFINITION, statement_text(piece)[1])
                )
            for chain in chains:
                if any(one.sign in ("⊥", "∈") for one in chain.links):
                    found.append((CLAIM, chain.text))
                elif chain.links or piece.kind != "inline" or chain.text[:1].isupper():
                    found += ((FORMULA, one.text) for one in chain.members)
                    found += [(CLAIM, chain.text)] * bool(_OBSERVED.match(chain.text))
            for kind, text in found:
                with suppress(InputError):
                    yield kind, span(as_read(text))

    def has_names(self) -> bool:
        """Whether a step has a name for a quantity on one side."""
        auditor = self.auditor
        for chain in (chain for _, chains in self.pieces for chain in chains):
            for pair in pairwise(chain.members):
                with suppress(InputError):
                    left, right = (auditor.read(one.text) for one in pair)
                    name = auditor.lone(left)
                    if (
                        name
                        and auditor.can_name(name, right)
                        and not auditor.is_taken(name, True, right)
                    ):
                        return True
                    if auditor.unknown(auditor.trees(left, right)):
                        return True
        return False

    def audit(self, in_the_graph: InTheGraph) -> Result:
        auditor = self.auditor
        shown = (
            chain for piece, chains in self.pieces if piece.kind != "inline" for chain in chains
        )
        total = sum(one.sign in EQUATES for chain in shown for one in chain.links)
        for row in progress.counted(self._steps(), total):
            if row.verdict and row.verdict.derivation:
                row.says += f": {justification(row.verdict.derivation)}"
        rows = auditor.rows
        steps = [row for row in rows if row.step]
        if all(row.word == "unread" for row in steps):
            first = next((row.line for row in steps or rows if row.word == "unread"), "")
            cause = f"no step can be read; {first}" if first else "it has no displayed equation"
            raise InputError(cause, source=self.name)
        return _result(self.name, rows, steps, self.notices + auditor.notices, in_the_graph)

    def _steps(self) -> Iterator[Row]:
        for piece, chains in self.pieces:
            if piece.kind == "fault":
                self.auditor.refuse("display", piece.where, piece.text, "")
            elif piece.kind in ("assume", "let"):
                self.auditor.explicit(piece)
            for chain in chains:
                yield from self.auditor.chain(piece, chain)


def _result(
    name: str, rows: list[Row], steps: list[Row], notices: list[str], in_the_graph: InTheGraph
) -> Result:
    verdicts = tuple(map(_placed, steps))
    words = {row.word for row in rows}
    is_open = words & {"undecided", "unread"} or "ok" not in words
    status: Status = "no" if "no" in words else "undecided" if is_open else "ok"
    wrong = next((one for one in verdicts if one.status == "no"), None)

    def gathered(field: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one for verdict in verdicts for one in getattr(verdict, field)))

    used = gathered("used")
    # While a step is open, it is not known what that would use.
    unused = [one for one in gathered("unused") if one not in used and status == "ok"]
    summary = _summary(steps, unused)
    runs = _runs(steps)
    page = partial(_page, name, rows, summary, notices)
    return Result(
        status=status,
        message="\n".join([*(row.line for row in rows), *summary]),
        derivation=_Whole(max(runs, key=len), page, in_the_graph) if runs else None,
        notices=tuple(dict.fromkeys(notices)),
        counterexample=None if wrong is None else wrong.counterexample,
        step=None if wrong is None else wrong.step,
        verdicts=verdicts,
        assumed=gathered("assumed"),
        used=used,
        unused=tuple(unused),
        provided=gathered("provided"),
        would_need=() if wrong is None else wrong.would_need,
    )


def _placed(row: Row) -> Placed:
    own = vars(row.verdict) if row.verdict is not None else {"status": cast("Status", row.word)}
    return Placed(**own | {"message": row.line, "step": row.step, "place": str(row.where)})


def _summary(steps: list[Row], unused: Sequence[str]) -> list[str]:
    counts = Counter(row.word for row in steps)
    parts = [
        f"{counts[word]} {said[counts[word] > 1]}"
        for word, said in _COUNTED.items()
        if counts[word]
    ]
    lines = [f"{len(steps)} step{'s' * (len(steps) > 1)}: {', '.join(parts)}"]
    lines += needed(row.verdict for row in steps if row.verdict is not None)
    if unused:
        lines.append(f"no step needs: {'; '.join(unused)}")
    return lines


def _page(name: str, rows: list[Row], summary: list[str], notices: list[str]) -> str:
    from rewrite.export.report import Entry, report

    entries = [
        Entry(
            str(row.where),
            row.word,
            row.line.removeprefix(f"{row.where}: "),
            row.written,
            row.carries_on,
            (own._state, own._spelling, own._arranged(False)) if own else None,
        )
        for row in rows
        for own in [None if row.verdict is None else row.verdict.derivation]
    ]
    return report(name, entries, summary, list(dict.fromkeys(notices)))


def _runs(steps: list[Row]) -> list[list[Row]]:
    """The steps with verdicts, in unbroken chains."""
    runs: list[list[Row]] = []
    for row in (one for one in steps if one.asked):
        if runs and row.carries_on and runs[-1][-1].written[2] == row.written[0]:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs


class _Whole(Derivation):
    """A chain's steps as one derivation, which is made when needed. Its page is the document's."""

    def __init__(self, run: list[Row], page: Callable[[], str], in_the_graph: InTheGraph) -> None:
        self._run, self._page, self._in_the_graph = run, page, in_the_graph

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name in ("_joined", "_run"):
            raise AttributeError(name)
        return getattr(self._joined, name)

    @cached_property
    def _joined(self) -> Derivation:
        """Each step had a state of its own, so they are judged again in a common one."""
        asked = [row.asked for row in self._run if row.asked]
        stated, texts = asked[0][0], [asked[0][1], *(one[2] for one in asked)]
        worst = next((row for row in self._run if row.word != "ok"), self._run[0]).verdict
        assert worst is not None and worst.derivation
        with suppress(InputError):
            if stated.reader.graph and not (stated.claims or stated.meanings):
                return self._in_the_graph(list(texts)) or worst.derivation
            state, terms, *_ = replace(stated, started=monotonic()).ask(*texts)
            verdicts = [judge(state, ends, "right", "wrong") for ends in pairwise(terms)]
            if [one.status for one in verdicts] == [row.word for row in self._run]:
                chain = Chain(terms, [""] * len(verdicts))
                return written_steps(providing(state, verdicts), [chain], verdicts)
        return worst.derivation

    def render(self, format: str, *, all_steps: bool = False, depth: int | None = None) -> bytes:
        if file_format(f"derivation.{format}") == "html":
            return self._page().encode()
        return super().render(format, all_steps=all_steps, depth=depth)
