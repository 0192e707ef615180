"""Sets of symbols as the bits of an integer.

A symbol is a node with a tag: none, primes for a further copy, or `=value`. Each tag has a layer
of one bit for each node, so the untagged symbols are the nodes themselves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rewrite import limits
from rewrite.errors import InputError


class IllFormed(InputError):
    """A term or symbol that the signature forbids. A rule that would build one does not apply."""


def positions(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        low = mask & -mask
        yield low.bit_length() - 1
        mask ^= low


class Symbols:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.width = max(len(names), 1)
        self.plain = (1 << self.width) - 1
        self.fixed = 0
        self._tags = [""]
        self._layers = {"": 0}
        self._spread = 1

    def symbol(self, node: int, tag: str = "") -> int:
        layer = self._layers.get(tag)
        if layer is None:
            layer = len(self._tags)
            if layer > limits.TAGS:
                raise IllFormed(f"more than the limit of {limits.TAGS} different primes and values")
            self._layers[tag] = layer
            self._tags.append(tag)
            self._spread |= 1 << layer * self.width
            if tag.startswith("="):
                self.fixed |= self.plain << layer * self.width
        return 1 << layer * self.width + node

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
            taken |= bound & ~taken & 1 << node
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
