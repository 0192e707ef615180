"""The one matcher: a pattern and its clauses, compiled once into a Python function.

Each goal is met as early as the variables known so far allow. A split of a set or a multiset is
enumerated only where no clause determines its parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from rewrite.engine.domain import SET, TERM
from rewrite.engine.language.resolve import Clause, Expr
from rewrite.engine.source import Source, as_tuple
from rewrite.engine.state import State
from rewrite.kernel.terms import SIZE_SHIFT, Head, Term

Matcher = Callable[[State, Term, tuple[Any, ...]], Iterable[Any]]
_REST = Expr("variable", "the other operands", (), TERM)
_LONG_SCAN = 32
# Each candidate counts as a step for every 1024 of the term's size, even if it does not match.
_CHARGE = f"if (steps := t.weight >> {SIZE_SHIFT + 10}) and not w.spend(steps): return"


class Unbound(Exception):
    def __init__(self, variables: Sequence[str]) -> None:
        self.variables = variables


class _Split(NamedTuple):
    """Parts that must add up to `remainder`: a set, or a sequence of operands of `head`."""

    pattern: Expr
    whole: str
    head: Head | None
    parts: list[Expr]
    remainder: str


def rewriter(
    source: Expr,
    target: Expr,
    clauses: Sequence[Clause],
    given: Sequence[str],
    wanted: Sequence[str],
    backwards: bool,
) -> Matcher:
    """Yields the rewritten term and the values of `wanted`, for each match that changes it."""
    plan = _Plan(given)
    rest = plan.solve(source, clauses)
    plan.need([*target.variables(), *wanted])
    if backwards:
        plan.keep_disjoint(target)
    after = plan.code(target)
    if rest:
        after = f"w.terms.combine({plan.out.constant(source.value)}, ({after}, {plan.code(_REST)}))"
    after = plan.out.store(after)
    plan.out.require(f"{after} is not t")
    return plan.out.finish(f"{after}, {as_tuple([plan.bound[name] for name in wanted])}")


def selector(
    pattern: Expr | None, clauses: Sequence[Clause], given: Sequence[str], wanted: Sequence[str]
) -> Matcher:
    """Yields the values of `wanted` for each match."""
    plan = _Plan(given)
    plan.solve(pattern, clauses)
    plan.need(wanted)
    return plan.out.finish(as_tuple([plan.bound[name] for name in wanted]))


def evaluator(exprs: Sequence[Expr], given: Sequence[str]) -> Callable[..., Any]:
    """A function from a state and the values of `given` to those of `exprs`, or None."""
    plan = _Plan(given, nothing="None")
    plan.need([name for expr in exprs for name in expr.variables()])
    values = [plan.out.store(plan.code(expr)) for expr in exprs]
    plan.out.emit(f"return {as_tuple(values)}")
    return plan.out.compiled("w, a")


def fixed_head(pattern: Expr | None) -> Head | None:
    """The head that a term must have to match, if the pattern settles it."""
    if pattern is None or pattern.kind != "build" or _collapses(pattern):
        return None
    head: Head = pattern.value
    if head.unit is not None and sum(part.kind == "build" for part in pattern.args) < 2:
        return None
    return head


def _collapses(pattern: Expr) -> bool:
    """Whether `?a / ?b` can match a plain term, with the unit for `?b`."""
    unit = pattern.value.right_unit
    return unit is not None and all(
        part.kind == "variable" or part.value is unit for part in pattern.args[1].walk()
    )


def _is_restricted(pattern: Expr, value: str) -> bool:
    """Whether it is best built and compared: it is the whole term, or its head may drop parts."""
    if value == "t" and pattern.value.unit is None:
        return True
    return bool(pattern.value.after_bar) and any(s is not SET for s in pattern.value.sorts)


class _Plan:
    """Decides in which order the goals are met. `out` takes the code for each."""

    def __init__(self, given: Sequence[str], nothing: str = "()") -> None:
        self.bound = {name: f"a{at}" for at, name in enumerate(given)}
        self.out = Source(list(self.bound.values()), nothing)
        self.splits: list[_Split] = []
        self.equations: list[tuple[Expr, str]] = []

    def code(self, expr: Expr) -> str:
        if expr.kind == "variable":
            return self.bound[expr.value]
        if whole := self.whole(expr):
            return whole
        args = [self.code(arg) for arg in expr.args]
        match expr.kind:
            case "+":
                return f"({' | '.join(args)})" if args else "0"
            case "-":
                return f"({args[0]} & ~{args[1]})"
            case "&":
                return f"({args[0]} & {args[1]})"
            case "not":
                return f"(not {args[0]})"
            case "rename":
                return f"w.terms.substitute({', '.join(args)})"
            case "call":
                return f"{self.out.constant(expr.value.call)}({', '.join(['w', *args])})"
        builder = "make" if expr.value.unit is None else "combine"
        return f"w.terms.{builder}({self.out.constant(expr.value)}, {as_tuple(args)})"

    # What is known

    def whole(self, expr: Expr) -> str | None:
        """A hint may name a split that is still open, such as `?A + ?C`: its value is known."""
        return next((split.whole for split in self.splits if split.pattern == expr), None)

    def known(self, expr: Expr) -> bool:
        if expr.kind == "variable":
            return expr.value in self.bound
        return self.whole(expr) is not None or all(map(self.known, expr.args))

    def need(self, variables: Sequence[str]) -> None:
        if missing := [name for name in dict.fromkeys(variables) if name not in self.bound]:
            raise Unbound(missing)

    def keep_disjoint(self, pattern: Expr) -> None:
        """A rule holds only where each `+` on its left joins disjoint sets."""
        for part in pattern.args if pattern.kind == "build" else ():
            for a, b in combinations(part.args if part.kind == "+" else (), 2):
                self.out.require(f"not {self.code(a)} & {self.code(b)}")
            self.keep_disjoint(part)

    # Meeting goals

    def solve(self, pattern: Expr | None, clauses: Sequence[Clause]) -> bool:
        """Matches `t`, and says whether operands beside the pattern's are kept in _REST."""
        rest = False
        if pattern is not None:
            rest = pattern.kind == "build" and pattern.value.unit is not None and bool(pattern.args)
            names = pattern.variables()
            rest = rest and not any(names.count(part.value) == 1 for part in pattern.args)
            self.match(pattern._replace(args=(*pattern.args, _REST)) if rest else pattern, "t")
        todo = list(clauses)
        while self.settle_split() or self.meet_clause(todo) or self.enumerate_split():
            pass
        waiting = [expr for expr, _ in self.equations]
        waiting += (part for split in self.splits for part in split.parts)
        waiting += (c.value for c in todo if c.word != "choose" or c.variable not in self.bound)
        targets = {clause.variable for clause in todo}
        names = [name for expr in waiting for name in expr.variables()]
        self.need([name for name in names if name not in targets])
        self.need(names)
        return rest

    def match(self, pattern: Expr, value: str, operand: bool = False) -> None:
        if pattern.kind == "variable" and pattern.value not in self.bound:
            self.bound[pattern.value] = self.out.store(value)
        elif pattern.kind == "+" and pattern.args:
            value = self.out.store(value)
            self.splits.append(_Split(pattern, value, None, list(pattern.args), value))
        elif pattern.kind != "build" or (_is_restricted(pattern, value) and self.known(pattern)):
            if self.known(pattern):
                self.out.require(f"{self.code(pattern)} == {value}")
            else:
                self.equations.append((pattern, self.out.store(value)))
        elif pattern.value.unit is not None:
            self.match_operands(pattern, self.out.store(value))
        else:
            value, head = self.out.store(value), self.out.constant(pattern.value)
            args = f"{value}.args"
            if _collapses(pattern) and not operand:
                unit = f"w.terms.make({self.out.constant(pattern.value.right_unit)}, ())"
                args += f" if {value}.head is {head} else ({value}, {unit})"
            else:
                self.out.require(f"{value}.head is {head}")
            names = [f"{self.out.name()}_{at}" for at in range(len(pattern.args))]
            self.out.emit(f"{as_tuple(names)} = {args}")
            for arg, name in zip(pattern.args, names, strict=True):
                self.match(arg, name)

    def match_operands(self, pattern: Expr, value: str) -> None:
        head = self.out.constant(pattern.value)
        every = self.out.store(f"{value}.args if {value}.head is {head} else ({value},)")
        fixed = [part for part in pattern.args if part.kind == "build"]
        loose = [part for part in pattern.args if part.kind != "build"]
        if not loose:
            self.out.require(f"len({every}) == {len(fixed)}")
        taken: list[str] = []
        while fixed:
            part = max(fixed, key=lambda one: sum(n in self.bound for n in one.variables()))
            fixed.remove(part)
            if taken:
                self.out.require(f"len({every}) < {_LONG_SCAN} or w.spend(len({every}) >> 5)")
            index, operand = self.out.loop(f"enumerate({every})", 2)
            if not taken and part.value.unit is not None:  # Any operand may match it.
                self.out.emit(_CHARGE)
            if taken:
                self.out.require(" and ".join(f"{index} != {other}" for other in taken))
            taken.append(index)
            self.match(part, operand, operand=part.value.right_unit is pattern.value)
            while self.settle_split():
                pass
        if loose:
            remainder = f"without({every}, {as_tuple(taken)})" if taken else every
            self.splits.append(_Split(pattern, value, pattern.value, loose, remainder))

    def settle_split(self) -> bool:
        """Takes a known part out of a split, or gives the last part what remains."""
        for equation in self.equations:
            if self.known(equation[0]):
                self.equations.remove(equation)
                self.match(*equation)
                return True
        for split in self.splits:
            if len(split.parts) == 1 and split.parts[0] is not _REST:
                self.splits.remove(split)
                self.match(split.parts[0], self.remainder(split))
                return True
            if len(split.parts) > 1 and (part := next(filter(self.known, split.parts), None)):
                self.take(split, part, self.out.store(self.code(part)))
                return True
        return False

    def remainder(self, split: _Split) -> str:
        if split.head is None:
            return split.remainder
        return f"w.terms.combine({self.out.constant(split.head)}, {split.remainder})"

    def take(self, split: _Split, part: Expr, value: str) -> None:
        if split.head is None:
            self.out.require(f"not {value} & ~{split.remainder}")
            left = self.out.store(f"{split.remainder} ^ {value}")
        else:
            head = self.out.constant(split.head)
            left = self.out.store(f"remove({split.remainder}, operands({head}, {value}))")
            self.out.require(f"{left} is not None")
        parts = list(split.parts)
        parts.remove(part)
        self.splits[self.splits.index(split)] = split._replace(parts=parts, remainder=left)

    def meet_clause(self, todo: list[Clause]) -> bool:
        """Meets the first clause that can be met. A hint about a known variable is dropped."""
        todo[:] = [c for c in todo if c.word != "choose" or c.variable not in self.bound]
        clause = next((clause for clause in todo if self.known(clause.value)), None)
        if clause is None:
            return False
        todo.remove(clause)
        value = self.code(clause.value)
        if clause.word == "if":
            self.out.require(value)
            return True
        if clause.value.kind == "call" and clause.value.value.many:
            (value,) = self.out.loop(self.out.store(value))
            self.out.emit(_CHARGE)
        self.match(Expr("variable", clause.variable, (), clause.value.sort), value)
        return True

    def enumerate_split(self) -> bool:
        for split in self.splits:
            parts = [p for p in split.parts if p.kind == "variable" and p is not _REST]
            if not parts:
                continue
            if parts[-1].sort is SET:
                (value,) = self.out.loop(f"subsets(w, {split.remainder})")
            else:
                head = self.out.constant(split.head)
                (value,) = self.out.loop(f"submultisets(w, {head}, {split.remainder})")
            self.bound[parts[-1].value] = value
            return True
        # Only its code is kept, so that it is built only for a rule that has passed its guards.
        for split in self.splits:
            if split.parts == [_REST]:
                self.splits.remove(split)
                self.bound[_REST.value] = self.remainder(split)
                return True
        return False
