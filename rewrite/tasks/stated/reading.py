"""Reads a question of the second theory: formulas, with what is assumed, defined and declared."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.names import LatentNamed
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.wrapping import as_printed, take_notes
from rewrite.notation.stated.parsing import CLAIM, DEFINITION, FORMULA, Kind, Span, parse, survey
from rewrite.notation.stated.questions import Premises, build
from rewrite.notation.stated.syntax import Definition, Tree
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.regex import regex
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.declarations import declared, node_names, observed
from rewrite.tasks.shared.inputs import Sourced, load, name_list, read_graph
from rewrite.tasks.shared.options import Options

_NAMED = regex(r"\s*+(?:assume\b(?!\s*+:)\s*+)?(?:([^\W_][^:=|⊥\\$\n]*+):(?!=))?")
_LET = regex(r"\s*+(?:let\s++(?![=(]))?")
_LINE = regex(r"(?m)^[ \t]*+[^#%\s].*+")


def read_question(
    formulas: Sequence[object], graph: object | None, options: Options, notices: list[str]
) -> tuple[StatedState, list[Term]]:
    """A formula is text, a Path, a Formula, or a Sourced text or Span that names its source."""
    read = None if graph is None else read_graph(graph, latent=options.latent)
    notices += read.notices if read else ()
    nodes = read.index if read else {}
    spans = [_formula(one, f"formula {n}", nodes) for n, one in enumerate(formulas, 1)]
    claims = [_named(one) for one in _statements(options.assume, "assume", nodes)]
    lets = [_without_let(one) for one in _statements(options.let, "let", nodes)]
    while True:
        try:
            found: list[str] = []
            question = _read(spans, claims, lets, read, options, found)
            notices += dict.fromkeys(found)
            return question
        except LatentNamed as error:
            whole = read and read._unprojected
            if read is None or whole is None or error.node not in whole.index:
                raise
            read = whole.hiding(read.latent - whole.latent - {error.node})


def _read(
    formulas: list[Span],
    claims: list[tuple[str, Span]],
    lets: list[Span],
    graph: Graph | None,
    options: Options,
    notices: list[str],
) -> tuple[StatedState, list[Term]]:
    pieces: list[tuple[Kind, Span]] = [(FORMULA, one) for one in formulas]
    pieces += [(CLAIM, one) for _, one in claims] + [(DEFINITION, one) for one in lets]
    treatments = (
        observed(graph, options.treatment, "treatment") if graph else name_list(options.treatment)
    )
    listed = name_list(options.values) if isinstance(options.values, Mapping) else []
    vocabulary = Vocabulary(graph, treatments=tuple(treatments))
    vocabulary.variables = frozenset(name for name in listed if name[:1].isupper())
    vocabulary = survey(pieces, vocabulary)
    definitions: dict[str, Definition] = {}
    for span in lets:
        (one,) = parse(DEFINITION, span, vocabulary, notices)
        assert isinstance(one, Definition)
        if definitions.setdefault(one.name, one) is not one:
            one.place.fail(f"{one.name} is defined twice")
    assumptions: list[tuple[str, Tree]] = [
        (name, tree) for name, span in claims for tree in parse(CLAIM, span, vocabulary, notices)
    ]
    trees = [tree for span in formulas for tree in parse(FORMULA, span, vocabulary, notices)]
    premises = Premises(assumptions, definitions, _values(options, vocabulary, listed))
    bounds = {"budget": options.budget, "effort": options.effort, "timeout": options.timeout}
    return build(trees, premises, vocabulary, notices, **bounds)


def _values(
    options: Options, vocabulary: Vocabulary, listed: list[str]
) -> Mapping[str, Sequence[str]]:
    """Without a graph too, `--values a0=0,1` is about the `A_0` of the formulas."""
    graph = vocabulary.graph
    if graph is None:
        used = Graph(sorted(vocabulary.written))
        graph = Graph(sorted({*used.nodes, *node_names(used, listed)}))
    return declared(graph, options.values, (), None).values


def _formula(given: object, role: str, nodes: Mapping[str, int]) -> Span:
    if isinstance(given, Span):
        return given
    given = load(given)
    content, source = (given.text, given.source) if isinstance(given, Sourced) else (given, role)
    text = content.text if isinstance(content, Formula) else content
    if not isinstance(text, str):
        raise InputError(f"expected text, not {type(text).__name__}", source=source)
    return _unwrapped(text, source, nodes)


def _unwrapped(text: str, source: str, nodes: Mapping[str, int]) -> Span:
    try:
        text, _ = take_notes(as_printed(text, nodes), nodes, remarks=False)
    except InputError as error:
        raise error.within(source) from None
    return Span(text, 0, len(text), source)


def _statements(given: object, option: str, nodes: Mapping[str, int]) -> Iterator[Span]:
    """Each text holds one. A file has one to a line."""
    is_one = isinstance(given, str | os.PathLike | Sourced) or not isinstance(given, Iterable)
    for one in map(load, [given] if is_one else given):  # type: ignore[call-overload]
        if isinstance(one, Sourced):
            text = _unwrapped(one.text, one.source, nodes).text
            yield from (Span(text, *line.span(), one.source) for line in _LINE.finditer(text))
        elif isinstance(one, str):
            yield _unwrapped(one, option, nodes)
        elif one is not None:
            raise InputError(f"expected text, not {type(one).__name__}", source=option)


def _named(span: Span) -> tuple[str, Span]:
    """An assumption without a name is cited by its text."""
    name = _NAMED.match(span.text, span.start, span.end)
    assert name, "the name may be left out"
    cited = name[1] or span.text[name.end() : span.end]
    return " ".join(cited.split()), span._replace(start=name.end())


def _without_let(span: Span) -> Span:
    word = _LET.match(span.text, span.start, span.end)
    return span._replace(start=word.end() if word else span.start)
