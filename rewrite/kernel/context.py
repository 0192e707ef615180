"""What a proof is about. Each theory has its own kind, which reads its part of a trace."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeVar

from .errors import InputError
from .terms import Term, Terms
from .theory import Theory

Json = dict[str, Any]
Guards = Mapping[str, Callable[..., bool]]
_T = TypeVar("_T")


class Evidence(Protocol):
    """What a proof claims beside its equation."""

    def fault(self, context: Any, result: Term) -> str: ...


class Context:
    def __init__(self, theory: Theory, terms: Terms) -> None:
        self.theory, self.terms, self.symbols = theory, terms, terms.symbols
        self.roles: Mapping[str, int] = {}
        self.guards: Guards = {}
        """Somebody's own conditions on sets. No trusted statement calls one."""

    @classmethod
    def opened(cls, trace: Json) -> Context:
        raise NotImplementedError

    def formula(self, text: str) -> Term:
        """Reads a formula exactly as the product writes it into a trace."""
        raise NotImplementedError

    def evidence(self, trace: Json) -> Evidence | None:
        return None

    @staticmethod
    def premises(trace: Json) -> Iterable[str]:
        """The lines that say under what the equation holds."""
        return ()

    @staticmethod
    def conclusion(trace: Json) -> str:
        """What a valid trace shows, if that is more than its equation."""
        return ""

    def named(self, names: Any) -> int:
        """The nodes that a trace lists."""
        nodes = 0
        for name in field({"a set": names}, "a set", list):
            if name not in self.symbols.names:
                raise InputError(f"{name!r:.60} is not a variable of the graph")
            nodes |= 1 << self.symbols.names.index(name)
        return nodes


def field(stored: Any, key: str, kind: type[_T], default: _T | None = None) -> _T:
    value = stored.get(key, default) if isinstance(stored, dict) else None
    if type(value) is not kind:
        raise InputError(f'"{key}" is missing or is not a {kind.__name__} in {stored!r:.60}')
    if isinstance(value, str):
        value.encode()  # Half a surrogate pair could not be printed.
    return value


def texts(stored: Any, key: str) -> list[str]:
    return [field({key: one}, key, str) for one in field(stored, key, list, [])]


def shown(trace: Json, *keys: str) -> list[str]:
    values = ((key, trace[key]) for key in keys if trace.get(key))
    return [f"{k}: {v if type(v) is str else json.dumps(v, ensure_ascii=False)}" for k, v in values]
