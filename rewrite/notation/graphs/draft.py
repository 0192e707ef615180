"""What a reader has found in a graph's text, before it is validated as a graph."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence

from rewrite import limits
from rewrite.causal.graphs.graph import Edge, Graph, Marks
from rewrite.errors import InputError, did_you_mean
from rewrite.files import look_alikes, tidy
from rewrite.notation.quoting import quote_if_needed
from rewrite.regex import regex

_SOUNDS_HIDDEN = regex(r"unobserv|unmeasured|latent|hidden", re.IGNORECASE)
_NAMED_AS_HIDDEN = regex(r"[Uu](?:[0-9₀-₉']*+|_.+)")
_POSITION = regex(",".join([r"\s*+(-?(?:[0-9]{1,9}+\.?|\.[0-9])[0-9]{0,20}+)\s*+"] * 2))
_NODES_SHOWN = 12
TO_A_GROUP = (
    "this edge ends at a group, which is no node; draw an edge to each member that it means"
)
ANCESTRAL = (
    "an arrow of a {kind} may hide confounding, so this is not one causal graph; "
    "write a DAG with <-> for each hidden common cause"
)
# What tools call each role that a node can have, in flags, attributes and arguments.
ROLES = (
    dict.fromkeys(("latent", "latents", "unobserved", "unmeasured", "hidden"), "latent")
    | dict.fromkeys(("exposure", "exposures", "treatment", "treatments"), "exposure")
    | dict.fromkeys(("outcome", "outcomes"), "outcome")
    | {"selected": "selected", "selection": "selected", "adjusted": "adjusted"}
)


class Draft:
    """Nodes and edges so far. Each `at` is an offset in `text`, for an error to point at."""

    def __init__(self, text: str | None = None) -> None:
        self.text = text
        self.nodes: dict[str, None] = {}
        self.directed: list[Edge] = []
        self.bidirected: list[Edge] = []
        self.latent: list[str] = []
        self.roles: dict[str, dict[str, None]] = {
            role: {} for role in ("exposure", "outcome", "selected", "adjusted")
        }
        self.maybe_hidden: set[str] = set()
        self.squares: set[str] = set()
        self.labels: dict[str, str] = {}
        self.positions: dict[str, tuple[float, float]] = {}
        self.dashed: set[str] = set()
        self.dashed_edges: list[Edge] = []
        self.notices: list[str] = []
        self._declared: dict[Hashable, str] = {}

    def error(self, message: str, at: int) -> InputError:
        return InputError(message, self.text, at)

    def node(self, name: str, at: int = 0) -> str:
        """Adds a node, and returns its name with each run of white space as one space."""
        if name not in self.nodes:
            try:
                name = clean_name(name)
            except InputError as error:
                raise self.error(error.message, at) from None
            self.nodes[name] = None
            check_node_count(len(self.nodes))
        return name

    def declare(self, key: Hashable, name: str, at: int = 0) -> str:
        """Adds a node that must be new, and that edges will refer to by `key`."""
        if key in self._declared:
            raise self.error(f"the node {key} is declared twice; keep one of the two", at)
        before = len(self.nodes)
        name = self._declared[key] = self.node(name, at)
        if len(self.nodes) == before:
            raise self.error(f"two nodes are both named {name}; rename one of them", at)
        return name

    def declared(self, key: Hashable, at: int = 0) -> str:
        if key not in self._declared:
            hint = did_you_mean(str(key), map(str, self._declared)) or "; add it to the nodes"
            raise self.error(f"{key} is not declared as a node{hint}", at)
        return self._declared[key]

    def edge(self, a: str, mark: str, b: str, at: int = 0, dashed: bool = False) -> None:
        """Joins two added nodes. Any mark but ->, <- and <-> is refused."""
        if mark not in ("->", "<-", "<->"):
            raise self.error(unoriented(a, mark, b), at)
        edges = self.bidirected if mark == "<->" else self.directed
        edges.append((b, a) if mark == "<-" else (a, b))
        if dashed and mark != "<->":
            self.dashed_edges.append(edges[-1])
        self.make_room(0)

    def make_room(self, edges: int) -> None:
        check_edge_count(len(self.directed) + len(self.bidirected) + edges)

    def mark(self, name: str, role: str) -> None:
        """Gives an added node one of the values of ROLES."""
        if role == "latent":
            self.latent.append(name)
        else:
            self.roles[role][name] = None

    def place(self, name: str, position: str) -> None:
        """Keeps a position such as `-1.2,0.5`. It serves only drawings, so another is no error."""
        if found := _POSITION.fullmatch(position):
            self.positions[name] = float(found[1]), float(found[2])

    def graph(self, latent: Iterable[str] = ()) -> Graph:
        """The validated graph, with the marked nodes and those in `latent` projected out."""
        if not self.nodes:
            raise InputError("the graph has no nodes; write edges such as 'X -> Y; X <-> Y'")
        graph = project(Graph(self.nodes, self.directed, self.bidirected), [*self.latent, *latent])
        unmarked = dict(self._unmarked(graph.nodes))
        graph._marks = self._marks(graph, unmarked)
        if graph._unprojected:
            graph._unprojected._marks = graph._marks
        graph.notices = (
            *dict.fromkeys(self.notices),
            *_selection_notices(graph),
            *(
                f"{name} is marked as adjusted, which only `adjust` heeds; "
                f"a formula adjusts for {name} only where it says so"
                for name in graph._marks.adjusted
            ),
            *unmarked.values(),
            *self._look_alikes(),
        )
        # Dashes out of a hidden node say nothing new.
        for a, b in self.dashed_edges:
            if a in graph.index and a not in self.dashed:
                graph.notices += (
                    f"dashed arrows such as {a} -> {b} are read as causes; "
                    "a hidden common cause needs an arrowhead at each end",
                )
                break
        return graph

    def _marks(self, graph: Graph, unmarked: Iterable[str]) -> Marks:
        doubtful = self.maybe_hidden.union(unmarked)
        # causal-learn draws a latent node as a square. Where all are, that is only a style.
        if len(self.squares) < len(self.nodes):
            doubtful |= self.squares
        doubtful.update(n for n in graph.nodes if n[0] in "Uu" and _NAMED_AS_HIDDEN.fullmatch(n))
        return Marks(
            exposures=tuple(self.roles["exposure"]),
            outcomes=tuple(self.roles["outcome"]),
            selected=tuple(self.roles["selected"]),
            adjusted=tuple(self.roles["adjusted"]),
            maybe_hidden=tuple(name for name in graph.nodes if name in doubtful),
            positions=tuple((name, *at) for name, at in self.positions.items()),
        )

    def _unmarked(self, observed: Sequence[str]) -> Iterator[tuple[str, str]]:
        """Each observed node that its author seems to think of as hidden, with a notice."""
        if not (self.labels or self.dashed or _SOUNDS_HIDDEN.search(" ".join(observed))):
            return
        for name in observed:
            labelled = _SOUNDS_HIDDEN.search(f"{name} {self.labels.get(name, '')}")
            if labelled or name in self.dashed:
                notice = (
                    f"{name} is {'labelled' if labelled else 'drawn'} as unobserved but not marked "
                    f"so, and is read as observed; to hide it, pass --latent '{name}'"
                )
                yield name, notice

    def _look_alikes(self) -> Iterator[str]:
        """A slip of the keys splits one node in two, and so cuts the paths through it."""
        for first, name in look_alikes(self.nodes):
            how = "differ only in case" if first.lower() == name.lower() else "look alike"
            yield f"{first} and {name} {how}, and are read as two nodes"


def _selection_notices(graph: Graph) -> Iterator[str]:
    selected = dict.fromkeys(name for name in graph._marks.selected if name in graph.index)
    if not selected:
        return
    others = [quote_if_needed(name) for name in graph.nodes if name not in selected]
    seen = ", ".join(others) if 0 < len(others) <= _NODES_SHOWN else "..."
    given = ", ".join(f"{quote_if_needed(name)}=1" for name in selected)
    yield (
        f"{', '.join(selected)} {'is' if len(selected) == 1 else 'are each'} marked as a selection "
        f"node; if the data hold only the selected units, identify takes "
        f"--known 'P({seen} | {given})'"
    )


def project(graph: Graph, latent: Iterable[str]) -> Graph:
    observed = graph.hiding(name for name in latent if name not in graph.latent)
    if not observed.nodes:
        raise InputError("every node of the graph is latent; leave at least one observed")
    return observed


def check_node_count(count: int) -> None:
    if count > limits.NODES:
        raise InputError(f"the graph has more than the limit of {limits.NODES:,} nodes")


def check_edge_count(count: int) -> None:
    if count > limits.EDGES:
        raise InputError(f"the graph has more than the limit of {limits.EDGES:,} edges")


def clean_name(name: str) -> str:
    cleaned = " ".join(tidy(name).split())
    if not cleaned:
        raise InputError("a node has an empty name")
    if not cleaned.isprintable() and re.search("[\x00-\x1f\x7f-\x9f\ufffd-\uffff]", cleaned):
        raise InputError(f"the name {cleaned!r} holds a control or replacement character")
    return cleaned


def unoriented(a: str, mark: str, b: str) -> str:
    """The message that refuses an undirected edge or one with a circle mark."""
    return (
        f"the edge {a} {mark} {b} has no definite direction; "
        f"write {a} -> {b} for a cause, or {a} <-> {b} for a hidden common cause"
    )
