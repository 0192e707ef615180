"""The table of known calls, and which parameter each argument of a call belongs to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rewrite.notation.graphs.code.meanings import Given, check
from rewrite.notation.graphs.code.syntax import Refusal
from rewrite.notation.graphs.code.values import Entry, listed


class Signature(NamedTuple):
    libraries: frozenset[str]
    does: str
    """looks, passes or changes, for a call whose arguments are not read."""
    meanings: dict[str, str]
    """Of each parameter, under each of its names."""
    places: list[list[str]]
    """The names of the parameters that need no keyword, in order."""
    required: set[str]

    def bind(self, entries: Sequence[Entry], at: int) -> Given:
        """As in R, the arguments without a keyword fill the places that keywords have left."""
        keys = {entry.key for entry in entries}
        free = [names[0] for names in self.places if keys.isdisjoint(names)]
        given: Given = {}
        rest: list[Entry] = []
        for entry in entries:
            key = entry.key or (free.pop(0) if free else "...")
            meaning = self.meanings.get(key, self.meanings.get("**") if entry.key else None)
            if meaning is None or (entry.items and entry.items[0].is_op("*")):
                raise Refusal(f"{entry.key or 'this'} is not a known argument", entry.at)
            (rest if key == "..." else given.setdefault(meaning, [])).append(entry)
        given |= {self.meanings["..."]: [Entry("", listed(rest), rest[0].at)]} if rest else {}
        if lacking := min(self.required - given.keys(), default=""):
            undirected = lacking == "directed" and "the edges have no direction; use a DiGraph"
            raise Refusal(undirected or f"the {lacking} is not given", at)
        return check(given)


@cache
def table() -> dict[str, list[Signature]]:
    text = re.sub("#.*", "", Path(__file__).with_suffix(".txt").read_text("utf-8"))
    calls: dict[str, list[Signature]] = {}
    for libraries, section in re.findall(r"\[(.*)\]([^[]*)", text):
        for names, written in re.findall(r"([^()]*)\(([^()]*)\)", section):
            does = written if written in ("looks", "passes", "changes") else ""
            signature = Signature(frozenset(libraries.split()), does, {}, [], set())
            for keys, meaning, required in re.findall(r"([^\s:]+):?(\w*)(!?)", written):
                signature.meanings.update(dict.fromkeys(keys.split("|"), meaning))
                signature.required.update([meaning] if required else [])
                if signature.meanings.keys().isdisjoint(("*", "...", "**")):
                    signature.places.append(keys.split("|"))
            for name in names.split():
                calls.setdefault(name, []).append(signature)
    return calls
