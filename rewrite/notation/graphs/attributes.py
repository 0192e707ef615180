"""What the attributes of nodes and edges mean, alike in DOT, GML, GraphML and networkx.

Programs carry attributes over when they convert a graph, so every convention holds in each.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import unescape
from html.entities import html5

from rewrite.notation.graphs.draft import ROLES, Draft

Attributes = Mapping[str, str]

# For each attribute, the truth value that makes a node latent.
_HIDES_WHEN = {"observed": False, "hidden": True, "latent": True, "unobserved": True}
_TRUTH = dict.fromkeys(("yes", "true", "1", "1.0"), True) | dict.fromkeys(
    ("no", "false", "0", "0.0"), False
)
_UNSET = ("", "none", "nan", "na")
_KINDS = dict.fromkeys(
    ("<->", "bidirected", "bidirectional", "confounded", "confounding"), "<->"
) | dict.fromkeys(("--", "undirected"), "--")
_NAMED_MARKS = (
    _KINDS
    | dict.fromkeys(("->", "-->", "→", "directed"), "->")
    | dict.fromkeys(("<-", "<--", "←"), "<-")
    | {"<-->": "<->", "<>": "<->", "↔": "<->", "---": "--"}
    | {mark: mark for mark in ("o->", "<-o", "o-o", "--o", "o--")}
)
_NO_COLOUR = r"transparent|invis|none|#[0-9a-f]{6}00"
_KIND_KEYS = ("type", "kind", "edge_type", "node_type", "key")
_CAPTIONS = ("label", "xlabel", "role", "cluster", *_KIND_KEYS)
_DIRECTIONS = {"forward": "->", "back": "<-", "both": "<->", "none": "--"}

# Readers keep no other attribute, so that a long list of defaults is not copied to every node.
_OF_NODES = {*_HIDES_WHEN, *ROLES, *_CAPTIONS, "name", "roles", "shape", "style", "description"}
_OF_EDGES = {"dir", "arrowhead", "arrowtail", "bidirected", "directed", "lhead", "ltail", "color"}
MEANINGFUL = _OF_NODES | _OF_EDGES


def is_latent(draft: Draft, attributes: Attributes, at: int) -> bool:
    verdicts = {
        truth == hides
        for key, hides in _HIDES_WHEN.items()
        if (truth := _truth(draft, attributes, key, at)) is not None
    }
    if "roles" in attributes and re.search(r"\blatents\b", attributes["roles"][:1000]):
        verdicts.add(True)  # pgmpy's mark
    if len(verdicts) > 1:
        raise draft.error("this is marked both as observed and as latent; keep one mark", at)
    return True in verdicts


def describe_node(draft: Draft, name: str, attributes: Attributes, at: int = 0) -> None:
    if is_latent(draft, attributes, at):
        draft.latent.append(name)
    if _value(attributes, "description") == "s":  # causaleffect's mark
        draft.mark(name, "selected")
    _add_roles(draft, name, attributes)
    if _value(attributes, "shape") == "square":
        draft.squares.add(name)
    # pyAgrum draws a latent node as a point.
    faint = _value(attributes, "shape") == "point" or "invis" in _value(attributes, "style")
    if faint or is_dashed(attributes):
        draft.dashed.add(name)
    words = (attributes[key][:1000] for key in _CAPTIONS if key in attributes)
    if label := " ".join(words):
        draft.labels[name] = label


def _add_roles(draft: Draft, name: str, attributes: Attributes) -> None:
    """A role is a flag, as in dagitty and causaloptim, or the value of pgmpy's `role`."""
    flags = [key for key in attributes if _TRUTH.get(_value(attributes, key))]
    listed = re.findall(r"\w+", f"{_value(attributes, 'role')} {_value(attributes, 'roles')}")
    for role in (ROLES[word] for word in flags + listed if word in ROLES):
        if role == "latent":  # Only the marks that `is_latent` knows are sure.
            draft.maybe_hidden.add(name)
        else:
            draft.mark(name, role)


def is_dashed(attributes: Attributes) -> bool:
    return bool(re.search("dashed|dotted", _value(attributes, "style")))


