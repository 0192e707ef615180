"""Which theory a question goes to.

The first, of probabilities in a graph, takes it if it can read it and nothing is stated or
defined. The second, of means of random variables, takes the rest, and is imported only then.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from rewrite.errors import InputError
from rewrite.notation.formulas.scanner import Slip
from rewrite.tasks.shared.inputs import Sourced, load
from rewrite.tasks.shared.options import Options

_T = TypeVar("_T")


class Unread(InputError):
    """The first theory cannot read the question."""


def is_stated(graph: object, options: Options) -> bool:
    return graph is None or bool(options.assume or options.let)


def sourced(given: object, role: str) -> object:
    """A file is read just once, though both theories may need its text."""
    return Sourced(given, role) if isinstance(given, str) else load(given)


def reading(read: Callable[[], _T]) -> _T:
    """Runs the first theory's reader, and sets its refusal apart from other bad input."""
    try:
        return read()
    except Slip:
        raise
    except InputError as error:
        raise Unread(error.message, error.text, error.offset, error.source) from None
