"""What y0 is needed for and what it forbids. It is imported only to build its objects."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from rewrite.errors import InputError

_FORBIDDEN = ("P", "Q", "PP")


def load(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError("this needs y0; install it with the extra causal-rewrite[y0]") from None


def check_name(name: str) -> None:
    if name in _FORBIDDEN:
        raise InputError(f"y0 allows no variable named {name}; rename that node")
