"""Parses declarations, or looks them up among those that were parsed when the wheel was built.

Loading pyparsing and running it would be half of a short command's time. The table is keyed by a
declaration's text, so an edited rule is simply not in it.
"""

from __future__ import annotations

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from rewrite.engine.language.outline import sections
from rewrite.engine.language.syntax import RuleSyntax, StrategySyntax, Syntax
from rewrite.files import read_text, tidy

TABLE = Path(__file__).with_name("parsed.json")
_PLAIN_NAME = re.compile(r"(?!(?:if|let|choose|on)\b)[a-z]+(?:[-.][a-z]+)?")


def rule(text: str, kind: str = "rule") -> RuleSyntax:
    """A rule, or with the kind `define` the one that unfolds a definition."""
    if stored := _table().get(f"{kind} {text}"):
        left, arrow, right, clauses = stored
        return RuleSyntax(_syntax(left), arrow, _syntax(right), tuple(map(_syntax, clauses)))
    from rewrite.engine.language.grammar import parse_definition, parse_rule

    return (parse_rule if kind == "rule" else parse_definition)(text)


def strategy(text: str) -> StrategySyntax:
    if stored := _table().get(f"strategy {text}"):
        parameters, pattern, clauses, body = stored
        return StrategySyntax(
            tuple(map(_syntax, parameters)),
            pattern and _syntax(pattern),
            tuple(map(_syntax, clauses)),
            _syntax(body),
        )
    from rewrite.engine.language.grammar import parse_strategy

    return parse_strategy(text)


def expression(text: str) -> Syntax:
    if _PLAIN_NAME.fullmatch(text):
        return Syntax("name", text, (), 0)
    from rewrite.engine.language.grammar import parse_expression

    return parse_expression(text)


def table_for(folder: Path) -> str:
    """What TABLE should hold for the rule files in a folder."""
    from rewrite.engine.language import grammar

    parsers = {"rule": grammar.parse_rule, "strategy": grammar.parse_strategy}
    parsers["define"] = grammar.parse_definition
    found = (s for path in sorted(folder.rglob("*.rules")) for s in sections(tidy(read_text(path))))
    return json.dumps(
        {f"{s.kind} {s.text}": parsers[s.kind](s.text) for s in found if s.kind in parsers}
    )


@cache
def _table() -> dict[str, Any]:
    return json.loads(TABLE.read_bytes()) if TABLE.is_file() else {}


def _syntax(stored: list[Any]) -> Syntax:
    kind, text, parts, at = stored
    return Syntax(kind, text, tuple(map(_syntax, parts)), at)
