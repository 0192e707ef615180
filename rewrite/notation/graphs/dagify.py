"""ggdag's formulas: `dagify(Y ~ X + U, X ~ U, X ~~ W, latent = "U")`, with or without the call."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

from rewrite.notation.graphs.draft import Draft
from rewrite.notation.graphs.pasted import r_scanner
from rewrite.notation.graphs.scanner import Scanner, check_depth

_NAME = r"""(?:"[^"]*+"|'[^']*+'|“[^”]*+”)"""
_NAMES = re.compile(rf"{_NAME}|c\(\s*+(?:{_NAME}[\s,]*+)++\)")
_NOT_RUN = "R code is not run, so write the names out"


def read(text: str) -> Draft:
    return _arguments(r_scanner(text, 0), in_call=False)


def read_call(text: str, bracket: int) -> Draft:
    """The graph in the arguments of the call whose opening bracket is at this offset."""
    return _arguments(r_scanner(text, bracket + 1), in_call=True)


def _arguments(scanner: Scanner, in_call: bool) -> Draft:
    draft = Draft(scanner.text)
    latent: list[tuple[str, int]] = []
    roles: list[tuple[str, str]] = []
    while not (scanner.token == ")" if in_call else scanner.kind == "end"):
        at, name = scanner.at, _variable(scanner)
        if not scanner.accept("="):
            children = [draft.node(name, at)]
            while scanner.accept("+"):
                children.append(draft.node(_variable(scanner), at))
            scanner.expect("~", "write each formula as child ~ parent + parent")
            _formula(scanner, draft, children)
        elif name == "latent":
            latent += _strings(scanner)
        elif name in ("exposure", "outcome") and _NAMES.match(scanner.text, scanner.at):
            roles += ((node, name) for node, _ in _strings(scanner))
        elif scanner.token == "~":
            message = f"=~ is not read; write child ~ {name} for each child, and latent = {name!r}"
            raise scanner.error(message, at)
        elif re.match("(?i)lat|unobs|hid", name):
            raise scanner.error(f'{name} = is not read; to hide a node, write latent = "U"', at)
        else:
            _skip_argument(scanner, draft.labels if name == "labels" else {}, in_call)
        if not scanner.accept(",") and not _ends_argument(scanner, in_call):
            raise scanner.unexpected(
                "+ or a comma", "write each formula as child ~ parent + parent"
            )
    for name, at in latent:
        if name not in draft.nodes:
            raise scanner.error(f"{name} is listed as latent, but is in no formula", at)
        draft.latent.append(name)
    for name, role in roles:
        if name in draft.nodes:
            draft.mark(name, role)
    return draft


def _ends_argument(scanner: Scanner, in_call: bool) -> bool:
    if in_call:
        return scanner.token == ")"
    return scanner.kind == "end" or scanner.accept(";") or scanner.starts_line


def _variable(scanner: Scanner) -> str:
    if scanner.kind == "word" and re.match(r"\.?[0-9]|\.\Z", scanner.token):
        raise scanner.unexpected("a variable", "put a name like this between backticks")
    return scanner.name("a variable")


def _formula(scanner: Scanner, draft: Draft, children: list[str]) -> None:
    """A second tilde anywhere makes every edge of a formula bidirected, as ggdag 0.2 has it."""
    terms = list(_terms(scanner, "<-", 1))
    marks = {mark for _, mark, _ in terms}
    if len(marks) > 1:
        draft.notices.append(
            f"every edge of the formula for {children[0]} is read as bidirected, as in ggdag 0.2, "
            "though later versions may differ; give the causes a formula of their own"
        )
    for child, (name, _, at) in product(children, terms):
        draft.edge(child, "<->" if "<->" in marks else "<-", draft.node(name, at), at)


def _terms(scanner: Scanner, mark: str, depth: int) -> Iterator[tuple[str, str, int]]:
    check_depth(depth, scanner.text, scanner.at)
    while True:
        if scanner.accept("~"):
            mark = "<->"
        if scanner.accept("("):
            yield from _terms(scanner, mark, depth + 1)
            scanner.expect(")")
        else:
            at, name = scanner.at, _variable(scanner)
            if name == "curved" and scanner.accept("("):
                at, name = scanner.at, _variable(scanner)
                if scanner.accept(","):
                    _skip_argument(scanner, {}, in_call=True)
                scanner.expect(")")
            yield name, mark, at
        if not scanner.accept("+"):
            return


def _strings(scanner: Scanner) -> list[tuple[str, int]]:
    """Takes NULL, a string, or c() of strings."""
    if scanner.accept("NULL"):
        return []
    found = []
    listed = scanner.accept("c") and scanner.accept("(")
    while not (listed and scanner.accept(")")):
        if scanner.kind != "string" or scanner.token[0] == "`":
            raise scanner.unexpected("a name in quotes", _NOT_RUN)
        at = scanner.at
        found.append((scanner.name(), at))
        if not listed:
            break
        scanner.accept(",")
    return found


def _skip_argument(scanner: Scanner, labels: dict[str, str], in_call: bool) -> None:
    """Takes the rest of an argument, and keeps each `name = "label"` in it."""
    depth, name = 0, ""
    while scanner.kind != "end" and (depth or scanner.token not in (",", ")")):
        if not depth and not in_call and (scanner.token == ";" or scanner.starts_line):
            return
        if scanner.token in ("~", "=") and not depth:
            raise scanner.error("this is inside the argument before it; put a comma between them")
        if scanner.token in ("'", "`"):
            raise scanner.error(f"this {scanner.token} is never closed")
        if scanner.kind != "mark":
            name = scanner.name()
        elif scanner.accept("="):
            if scanner.kind == "string":
                labels[name] = scanner.name()
        else:
            mark = scanner.take()
            depth += (mark in "([{") - (mark in ")]}")
            if depth < 0:
                raise scanner.error(f"the {mark} before this closes nothing")
    if depth:
        raise scanner.unexpected(")")
