"""The literal values of a snippet, told by their shape: a string, names, or pairs of names."""

from __future__ import annotations

import re
from typing import NamedTuple

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.graphs.attributes import named_mark
from rewrite.notation.graphs.code.syntax import Call, Items, Part, Token, chain
from rewrite.notation.graphs.table import ENDS

_LISTS = ("c", "list", "set", "tuple", "frozenset", "rbind", "np.array")
_JOINS = {"paste": " ", "paste0": "", "c": "\n", "dedent": "", "textwrap.dedent": ""}
_CONSTANT = re.compile(r"[0-9.]++L?|TRUE|FALSE|T|F|True|False|true|false|NULL|None|null|NA")
_GRAPH_TEXT = re.compile(
    r"->|<-|--|[→←↔~]|\]\s*+\[|\A\s*+(?:\w++\s*+){1,3}[\[{]|<graphml|Graph Nodes:|<NODES>|\\to\b"
    r"|\A\s*+\[[^][]++\]\s*+\Z|\S[^\n]*+\n\s*+\S"
)


class Pair(NamedTuple):
    tail: str
    head: str
    at: int
    mark: str | None = None
    attributes: tuple[tuple[str, str], ...] = ()


def holds_graph(text: str) -> bool:
    return _GRAPH_TEXT.search(text) is not None and not re.match(r"\s*+[Pp][(\[]", text)


