"""Compares the rules that an author cites for a step with those that its proof uses."""

from __future__ import annotations

import re
from collections.abc import Iterable

from rewrite.regex import regex

_NUMBER = r"(?:[123]|i{1,3})(?![\w.]\d|\w)"
_NUMBERED = regex(
    rf"\b(?:rules?[ -]?|r(?=\d))({_NUMBER}(?:(?:[ ,&/+]|and|then|r(?=\d))+{_NUMBER})*)"
)
_ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3}
_ORDINAL = regex(rf"\b({'|'.join(_ORDINALS)})(?=(?: and \w+)? rules?\b)")
_NAMED = {
    "exchangeability": regex(r"exchangeab|ignorab|unconfounded|randomi[sz]"),
    "consistency": regex(r"consistency|sutva"),
}
# Rule 1 is what dropping a condition is called under an action.
_ALIASES = {"independence": "rule 1"}
_DO_CALCULUS = ("rule 1", "rule 2", "rule 3")


def cited(reason: str) -> list[str]:
    """The rules that the words name, by their titles."""
    reason = reason.lower()
    numbers = [_ORDINALS[word] for word in _ORDINAL.findall(reason)]
    for listed in _NUMBERED.findall(reason):
        numbers += (int(n) if n.isdigit() else len(n) for n in re.findall("[123]|i+", listed))
    named = [title for title, words in _NAMED.items() if words.search(reason)]
    return [f"rule {number}" for number in sorted(set(numbers))] + named


def miscitation(reason: str, titles: Iterable[str]) -> str:
    """`cites rule 3, but needs rule 2`, or nothing.

    A step can have several proofs. So it takes both a rule that is cited in vain and one of the
    same calculus that is used in its place.
    """
    claimed, used = cited(reason), {_ALIASES.get(title, title) for title in titles}
    for calculus in (_DO_CALCULUS, tuple(_NAMED)):
        idle = [title for title in calculus if title in claimed and title not in used]
        missing = [title for title in calculus if title in used and title not in claimed]
        if idle and missing:
            return f"cites {' and '.join(idle)}, but needs {' and '.join(missing)}"
    return ""
