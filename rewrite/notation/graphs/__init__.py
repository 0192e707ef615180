"""Reads a graph in whichever format it comes, a format to a module."""

from __future__ import annotations

from collections.abc import Iterable

from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError, did_you_mean
from rewrite.files import tidy
from rewrite.notation.graphs import arrows
from rewrite.notation.graphs.draft import clean_name, project

FORMATS = (
    "arrows",
    "dagitty",
    "dagitty-old",
    "dot",
    "gml",
    "graphml",
    "dagify",
    "lavaan",
    "bnlearn",
    "bif",
    "tetrad",
    "fusion",
    "mermaid",
    "latex",
    "table",
    "matrix-rows",
    "matrix-columns",
    "code",
)


def parse_graph(source: object, format: str | None = None, latent: Iterable[str] = ()) -> Graph:
    """The graph that a text or a Python object describes, with latent nodes projected out."""
    if format and format not in FORMATS:
        hint = did_you_mean(format, FORMATS) or f"; choose from {', '.join(FORMATS)}"
        raise InputError(f"unknown graph format {format}{hint}")
    hidden = [clean_name(str(name)) for name in ([latent] if isinstance(latent, str) else latent)]
    if isinstance(source, Graph):
        return project(source, hidden)
    # Most graphs are plain arrow lists, which start sooner without the other modules.
    if not isinstance(source, str):
        from rewrite.notation.graphs.objects import read

        return read(source).graph(hidden)
    text = tidy(source)
    draft = arrows.read_plain(text) if format in (None, "arrows") else None
    if draft is None:
        from rewrite.notation.graphs.formats import read_pasted

        draft = read_pasted(text, format)
    return draft.graph(hidden)
