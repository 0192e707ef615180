"""The rules in force for a task: the shipped sets and the user's own."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from rewrite.causal.library import LIBRARY
from rewrite.engine import primitives
from rewrite.engine.language.heads import check_one_meaning
from rewrite.engine.language.library import RuleSet
from rewrite.engine.language.linker import apply_rule
from rewrite.engine.language.outline import sections
from rewrite.engine.language.rule import Rule
from rewrite.engine.primitives import Strategy
from rewrite.engine.records import Record, rules_in
from rewrite.errors import InputError, did_you_mean
from rewrite.regex import regex

RuleFile = str | os.PathLike[str]
Rules = RuleFile | Iterable[RuleFile]

TRIALS = 1000
"""How many graphs are drawn to test a rule."""
_SHIPPED = ("simplify", "paper", "do-calculus", "equal", "outcomes")
_TEXT = regex(r"[\n=]|^operator ")


class _PackedSet(NamedTuple):
    source: str
    text: str | None
    """None for a shipped set."""
    used: tuple[int, ...]


class Rulebook:
    def __init__(self, own: list[RuleSet]) -> None:
        self.own = own
        self.scope = LIBRARY.scope([*own, *map(LIBRARY.shipped, _SHIPPED)])
        if own:
            check_one_meaning(self.scope.reachable())

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as its files' texts, as another machine may not have the files."""
        sets = LIBRARY.scope(self.own).reachable()[1:]
        packed = tuple(
            _PackedSet(one.source, None if one.shipped else one.text, (*map(sets.index, one.used),))
            for one in sets
        )
        return _unpacked, (packed, tuple(map(sets.index, self.own)))

    @cached_property
    def added(self) -> list[Rule]:
        """The rules of the given sets, less those that `simplify` applies anyway."""
        if not self.own:
            return []
        usual = {r.statement for s in LIBRARY.shipped("simplify").reachable() for r in s.rules()}
        sets = [one for one in self.scope.reachable() if one in self.own or not one.shipped]
        return [rule for one in sets for rule in one.rules() if rule.statement not in usual]

    @cached_property
    def any_added(self) -> Strategy:
        return primitives.choice(*map(apply_rule, self.added))

    @cached_property
    def declarations(self) -> list[str]:
        return [one.text for one in self.scope.theory().declared.values()] if self.own else []

    @cached_property
    def unfold(self) -> Strategy:
        """Puts what it stands for in the place of each call of a definition."""
        rules = [rule for one in self.scope.reachable() for rule in one.definitions()]
        return self.call("simplify.exhaust", primitives.choice(*map(apply_rule, rules)))

    def helped(self, strategy: Strategy, may_keep: bool = False) -> Strategy:
        """A shipped strategy, with the user's definitions and rules. `may_keep` allows calls."""
        if self.declarations:
            strategy = primitives.sequence(self.unfold, strategy)
            strategy = primitives.shortest(primitives.IDENTITY, strategy) if may_keep else strategy
        return self.call("simplify.helped", strategy, self.any_added) if self.added else strategy

    def check_roles(self, filled: Collection[str]) -> None:
        sets = self.scope.reachable() if self.own else ()
        wanted = {role: one.source for one in sets for role in one.roles}
        for role in filled:
            if role not in wanted:
                raise InputError(
                    f"no rule file declares the role {role}{did_you_mean(role, wanted)}"
                )
        for role, source in wanted.items():
            if role not in filled:
                raise InputError(f"give the nodes for its role, as --role {role}=S", source=source)

    def strategy(self, text: str | None, usual: str, may_keep: bool = False) -> Strategy:
        """The strategy asked for, or else the usual one, helped by the added rules."""
        if text is None:
            strategy = self.call(usual) if "." in usual else self.scope.strategy(usual)
            is_own = any(usual in one.sections for one in self.own)
            return strategy if is_own else self.helped(strategy, may_keep)
        if not isinstance(text, str):
            raise InputError(f"a strategy is given as text, not as {text!r}")
        strategy = self.scope.strategy(text)
        home = self.scope.home_of(text.strip())
        if home and home.sections[text.strip()].kind in ("rule", "define"):
            return self.call("simplify.exhaust", strategy)
        return strategy

    def call(self, name: str, *arguments: Strategy | int) -> Strategy:
        """A shipped strategy, named `set.strategy`, with its arguments."""
        file, _, name = name.partition(".")
        return LIBRARY.shipped(file).call(name, *arguments)

    def assumed(self, record: Record) -> list[str]:
        """The names of the rules used whose statements the product does not ship."""
        used = dict.fromkeys(rules_in(record)) if self.own else {}
        return [rule.name for rule in used if not self.scope.theory().trusts(rule.statement)]


def rulebook(rules: Rules | Rulebook = ()) -> Rulebook:
    """Each of `rules` is a file, the name of a shipped set, or the text of a rule file."""
    if isinstance(rules, Rulebook):
        return rules
    if isinstance(rules, str | os.PathLike):
        rules = [rules]
    given = list(rules) if isinstance(rules, Iterable) else [rules]
    if not given:
        return _shipped_only()
    for one in given:
        if not isinstance(one, str | os.PathLike):
            raise InputError(f"rules are given as files, names or text, not as {one!r}")
    texts = [one for one in given if isinstance(one, str) and _TEXT.search(one)]
    texts = [text for text in texts if not os.path.isfile(text)]
    files = [os.fspath(one) for one in given if one not in texts]
    return Rulebook([*map(LIBRARY.load_text, texts), *LIBRARY.load(*files)])


@cache
def _shipped_only() -> Rulebook:
    return Rulebook([])


@lru_cache(maxsize=8)
def _unpacked(packed: tuple[_PackedSet, ...], own: tuple[int, ...]) -> Rulebook:
    """The sets were checked when they were first loaded."""
    sets = [
        LIBRARY.shipped(source.removesuffix(".rules"))
        if text is None
        else RuleSet(LIBRARY, source, text, shipped=False)
        for source, text, _ in packed
    ]
    for one, (_, _, used) in zip(sets, packed, strict=True):
        if not one.shipped:
            one.used = [sets[index] for index in used]
    for one in sorted(sets, key=lambda one: len(one.reachable())):  # A head needs those it uses.
        for part in () if one.shipped else sections(one.text):
            if part.kind != "use":
                one.add(part)
    return Rulebook([sets[index] for index in own])
