"""Turns the syntax of a strategy into something that runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from rewrite.engine import primitives
from rewrite.engine.domain import SET, TRUTH
from rewrite.engine.language.outline import Section
from rewrite.engine.language.resolve import Expr, Resolver
from rewrite.engine.language.rule import Rule, raise_all
from rewrite.engine.language.syntax import Fault, StrategySyntax, Syntax, miscounted
from rewrite.engine.matcher import Matcher, Unbound, evaluator, fixed_head, rewriter, selector
from rewrite.engine.primitives import Scope, Strategy
from rewrite.engine.records import NAMED, STEP, Record
from rewrite.engine.state import State
from rewrite.kernel.terms import SIZE_SHIFT, Term

Lookup = Callable[[Syntax], "Rule | Definition"]
# Gives the faults that are raised inside it their place in the file.
Placed = Callable[[], AbstractContextManager[None]]
Arguments = Callable[[State, Scope], Scope | None]

_CONSTANTS = {"id": primitives.IDENTITY, "fail": primitives.FAILURE}
# Each primitive, and how many strategies it takes; None for any number.
_PRIMITIVES: dict[str, tuple[Callable[..., Strategy], int | None]] = {
    ";": (primitives.sequence, None),
    "|": (primitives.choice, None),
    "all": (primitives.every_part, 1),
    "one": (primitives.one_part, 1),
    "fixpoint": (primitives.fixpoint, 1),
    "smaller": (primitives.smaller, 1),
    "shortest": (primitives.shortest, None),
    "best": (primitives.best, 1),
    "search": (primitives.search, 2),
}
BUILT_IN = (*_CONSTANTS, *_PRIMITIVES, "at", "limit", "reverse")
_UNTRIED = ()
# A step counts once more for every 256 of its term's size, so that a budget bounds the time.
_LARGE = SIZE_SHIFT + 8


class Definition:
    """A named strategy. Its body is linked when first needed, so definitions may be recursive."""

    def __init__(
        self,
        section: Section,
        syntax: StrategySyntax,
        resolver: Resolver,
        lookup: Lookup,
        placed: Placed,
    ) -> None:
        is_public = "private" not in section.flags
        self.label = (section.name, section.title or section.name * is_public)
        self.placed = placed
        self.syntax = syntax
        self.lookup = lookup
        self.parameters = [parameter.text for parameter in syntax.parameters]
        self.resolver = resolver
        self.pattern = syntax.pattern and resolver.pattern(syntax.pattern)
        resolver.foresee(syntax.clauses, self.pattern.variables() if self.pattern else [])
        self.clauses = [resolver.clause(clause, hints=True) for clause in syntax.clauses]
        self.scope = list(dict.fromkeys([*self.parameters, *resolver.sorts]))
        if len(set(self.parameters)) < len(self.parameters):
            resolver.faults.append(Fault("two parameters have one name", syntax.parameters[0].at))
        raise_all(resolver.faults)
        # One that takes strategies is a way of combining them, not a stage of a proof.
        self.is_stage = all(name.startswith("?") for name in self.parameters)
        self.is_remembered = self.is_stage or "remembered" in section.flags

    @cached_property
    def is_shorthand(self) -> bool:
        """Whether it only arranges its strategies with primitives, as `try` does."""
        names = {part.text for part in self.syntax.body.walk()} - {*BUILT_IN, *self.parameters, ""}
        takes_values = any(name.startswith("?") for name in self.parameters)
        selects = self.pattern or self.clauses
        return not (self.is_stage or takes_values or selects) and all(map(str.isdecimal, names))

    @cached_property
    def select(self) -> Matcher:
        with self.placed():
            try:
                return selector(self.pattern, self.clauses, self.parameters, self.scope)
            except Unbound as unbound:
                raise unbound_faults(unbound, self.resolver.places) from None

    @cached_property
    def body(self) -> Strategy:
        with self.placed():
            return link(self.syntax.body, self.lookup, self.resolver, self.scope)

    def call(self, arguments: Arguments | None) -> Strategy:
        label, is_stage, head = self.label, self.is_stage, fixed_head(self.pattern)
        selects, is_remembered = self.pattern is not None or bool(self.clauses), self.is_remembered

        def run(state: State, term: Term, scope: Scope) -> Record | None:
            if head is not None and term.head is not head:
                return None
            given = arguments(state, scope) if arguments else ()
            if given is None:
                return None
            if is_remembered:
                key = (self, term, given)
                known: Record | None = state.memo.get(key, _UNTRIED)
                if known is not _UNTRIED:
                    return known
            record = None
            if selects:
                for values in self.select(state, term, given):
                    if (record := self.body.run(state, term, values)) or state.stop:
                        break
            else:
                record = self.body.run(state, term, given)
            if is_remembered:
                if is_stage and record and record[1]:
                    record = (record[0], NAMED, label, record)
                state.memo[key] = record
            return record

        def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
            given = arguments(state, scope) if arguments else ()
            if given is None or (head is not None and term.head is not head):
                return
            for values in self.select(state, term, given) if selects else (given,):
                if selects and is_stage:
                    first = self.body.run(state, term, values)
                    records: Iterable[Record] = [first] if first else []
                else:
                    records = self.body.outcomes(state, term, values)
                for record in records:
                    yield (record[0], NAMED, label, record) if is_stage and record[1] else record

        return Strategy(run, outcomes, head)


def unbound_faults(unbound: Unbound, places: dict[str, int]) -> ExceptionGroup[Fault]:
    advice = "is unbound: it is not in the pattern being matched, and no let or choose gives it"
    faults = [Fault(f"{name} {advice}", places.get(name, 0)) for name in unbound.variables]
    return ExceptionGroup("unbound variables", faults)


def rule_matcher(rule: Rule, backwards: bool = False, given: Sequence[str] = ()) -> Matcher:
    source, target = (rule.right, rule.left) if backwards else (rule.left, rule.right)
    return rewriter(source, target, rule.clauses, given, list(rule.sorts), backwards)


def apply_rule(
    rule: Rule,
    backwards: bool = False,
    given: Sequence[str] = (),
    arguments: Arguments | None = None,
) -> Strategy:
    """Raises Unbound if the rule needs a variable that is not given."""
    match = rule_matcher(rule, backwards, given)
    head = fixed_head(rule.right if backwards else rule.left)

    def outcomes(state: State, term: Term, scope: Scope) -> Iterator[Record]:
        if (head is None or term.head is head) and not state.stop:
            values = arguments(state, scope) if arguments else ()
            for after, substitution in match(state, term, values) if values is not None else ():
                if not state.spend(1 + (term.weight >> _LARGE)):
                    return
                yield (after, STEP, rule, backwards, substitution)

    def run(state: State, term: Term, scope: Scope) -> Record | None:
        if (head is not None and term.head is not head) or state.stop:
            return None
        values = arguments(state, scope) if arguments else ()
        if values is not None:
            for after, substitution in match(state, term, values):
                if state.spend(1 + (term.weight >> _LARGE)):
                    return (after, STEP, rule, backwards, substitution)
                break
        return None

    return Strategy(run, outcomes, head)


def link(syntax: Syntax, lookup: Lookup, resolver: Resolver, scope: Sequence[str]) -> Strategy:
    """Raises an ExceptionGroup of every Fault in the strategy."""
    strategy = _Linker(lookup, resolver, scope).link(syntax)
    raise_all(resolver.faults)
    return strategy


class _Linker:
    def __init__(self, lookup: Lookup, resolver: Resolver, scope: Sequence[str]) -> None:
        self.lookup = lookup
        self.resolver = resolver
        self.scope = scope
        self.inlined: dict[str, Strategy] = {}

    def link(self, syntax: Syntax) -> Strategy:
        try:
            return self._link(syntax)
        except Fault as fault:
            self.resolver.faults.append(fault)
        except Unbound as unbound:
            message = f"{syntax} needs a value for {', '.join(unbound.variables)}"
            self.resolver.faults.append(Fault(message, syntax.at))
        return primitives.FAILURE

    def _link(self, syntax: Syntax) -> Strategy:
        name, parts = syntax.text, syntax.parts
        if syntax.kind == "group":
            return self.link(parts[0])
        if syntax.kind == "conditional":
            test = evaluator([self._value(parts[0], TRUTH)], self.scope)
            then, otherwise, *_ = (*map(self.link, parts[1:]), primitives.IDENTITY)
            return primitives.conditional(test, then, otherwise)
        if syntax.kind not in ("name", "call") and name not in _PRIMITIVES:
            raise Fault(f"expected a strategy, not {syntax}", syntax.at)
        if name in self.inlined:
            return self.inlined[name]
        if name in self.scope or name in _CONSTANTS:
            _count(syntax, 0)
            return _parameter(self.scope.index(name)) if name in self.scope else _CONSTANTS[name]
        if name in _PRIMITIVES:
            build, count = _PRIMITIVES[name]
            _count(syntax, count or max(len(parts), 1))
            return build(*map(self.link, parts))
        if name == "at":
            return primitives.at_part(_number(syntax, "an argument") - 1, self.link(parts[1]))
        if name == "limit":
            return primitives.limit(_number(syntax, "steps"), self.link(parts[1]))
        if name == "reverse":
            _count(syntax, 1)
            rule = self.lookup(parts[0])
            if not isinstance(rule, Rule) or not rule.both_ways:
                raise Fault("only a rule written with <=> can be reversed", parts[0].at)
            return self._rule(rule, parts[0], backwards=True)
        target = self.lookup(syntax)
        if isinstance(target, Rule):
            return self._rule(target, syntax, backwards=False)
        _count(syntax, len(target.parameters))
        if target.is_shorthand:  # A call would cost more than its body.
            inner = _Linker(target.lookup, target.resolver, ())
            inner.inlined = dict(zip(target.parameters, map(self.link, parts), strict=True))
            return inner.link(target.syntax.body)
        return target.call(self._arguments(target, parts))

    def _rule(self, rule: Rule, syntax: Syntax, backwards: bool) -> Strategy:
        names = [part.text for part in syntax.parts]
        for part in syntax.parts:
            if part.kind != "keyword" or part.text not in rule.sorts or names.count(part.text) > 1:
                variables = ", ".join(rule.sorts)
                message = f"give each as ?variable: value, once; {rule.name} has {variables}"
                raise Fault(message, part.at)
        values = [self._value(part.parts[0], rule.sorts[part.text]) for part in syntax.parts]
        return apply_rule(rule, backwards, names, evaluator(values, self.scope) if names else None)

    def _value(self, syntax: Syntax, sort: Any) -> Expr:
        for part in syntax.walk():
            if part.kind == "variable" and part.text not in self.scope:
                raise Fault(f"{part.text} is unbound: no parameter or clause gives it", part.at)
        return self.resolver.value(syntax, sort, hints=True)

    def _arguments(self, target: Definition, parts: Sequence[Syntax]) -> Arguments | None:
        """A strategy is passed as a pair with its scope; a parameter is handed on as it is."""
        if not parts:
            return None
        handed_on = [part.text for part in parts if not part.parts]
        if handed_on == self.scope == target.parameters and not target.is_stage:
            return lambda state, scope: scope
        values: list[Expr] = []
        closures: list[tuple[int, Strategy]] = []
        for at, (parameter, part) in enumerate(zip(target.parameters, parts, strict=True)):
            sort = target.resolver.sorts.get(parameter)  # None if only its body will tell.
            is_plain = part.kind == ("variable" if parameter.startswith("?") else "name")
            if is_plain and sort is None and part.text in self.scope:
                values.append(Expr("variable", part.text, (), SET))
            elif parameter.startswith("?"):
                values.append(self._value(part, sort))
            else:
                closures.append((at, self.link(part)))
        if not values:
            if len(closures) == 1:
                only = closures[0][1]
                return lambda state, scope: ((only, scope),)
            return lambda state, scope: tuple((strategy, scope) for _, strategy in closures)
        evaluate: Arguments = evaluator(values, self.scope)

        def mixed(state: State, scope: Scope) -> Scope | None:
            found = evaluate(state, scope)
            for at, strategy in closures:
                found = found and (*found[:at], (strategy, scope), *found[at:])
            return found

        return mixed if closures else evaluate


def _count(syntax: Syntax, count: int) -> None:
    if len(syntax.parts) != count:
        raise Fault(miscounted(syntax.text, count, len(syntax.parts)), syntax.at)


def _number(syntax: Syntax, meaning: str) -> int:
    _count(syntax, 2)
    number = syntax.parts[0]
    if not number.text.isdecimal() or not 0 < float(number.text) < 1e15:
        raise Fault(f"{syntax.text} takes the number of {meaning} first, from 1", number.at)
    return int(number.text)


def _parameter(index: int) -> Strategy:
    def run(state: State, term: Term, scope: Scope) -> Record | None:
        strategy, its_scope = scope[index]
        record: Record | None = strategy.run(state, term, its_scope)
        return record

    return Strategy(run, lambda w, t, scope: scope[index][0].outcomes(w, t, scope[index][1]))