class Values:
    """Each method gives None where the items have another shape, or would have to be run."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.literals: dict[str, Items] = {}
        self.computed: dict[str, Items] = {}
        self.looked_up: set[str] = set()
        self.work = 0

    def variable(self, items: Items) -> str | None:
        return items[0].text if len(items) == 1 and items[0].kind == "name" else None

    def resolved(self, items: Items) -> Items:
        """The literal that a variable was given, or else the items themselves."""
        name = self.variable(items)
        if name not in self.literals:
            return items
        self.looked_up.add(name)
        return self.literals[name]

    def spend(self, amount: int, at: int) -> None:
        """Variables that each repeat the one before would double the work at every line."""
        self.work += amount
        if self.work > 20 * len(self.text) + limits.MACRO_TEXT:
            message = "the variables here repeat one another too often; write the graph out"
            raise InputError(message, self.text, at)

    def is_constant(self, items: Items) -> bool:
        if len(items) == 2 and items[0].is_op("-"):
            items = items[1:]
        return (
            bool(_CONSTANT.fullmatch(self.variable(items) or "")) or self.string(items) is not None
        )

    def string(self, items: Items) -> str | None:
        head, calls = chain(items)
        text = self._joined(calls.pop(0)) if calls and not head else self._added(head)
        for call in calls:
            text = None if text is None else self._tidied(text, call)
        if text is not None:
            self.spend(len(text), items[0].at)
        return text

    def _added(self, items: Items) -> str | None:
        """Strings side by side or with + between them."""
        pieces = []
        for item in items:
            [item, *more] = self.resolved([item])
            if item.is_group("(") and len(item.parts) == 1 and not more:
                piece = self.string(item.parts[0].items)
            else:
                piece = item.text if item.kind == "string" and not more else None
            if piece is None and not item.is_op("+"):
                return None
            pieces.append(piece or "")
        return "".join(pieces) if any(not item.is_op("+") for item in items) else None

    def _joined(self, call: Call) -> str | None:
        receiver, dot, method = call.name.rpartition(".")
        if receiver in self.literals:
            text = self.string([Token("name", receiver, call.at)])
            return text and self._tidied(text, call._replace(name=dot + method))
        if call.name not in _JOINS:
            return None
        separator, pieces = _JOINS[call.name], []
        for part in call.group.parts:
            piece = self.string(part.items)
            if piece is None or (part.key and (part.key != "sep" or piece.strip("; \n"))):
                return None
            if part.key:
                separator = piece
            else:
                pieces.append(piece)
        self.spend(len(separator) * len(pieces), call.at)
        return separator.join(pieces)

    def _tidied(self, text: str, call: Call) -> str | None:
        """DoWhy's users take the line ends out of a graph's string."""
        given = [self.string(part.items) for part in call.group.parts]
        blank = all(one is not None and not one.strip() for one in given)
        return text if blank and call.name in (".strip", ".replace") else None

    def entries(self, items: Items) -> list[Part] | None:
        """What a list, tuple, set, dict or vector holds."""
        items = self.resolved(items)
        is_call = len(items) == 2 and items[0].text in _LISTS and items[1].is_group("(")
        if not is_call and (len(items) != 1 or items[0].kind != "group"):
            return None
        parts = list(items[-1].parts)
        self.spend(len(parts), items[0].at)
        if is_call and len(parts) == 1 and parts[0].items[0].is_group("[{"):
            return list(parts[0].items[0].parts)
        return parts

    def node(self, items: Items, bare: bool = False) -> str | None:
        """A `bare` name stands for itself, as y0's variables do, unless the code assigns to it."""
        name = self.variable(items)
        if name is None or name in self.literals:
            return self.string(items) if len(items) == 1 else None
        known = name in self.computed or "." in name or name in ("None", "NULL", "NA")
        return name if bare and not known else None

    def names(self, items: Items, bare: bool = False) -> list[str] | None:
        if self.variable(items) in ("NULL", "None"):
            return []
        entries = self.entries(items)
        if entries is None:
            name = self.node(items)
            return None if name is None else [name]
        names = [None if part.key else self.node(part.items, bare) for part in entries]
        return None if None in names else [name for name in names if name is not None]

    def attributes(self, parts: list[Part]) -> tuple[tuple[str, str], ...]:
        """Keywords with their values as text. One that would have to be run has the value `?`."""
        values = (self.node(part.items) or self.variable(part.items) or "?" for part in parts)
        return tuple(zip((part.key.lower() for part in parts), values, strict=True))

    def pairs(self, items: Items) -> list[Pair] | None:
        entries = self.entries(items)
        if not entries or any(part.key for part in entries):
            return None
        pairs = []
        for entry in entries:
            parts = self.entries(entry.items)
            pair = self.pair(parts, entry.at) if parts else None
            # Rows of numbers in square brackets are a matrix or a table of probabilities.
            if pair is None or (entry.items[0].is_group("[") and pair.tail.isdigit()):
                return None
            pairs.append(pair)
        return pairs

    def pair(self, parts: list[Part], at: int) -> Pair | None:
        """Two ends, in order or under their keywords, and what else is said of the edge."""
        keyed = {part.key.lower(): part for part in parts if part.key}
        plain = [part for part in parts if not part.key]
        for ends in ENDS:
            if keyed.keys() >= set(ends):
                plain = [keyed.pop(ends[0]), keyed.pop(ends[1]), *plain]
        if len(plain) == 3 and named_mark(self.node(plain[1].items) or ""):
            plain = [plain[0], plain[2], plain[1]]
        if len(plain) not in (2, 3):
            return None
        tail, head = (self.node(part.items, bare=True) for part in plain[:2])
        if tail is None or head is None:
            return None
        mark, more = None, list(keyed.values())
        for third in plain[2:]:
            mark = named_mark(self.node(third.items) or "")
            if third.items[0].is_group("{"):
                more += third.items[0].parts
            elif mark is None and "." not in (self.variable(third.items) or ""):  # a weight
                return None
        return Pair(tail, head, at, mark, self.attributes(more))

    def columns(self, parts: list[Part]) -> tuple[list[Pair], list[Part]]:
        """The edges of `from = c(...), to = c(...)`, and the other arguments."""
        keyed = {part.key.lower(): part for part in parts}
        ends = next((ends for ends in ENDS if keyed.keys() >= set(ends)), None)
        if ends is None:
            return [], parts
        kinds = [key for key in ("edge", "type", "edge_type", "direction") if key in keyed][:1]
        columns = [self.names(keyed[key].items) or [] for key in (*ends, *kinds)]
        if not columns[0] or len({len(column) for column in columns}) > 1:
            return [], parts
        at = keyed[ends[0]].at
        pairs = [
            Pair(tail, head, at, (named_mark(kind[0]) or kind[0]) if kind else None)
            for tail, head, *kind in zip(*columns, strict=True)
        ]
        return pairs, [part for part in parts if part.key.lower() not in (*ends, *kinds)]
