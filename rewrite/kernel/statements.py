"""Reads a rule's statement into functions of a context and a substitution. It never searches."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from .context import Context
from .errors import IllFormed, InputError
from .terms import SET, TERM, TRUTH, Head, Sort
from .theory import UNASKED, Function, Theory
from .tokens import Tokens

Tree = tuple[Any, ...]
Values = Mapping[str, Any]
Evaluate = Callable[[Context, Values], Any]

NAME = r"[^\W\d]\w*(?:-\w+)*"
_TOKEN = rf"\?\w+|{NAME}|\d+|<?=>|:="
_LEVELS = (("|", ";"), ("+", "-"), ("&",), ("*", "/"))


class UnknownGuard(InputError):
    """A statement calls a function that only some program could have added."""

    def __init__(self, name: str) -> None:
        super().__init__(f"it calls the guard {name}, which no program here has registered")
        self.name = name


class Value(NamedTuple):
    evaluate: Evaluate
    sort: Sort
    by_node: bool = False
    """It holds nodes, which `-` and `&` compare with any copy of them."""
    asks: tuple[str, list[Evaluate], int] = ("", [], 0)
    """For a condition: its function's name, the arguments, and how many are always recorded."""


class Clause(NamedTuple):
    text: str
    variable: str
    """What a `let` determines; empty for a guard."""
    value: Value

    def holds(self, context: Context, values: Values) -> bool:
        value = self.value.evaluate(context, values)
        return bool(value == values[self.variable] if self.variable else value)


