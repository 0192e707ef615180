"""The error that bad input raises, and the suggestions in its messages."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

from rewrite.kernel.errors import IllFormed as IllFormed
from rewrite.kernel.errors import InputError as InputError


class OurFault(RuntimeError):
    """The checker has refused one of our own answers, so that answer is not given."""


def crash_report(error: BaseException) -> str:
    """One line on an unexpected exception. The traceback is printed only on request."""
    cause = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:300]
    if not os.environ.get("REWRITE_TRACEBACK"):
        return f"{cause} (set REWRITE_TRACEBACK=1 to see where)"
    from traceback import print_exception

    print_exception(error, file=sys.stderr)
    return cause


def did_you_mean(word: str, choices: Iterable[str], cutoff: float = 0.5) -> str:
    """A clause that suggests the nearest choice, or nothing if none is near."""
    from difflib import get_close_matches

    spelled = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word[:200].casefold(), spelled, n=1, cutoff=cutoff)
    return f"; did you mean {spelled[nearest[0]]}?" if nearest else ""
