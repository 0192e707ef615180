"""Tells a name for a quantity from a formula."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from rewrite.errors import InputError
from rewrite.notation.documents.cleaning import HIDDEN, outline
from rewrite.notation.formulas.scanner import GAP, SIZE, Scanner
from rewrite.notation.stated.means import HEADS
from rewrite.notation.stated.syntax import Call, Mean, Sum, Tree, Value, Variable, children
from rewrite.notation.stated.words import Word, read_word
from rewrite.regex import regex

_ARGUMENTS = regex(rf"(?:(?:{SIZE})?\(({HIDDEN}++)\))?{GAP}[.,;]?\Z")
_WORDS = regex(r"[^\W\d_]{2,}+(?:(?:\\?[ ,;]|[~-])++[^\W\d_]{2,}+)++\Z")


class Name(NamedTuple):
    word: Word
    has_arguments: bool
    text: str

    @property
    def is_variable(self) -> bool:
        """As `Y` and `Y_i` are, but not `ATE` or `\\tau`."""
        return self.word.has_unit or (len(self.word.stem) == 1 and self.word.stem.isupper())


def lone_name(text: str, variables: Container[str] = ()) -> Name | None:
    """The name, if the text is no more than one, with any arguments."""
    if len(text) > 200:
        return None
    text = f"\\text{{{text}}}" if _WORDS.match(text) and not text.startswith("sum ") else text
    scanner = Scanner(text, 0, len(text))
    try:
        is_mean, word = scanner.peek(HEADS), read_word(scanner)
    except InputError:
        return None
    rest = _ARGUMENTS.match(outline(text), scanner.at)
    if word is None or rest is None or (is_mean and word.stem != "p"):
        return None
    if word.name in ("E", "P", "Pr"):
        return None
    inside = text[rest.start(1) : rest.end(1)]
    if re.search(r"[-+−/]|[EP]r?\}?[(\[]", inside):
        return None
    if word.stem in ("p", "f") and re.search(r"[|=]|\\(?:mid|vert)", inside):
        return None
    letters = {*word.stem}
    if len(word.stem) == len(letters) == 2 and all(one in variables for one in letters):
        return None  # The product `DY`.
    return Name(word, bool(inside), text)


def outside_means(tree: Tree, bound: frozenset[str] = frozenset()) -> Iterator[Tree]:
    """The symbols that stand in no mean and are no sum's index."""
    if isinstance(tree, Sum):
        yield from outside_means(tree.body, bound | {tree.over[1]})
    elif isinstance(tree, Call | Variable | Value):
        if tree[1] not in bound:
            yield tree
    elif not isinstance(tree, Mean):
        for child in children(tree):
            yield from outside_means(child, bound)
