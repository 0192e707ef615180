"""`define` and `operator`: heads that a trace brings along, and their calls in its formulas.

A call of a definition is built together with what it stands for, so it proves nothing new.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

from .context import Context
from .errors import InputError
from .statements import NAME, Statement, UnknownGuard
from .terms import SET, TERM, Head, Term
from .theory import FUNCTIONS, Declaration, Theory
from .tokens import Tokens

_DECLARATION = re.compile(rf"(define|operator) (({NAME})(?:\(([^()]*)\))?)(?: = (.+))?")
_SORTS = {"term": TERM, "set": SET}
# A formula that gave these another meaning would mislead its reader.
_RESERVED = ("P", "E", "do", "sum", "sum_", "not", "if", "let")
# One text has one head for as long as anything holds it, so the engine's terms are the checker's.
_KNOWN: WeakValueDictionary[tuple[Any, ...], Declaration] = WeakValueDictionary()


def declaring(theory: Theory, texts: Iterable[str]) -> Theory:
    """Each may use those before it."""
    for text in texts:
        try:
            theory = theory.adding([declare(theory, text)])
        except InputError as error:
            raise error.within(f"{text:.60}") from None
    return theory


def declare(theory: Theory, text: str) -> Declaration:
    parts = _DECLARATION.fullmatch(text)
    if not parts or (parts[1] == "define") != bool(parts[5]):
        raise InputError("expected define NAME(?A, ..) = TERM, or operator NAME(term, set, ..)")
    _, call, name, listed, body = parts.groups()
    words = re.findall(rf"(?<![?\w]){NAME}", body or "")
    if name in _RESERVED:
        raise InputError(f"the name {name} is taken")
    if name in words:
        raise InputError(f"{name} is recursive; declare it as an operator, and write rules for it")
    uses = tuple(theory.declared[word] for word in sorted({*words} & theory.declared.keys()))
    base = theory.base or theory
    if (found := _KNOWN.get((base, text, uses))) is None:
        pieces = re.split(r" ?([,;|]) ?", listed) if listed else []
        marks = tuple(pieces[1::2]) if {*pieces[1::2]} - {","} else ()
        # The brackets keep the head apart from a built-in one of that name.
        head = Head(f"{name}()", marks=marks, size=1)
        if body:
            _define(head, pieces[::2], body, base.adding(uses))
        elif not _SORTS.keys() >= {*pieces[::2]}:
            raise InputError("each argument of an operator is term or set")
        else:
            head.sorts = tuple(_SORTS[word] for word in pieces[::2])
        found = Declaration(text, name, head, uses, f"{call} <=> {body}" if body else "")
        _KNOWN[base, text, uses] = found
    return found


def _define(head: Head, parameters: list[str], body: str, theory: Theory) -> None:
    """The right side may ask nothing of the graph, which would bring in further variables."""
    if len({one for one in parameters if re.fullmatch(r"\?\w+", one)}) < len(parameters):
        raise InputError("each parameter is a ?variable, and no two are the same")
    try:
        stated = Statement(
            f"{body} => {body}", replace(theory, functions={"free": FUNCTIONS["free"]})
        )
    except UnknownGuard as unknown:
        message = "is no head that is declared above; a definition may call only those, and free"
        raise InputError(f"{unknown.name} {message}") from None
    if loose := (stated.sorts.keys() - parameters) | stated.roles:
        raise InputError(f"{min(loose)} is loose: the right side has it, and the left does not")
    head.sorts, head.opaque = tuple(stated.sorts.get(one, SET) for one in parameters), True
    head.unfold = lambda terms, args: stated.right(
        Context(theory, terms), dict(zip(parameters, args, strict=True))
    )


def read_arguments(
    tokens: Tokens, head: Head, term: Callable[[], Term], symbol: Callable[[], int]
) -> tuple[Any, ...]:
    """`(X, {A, B})`. Where no comma parts the arguments, a set needs no braces: `(A, B | C)`."""
    if not head.sorts:
        return ()
    marks = head.marks or (",",) * (len(head.sorts) - 1)
    args: list[Any] = []
    for mark, sort in zip(("(", *marks), head.sorts, strict=True):
        if args and sort is SET and tokens.next == ")":
            args.append(0)
            continue
        tokens.expect(mark)
        if sort is not SET:
            args.append(term())
        elif tokens.accept("{"):
            args.append(union([] if tokens.next == "}" else tokens.listed(symbol)))
            tokens.expect("}")
        else:
            args.append(symbol() if "," in marks else union(tokens.listed(symbol)))
    tokens.expect(")")
    return tuple(args)


def union(symbols: list[int]) -> int:
    if len(set(symbols)) < len(symbols):
        raise InputError("a variable is listed twice")
    return sum(symbols)
