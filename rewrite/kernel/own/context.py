"""The heads and guards of somebody's own theory, and its formulas, which are calls."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from ..arithmetic import Arithmetic
from ..context import Context, Json, field, shown, texts
from ..declarations import declaring, read_arguments
from ..errors import InputError
from ..statements import NAME
from ..terms import SET, TERM, Head, Sort, Term, Terms
from ..theory import FUNCTIONS, UNASKED, Function, Theory
from ..tokens import NODE, Tokens

INFIX = ("+", "-", "&", "*", "/")
_NUMBER = r"-?[0-9]{1,1200}(?:/[0-9]{1,1200})?(?![\w.])"
_SORTS = {"term": TERM, "set": SET}


def own_theory(heads: Json, guards: Json) -> Theory:
    """From the keys of a trace: each head's sorts, unit and binding, and each guard's sorts."""
    made = {name: _head(name, stored) for name, stored in heads.items()}
    asked = {name: Function(lambda *_: UNASKED, _sorts(guards, name)) for name in guards}
    plus, times = (
        made[name] if name in made and made[name].unit == unit else None
        for name, unit in ("+0", "*1")
    )
    return Theory("own", made, FUNCTIONS | asked, Arithmetic(plus, times))


def _head(name: str, stored: Json) -> Head:
    sorts, binds = _sorts(stored, "sorts"), field(stored, "binds", bool, False)
    unit = field(stored, "unit", str) if "unit" in stored else None
    if name not in INFIX and not re.fullmatch(NAME, name):
        raise InputError(f"a rule file cannot spell the name {name!r}; use letters, digits and -")
    if unit is not None and (sorts or binds):
        raise InputError(f"{name} has a unit, so it takes any number of terms and no sorts")
    if binds and sorts != (SET, TERM):
        raise InputError(f'{name} binds, so its sorts must be "set", "term"')
    return Head(name, sorts, unit, binds, size=1)


def _sorts(stored: Json, key: str) -> tuple[Sort, ...]:
    if unknown := [name for name in texts(stored, key) if name not in _SORTS]:
        raise InputError(f'a sort is "term" or "set", not {unknown[0]!r}')
    return tuple(_SORTS[name] for name in texts(stored, key))


class OwnContext(Context):
    @classmethod
    def opened(cls, trace: Json) -> Context:
        theory = own_theory(field(trace, "heads", dict, {}), field(trace, "guards", dict, {}))
        return cls(declaring(theory, texts(trace, "declarations")), Terms(texts(trace, "order")))

    @staticmethod
    def premises(trace: Json) -> Iterable[str]:
        guards = ", ".join(trace.get("guards", ()))
        return shown(
            trace | {"guards that are not checked": guards}, "heads", "guards that are not checked"
        )

    def formula(self, text: str) -> Term:
        tokens = Tokens(f"{_NUMBER}|{NODE}", text)
        term = self._chain(tokens)
        tokens.expect("")
        return term

    def _chain(self, tokens: Tokens) -> Term:
        """Operands with one sign between them. Any other sign needs brackets."""
        parts, sign = [self._operand(tokens)], tokens.next
        while sign in INFIX and tokens.accept(sign):
            parts.append(self._operand(tokens))
        if len(parts) == 1:
            return parts[0]
        head = self.theory.heads[sign]
        if head.unit is None and head.sorts != (TERM,) * len(parts):
            tokens.fail(f"{sign} does not take {len(parts)} terms")
        return self.terms.make(head, tuple(parts))

    def _operand(self, tokens: Tokens) -> Term:
        word, theory, make = tokens.take(), self.theory, self.terms.make
        head = theory.declared[word].head if word in theory.declared else theory.heads.get(word)
        if word == "(" or (head and head.unit is not None and tokens.accept("(")):
            parts = [] if tokens.next == ")" else tokens.listed(lambda: self._chain(tokens))
            tokens.expect(")" if head or len(parts) == 1 else "one term")
            return make(head, tuple(parts)) if head else parts[0]
        if unit := next((one for one in theory.heads.values() if one.unit == word), None):
            return make(unit, ())
        if head:
            readers = (lambda: self._chain(tokens)), (lambda: self._symbol(tokens))
            return make(head, read_arguments(tokens, head, *readers))
        if not re.fullmatch(_NUMBER, word):
            tokens.fail("the word before this is no head")
        return theory.arithmetic.number(self.terms, Fraction(word))

    def _symbol(self, tokens: Tokens) -> int:
        node, primes = self.named([tokens.name()]).bit_length() - 1, ""
        while tokens.accept("'"):
            primes += "'"
        return self.symbols.symbol(node, primes)


CONTEXT = OwnContext
