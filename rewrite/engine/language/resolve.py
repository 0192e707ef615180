"""Gives syntax its meaning in a domain: which names are heads and functions, and each sort."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rewrite.engine.domain import COPIES, EMPTY, SET, TERM, TRUTH, Domain, Function
from rewrite.engine.language.syntax import Fault, Syntax, miscounted
from rewrite.errors import did_you_mean
from rewrite.kernel.terms import Head, Sort
from rewrite.kernel.theory import Theory


class Expr(NamedTuple):
    kind: str
    """variable, build (a head), call (a function), rename, not, or the set operators + - &."""
    value: Any
    args: tuple[Expr, ...]
    sort: Sort
    by_node: bool = False

    def walk(self) -> Iterator[Expr]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def variables(self) -> list[str]:
        return [part.value for part in self.walk() if part.kind == "variable"]


class Clause(NamedTuple):
    word: str
    variable: str
    value: Expr
    syntax: Syntax


NOTHING = Expr("+", None, (), SET)
_LONGEST_NUMERAL = 100


class Resolver:
    """Resolves the parts of one declaration, which share their variables."""

    def __init__(self, domain: Domain, own: Mapping[str, Function], theory: Theory) -> None:
        self.domain = domain
        self.theory = theory
        """The domain's, with the heads that the file declares or uses."""
        self.own = own
        """The roles and the added guards that the declaration's file sees."""
        self.sorts: dict[str, Sort] = {}
        self.places: dict[str, int] = {}
        self.faults: list[Fault] = []
        self._by_node: set[str] = set()

    def pattern(self, syntax: Syntax) -> Expr:
        return self.value(syntax, TERM, hints=False)

    def value(self, syntax: Syntax, sort: Sort | None, hints: bool, many: bool = False) -> Expr:
        expr = self._resolve(syntax, sort)
        for part in expr.walk():
            if part.kind != "call":
                continue
            if part.value.many and not (many and part is expr):
                name = part.value.name
                self._fault(f"{name} gives several values; write choose ?x = {name}(...)", syntax)
            elif part.value.hint and not hints:
                self._fault(f"{part.value.name} is a hint, which only choose may call", syntax)
        return expr

    def foresee(self, clauses: Sequence[Syntax], matched: Sequence[str]) -> None:
        """Finds the variables that a `let` fills with nodes, whatever the clauses' order."""
        lets = [clause for clause in clauses if clause.kind == "let"]
        known = -1
        while known < len(self._by_node):
            known = len(self._by_node)
            trial = Resolver(self.domain, self.own, self.theory)
            trial.sorts = dict(self.sorts)
            trial._by_node = self._by_node
            for let in lets:
                target = let.parts[0].text
                if trial.clause(let, hints=True).value.by_node and target not in matched:
                    self._by_node.add(target)

    def clause(self, syntax: Syntax, hints: bool) -> Clause:
        if syntax.kind == "if":
            return Clause("if", "", self.value(syntax.parts[0], TRUTH, hints), syntax)
        target, source = syntax.parts
        chosen = syntax.kind == "choose"
        value = self.value(source, self.sorts.get(target.text), hints or chosen, many=chosen)
        if value.sort is TRUTH:
            self._fault("a condition belongs after if", source)
        self._resolve(target, value.sort)
        return Clause(syntax.kind, target.text, value, syntax)

    def _fault(self, message: str, syntax: Syntax) -> Expr:
        self.faults.append(Fault(message, syntax.at))
        return NOTHING

    def _resolve(self, syntax: Syntax, sort: Sort | None) -> Expr:
        known = len(self.faults)
        expr = self._meaning(syntax, sort)
        if sort is not None and expr.sort is not sort and len(self.faults) == known:
            self._fault(f"{syntax} is a {expr.sort.name}, but a {sort.name} belongs here", syntax)
        return expr

    def _meaning(self, syntax: Syntax, sort: Sort | None) -> Expr:
        name, parts = syntax.text, syntax.parts
        match syntax.kind:
            case "variable":
                self.places.setdefault(name, syntax.at)
                own = self.sorts.setdefault(name, TERM if sort is TERM else SET)
                return Expr("variable", name, (), own, name in self._by_node)
            case "group":
                return self._meaning(parts[0], sort)
            case "not":
                return Expr("not", None, (self._resolve(parts[0], TRUTH),), TRUTH)
            case "set":
                return self._union([self._resolve(part, SET) for part in parts])
            case "rename":
                return Expr("rename", None, self._arguments(syntax, parts, (TERM, SET, SET)), TERM)
            case "conditional":
                return self._fault("if .. then chooses between strategies, not values", syntax)
            case "infix" if name == "-" and sort is TERM and self.theory.subtracts:
                first, second = (self._resolve(part, TERM) for part in parts)
                negated = self._combined(self.domain.heads["*"], [self._numeral(-1), second])
                return self._combined(self.domain.heads["+"], [first, negated])
            case "infix" if name in "+-&" and not (sort is TERM and name in self.domain.heads):
                return self._set_operation(name, [self._resolve(part, SET) for part in parts])
            case "keyword":
                return self._fault(f"no argument is named {name} here", syntax)
        if name in self.theory.declared and (syntax.kind == "call" or sort is TERM):
            return self._build(self.theory.declared[name].head, syntax)
        if name in self.own and (syntax.kind == "call" or sort is not TERM):
            return self._call(self.own[name], syntax)
        if name in self.domain.units and syntax.kind == "name":
            return Expr("build", self.domain.units[name], (), TERM)
        if name.isdecimal() and len(name) < _LONGEST_NUMERAL and not parts:
            return self._numeral(int(name))
        if name in self.domain.heads:
            return self._build(self.domain.heads[name], syntax)
        if name in self.domain.functions:
            return self._call(self.domain.functions[name], syntax)
        if name in ("disjoint", "subset"):
            sets = self._arguments(syntax, parts, (SET, SET))
            left = self._set_operation("&" if name == "disjoint" else "-", sets)
            return Expr("call", EMPTY, (left,), TRUTH)
        if syntax.kind == "infix":
            return self._fault(f"{name} has no meaning here", syntax)
        if syntax.kind == "name":
            return self._fault(
                f"unknown name {name}; a variable is written ?{name}, "
                f"and for particular nodes add the line: role {name}",
                syntax,
            )
        functions = {**self.domain.functions, **self.own}
        known = [*self.domain.heads, *self.theory.declared, *functions, "disjoint", "subset"]
        guards = [f.name for f in functions.values() if f.result is TRUTH and not f.hint]
        hint = did_you_mean(name, known, 0.65)
        if not hint and sort is TRUTH:
            hint = f"; the conditions are {', '.join(sorted([*guards, 'disjoint', 'subset']))}"
        return self._fault(f"unknown function {name}{hint}", syntax)

    def _arguments(
        self, syntax: Syntax, parts: Sequence[Syntax], sorts: Sequence[Sort], advice: str = ""
    ) -> tuple[Expr, ...]:
        if len(parts) != len(sorts):
            self._fault(miscounted(syntax.text, len(sorts), len(parts)) + advice, syntax)
            return (NOTHING,) * len(sorts)
        return tuple(map(self._resolve, parts, (sort.in_rules for sort in sorts)))

    def _union(self, sets: Sequence[Expr]) -> Expr:
        flat = [part for one in sets for part in (one.args if one.kind == "+" else (one,))]
        by_node = any(part.by_node for part in flat)
        return flat[0] if len(flat) == 1 else Expr("+", None, tuple(flat), SET, by_node)

    def _set_operation(self, operator: str, sets: Sequence[Expr]) -> Expr:
        if operator == "+":
            return self._union(sets)
        left, right = sets
        if operator == "&" and left.by_node:
            left, right = right, left
        if left.by_node or right.by_node:
            right = Expr("call", COPIES, (right,), SET)
        return Expr(operator, None, (left, right), SET, left.by_node)

    def _numeral(self, value: int) -> Expr:
        number = self.theory.arithmetic.number
        function = Function(str(value), (), TERM, lambda state: number(state.terms, value))
        return Expr("call", function, (), TERM)

    def _combined(self, head: Head, args: Sequence[Expr]) -> Expr:
        flat = [part for arg in args for part in (arg.args if arg.value is head else (arg,))]
        return flat[0] if len(flat) == 1 else Expr("build", head, tuple(flat), TERM)

    def _build(self, head: Head, syntax: Syntax) -> Expr:
        if head.unit is not None:
            return self._combined(head, [self._resolve(part, TERM) for part in syntax.parts])
        if head.marks:
            return self._marked(head, syntax)
        if not head.after_bar:
            return Expr("build", head, self._arguments(syntax, syntax.parts, head.sorts), TERM)
        slots: list[list[Expr]] = [[] for _ in head.sorts]
        bars = 0
        for part in syntax.parts:
            sides = part.parts if (part.kind, part.text) == ("infix", "|") else (part,)
            for at, side in enumerate(sides):
                bars += at > 0
                tag = side.text if side.kind == "call" and side.text in head.after_bar else ""
                if bars > 1 or (tag and not bars and head.sorts[head.after_bar[tag]] is SET):
                    return self._fault(f"{head.name} has one bar, before its conditions", side)
                slot = head.after_bar[tag] if bars or tag else 0
                written = side.parts if tag else (side,)
                slots[slot] += (self._resolve(one, head.sorts[slot].in_rules) for one in written)
        if any(s is not SET and len(one) != 1 for s, one in zip(head.sorts, slots, strict=True)):
            return self._fault(f"{head.name} takes its worlds once, as in(?w)", syntax)
        return Expr("build", head, tuple(map(self._union, slots)), TERM)

    def _marked(self, head: Head, syntax: Syntax) -> Expr:
        """A call such as `I(?A; ?B | ?C)`. Sets at the end may be left out."""
        marks, parts = syntax.arguments()
        if marks != head.marks[: len(marks)]:
            wanted = " and ".join(head.marks)
            return self._fault(f"the arguments of {syntax.text} are parted by {wanted}", syntax)
        left_out = [sort for sort in head.sorts[len(parts) :] if sort is SET]
        parts += (Syntax("set", "", (), syntax.at),) * len(left_out)
        return Expr("build", head, self._arguments(syntax, parts, head.sorts), TERM)

    def _call(self, function: Function, syntax: Syntax) -> Expr:
        named: dict[str, Expr] = {}
        for part in syntax.parts:
            if part.kind != "keyword":
                continue
            if part.text in named:
                self._fault(f"{part.text} is given twice", part)
            elif part.text not in function.keywords:
                hint = did_you_mean(part.text, function.keywords)
                self._fault(f"{function.name} has no argument {part.text}{hint}", part)
            named[part.text] = self._resolve(part.parts[0], SET)
        plain = [part for part in syntax.parts if part.kind != "keyword"]
        named_ones = ", ".join(f"{keyword}:" for keyword in function.keywords)
        advice = f"; others go by name ({named_ones})" if named_ones else ""
        args = self._arguments(syntax, plain, function.sorts, advice)
        args += tuple(named.get(keyword, NOTHING) for keyword in function.keywords)
        return Expr("call", function, args, function.result, function.by_node)
