"""Reads a question of the second theory: formulas, with what is assumed, defined and declared."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.chains import Chain, find_chains
from rewrite.notation.formulas.names import LatentNamed
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.wrapping import as_printed, take_notes
from rewrite.notation.stated.parsing import CLAIM, DEFINITION, FORMULA, Kind, Span, parse, survey
from rewrite.notation.stated.questions import Premises, build
from rewrite.notation.stated.syntax import Definition, shape
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.regex import regex
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.declarations import declared, node_names, observed
from rewrite.tasks.shared.inputs import Sourced, load, name_list, read_graph
from rewrite.tasks.shared.options import Options

_NAMED = regex(r"\s*+(?:assume\b(?!\s*+:)\s*+)?(?:([^\W_][^:=|⊥\\$\n]*+):(?!=))?")
_LET = regex(r"\s*+(?:let\s++(?![=(]))?")
_LINE = regex(r"\S.*+")


def read_question(
    formulas: Sequence[object], graph: object | None, options: Options, notices: list[str]
) -> tuple[StatedState, list[Term]]:
    """A formula is text, a Path, a Formula, or a Sourced text that names its source."""
    reader = Reader(graph, options, notices)
    return reader.question([reader.span(one, f"formula {n}") for n, one in enumerate(formulas, 1)])


def read_derivation(
    derivation: Sourced, graph: object | None, options: Options, notices: list[str]
) -> tuple[StatedState, list[Chain[Term]]]:
    """The equations of a text, in one state."""
    reader, spans = Reader(graph, options, notices), dict[object, Span]()
    whole = reader.graph and (reader.graph._unprojected or reader.graph)
    vocabulary = reader.vocabulary([], whole).tentative()

    def span_of(text: str, start: int, end: int, _: list[str]) -> Span:
        """One object for each formula, however often it is written."""
        span = Span(text, start, end, derivation.source)
        return spans.setdefault(shape(*parse(FORMULA, span, vocabulary, [])), span)

    try:
        chains = find_chains(derivation.text, reader.nodes, span_of, notices, "what is stated")
    except InputError as error:
        raise error.within(derivation.source) from None
    state, terms = reader.question([span for chain in chains for span in chain.formulas])
    each = iter(terms)
    return state, [Chain([next(each) for _ in own], reasons) for own, reasons in chains]


class Reader:
    def __init__(self, graph: object | None, options: Options, notices: list[str]) -> None:
        self.options, self.notices = options, notices
        if graph is None and options.latent:
            raise InputError("there is no graph for it to be a node of", source="latent")
        self.graph = None if graph is None else read_graph(graph, latent=options.latent)
        self.nodes = self.graph.index if self.graph else {}
        notices += self.graph.notices if self.graph else ()
        self.claims = [_named(one) for one in self._statements(options.assume, "assume")]
        self.lets = [_without_let(one) for one in self._statements(options.let, "let")]
        self.with_values = name_list(options.values) if isinstance(options.values, Mapping) else []

    def span(self, given: object, role: str) -> Span:
        given = load(given)
        content, source = (
            (given.text, given.source) if isinstance(given, Sourced) else (given, role)
        )
        text = content.text if isinstance(content, Formula) else content
        if not isinstance(text, str):
            raise InputError(f"expected text, not {type(text).__name__}", source=source)
        try:
            text, _ = take_notes(as_printed(text, self.nodes), self.nodes, remarks=False)
        except InputError as error:
            raise error.within(source) from None
        return Span(text, 0, len(text), source)

    def _statements(self, given: object, option: str) -> Iterator[Span]:
        """One to a line."""
        is_list = isinstance(given, Iterable) and not isinstance(given, str | os.PathLike)
        for one in given if isinstance(given, Iterable) and is_list else filter(None, [given]):
            text, _, _, source = self.span(one, option)
            yield from (Span(text, *line.span(), source) for line in _LINE.finditer(text))

    def vocabulary(self, formulas: list[Span], graph: Graph | None) -> Vocabulary:
        pieces: list[tuple[Kind, Span]] = [(FORMULA, one) for one in formulas]
        pieces += [(CLAIM, one) for _, one in self.claims]
        pieces += [(DEFINITION, one) for one in self.lets]
        return survey(pieces, self.start(graph))

    def start(self, graph: Graph | None) -> Vocabulary:
        """What the options say of names."""
        named = self.options.treatment
        treatments = observed(graph, named, "treatment") if graph else name_list(named)
        variables = frozenset(name for name in self.with_values if name[:1].isupper())
        return Vocabulary(graph, treatments=tuple(treatments), variables=variables)

    def question(self, formulas: list[Span]) -> tuple[StatedState, list[Term]]:
        """A latent node that is named is put back into the graph."""
        while True:
            notices: list[str] = []
            try:
                question = self._question(formulas, notices)
            except LatentNamed as error:
                graph, whole = self.graph, self.graph and self.graph._unprojected
                if graph is None or whole is None or error.node not in whole.index:
                    raise
                self.graph = whole.hiding(graph.latent - whole.latent - {error.node})
            else:
                self.notices += dict.fromkeys(notices)
                return question

    def _question(self, formulas: list[Span], notices: list[str]) -> tuple[StatedState, list[Term]]:
        vocabulary, options = self.vocabulary(formulas, self.graph), self.options

        definitions: dict[str, Definition] = {}
        for span in self.lets:
            (one,) = parse(DEFINITION, span, vocabulary, notices)
            assert isinstance(one, Definition)
            if definitions.setdefault(one.name, one) is not one:
                one.place.fail(f"{one.name} is defined twice")
        assumptions = [
            (name, tree)
            for name, span in self.claims
            for tree in parse(CLAIM, span, vocabulary, notices)
        ]
        trees = [tree for span in formulas for tree in parse(FORMULA, span, vocabulary, notices)]
        premises = Premises(assumptions, definitions, self.values(vocabulary))
        bounds = {"budget": options.budget, "effort": options.effort, "timeout": options.timeout}
        return build(trees, premises, vocabulary, notices, **bounds)

    def values(self, vocabulary: Vocabulary) -> Mapping[str, Sequence[str]]:
        """Without a graph too, `--values a0=0,1` is about the `A_0` of the formulas."""
        graph = self.graph
        if graph is None:
            used = Graph(sorted(vocabulary.written))
            graph = Graph(sorted({*used.nodes, *node_names(used, self.with_values)}))
        return declared(graph, self.options.values, (), None).values


def _named(span: Span) -> tuple[str, Span]:
    """An assumption without a name is cited by its text."""
    name = _NAMED.match(span.text, span.start, span.end)
    assert name, "the name may be left out"
    cited = name[1] or span.text[name.end() : span.end]
    return " ".join(cited.split()), span._replace(start=name.end())


def _without_let(span: Span) -> Span:
    word = _LET.match(span.text, span.start, span.end)
    return span._replace(start=word.end() if word else span.start)
