"""dagitty's model code where nothing but its groups and flags says that it is dagitty's.

It might be an arrow list with a slip, so what the two would read differently is refused.
"""

from __future__ import annotations

import re

from rewrite.notation.graphs.dagitty import Reader
from rewrite.notation.graphs.draft import Draft

_ADVICE = "put the name in double quotes, or the whole graph in dag { }"
_FLAG = re.compile(r"\[\s*+(?:\w++\s*+=|[a-z]{4}|[lueoas]\s*+[],])")


def read(text: str) -> Draft:
    return _BareReader(text).read()


class _BareReader(Reader):
    def statement(self, depth: int) -> dict[str, None]:
        before = self.text[max(0, self.at - 200) : self.at].rstrip(" \t")[-1:]
        if not depth and before and before not in '\n;,]}"':
            raise self.error(f"this may go on with the name before it; {_ADVICE}")
        at, members = self.at, super().statement(depth)
        if not depth and before == "," and len(members) == 1 and "[" not in self.text[at : self.at]:
            raise self.error("a comma ends a statement, so write a group as { A B }", at)
        return members

    def node_id(self) -> str:
        name = super().node_id()
        if self.token == "[" and not _FLAG.match(self.text, self.at):
            raise self.error(f"this may be a flag or part of a name; {_ADVICE}")
        return name
