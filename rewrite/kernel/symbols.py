"""Sets of symbols as the bits of an integer.

A symbol is a node with a tag: none, primes for a further copy, or `=value`. Each tag has a layer
of one bit for each node, so the untagged symbols are the nodes themselves.
"""

import re
from collections.abc import Iterator, Sequence

from .errors import IllFormed

MOST_TAGS = 200
_NUMBER = re.compile(r"=([+-]?)(?=\.?[0-9])0*([0-9]*)(?:\.([0-9]*?)0*)?")


def positions(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


def is_number(value: str) -> bool:
    return _NUMBER.fullmatch(f"={value}") is not None


class Symbols:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.width = max(len(names), 1)
        self.plain = (1 << self.width) - 1
        self.fixed = 0
        self.declared: dict[int, int] = {}
        """For some nodes, all their values, as fixed symbols."""
        self.switches = 0
        """The nodes that mark populations. They are 0 wherever no action sets them."""
        self._tags = [""]
        self._layers = {"": 0}
        self._spread = 1

    def symbol(self, node: int, tag: str = "") -> int:
        if tag not in self._layers and (number := _NUMBER.fullmatch(tag)):
            digits = f"{number[2] or 0}.{number[3] or ''}".rstrip(".")  # One number is one value.
            tag = f"=-{digits}" if number[1] == "-" and digits != "0" else f"={digits}"
        layer = self._layers.get(tag)
        if layer is None:
            layer = len(self._tags)
            if layer > MOST_TAGS:
                raise IllFormed(f"more than the limit of {MOST_TAGS} different primes and values")
            self._layers[tag] = layer
            self._tags.append(tag)
            self._spread |= 1 << layer * self.width
            if tag.startswith("="):
                self.fixed |= self.plain << layer * self.width
        symbol = 1 << layer * self.width + node
        if symbol & self.fixed and not symbol & self.declared.get(node, symbol):
            raise IllFormed(f"{self.names[node]}{tag}, which is not among the declared values")
        return symbol

    def declare(self, node: int, values: Sequence[str]) -> None:
        """Says that a node has just these values. It comes before any term is built."""
        symbols = {self.symbol(node, f"={value}") for value in values}
        if len(symbols) < max(len(values), 2):
            raise IllFormed(f"{self.names[node]} needs two or more values, all different")
        self.declared[node] = sum(symbols)

    def nodes(self, mask: int) -> int:
        """The nodes of some symbols."""
        if mask <= self.plain:
            return mask
        nodes = 0
        while mask:
            nodes |= mask & self.plain
            mask >>= self.width
        return nodes

    def copies(self, mask: int) -> int:
        """Every symbol in use that shares a node with one of these."""
        return self.nodes(mask) * self._spread

    def members(self, mask: int) -> list[tuple[int, str]]:
        """Each symbol as its node and tag, by node and then by number of primes."""
        if mask <= self.plain:
            return [(node, "") for node in positions(mask)]
        return sorted((at % self.width, self._tags[at // self.width]) for at in positions(mask))

    def each(self, mask: int) -> list[int]:
        """Each symbol as a set of one, in the order of `members`."""
        if mask <= self.plain:
            return [1 << node for node in positions(mask)]
        return [self.symbol(node, tag) for node, tag in self.members(mask)]

    def spelled(self, mask: int) -> list[str]:
        return [self.names[node] + tag for node, tag in self.members(mask)]

    def fresh(self, bound: int, taken: int) -> dict[int, int]:
        """The renaming that gives each bound symbol, in order, the fewest primes not taken."""
        renaming = {}
        for node, tag in self.members(bound & (~self.plain | taken)):
            old, primes = self.symbol(node, tag), ""
            taken |= bound & 1 << node
            while (new := self.symbol(node, primes)) & taken:
                primes += "'"
            taken |= new
            if new != old:
                renaming[old] = new
        return renaming

    def pairing(self, old: int, new: int) -> dict[int, int]:
        """The renaming of each old symbol to the new symbol of the same node."""
        if old == new:
            return {}
        if [node for node, _ in self.members(old)] != [node for node, _ in self.members(new)]:
            raise IllFormed("a symbol can be renamed only to a copy of its own node")
        return {a: b for a, b in zip(self.each(old), self.each(new), strict=True) if a != b}


def renamed(mask: int, renaming: dict[int, int]) -> int:
    kept, added = mask, 0
    for old, new in renaming.items():
        if mask & old:
            kept ^= old
            added |= new
    return kept | added
