"""Reads the known distributions, and the indicators of partly missing nodes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from rewrite.causal.state import mentioned
from rewrite.errors import InputError
from rewrite.kernel.probability.signature import P
from rewrite.kernel.terms import Term
from rewrite.notation.quoting import QUOTED, quote
from rewrite.regex import regex
from rewrite.tasks.shared.declarations import observed, valued
from rewrite.tasks.shared.inputs import Sourced, load, looks_like_path, text_of
from rewrite.tasks.shared.setting import Setting

_R_STRING = regex(r"""(?s)\s*+(?:[\w.]++\s*+(?:<-|=)\s*+)?(?:"([^"]*+)"|'([^']*+)')\s*+,?\s*+""")
_PIECE = regex(rf"(?s){QUOTED}|\\.|#[^\n]*+|[][(){{}}\n;,]")
_OTHERS = regex(r"(?<=\()\s*+(\.\.\.|…|\\[lc]?dots)(?=\s*+(?:[|)]|\\(?:mid|vert|right)))")
_MOST_ACTIONS_GUESSED = 2


class Problem(NamedTuple):
    query: Term
    known: tuple[Term, ...]
    """Empty if the joint distribution of the observed nodes is all there is to it."""
    missing: dict[int, int]


class _Entry(NamedTuple):
    """One distribution, and where it stands in the text that it came in."""

    given: object
    role: str
    whole: str | None = None
    start: int = 0

    def refusal(self, message: str, offset: int = 0) -> InputError:
        return InputError(message, self.whole, self.start + offset, self.role)


def read_problem(setting: Setting, query: object, known: object, missing: object) -> Problem:
    (pairs, seen_at), entries = _indicators(setting, missing), list(_entries(known))
    query = load(query)

    def parse() -> list[Term]:
        setting.spelling.proxies = tuple(pairs)
        term = setting.term(query, "the query")
        return [term, *(_source(setting, entry, pairs) for entry in entries)]

    term, *sources = setting.read(parse, query, *(entry.given for entry in entries))
    state = setting.state
    graph, symbols = state.graph, state.symbols
    switches = mentioned(term) & symbols.copies(symbols.switches)
    if not (sources or pairs or switches):
        return Problem(term, (), {})
    if odd := _not_at_one(setting, switches):
        raise InputError(odd, source="the query")
    if not sources:
        seen = graph.everything & ~symbols.switches & ~graph.mask(setting.unhidden)
        sources = [state.terms.make(P, (seen, 0, 0))]
    try:
        indicators = {
            graph.mask([y]): symbols.symbol(graph.index[r], f"={seen_at[y]}")
            for y, r in pairs.items()
        }
    except InputError as error:
        raise error.within("missing") from None
    _notice_unused_marks(setting, sources, pairs, bool(entries))
    return Problem(term, tuple(dict.fromkeys(sources)), indicators)


def _indicators(setting: Setting, missing: object) -> tuple[dict[str, str], dict[str, str]]:
    """Each node's indicator, and the value of it that means seen.

    From `{"Y": "R"}`, `{"Y": "C=0"}`, `"Y=R"`, or dosearch's `"r_y : y, r_x : x"`.
    """
    if isinstance(missing, str):
        parts = [part for part in missing.split(",") if part.strip()]
        given = [part.split(":")[::-1] if ":" in part else part.split("=", 1) for part in parts]
    elif isinstance(missing, Mapping):
        given = [list(pair) for pair in missing.items()]
    else:
        given = [[]] if missing else []
    if not all(len(pair) == 2 and all(isinstance(one, str) for one in pair) for pair in given):
        raise InputError(f'expected something like {{"Y": "R"}}, not {missing!r}', source="missing")
    graph, pairs, seen_at = setting.state.graph, dict[str, str](), dict[str, str]()
    for pair in given:
        (node,) = observed(graph, pair[:1], "missing")
        indicator, value = valued(graph, pair[1], "missing")
        value = value or "1"
        others = [other for other, own in pairs.items() if own == indicator]
        if node in pairs:
            fault = f"{node} has two indicators, {pairs[node]} and {indicator}"
        elif others:
            fault = (
                f"{indicator} is the indicator of both {others[0]} and {node}; give each its own, "
                "or list what is known, "
                f"as in --known 'P({others[0]}, {node} | {indicator}={value})'"
            )
        elif switches := graph.named(
            graph.mask([node, indicator]) & setting.state.symbols.switches
        ):
            fault = f"{switches[0]} is a switch, which is never observed"
        elif both := {node, *pairs} & {indicator, *pairs.values()}:
            fault = f"{min(both)} is an indicator, so it cannot be missing itself"
        else:
            pairs[node], seen_at[node] = indicator, value
            continue
        raise InputError(fault, source="missing")
    return pairs, seen_at


