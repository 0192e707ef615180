"""What a document has assumed and defined up to some line, and the questions asked under that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import NamedTuple

from rewrite.errors import InputError
from rewrite.kernel.terms import Term
from rewrite.notation.documents.pieces import Where
from rewrite.notation.documents.usage import Usage
from rewrite.notation.formulas.names import LatentNamed
from rewrite.notation.stated.parsing import CLAIM, DEFINITION, FORMULA, Kind, Span, parse, survey
from rewrite.notation.stated.questions import Premises, build
from rewrite.notation.stated.syntax import Definition, Domain, Tree, Variable, names_in, walk
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.stated.state import StatedState
from rewrite.tasks.stated.reading import Reader

_FEW = 4


def span(text: str) -> Span:
    return Span(text, 0, len(text))


class Claim(NamedTuple):
    name: str
    span: Span
    where: Where | None = None
    """None if it comes from an option."""
    names: frozenset[str] = frozenset()
    """What it speaks of. With none, it bears on every step."""


class Meaning(NamedTuple):
    span: Span
    arguments: int
    where: Where | None = None
    is_model: bool = False
    """Whether it defines a variable by others, as a regression does."""
    is_declared: bool = False
    """Whether `let` has said so."""


class Shown(NamedTuple):
    """The latest claims that the text makes without assuming them. They may mend a step."""

    independences: list[Claim]
    """With them, any monotonicity."""
    equations: list[Claim]


class Question(NamedTuple):
    state: StatedState
    terms: list[Term]
    trees: list[Tree]
    notices: list[str]
    definitions: Mapping[str, Definition]


@dataclass(frozen=True)
class Stated:
    reader: Reader
    usage: Usage
    started: float = field(default_factory=monotonic)
    claims: tuple[Claim, ...] = ()
    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    treatment: str | None = None
    """The one to take where nothing shows whose value a number is."""

    def assuming(self, *claims: Claim) -> Stated:
        return replace(self, claims=(*self.claims, *claims))

    def defining(self, name: str, meaning: Meaning | None) -> Stated:
        others = {key: one for key, one in self.meanings.items() if key != name}
        return replace(self, meanings=others | ({name: meaning} if meaning else {}))

    def without_models(self) -> Stated:
        return replace(self, meanings={k: v for k, v in self.meanings.items() if not v.is_model})

    @property
    def time_left(self) -> float | None:
        timeout = self.reader.options.timeout
        return timeout and max(timeout - (monotonic() - self.started), 1e-9)

    def vocabulary(self) -> Vocabulary:
        defined = {name: one.arguments for name, one in self.meanings.items()}
        return replace(self.usage.vocabulary, defined=defined, copies={})

    def trees(self, kind: Kind, *texts: Span, with_graph: bool = True) -> list[Tree]:
        """Without a look at the assumptions, which is enough to see what names they have."""
        start = self.vocabulary() if with_graph else replace(self.vocabulary(), graph=None)
        vocabulary = survey([(kind, one) for one in texts], start)
        return [tree for one in texts for tree in parse(kind, one, vocabulary, [])]

    def ask(self, *formulas: str) -> Question:
        vocabulary = self.vocabulary()
        try:
            return self._ask(formulas, vocabulary)
        except LatentNamed:
            whole = vocabulary.graph and vocabulary.graph._unprojected
            if whole is None:
                raise
            return self._ask(formulas, replace(vocabulary, graph=whole))

    def _ask(self, formulas: Sequence[str], start: Vocabulary) -> Question:
        notices: list[str] = []
        pieces: list[tuple[Kind, Span]] = [(FORMULA, span(one)) for one in formulas]
        claims = self._bearing_on(pieces, start)
        pieces += [(CLAIM, one.span) for one in claims]
        used = self._definitions_in(pieces, start)
        vocabulary = survey(pieces + [(DEFINITION, one) for one in used], start)
        trees = [parse(FORMULA, span(one), vocabulary, notices)[0] for one in formulas]
        lets = [parse(DEFINITION, one, vocabulary, notices)[0] for one in used]
        definitions = {one.name: one for one in lets if isinstance(one, Definition)}
        assumptions = [
            (one.name, tree) for one in claims for tree in parse(CLAIM, one.span, vocabulary, [])
        ]
        assumptions = [one for one in assumptions if not _lists_values(one[1], definitions)]
        graph = vocabulary.graph
        if not (vocabulary.treatments or (graph and graph._marks.exposures)):
            own = [*trees, *lets]
            shown = self.usage.causes([*own, *(tree for _, tree in assumptions)], [])
            found: list[str] = []
            shown |= self.usage.causes(own, found)
            notices += found * bool(shown.items() - vocabulary.causes.items())
            vocabulary.causes = shown | vocabulary.causes
        if self.treatment:
            vocabulary.treatments = (self.treatment,)
        options = self.reader.options
        premises = Premises(assumptions, definitions, self.reader.values(vocabulary))
        bounds = {"budget": options.budget, "effort": options.effort, "timeout": self.time_left}
        state, terms = build(trees, premises, vocabulary, notices, **bounds)
        return Question(state, terms, trees, notices, definitions)

    def names_of(self, pieces: list[tuple[Kind, Span]], start: Vocabulary) -> set[str]:
        """Those in the pieces and their definitions, with the treatment of each outcome."""
        trees: list[Tree] = []
        for kind, one in pieces + [(DEFINITION, d) for d in self._definitions_in(pieces, start)]:
            with suppress(InputError):
                trees += parse(kind, one, start, [])
        causes = self.usage.causes(trees, []).values()
        return {*names_in(*trees), *start.treatments}.union(*causes)

    def _bearing_on(self, pieces: list[tuple[Kind, Span]], start: Vocabulary) -> Sequence[Claim]:
        """The assumptions that shared names connect with the pieces. A graph connects all."""
        if start.graph or len(self.claims) <= _FEW:
            return self.claims
        always = [(CLAIM, one.span) for one in self.claims if not one.names]
        names, size = self.names_of([*pieces, *always], start), -1
        while size < len(names):
            size = len(names)
            names.update(*(one.names for one in self.claims if not names.isdisjoint(one.names)))
        return [one for one in self.claims if one.names <= names]

    def _definitions_in(self, pieces: list[tuple[Kind, Span]], start: Vocabulary) -> list[Span]:
        """Those that the pieces use, directly or through each other."""
        found: dict[str, Span] = {}
        pending = list(pieces) * bool(self.meanings)
        for kind, one in pending:
            with suppress(InputError):
                for name in names_in(*parse(kind, one, start, [])):
                    if name in self.meanings and name not in found:
                        found[name] = self.meanings[name].span
                        pending.append((DEFINITION, found[name]))
        return list(found.values())

    def depends(self, definition: str, name: str) -> bool:
        """Whether a definition uses the name, directly or through others."""
        others = self.defining(name, None)
        spans = others._definitions_in([(DEFINITION, span(definition))], others.vocabulary())
        trees = self.trees(DEFINITION, span(definition), *spans)
        return name in names_in(*(one.body for one in trees if isinstance(one, Definition)))

    def speaks_of(self, name: str) -> bool:
        """Whether a definition, a model or an assumption has given the symbol a meaning."""
        if name in self.meanings:
            return True
        if any(name in one.names for one in self.claims):
            return True
        models = [one.span for one in self.meanings.values() if one.is_model]
        others = [one.span for one in self.claims if not one.names]
        for kind, spans in ((CLAIM, others), (DEFINITION, models)):
            for one in spans:
                with suppress(InputError):
                    if name in names_in(*self.trees(kind, one)):
                        return True
        return False


def _lists_values(tree: Tree, defined: Mapping[str, Definition]) -> bool:
    """A variable's model takes the place of its list of values."""
    return isinstance(tree, Domain) and all(one.name in defined for one in tree.variables)


def is_causal(*trees: Tree) -> bool:
    return any(
        getattr(one, "actions", ()) or (isinstance(one, Variable) and one.world)
        for one in walk(*trees)
    )
