"""The sizes past which input is refused. docs/limits.md explains each."""

import sys

from rewrite.kernel.symbols import MOST_TAGS

FILE_BYTES = 20_000_000
TRACE_BYTES = 500_000_000
NODES = 20_000
EDGES = 1_000_000
NESTING = 100
NESTED_USE = 32
TAGS = MOST_TAGS
MACRO_DEPTH = 32
MACRO_TEXT = 200_000
TABLE_WIDTH = 22
TABLES = 200_000

_STACK_FRAMES = 10_000


def make_stack_room() -> None:
    """Lets strategies recurse through a formula that is nested as deeply as NESTING allows."""
    if sys.getrecursionlimit() < _STACK_FRAMES:
        sys.setrecursionlimit(_STACK_FRAMES)