def names_of(draft: Draft, labels: Mapping[str, str]) -> dict[str, str]:
    """The name for each id: the id itself, unless the ids only number nodes that have labels."""
    if all(re.fullmatch("n?[0-9]+", key) for key in labels):
        return {key: label.strip() or key for key, label in labels.items()}
    draft.notices += (
        f"the node {key} is labelled {label}, which is another node's id; formulas use the ids"
        for key, label in labels.items()
        if label != key and label in labels
    )
    return {key: key for key in labels}


def named_mark(word: str) -> str | None:
    """The mark that a word such as `-->` or `bidirected` stands for."""
    return _NAMED_MARKS.get(word[:20].strip().lower())


def is_invisible(attributes: Attributes) -> bool:
    return "invis" in _value(attributes, "style") or bool(
        re.fullmatch(_NO_COLOUR, _value(attributes, "color"))
    )


def add_edge(draft: Draft, a: str, written: str, b: str, attributes: Attributes, at: int) -> None:
    """Adds an edge as it is drawn. People use edges that are not drawn to place the nodes."""
    if not attributes:
        draft.edge(a, written, b, at)
        return
    mark = edge_mark(draft, written, attributes, at)
    if is_invisible(attributes):
        draft.notices.append(f"the edge {a} {mark} {b} is invisible, and is left out")
        return
    if _value(attributes, "color") in ("white", "#ffffff"):
        draft.notices.append(f"the edge {a} {mark} {b} is white, but is read; remove it if unmeant")
    draft.edge(a, mark, b, at, is_dashed(attributes))


def edge_mark(draft: Draft, written: str, attributes: Attributes, at: int = 0) -> str:
    """The mark of an edge that is `written` -> or --, once its attributes have had their say."""
    if not attributes:
        return written
    if is_latent(draft, attributes, at):
        message = "this marks an edge as latent; mark the node on its own, or write a <-> edge"
        raise draft.error(message, at)
    if _value(attributes, "description") == "u":  # causaleffect's mark
        return "<->"
    if _truth(draft, attributes, "bidirected", at):
        return "<->"
    for key in _KIND_KEYS:
        if kind := _KINDS.get(_value(attributes, key)):
            return kind
    if _truth(draft, attributes, "directed", at) is False:  # Gephi's mark in a mixed graph
        return "--"
    if written not in ("->", "--"):
        return written
    if direction := _value(attributes, "dir"):
        if direction not in _DIRECTIONS:
            raise draft.error(f"dir={direction} is unknown; write forward, back or both", at)
        written = _DIRECTIONS[direction]
    # Graphviz draws an end's shape only where `dir` puts an arrow.
    return drawn_mark(
        _value(attributes, "arrowtail") or "normal" if written[0] == "<" else "none",
        _value(attributes, "arrowhead") or "normal" if written[-1] == ">" else "none",
    )


def drawn_mark(tail: str, head: str) -> str:
    """The mark of an edge that is drawn with these shapes, in Graphviz's or yEd's words."""

    def end(shape: str, arrow: str) -> str:
        if not shape.replace("none", ""):
            return ""
        return "o" if "dot" in shape or "circle" in shape else arrow

    mark = f"{end(tail, '<')}-{end(head, '>')}"
    return "--" if mark == "-" else mark


def resolve_characters(text: str) -> str:
    """Reads `&eacute;` and `&#233;`, and leaves the ampersand of `R&D` or `a&not` alone."""
    return re.sub(
        r"&(#?\w{1,10};)",
        lambda found: unescape(found[0]) if found[1][0] == "#" else html5.get(found[1], found[0]),
        text,
    )


def html_text(markup: str) -> str:
    """The markup without its tags, on one line."""
    return re.sub("<[^<>]*+>", "", re.sub(r"(?i)<br\b[^<>]*+>", " ", markup))


def _truth(draft: Draft, attributes: Attributes, key: str, at: int) -> bool | None:
    if key not in attributes or (value := _value(attributes, key)) in _UNSET:
        return None
    if value not in _TRUTH:
        raise draft.error(f'{key}="{value}" is not clear; write "yes" or "no"', at)
    return _TRUTH[value]


def _value(attributes: Attributes, key: str) -> str:
    # Cut short, as one default may serve every edge. pydot leaves a value's quotes on it.
    return attributes.get(key, "")[:80].strip().strip('"').lower()
