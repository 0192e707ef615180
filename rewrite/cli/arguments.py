"""Turns the words of a command line into values."""

from __future__ import annotations

import os
import sys
from argparse import Action, ArgumentError, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rewrite import limits
from rewrite.errors import InputError, did_you_mean
from rewrite.files import decode
from rewrite.tasks.shared.inputs import Sourced, looks_like_path, name_list

names = name_list
_ONE_INPUT = "only one argument can be -, as there is one standard input"


class Version(Action):
    def __init__(self, option_strings: list[str], dest: str, help: str) -> None:
        super().__init__(option_strings, dest, nargs=0, help=help)

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"causal-rewrite {version('causal-rewrite')}")
        parser.exit()


class Pairs(Action):
    """Gathers each `NAME=A,B` into one dict of lists."""

    def __call__(self, parser: ArgumentParser, options: Any, text: Any, flag: Any = None) -> None:
        name, _, listed = (part.strip() for part in text.partition("="))
        pairs = getattr(options, self.dest) or {}
        if not name or not listed:
            raise ArgumentError(self, f"expected something like {self.metavar}, not {text}")
        if name in pairs:
            raise ArgumentError(self, f"{name} is given twice")
        setattr(options, self.dest, pairs | {name: name_list(listed)})


class Indicators(Pairs):
    """Also takes dosearch's `r_y : y, r_x : x`."""

    def __call__(self, parser: ArgumentParser, options: Any, text: Any, flag: Any = None) -> None:
        if "=" in text or ":" not in text:
            return super().__call__(parser, options, text)
        for pair in filter(str.strip, text.split(",")):
            super().__call__(parser, options, "=".join(pair.split(":", 1)[::-1]))


class Bins(Action):
    """Gathers `--bins 5`, or each `--bins age=5`, as the keyword `bins` takes them."""

    def __call__(self, parser: ArgumentParser, options: Any, text: Any, flag: Any = None) -> None:
        name, _, number = (part.strip() for part in text.rpartition("="))
        earlier = getattr(options, self.dest)
        if not number.isdecimal() or int(number) < 2:
            raise ArgumentError(self, f"expected 2 bins or more, as in 5 or age=5, not {text}")
        if earlier and not (name and isinstance(earlier, dict)):
            raise ArgumentError(self, "give one number for all, or one for each variable")
        setattr(options, self.dest, (earlier or {}) | {name: int(number)} if name else int(number))


def indicators(pairs: dict[str, list[str]] | None) -> dict[str, str]:
    """`--missing Y=R` as the keyword `missing` takes it."""
    for name, listed in (pairs or {}).items():
        if len(listed) != 1:
            raise InputError(f"{name} has one indicator, as in {name}=R", source="--missing")
    return {name: listed[0] for name, listed in (pairs or {}).items()}


def at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number from {least}, not {text}")
        return int(text)

    return whole_number


def seconds(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ArgumentTypeError(f"expected a number of seconds above 0, not {text}")
    return float(text)


def sources(*words: str | None) -> list[object]:
    """Each word as standard input, a file's Path, or the text itself. None stays None."""
    if words.count("-") > 1:
        raise InputError(_ONE_INPUT)
    return [standard_input() if word == "-" else word and _file_or_text(word) for word in words]


def standard_input(limit: int = limits.FILE_BYTES) -> Sourced:
    data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
    try:
        if len(data) > limit:
            raise InputError(f"it is larger than the limit of {limit:,} bytes")
        return Sourced(decode(data), "standard input")
    except InputError as error:
        raise error.within("standard input") from None


def table(word: str, *others: str | None) -> Path | bytes:
    """A table's file, or the bytes of standard input."""
    if word != "-":
        found = _file_or_text(word)
        return found if isinstance(found, Path) else Path(word)
    if "-" in others:
        raise InputError(_ONE_INPUT)
    return sys.stdin.buffer.read() if sys.stdin else b""


def _file_or_text(word: str) -> Path | str:
    # A folder may well have the name of a node; a pipe, such as <(command), counts as a file.
    if os.path.exists(word) and not os.path.isdir(word):
        return Path(word)
    if looks_like_path(word):
        if os.path.isdir(word):
            raise InputError(f"{word} is a folder, not a file")
        folder = os.path.dirname(word)
        beside = os.listdir(folder or ".") if os.access(folder or ".", os.R_OK | os.X_OK) else []
        hint = did_you_mean(os.path.basename(word), sorted(beside), 0.7)
        raise InputError(f"{word} looks like a path, but there is no such file{hint}")
    return word
