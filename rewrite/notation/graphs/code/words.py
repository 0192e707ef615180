"""What the name of a function or an argument says that it does, whichever library it is from."""

from __future__ import annotations

import re


def _any_of(spaced: str) -> frozenset[str]:
    return frozenset(spaced.split())


_ALTERS = _any_of(
    "remove delete del drop erase clear pop reverse transpose moral moralize cpdag skeleton mag "
    "pag ug prune saturate complement subgraph induced mutilated do contract simplify relabel "
    "rename forbid forbidden blacklist exclude canonicalize equivalence equivalent markov"
)
_ADDS = _any_of("add set insert append extend update")
_EDGES = _any_of("edge edges arc arcs biedge diedge link links")
_NODES = _any_of("node nodes vertex vertices variable variables")
_LOOKS = _any_of(
    "plot draw drawdag show print cat display view render summary str len list sorted ggdag "
    "ggplot geom theme scale labs ggtitle guides aes coord expand layout tidy label mutate "
    "status fit sem cfa lavaan lm glm adjustment id identify identifiable effect estimate "
    "implied paths instrumental is has check get dsep dseparated dconnected separated parents "
    "children ancestors descendants simulate sample query inference elimination cpd cpds cpt "
    "dosearch transport recover write save model nodes edges arcs v e control daft"
)
_EMPTY = _any_of("graph digraph dag admg net network model bn caugi")
_LOADS = _any_of("read load parse from get import random learn")
_BIDIRECTED = re.compile(r"(?:^|_)bi(?:_|dir|edge)|latent|confound|hidden|unobs|unmeas")
_UNDIRECTED = re.compile(r"undir|(?:^|_)ud_|circle")
_DIRECTED = re.compile(
    r"(?:(?:directed|dir|di|causal|incoming)_?)*+"
    r"(?:edges?|arcs?|links?|ebunch(?:_to_add)?|graph_data|data|graph|dag|model|structure|e|x|d)?"
    r"(?:_?list)?"
)
_MAY_HOLD_EDGES = re.compile(r"edge(?!_?(?:col|lab|attr|typ|wid))|arcs|ebunch|directed|^graph$")


def words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]++(?![a-z])|[A-Z]?[a-z]++", name)]


def alters(name: str) -> bool:
    """Whether it takes edges away or turns them round, which only running it would show."""
    return not _ALTERS.isdisjoint(words(name))


def adds(name: str) -> str | None:
    """What a call adds to a graph: an edge, a node or an attribute."""
    said = words(name)
    # graphviz's methods are a bare `edge` and `node`.
    if alters(name) or (_ADDS.isdisjoint(said) and not name.endswith((".edge", ".node"))):
        return None
    if not {"attr", "attribute", "attributes"}.isdisjoint(said):
        return "attribute"
    if "set" in said and "arc" not in said:  # It replaces what there is.
        return None
    return "edge" if _EDGES.intersection(said) else "node" if _NODES.intersection(said) else None


def only_looks(name: str) -> bool:
    said = words(name)
    # As a last word, `set` is a noun.
    verbs = said[:-1] if said[-1:] == ["set"] else said
    changes = alters(name) or (not _ADDS.isdisjoint(verbs) and "cpds" not in said)
    # ggdag's node_ functions only add columns to its table.
    return not changes and (not _LOOKS.isdisjoint(said) or name.startswith("node_") or wraps(name))


def wraps(name: str) -> bool:
    """Whether it makes a model of a graph, or converts it, and so may be given more edges."""
    said = words(name.rpartition("::")[2])
    converts = said[:1] in (["as"], ["tidy"]) or said[:2] == ["graph", "from"]
    return converts or name.endswith(("Model", "DiGraph", "DAG", "Network"))


def fits(name: str) -> bool:
    """Whether a formula that it is given is a regression."""
    return not {"lm", "glm", "ols", "logit", "probit", "lmer", "formula"}.isdisjoint(words(name))


def makes_empty(name: str) -> bool:
    said = words(name)
    is_graph = bool(said) and said[-1] in _EMPTY
    return is_graph and _LOADS.isdisjoint(said) and not alters(name)


def is_undirected(name: str) -> bool:
    return name.rpartition(".")[2] in ("Graph", "MultiGraph", "UndirectedGraph")


def is_nodes(key: str) -> bool:
    return not _NODES.isdisjoint(words(key)[-1:])


def may_hold_edges(key: str) -> bool:
    return bool(_MAY_HOLD_EDGES.search(key.lower()) or _BIDIRECTED.search(key.lower()))


def mark_of(name: str) -> str | None:
    """The kind of the edges under this keyword, if it tells. y0's `undirected` are bidirected."""
    name = name.lower()
    if name == "undirected" or _BIDIRECTED.search(name):
        return "<->"
    if _UNDIRECTED.search(name):
        return "--"
    return "->" if _DIRECTED.fullmatch(name) else None


def is_cosmetic(name: str) -> bool:
    """Whether an attribute of this name only says how a graph is drawn."""
    return (
        re.search(r"(?i)colou?r|label|size|width|curve|coord|^pos|layout|shape|nvals", name)
        is not None
    )
