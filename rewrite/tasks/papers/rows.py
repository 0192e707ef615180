"""What is said of each row of a document."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from rewrite.notation.documents.pieces import Where
from rewrite.tasks.papers.stating import Stated
from rewrite.tasks.shared.result import Result

Word = Literal["ok", "no", "undecided", "definition", "unread", "assumption"]


@dataclass
class Row:
    where: Where
    word: Word
    says: str
    """`is right`, `defines ATE`."""
    written: tuple[str, ...] = ()
    """The author's text: a statement, or a step's left side, sign and right side."""
    step: int | None = None
    verdict: Result | None = None
    carries_on: bool = False
    """Whether its left side is the right side of the step before it."""
    needs: dict[str, Where | None] = field(default_factory=dict)
    """What would mend the step, and where the document shows that."""
    asked: tuple[Stated, str, str] | None = None

    def without_verdict(self, word: Word, says: str) -> None:
        self.word, self.says, self.verdict, self.asked, self.needs = word, says, None, None, {}

    @property
    def line(self) -> str:
        says = f"step {self.step} {self.says}" if self.step else self.says
        return "".join(c if c.isprintable() else " " for c in f"{self.where}: {says}")
