"""The heads that rule files add with `define` and `operator`. The kernel reads each of them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rewrite.engine.language import parsed
from rewrite.engine.language.outline import NAME, Section
from rewrite.engine.language.syntax import Fault
from rewrite.errors import InputError
from rewrite.kernel.declarations import declare
from rewrite.kernel.theory import Declaration, Theory

if TYPE_CHECKING:
    from rewrite.engine.language.library import RuleSet


def read_head(section: Section, theory: Theory) -> Declaration:
    if section.kind == "define":
        text = parsed.rule(section.text, "define").statement().replace(" <=> ", " = ", 1)
    else:
        text = str(parsed.expression(section.text))
    # A program's heads are printed as calls too, so nothing would tell the two apart.
    for head in theory.heads.values() if theory.name == "own" else ():
        if section.name in (head.name, head.unit):
            raise Fault(f"the name {section.name} is taken", 0)
    try:
        return declare(theory, f"{section.kind} {text}")
    except InputError as error:  # Its message starts with the word at fault, if one is.
        word = re.escape(error.message.split()[0])
        places = [found.start() for found in re.finditer(rf"{word}(?!\w)", section.text)]
        raise Fault(error.message, max(places, default=0)) from None


def heads_of(sets: Sequence[RuleSet]) -> list[Declaration]:
    """Each after those that it uses. Two files may declare one name only in the same words."""
    homes: dict[str, tuple[RuleSet, Declaration]] = {}
    for one in sets:
        for head in one.heads:
            home, first = homes.setdefault(head.name, (one, head))
            if first is not head:
                message = f"duplicate name: {head.name} is declared in {home.place_of(head.name)}"
                raise InputError(message, one.text, one.sections[head.name].offset, one.source)
    return sorted((head for _, head in homes.values()), key=_depth)


def _depth(declaration: Declaration) -> int:
    return max(map(_depth, declaration.uses), default=0) + 1


def check_one_meaning(sets: Sequence[RuleSet]) -> None:
    """In a trace, a head such as `I` cannot be a user's in one rule and built in in another."""
    homes = {head.name: one for one in sets for head in one.heads}
    for one in (one for one in sets if homes and not one.shipped):
        above = {head.name: [head.name, *(used.name for used in head.uses)] for head in one.heads}
        visible = one.theory().declared
        for section in (own for own in one.sections.values() if own.kind in ("rule", "define")):
            for call in re.finditer(rf"(?<![?\w])({NAME})\s*\(", section.text):
                if (name := call[1]) in homes and name not in above.get(section.name, visible):
                    place = homes[name].place_of(name)
                    message = f"this is the built-in {name}, but {place} declares one; rename that"
                    raise InputError(message, one.text, section.offset + call.start(), one.source)
