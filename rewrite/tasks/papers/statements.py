"""Takes the assumptions and definitions of a document, and says so."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from rewrite.errors import InputError
from rewrite.notation.documents.cleaning import as_read, as_written, without_layout
from rewrite.notation.documents.lines import NAMED
from rewrite.notation.documents.names import Name, lone_name
from rewrite.notation.documents.pieces import Environment, Piece, Where
from rewrite.notation.documents.rows import Chain
from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import PROBABILITY_INSIDE
from rewrite.notation.formulas.text import Text
from rewrite.notation.stated.parsing import CLAIM, DEFINITION, FORMULA
from rewrite.notation.stated.syntax import (
    Comparison,
    Definition,
    Domain,
    Independence,
    Mean,
    Tree,
    Value,
    Variable,
    names_in,
    observed_causes,
    shape,
    walk,
)
from rewrite.regex import regex
from rewrite.tasks.papers.rows import Row
from rewrite.tasks.papers.stating import Claim, Meaning, Shown, Stated, span

_MATH = regex(
    r"\$\$.*?\$\$|\$[^$]*+\$|\\\[.*?\\\]|\\\(.*?\\\)|\\begin\{(\w++)\*?\}.*?\\end\{\1", re.DOTALL
)
_HEDGES = regex(
    r"(?i)\b(?:if|when|whenever|unless|either|or|exists?|some|not|before|prior|among|with)\b"
)
_GIVEN = regex(r"(?i)\b(?:given|conditional(?:ly)? on|within|among)\b")
_SET = regex(r"\\?\{\s*+0\s*+,\s*+1\s*+\\?\}\Z")
_WHEN = r"(?:[\s,]|\\[ ,;]|\\q?quad)++\\(?:text|mbox)\{[^{}]*+\}(?:(?!\\text|\\mbox).){0,80}?"
_ABOUT_LAWS = frozenset(("\\sim", "∼", "\\to", "→", "\\rightarrow", "\\leftarrow"))
_ZERO_OR_ONE = regex(rf"\\begin\{{cases\}}\s*+1{_WHEN}\s0{_WHEN}\\end\{{cases\}}\Z")
_MOST_SHOWN = 6


def statement_text(piece: Piece) -> tuple[str, str]:
    """The name of a line that assumes or defines, and the rest."""
    name = NAMED.match(piece.text) if piece.kind == "assume" else None
    rest = as_written(without_layout(piece.text[name.end() if name else 0 :]))
    return " ".join(((name and name[1]) or "").split()), rest


class Statements:
    def __init__(self, stated: Stated) -> None:
        self.stated = stated
        self.rows: list[Row] = []
        self.notices: list[str] = []
        self.unread: dict[str, Where] = {}
        """The names whose definitions could not be read."""
        self.shown = Shown([], [])

    def refuse(self, what: str, where: Where, cause: str, text: str) -> None:
        self.rows.append(Row(where, "unread", f"the {what} is not read: {cause}", (text,)))

    def explicit(self, piece: Piece) -> None:
        name, text = statement_text(piece)
        try:
            if piece.kind == "assume":
                self.assume(name, text, piece.where)
            else:
                name = self.define(as_read(text), piece.where, is_declared=True)
                self.rows.append(Row(piece.where, "definition", f"defines {name}", (text,)))
        except InputError as error:
            what = "assumption" if piece.kind == "assume" else "definition"
            self.refuse(what, piece.where, error.message, text)

    # Assumptions

    def assume(self, name: str, text: str, where: Where) -> None:
        claim = Claim(name or text, span(as_read(text)), where)
        if any(one[:2] == claim[:2] for one in self.stated.claims):
            return
        names = self.stated.names_of([(CLAIM, claim.span)], self.stated.vocabulary())
        claim = claim._replace(names=frozenset(names))
        shown = self.as_text(claim)
        self.stated = self.stated.assuming(claim)
        says = f"assumes {f'{name}: ' * bool(name)}{shown}"
        self.rows.append(Row(where, "assumption", says, (text,)))

    def as_text(self, claim: Claim) -> str:
        """As it is read. Raises InputError if it cannot be."""
        with_it = self.stated.assuming(claim._replace(name="", names=frozenset()))
        match self.stated.trees(CLAIM, claim.span):
            case [Domain(_, variables, numbers)]:
                with_it.ask()
                values = ", ".join(map(str, numbers))
                return f"{', '.join(one.name for one in variables)} in {{{values}}}"
            case [tree] if said := observed_causes(tree):
                return f"{said[0]} = {said[0]}({', '.join(said[1])})"
        state = with_it.ask().state
        return " and ".join(
            Text(state).show(one.claim) for one in state.assumptions if not one.name
        )

    def in_environment(self, chain: Chain, within: Environment) -> None:
        """Words around a formula may limit it, and then it is not taken."""
        where, prose = chain.members[0].where, _MATH.sub(" ", within.text)
        try:
            trees = self.stated.trees(CLAIM, span(as_read(chain.text)))
            if not any(map(_claims_something, trees)) or self.is_consistency(trees):
                return
            if any(link.is_conditional for link in chain.links) or _is_limited(
                trees, prose, within
            ):
                raise InputError("the words around it may limit it; state it with assume")
            self.assume(within.title, chain.text, where)
        except InputError as error:
            if PROBABILITY_INSIDE.search(chain.text) or re.search(r"⊥|\w\(", chain.text):
                self.refuse("assumption", where, error.message, chain.text)

    def is_consistency(self, trees: list[Tree]) -> bool:
        """`Y = Y(d)`, which is meant for the units with `D = d`, and is a law."""
        sides = [getattr(trees[0], side, None) for side in ("left", "right")]
        variables = [one for one in sides if isinstance(one, Variable)]
        if len(variables) < 2 or observed_causes(trees[0]):
            return False
        return variables[0].name == variables[1].name and not all(v.world for v in variables)

    def in_passing(self, chain: Chain) -> bool:
        """Takes a list of values or `Y = Y(D)`, and remembers an independence."""
        text, where, signs = chain.text, chain.members[0].where, [one.sign for one in chain.links]
        last = chain.members[-1].text
        if signs == ["="] and (_SET.match(last) or _ZERO_OR_ONE.match(last)):
            text, signs = f"{chain.members[0].text} ∈ \\{{0, 1\\}}", ["∈"]
        with suppress(InputError):
            (tree,) = self.stated.trees(CLAIM, span(text))[:1]
            if isinstance(tree, Independence):
                self.remember(self.shown.independences, text, where)
            elif _is_monotonicity(tree):
                weaker = re.sub(r"([<>])(?!=)", r"\1=", text)
                self.remember(self.shown.independences, weaker, where)
            elif isinstance(tree, Domain) or observed_causes(tree):
                near = (
                    c for c in self.stated.claims if not c.names or c.names >= {*names_in(tree)}
                )
                said = {shape(self.stated.trees(CLAIM, one.span)[0]) for one in near}
                if shape(tree) not in said and not chain.links[0].is_conditional:
                    self.assume("", text, where)
                    self.notices.append(f"{where}: took {self.rows[-1].says[8:]} from the text")
                return True
        is_claim = any(one in ("⊥", "∈") or one.startswith("\\not\\") for one in signs)
        return is_claim or (_ABOUT_LAWS.issuperset(signs) and not PROBABILITY_INSIDE.search(text))

    def remember(self, shown: list[Claim], text: str, where: Where | None) -> None:
        if any(text in (one.name, one.span.text) for one in shown):
            return
        with suppress(InputError):
            claim = Claim("", span(text), where)
            claim = claim._replace(name=self.as_text(claim))
            if all(one.name != claim.name for one in shown):
                shown[:] = [*shown, claim][-_MOST_SHOWN:]

    # Definitions

    def define(self, text: str, where: Where, is_declared: bool = False) -> str:
        """Returns the name. Raises InputError, and then nothing has changed."""
        stated = self.stated
        (tree,) = stated.trees(DEFINITION, span(text))
        assert isinstance(tree, Definition)
        if stated.depends(text, tree.name):
            raise InputError(f"{tree.name} stands in its own definition")
        if stated.reader.graph and tree.name in stated.reader.graph.index:
            raise InputError(f"{tree.name} is a node of the graph; state this with assume")
        is_model = tree.name in stated.usage.vocabulary.variables and not _has_mean(tree.body)
        meaning = Meaning(span(text), len(tree.parameters), where, is_model, is_declared)
        if old := stated.meanings.get(tree.name):
            with suppress(InputError):
                if shape(stated.trees(DEFINITION, old.span)[0]) == shape(tree):
                    return tree.name
            place = old.where.seen_from(where) if old.where else "--let"
            self.notices.append(f"{where}: this replaces the definition of {tree.name} at {place}")
        self.stated = stated.defining(tree.name, meaning)
        self.unread.pop(tree.name, None)
        return tree.name

    def name_as(self, name: Name, body: str, where: Where) -> str:
        """`m_d(x)` defines `m_0(x)` and `m_1(x)` too."""
        index, text = name.word.subscript, f"{name.text} = {body}"
        defined = self.define(text, where)
        parts = walk(*self.stated.trees(FORMULA, span(body)))
        if len(index) == 1 and any(type(p) is Value and p.variable == index.upper() for p in parts):
            for digit in "01":
                with suppress(InputError):
                    self.define(re.sub(rf"(?<![\\A-Za-z]){index}(?![A-Za-z])", digit, text), where)
        return defined

    def forget(self, name: str, where: Where) -> None:
        """Its definition cannot be read, so no earlier one holds."""
        self.stated = self.stated.defining(name, None)
        self.unread[name] = where

    def lone(self, text: str) -> Name | None:
        return lone_name(text, self.stated.usage.vocabulary.variables)

    def key(self, name: Name) -> str:
        constants = self.stated.usage.vocabulary.constants
        identifier = name.word.identifier
        return identifier + "_of" * (name.has_arguments and identifier in constants)

    def can_name(self, name: Name, body: str) -> bool:
        """Whether the two make a definition, and not an event, a step or a model of worlds."""
        try:
            (tree,) = self.stated.trees(FORMULA, span(body))
        except InputError:
            return name.word.stem != "p" or not name.has_arguments
        word, used = name.word, names_in(tree)
        if self.key(name) in used or (name.is_variable and not used):
            return False
        if name.has_arguments and re.search(r"[(, ][a-z]_\{?\d", name.text):
            return False  # `e(x_1)` is a call.
        if name.has_arguments and word.stem in ("p", "f"):
            is_score = isinstance(tree, Mean) and tree.given and plain(body)[0] not in "pf"
            return bool(is_score and re.search(r"=\s*+1|\AE", plain(body).partition("|")[0]))
        if name.is_variable and not word.is_greek:
            with suppress(InputError):
                (own,) = replace(self.stated, meanings={}).trees(FORMULA, span(name.text))
                if isinstance(own, Variable) and own.world:
                    return name.has_arguments and _has_mean(tree) and own.name not in used
            return not (name.has_arguments and word.stem.isupper()) or _has_mean(tree)
        return True


def _is_monotonicity(tree: Tree) -> bool:
    match tree:
        case Comparison(_, Variable(_, a, (_,)), ">" | ">=" | "<" | "<=", Variable(_, b, (_,))):
            return a == b
    return False


def _has_mean(tree: Tree) -> bool:
    return any(isinstance(one, Mean) for one in walk(tree))


def _claims_something(tree: Tree) -> bool:
    """An event such as `D = 1` or `t < g` does not."""
    variables = [one for one in walk(tree) if isinstance(one, Variable)]
    is_plain = isinstance(tree, Independence | Domain) or _has_mean(tree)
    return is_plain or len(variables) > 1 or any(one.world for one in variables)


def _is_limited(trees: list[Tree], prose: str, within: Environment) -> bool:
    tree = trees[0]
    if isinstance(tree, Domain) or observed_causes(tree):
        return False
    means = [one for one in walk(tree) if isinstance(one, Mean | Independence)]
    if _GIVEN.search(prose) and not any(one.given for one in means):
        return True
    hedges = {
        one.lower() for one in _HEDGES.findall(re.sub(r"with prob\w*+|if and only", "", prose))
    }
    if means:
        return bool(hedges & {"either", "or", "not", "unless", "if", "when", "whenever"})
    events = re.search(r"\$[^$()]{1,12}(?:[<>]|\\[lg]eq?|=)\s*+\w\s*+\$", within.text)
    return bool(hedges or events)