class Statement:
    """`guards` names the conditions that somebody has added. They win over the built-in ones."""

    def __init__(self, text: str, theory: Theory, guards: frozenset[str] = frozenset()) -> None:
        self.theory, self.guards, self.tokens = theory, guards, Tokens(_TOKEN, text)
        self.units = {head.unit: head for head in theory.heads.values() if head.unit}
        self.sorts: dict[str, Sort] = {}
        self.roles: set[str] = set()
        self.nodes: set[str] = set()
        left = self.tree()
        self.tokens.expect("=>" if self.tokens.next == "=>" else "<=>")
        right, clauses = self.tree(), list(iter(self.clause, None))
        self.tokens.expect("")
        self.value(left, TERM)
        matched = set(self.sorts)
        for _ in range(len(clauses) + 1):  # A `let` may give nodes to a clause before it.
            self.left = self.value(left, TERM, on_left=True).evaluate
            self.right = self.value(right, TERM).evaluate
            self.clauses = [self.resolved(*clause) for clause in clauses]
            self.nodes |= {c.variable for c in self.clauses if c.value.by_node} - matched

    def clause(self) -> tuple[str, str, Tree] | None:
        tokens, start, variable = self.tokens, self.tokens.at, ""
        if tokens.accept("let"):
            variable = tokens.take()
            tokens.expect("=")
        elif not tokens.accept("if"):
            return None
        tree = ("not", self.tree()) if not variable and tokens.accept("not") else self.tree()
        return tokens.text[start : tokens.at].strip(), variable, tree

    def tree(self, level: int = 0) -> Tree:
        """`(operator or function, *arguments)`, or a word alone."""
        if level == len(_LEVELS):
            return self.operand()
        tree = self.tree(level + 1)
        while operator := self.tokens.accept(*_LEVELS[level]):
            tree = (operator, tree, self.tree(level + 1))
        return tree

    def operand(self) -> Tree:
        tokens, word = self.tokens, self.tokens.take()
        if word in ("(", "{"):
            parts = [] if tokens.next == "}" else tokens.listed(self.tree)
            tokens.expect(")" if word == "(" and len(parts) == 1 else "}")
            return parts[0] if word == "(" else ("{}", *parts)
        if tokens.accept(":"):
            return (":", word, self.tree())
        if tokens.accept("["):
            old = self.tree()
            tokens.expect(":=")
            new = self.tree()
            tokens.expect("]")
            return ("[]", (word,), old, new)
        if not tokens.accept("("):
            return (word,)
        parts = [] if tokens.next == ")" else tokens.listed(self.tree)
        tokens.expect(")")
        return (word, *parts)

    def resolved(self, text: str, variable: str, tree: Tree) -> Clause:
        value = self.value(tree, self.sorts.get(variable) if variable else TRUTH)
        if variable:
            self.value((variable,), value.sort)
        return Clause(text, variable, value)

    def value(self, tree: Tree, sort: Sort | None, on_left: bool = False) -> Value:
        value = self.meaning(tree[0], tree[1:], sort, on_left)
        if sort not in (None, value.sort):
            raise InputError(f"{tree[0]} is a {value.sort.name}, which does not belong there")
        return value

    def meaning(self, word: str, parts: Tree, sort: Sort | None, on_left: bool) -> Value:
        if word.startswith("?"):
            own = self.sorts.setdefault(word, TERM if sort is TERM else SET)
            return Value(lambda c, v: v[word], own, word in self.nodes)
        if word == "{}" or (word in ("+", "-", "&") and sort is not TERM):
            return self.set(word, parts, on_left)
        if not parts and sort is not TERM and not word.isdecimal():
            self.roles.add(word)
            return Value(lambda c, v: c.roles[word], SET, by_node=True)
        theory = self.theory
        if word in theory.declared:
            return self.term(theory.declared[word].head, parts, on_left)
        if not parts and word in self.units:
            return self.term(self.units[word], (), on_left)
        if not parts and word.isdecimal():
            return Value(lambda c, v: theory.arithmetic.number(c.terms, int(word)), TERM)
        if word == "-" and theory.subtracts:
            a, b = (self.value(part, TERM, on_left).evaluate for part in parts)
            plus, negated = theory.heads["+"], theory.arithmetic.negated
            return Value(
                lambda c, v: c.terms.make(plus, (a(c, v), negated(c.terms, b(c, v)))), TERM
            )
        if word in theory.heads and word not in self.guards:
            return self.term(theory.heads[word], parts, on_left)
        if word in ("disjoint", "subset"):
            return self.call("empty", [("&" if word == "disjoint" else "-", *parts)])
        if word == ":":
            raise InputError(f"no argument is named {parts[0]} there")
        if word == "not":
            test, _, _, (name, args, count) = self.value(parts[0], TRUTH)
            return Value(lambda c, v: _not(test(c, v)), TRUTH, asks=(f"not {name}", args, count))
        return self.call(word, list(parts))

    def set(self, operator: str, parts: Tree, on_left: bool) -> Value:
        if operator == "{}":
            first, *rest = parts or [None]
            if first and rest:
                return self.set("+", (first, ("{}", *rest)), on_left)
            return self.value(first, SET, on_left) if first else Value(lambda c, v: 0, SET)
        left, right = (self.value(part, SET, on_left and operator == "+") for part in parts)
        if operator == "&" and left.by_node:
            left, right = right, left
        a, b, by_node = left.evaluate, right.evaluate, left.by_node or right.by_node
        if operator == "+":
            apart = on_left and (lambda c, v: _disjoint_union(a(c, v), b(c, v)))
            return Value(apart or (lambda c, v: a(c, v) | b(c, v)), SET, by_node)
        other: Evaluate = (lambda c, v: c.symbols.copies(b(c, v))) if by_node else b
        if operator == "&":
            return Value(lambda c, v: a(c, v) & other(c, v), SET, left.by_node)
        return Value(lambda c, v: a(c, v) & ~other(c, v), SET, left.by_node)

    def term(self, head: Head, parts: Tree, on_left: bool) -> Value:
        if head.after_bar:
            parts = _slots(head, parts)
        elif head.marks:
            parts = _marked(head, parts)
        sorts = [TERM] * len(parts) if head.unit else [sort.in_rules for sort in head.sorts]
        if len(parts) != len(sorts):
            raise InputError(f"{head.name} takes {len(sorts)} arguments, not {len(parts)}")
        args = [self.value(p, sort, on_left).evaluate for p, sort in zip(parts, sorts, strict=True)]
        return Value(_made(head, args), TERM)

    def call(self, name: str, parts: list[Tree]) -> Value:
        if name == "[]":
            function = Function(lambda c, *args: c.terms.substitute(*args), (TERM, SET, SET), TERM)
        elif name in self.guards:
            function = Function(lambda c, *sets: c.guards[name](*sets), (SET,) * len(parts))
        elif name in self.theory.functions:
            function = self.theory.functions[name]
        else:
            raise UnknownGuard(name)
        named = {part[1]: part[2] for part in parts if part[0] == ":"}
        parts = [part for part in parts if part[0] != ":" or part[1] not in function.keywords]
        parts += (named.get(keyword, ("{}",)) for keyword in function.keywords)
        sorts, call = function.sorts + (SET,) * len(function.keywords), function.call
        if len(parts) != len(sorts):
            raise InputError(f"{name} takes {len(function.sorts)} arguments")
        args = [self.value(part, sort).evaluate for part, sort in zip(parts, sorts, strict=True)]
        evaluate = _called(call, args)
        recorded = len(args) - function.optional
        return Value(evaluate, function.result, function.by_node, (name, args, recorded))

    def queries(self, context: Context, values: Values) -> list[tuple[str, list[Any]]]:
        """What each guard asks."""
        asked = (clause.value.asks for clause in self.clauses if not clause.variable)
        found = [(name, [arg(context, values) for arg in args], n) for name, args, n in asked]
        return [(name, args if any(args[n:]) else args[:n]) for name, args, n in found]


