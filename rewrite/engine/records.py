"""What a strategy returns: the new term, and how it came about.

Records are plain tuples, because a search makes many and keeps few. `derivation` unfolds them.

    (after, SAME)
    (after, STEP, rule, backwards, values)
    (after, SEQUENCE, [record, ...])
    (after, PARTS, [(position, record), ...])
    (after, NAMED, (name, title), record)
    (after, UNDONE, record)        the record leads from `after` to the term before
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rewrite.engine.language.rule import Rule
from rewrite.kernel.terms import Term

Record = tuple[Any, ...]
SAME, STEP, SEQUENCE, PARTS, NAMED, UNDONE = range(6)


def chain(start: Term, records: list[Record]) -> Record:
    """The records one after another. A detour that ends where it began is left out."""
    if not records or records[-1][0] is start:
        return (start, SAME)
    return records[0] if len(records) == 1 else (records[-1][0], SEQUENCE, records)


def undone(start: Term, record: Record) -> Record:
    """The way back to `start`, along a record that leads away from it."""
    return record if record[1] == SAME else (start, UNDONE, record)


def rules_in(record: Record) -> Iterator[Rule]:
    """The rule of each step."""
    kind = record[1]
    if kind == STEP:
        yield record[2]
    elif kind in (NAMED, UNDONE):
        yield from rules_in(record[-1])
    elif kind != SAME:
        for inner in record[2]:
            yield from rules_in(inner[1] if kind == PARTS else inner)
