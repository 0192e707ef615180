"""Groups cases, so that sending them to a worker costs little beside solving them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

from rewrite.batches.cases import Case

_MOST_CASES = 64
_MOST_CHARACTERS = 1_000_000
_WEIGHT_OF_LATEST = 0.1


class Chunks:
    """Each chunk is about `seconds` of work, going by the latest cases."""

    def __init__(self, cases: Iterable[Case | None], seconds: float) -> None:
        self._cases = iter(cases)
        self._seconds = seconds
        self._returned: deque[Case] = deque()
        self._paused = False
        self.ended = False
        self.seconds_per_case = seconds

    def take(self, answers_due: bool) -> list[Case]:
        """The next chunk, if any. While answers are due, it does not wait for the input."""
        if self._returned:
            return [self._returned.popleft()]
        if self.ended or (self._paused and answers_due):
            return []
        self._paused = False
        size = min(self._seconds / self.seconds_per_case, _MOST_CASES)
        chunk: list[Case] = []
        characters = 0
        for case in self._cases:
            if case is None:
                self._paused = True
                return chunk
            chunk.append(case)
            characters += _length(case)
            if len(chunk) >= size or characters > _MOST_CHARACTERS:
                return chunk
        self.ended = True
        return chunk

    def give_back(self, cases: Iterable[Case]) -> None:
        """These are taken again before any other, one at a time."""
        self._returned += cases

    @property
    def has_returned(self) -> bool:
        return bool(self._returned)

    def note_time(self, seconds: float) -> None:
        self.seconds_per_case += _WEIGHT_OF_LATEST * (max(seconds, 1e-6) - self.seconds_per_case)

    def rest(self) -> Iterator[Case | None]:
        """The cases that have never been taken."""
        return self._cases


def _length(case: Case) -> int:
    arguments = () if isinstance(case.question, str) else case.question.arguments
    return sum(len(one) for one in arguments if isinstance(one, str))