statement = lru_cache(maxsize=1024)(Statement)


def _made(head: Head, args: list[Evaluate]) -> Evaluate:
    match args:  # The usual lengths are spelled out, as every answer waits for its check.
        case [a, b]:
            return lambda c, v: c.terms.make(head, (a(c, v), b(c, v)))
        case [a, b, d]:
            return lambda c, v: c.terms.make(head, (a(c, v), b(c, v), d(c, v)))
    return lambda c, v: c.terms.make(head, tuple([arg(c, v) for arg in args]))


def _called(call: Callable[..., Any], args: list[Evaluate]) -> Evaluate:
    match args:
        case [a]:
            return lambda c, v: call(c, a(c, v))
    return lambda c, v: call(c, *[arg(c, v) for arg in args])


def _not(answer: Any) -> Any:
    return answer if answer is UNASKED else not answer


def _disjoint_union(a: int, b: int) -> int:
    if a & b:
        raise IllFormed("the parts of a + overlap")
    return a | b


def _slots(head: Head, parts: Tree) -> Tree:
    """`P(a | do(x), b)` as one tree for each argument of the head."""
    slots: list[list[Tree]] = [[] for _ in head.sorts]
    barred = False
    for part in parts:
        for after, side in enumerate(part[1:] if part[0] == "|" else (part,)):
            barred, tag = barred or after > 0, side[0] if side[0] in head.after_bar else ""
            slots[head.after_bar[tag] if barred or tag else 0] += side[1:] if tag else (side,)
    return tuple(slot[0] if len(slot) == 1 else ("{}", *slot) for slot in slots)


def _marked(head: Head, parts: Tree) -> Tree:
    """`(a; b | c)` as one tree for each argument. Sets at the end may be left out."""

    def pieces(tree: Tree) -> list[Any]:
        return [*pieces(tree[1]), tree[0], *pieces(tree[2])] if tree[0] in _LEVELS[0] else [tree]

    flat = [piece for part in parts for piece in (",", *pieces(part))][1:]
    if tuple(flat[1::2]) != head.marks[: len(flat) // 2]:
        raise InputError(f"the arguments of {head.name} are parted by {' '.join(head.marks)}")
    return (*flat[::2], *[("{}",)] * (len(head.sorts) - len(flat[::2])))
