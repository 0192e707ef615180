"""What a task is given: text, a file's Path, or a Python object."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.errors import InputError
from rewrite.files import read_text, tidy
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.reader import parse_formula, parse_printed
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.graphs import parse_graph

Names = str | Iterable[str]
Statements = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_ENDINGS = (
    "txt|tex|dot|gv|gml|graphml|xml|bif|dag|dagitty|graph|r|json|jsonl|csv|[qr]?md|ipynb|net|rules"
)
_PATH = re.compile(
    rf"(?!.*(?:->|<-))[^\n;,|(){{}}\[\]<>→←↔=]*\.(?:{_ENDINGS})"
    r"|(?:[A-Za-z]:\\|\.{1,2}[/\\]|~?/)[^\n;|(){}<>]*|[\w.-]+(?:/[\w.-]*)+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Sourced:
    """Text, and the name under which its errors are reported."""

    text: str
    source: str


def looks_like_path(text: str) -> bool:
    return len(text) < 1000 and _PATH.fullmatch(text.strip()) is not None


def load(given: object) -> object:
    """A file is read just once, as it may be a pipe."""
    if isinstance(given, os.PathLike):
        return Sourced(read_text(Path(given)), os.fspath(given))
    return given


def text_of(loaded: object) -> str:
    text = loaded.text if isinstance(loaded, Sourced) else loaded
    return text if isinstance(text, str) else ""


@contextmanager
def opened(given: object, role: str) -> Iterator[object]:
    """The text of a file, or else what was given. An error in reading it names its source."""
    given = load(given)
    content, source = (given.text, given.source) if isinstance(given, Sourced) else (given, role)
    try:
        yield content
    except InputError as error:
        raise error.within(source) from None


def read_graph(source: object, format: str | None = None, latent: Names = ()) -> Graph:
    """A graph from text in any supported format, a Path, or a networkx or y0 graph."""
    if isinstance(source, str) and looks_like_path(source):
        raise InputError(f"{source} looks like a file's name, but the graph itself belongs here")
    with opened(source, "the graph") as content:
        return parse_graph(content, format, name_list(latent))


def read_formula(
    given: object, state: CausalState, spelling: Spelling, notices: list[str], role: str
) -> Term:
    with opened(given, role) as content:
        if isinstance(content, str):
            return parse_formula(content, state, notices, spelling)
        if isinstance(content, Formula):
            home = content._state
            if isinstance(home, CausalState) and state.graph.index.keys() >= {*home.graph.nodes}:
                return state.adopted(content._term, home)
            return parse_printed(content._as_stored(), state)
        from rewrite.notation.formulas.y0 import from_y0

        return from_y0(content, state)


def name_list(names: Names | None) -> list[str]:
    """Node names from a list, or from one string with commas between them."""
    if names is None:
        return []
    if isinstance(names, str):
        names = [name for name in names.split(",") if name.strip()]
    if not isinstance(names, Iterable):
        raise InputError(f"expected a list of node names, not {names!r}")
    return [tidy(str(name)).strip() for name in names]
