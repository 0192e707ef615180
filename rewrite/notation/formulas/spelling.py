"""The author's habits. The readers note them, and a style follows them if it is handed them."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Spelling:
    text: str = ""
    """Everything that the task has been given to read."""
    treatments: tuple[str, ...] = ()
    """Whose values the numbers in a bare `Y(1)` or `Y(1, 0)` are."""
    proxies: tuple[str, ...] = ()
    """The partly missing nodes, for which dosearch's `x*` is the node itself."""
    copies: dict[str, list[str]] = field(default_factory=dict)
    """For each node, the marks such as `*` that stand for its further copies."""
    worlds: str = ""
    """The mark before a world: `(`, `^` or `_`."""
    starred: bool = False
    """`P^*` is the target population, and a plain `P` the source."""
    names: dict[str, str] = field(default_factory=dict)
    """For a node and its tag, such as `A=0`, what the author wrote, such as `a_0`."""

    def stars(self) -> dict[str, str]:
        """For a letter that the author also writes with a star, the primes that stand for it."""
        has_primes = any(prime in self.text for prime in ("'", "′", "’", "″", "\\prime"))
        return {
            self.names.get(node, node): "'" * (marks.index("*") + 1)
            for node, marks in self.copies.items()
            if "*" in marks and not has_primes
        }