def _entries(known: object) -> Iterator[_Entry]:
    is_one = isinstance(known, str | bytes | os.PathLike) or not isinstance(known, Iterable)
    listed = [] if known is None else [known] if is_one else list(known)  # type: ignore[call-overload]
    for number, given in enumerate(listed, 1):
        role = f"known distribution {number}" if len(listed) > 1 else "the known distribution"
        if isinstance(given, str) and looks_like_path(given):
            raise InputError(f"{given} looks like a file's name; give its Path", source=role)
        given = load(given)
        if not isinstance(given, str | Sourced):
            yield _Entry(given, role)
            continue
        role, text = given.source if isinstance(given, Sourced) else role, text_of(given)
        spans = [(start, end) for start, end in _spans(text) if text[start:end].strip()]
        if not spans:
            raise InputError("it holds no distribution", source=role)
        for start, end in spans:
            start = end - len(text[start:end].lstrip())
            yield _Entry(text[start:end], role, text, start)


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """The stretches between line ends, commas, semicolons and comments outside all brackets."""
    string = _R_STRING.fullmatch(text)
    start, end = string.span(string.lastindex or 0) if string else (0, len(text))
    depth = 0
    for piece in _PIECE.finditer(text, start, end):
        mark = piece[0][0]
        depth += (mark in "([{") - (mark in ")]}")
        if not depth and mark in "\n;,#":
            yield start, piece.start()
            start = piece.end()
    yield start, end


def _source(setting: Setting, entry: _Entry, pairs: dict[str, str]) -> Term:
    state, symbols = setting.state, setting.state.symbols
    term = _parsed(setting, entry)
    if term.head is not P:
        raise entry.refusal("expected one distribution, such as P(X, Y | do(Z), S=1)")
    held = state.graph.named(symbols.nodes(term.free))
    if latent := [name for name in setting.unhidden if name in held]:
        raise entry.refusal(f"{latent[0]} is latent, so no known distribution holds it")
    if copies := symbols.spelled(term.free & ~symbols.plain & ~symbols.fixed):
        advice = "write it plainly, or for a partly missing node give its indicator with --missing"
        raise entry.refusal(f"{copies[0].rstrip(chr(39))} is written as a copy; {advice}")
    if odd := _not_at_one(setting, term.free & symbols.copies(symbols.switches)):
        raise entry.refusal(odd)
    seen = state.graph.named(symbols.nodes(term.args[0] | term.args[2]))
    for node, indicator in pairs.items():
        if node in seen and indicator not in seen:
            setting.spelling.proxies = tuple(other for other in pairs if other != node)
            if _parsed(setting, entry) is not term:
                raise entry.refusal(f"it holds {node}* without its indicator; add {indicator}")
            setting.spelling.proxies = tuple(pairs)
    return term


def _parsed(setting: Setting, entry: _Entry) -> Term:
    """`...` is read as one node that the rest leaves free, and then widened to all such nodes."""
    state, text = setting.state, text_of(entry.given)
    dots = _OTHERS.search(text)
    free = state.graph.everything & ~state.symbols.switches & ~state.graph.mask(setting.unhidden)
    names = sorted(state.graph.named(free), key=lambda name: name.casefold() in text.casefold())
    errors = []
    for name in names[: text.count(",") + _MOST_ACTIONS_GUESSED + 1] if dots else [""]:
        given = text[: dots.start(1)] + quote(name) + text[dots.end(1) :] if dots else entry.given
        try:
            term = setting.term(given, entry.role)
        except InputError as error:
            if type(error) is not InputError:
                raise
            if entry.whole and error.text == given:
                shift = len(text) - len(str(given)) if dots and error.offset > dots.start(1) else 0
                error = entry.refusal(error.message, error.offset + shift)
            errors.append(error)
            continue
        if dots and term.head is P:
            rest = free & ~state.symbols.nodes(term.args[1] | term.args[2])
            return state.terms.make(P, (rest, *term.args[1:]))
        return term
    raise errors[0]


def _not_at_one(setting: Setting, switches: int) -> str:
    for node, tag in setting.state.symbols.members(switches):
        if tag != "=1":
            name = setting.state.graph.nodes[node]
            return f"{name} is a switch; write its population as P^{{{name}}}, and the target as P"
    return ""


def _notice_unused_marks(
    setting: Setting, sources: list[Term], pairs: dict[str, str], are_listed: bool
) -> None:
    graph, symbols = setting.state.graph, setting.state.symbols
    pinned = {
        name for one in sources for name in graph.named(symbols.nodes(one.free & symbols.fixed))
    }
    if are_listed and pinned.issuperset(graph._marks.selected):
        setting.notices[:] = [one for one in setting.notices if "as a selection node" not in one]
    held = [graph.named(symbols.nodes(one.args[0] | one.args[2])) for one in sources]
    for node, indicator in pairs.items():
        if not any(node in names and indicator in names for names in held):
            setting.notices.append(
                f"no known distribution holds both {node} and {indicator}, "
                f"so {node} counts as fully observed wherever it is listed"
            )
