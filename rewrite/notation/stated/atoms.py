"""Decides what a name is: a variable with its world, a value, a constant or a call."""

from __future__ import annotations

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import NoReturn, TypeVar

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.formulas.marks import LONGEST_NAME, STEM
from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import BRACE, COMMA, DO, SIZE, Scanner
from rewrite.notation.formulas.variables import EQUALS
from rewrite.notation.stated.syntax import Action, Call, Number, Place, Tree, Value, Variable
from rewrite.notation.stated.vocabulary import Vocabulary
from rewrite.notation.stated.words import Word, greek_letter, late_index, read_word, with_marks
from rewrite.regex import regex

_T = TypeVar("_T")
ROUND = regex(rf"(?:{SIZE})?(\()")
DO_SIGN = regex(rf"{DO}(?=\s*+(?:{SIZE})?\()")
SIGNED_NUMBER = regex(r"[-−]?[0-9]{1,1000}(?:\.[0-9]{1,1000})?")
_AT, _UP, _DOWN, _RAISED = map(regex, ("@", r"\^", r"_(?!\|)", "[⁰¹]"))
_POWER = regex(r"\^\s*+(?:[2-9]|\{\s*+(?:[2-9]|-\s*+[0-9])\s*+\})")
_WORLD_BELOW = regex(r"_\{[^{}]*?(?:[='′^_(]|\\prime)")
_ARGUMENTS = regex(rf"(?<![\s,;])(?:{SIZE})?\((?![^()]*?(?:[-+−/]|[EP]\}}?[(\[]))[^()]++\)")
_RUN = regex(r"[A-Za-z]{2,4}+(?![^\W_])")
_ONE_CHARACTER = regex(r"\\[A-Za-z]++|\w")
_NO_FUNCTIONS = regex(
    r"(?i:log|ln|exp|expit|logit|sqrt|max|min|argmax|argmin|lim|plim|sup|inf|corr?|sd|abs|sign)"
)
# Read as constants, these would turn `D given X` into a product.
_IN_WORDS = {
    "and": "part a list with commas, and state each assumption by itself",
    "or": "write the event as 1 - (1 - I(A=1)) (1 - I(B=1))",
    "given": "write a bar, as in Y ⊥ D | X",
    "indep": "write ⊥ or _||_, as in Y ⊥ D | X",
    "independent": "write ⊥ or _||_, as in Y ⊥ D | X",
}


class Atoms(ABC):
    def __init__(self, scanner: Scanner, vocabulary: Vocabulary, source: str = "") -> None:
        self.scanner, self.vocabulary, self.source = scanner, vocabulary, source
        self.notices: list[str] = []
        self.depth = 0

    @abstractmethod
    def formula(self) -> Tree: ...

    @abstractmethod
    def applied(self, place: Place, word: Word) -> Tree | None:
        """The call, if the bracket after the word holds its arguments."""

    @abstractmethod
    def starts_mean(self) -> bool: ...

    @abstractmethod
    def refuse_computed_world(self, place: Place, name: str) -> None: ...

    def here(self) -> Place:
        return Place(self.scanner.text, self.scanner.at, self.source)

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.scanner.fail(f"the formula is nested deeper than the limit of {limits.NESTING}")

    def within(self, end: int, read: Callable[[], _T]) -> _T:
        """Reads as if the text ended there."""
        scanner, whole = self.scanner, self.scanner.end
        scanner.end = end
        found, scanner.end = read(), whole
        scanner.move(scanner.at)
        return found

    def atom(self, in_world: bool = False) -> Tree | None:
        """In a world, a small letter is a value whatever follows it."""
        scanner, vocabulary, place = self.scanner, self.vocabulary, self.here()
        is_value = scanner.take(_AT) is not None
        word = self.word(in_world)
        if word is None:
            scanner.move(place.at)
            return None
        if is_value or word.stem.startswith("@"):
            name = self._lettered(word._replace(stem=word.stem.lstrip("@"))).name
            return self._value(place, self._node(place, name), word)
        if vocabulary.defined.get(word.identifier):
            return self.applied(place, word) or Call(place, word.identifier)
        if word.identifier in vocabulary.defined:
            return (
                self._variable(place, word, word.identifier)
                if word.stem[0].isupper()
                else Call(place, word.identifier)
            )
        if self._is_random(word):
            return self._random(place, word)
        if not word.is_exact and _NO_FUNCTIONS.fullmatch(word.stem):
            place.fail(f"{word.stem} is no part of the language")
        if not word.is_exact and word.identifier in _IN_WORDS:
            place.fail(f"the word {word.stem} is not read; {_IN_WORDS[word.identifier]}")
        if not in_world and (call := self.applied(place, word)):
            return call
        return self._small(place, word) or Call(place, word.identifier)

    def word(self, in_world: bool = False) -> Word | None:
        """A node's own name wins, and `DY` is two names where D and Y are."""
        scanner, start = self.scanner, self.scanner.at
        if node := self._node_name():
            return self._marked(node)
        if (run := scanner.peek(_RUN)) and self._is_run(run, in_world):
            self.notices += [f"read {run[0]} as {' '.join(run[0])}"] * (not in_world)
            return read_word(scanner, start + 1)
        stem = read_word(scanner, scanner.end)
        return stem and self.told_apart(self._marked(stem))

    def told_apart(self, word: Word) -> Word:
        if word.identifier in self.vocabulary.constants and self.scanner.peek(_ARGUMENTS):
            return word._replace(accents=(*word.accents, "of"))
        return word

    def _node_name(self) -> Word | None:
        scanner, nodes = self.scanner, self.vocabulary.nodes
        stem = STEM.match(scanner.text, scanner.at, min(scanner.end, scanner.at + LONGEST_NAME))
        if nodes is None or stem is None:
            return None
        for cut in reversed([*re.finditer(r"(?<!_)[-._]|(?<!_)\Z", stem[0])]):
            written = stem[0][: cut.start()]
            if written.count("{") == written.count("}") and nodes.matches(written):
                scanner.move(scanner.at + len(written))
                name = written if nodes.exact(written) else plain(written)
                return Word(name, is_exact=nodes.exact(name))
        return None

    def _marked(self, stem: Word) -> Word:
        """The subscript in `Y_{a M_a}` or `Y_{A=1}` is too much for part of a name, and is left."""
        if stem.stem[0].isupper() and not stem.is_greek and self.scanner.peek(_WORLD_BELOW):
            return stem
        return with_marks(self.scanner, stem)

    def _is_run(self, run: re.Match[str], in_world: bool) -> bool:
        vocabulary, letters = self.vocabulary, run[0]
        if (
            letters in vocabulary.defined
            or len({*letters}) < len(letters)
            or Word(letters).is_greek
        ):
            return False
        if letters.islower() and (not in_world or letters.capitalize() in vocabulary.variables):
            return False
        if len(letters) == 2 and run.string.startswith("E[", run.end() - 1):
            return True
        if run.string.startswith(("E[", "P("), run.end() - 1):
            letters = letters[:-1]
        return all(
            self._is_known(one.upper()) or vocabulary.defined.get(one) == 0 for one in letters
        )

    def _is_known(self, name: str) -> bool:
        nodes = self.vocabulary.nodes
        return bool(nodes.matches(name)) if nodes else name in self.vocabulary.variables

    def _is_random(self, word: Word) -> bool:
        if word.is_exact or word.name in self.vocabulary.small:
            return True
        if word.is_greek:
            return word.has_unit or word.stem == "epsilon" or self._is_known(word.name)
        if word.stem[0].isupper() or not word.stem[0].isalpha():
            return True
        return word.has_unit and not self._is_known(_capital(word.name))

    def _node(self, place: Place, name: str) -> str:
        nodes = self.vocabulary.nodes
        if nodes is None:
            return name
        try:
            return nodes.graph.nodes[nodes.node(name)]
        except InputError as error:
            error.text, error.offset, error.source = place
            raise

    def _random(self, place: Place, word: Word) -> Tree:
        vocabulary = self.vocabulary
        if re.search(r"[^-+,\w]", word.subscript):
            place.fail(f"the subscript on {word.stem} is neither a world nor a plain index")
        if {"hat", "tilde", "bar"} & {*word.accents} and (call := self.applied(place, word)):
            return call
        if word.primes or (word.stars and vocabulary.graph):
            if not vocabulary.graph and vocabulary.is_surveyed and not self._is_known(word.name):
                place.fail(f"a prime marks a second value, but {word.name} has no first")
            return self._value(place, self._node(place, word.name), word)
        word = self._lettered(word)
        if world := self._index_as_world(place, word):
            return Variable(place, self._node(place, word.stem), world, word.has_unit)
        name, start = word.name + "_star" * word.stars, self.scanner.at
        is_sure = vocabulary.is_surveyed or vocabulary.graph
        is_open = is_sure and not word.is_exact and not self._is_known(name)
        if is_open and not word.has_unit and (call := self.applied(place, word)):
            self.notices.append(f"read {word.identifier}( ) as an arbitrary function")
            return call
        self.scanner.move(start)
        variable = self._variable(place, word, name)
        return variable._replace(name=self._node(place, variable.name))

    def _lettered(self, word: Word) -> Word:
        """A variable with a small letter keeps its unit, so that it is no constant or value."""
        if (
            word.is_exact
            or self.vocabulary.graph
            or not (word.is_greek or (word.has_unit and word.stem[0].islower()))
        ):
            return word
        unit = "i" * (word.stem != "epsilon")
        return word._replace(stem=greek_letter(word.stem), subscript=unit + word.subscript)

    def _index_as_world(self, place: Place, word: Word) -> tuple[Action, ...]:
        """`Y_1` or `Y_a`, where Y is a variable too."""
        if not word.subscript or word.accents or not self._is_known(word.stem):
            return ()
        if self.vocabulary.graph:
            if self._is_known(word.name):
                return ()
        elif word.name in self.vocabulary.with_worlds or self._is_known(f"{word.stem}_2"):
            return ()
        actions = []
        is_run = word.subscript.isalpha() and not self._is_known(_capital(word.subscript))
        for part in word.subscript if is_run else word.subscript.split(","):
            if part in ("0", "1") or (self.vocabulary.graph and re.fullmatch("[2-9]", part)):
                actions.append(Action(place, None, Number(place, Fraction(part))))
            elif part.islower() and self._is_known(cause := _capital(part)):
                value = Value(place, self._node(place, cause))
                actions.append(Action(place, value.variable, value))
            else:
                return ()
        if not self.vocabulary.graph:
            self.notices.append(f"read {word.name} as a potential outcome of {word.stem}")
        return tuple(actions)

    def _variable(self, place: Place, word: Word, name: str) -> Variable:
        scanner = self.scanner
        world: tuple[Action, ...] | None = None
        if raised := scanner.take(_RAISED):
            number = Number(place, Fraction(unicodedata.digit(raised[0])))
            world = (Action(place, None, number),)
        elif not scanner.peek(_POWER) and (scanner.take(_UP) or scanner.take(_DOWN)):
            world = self._script() or self._no_world(place, name)
        if world and (late := late_index(scanner, word)) != word:
            word, name = late, late.name
        start = scanner.at
        if not world and (opening := scanner.take(ROUND)):
            world = self.world(opening)
            scanner.move(scanner.at if world else start)
            if not world and self.vocabulary.is_surveyed and not scanner.text[start - 1].isspace():
                self.refuse_computed_world(place, name)
        return Variable(place, name, world or (), word.has_unit)

    def _no_world(self, place: Place, name: str) -> NoReturn:
        place.fail(f"the script on {name} is neither a world nor a whole power")

    def _script(self) -> tuple[Action, ...] | None:
        scanner = self.scanner
        if opening := scanner.take(BRACE):
            inner = scanner.take(ROUND)
            world = self.world(inner or opening, in_script=True)
            if inner and world:
                scanner.close(opening)
            return world
        if opening := scanner.take(ROUND):
            return self.world(opening)
        if not (one := scanner.peek(_ONE_CHARACTER)):
            return None
        action = self.within(one.end(), self._action)
        return action and (action,)

    def world(self, opening: re.Match[str], in_script: bool = False) -> tuple[Action, ...] | None:
        """What is in a bracket, if that is only values and worlds."""
        scanner = self.scanner
        self.deeper()
        inner = scanner.take(ROUND) if scanner.take(DO_SIGN) else None
        actions = [self._action()]
        while actions[-1] and not scanner.at_close():
            actions.append(self._action() if scanner.take(COMMA) or in_script else None)
        self.depth -= 1
        if not actions[-1]:
            return None
        for bracket in filter(None, (inner, opening)):
            scanner.close(bracket)
        return tuple(filter(None, actions))

    def _action(self) -> Action | None:
        scanner, place = self.scanner, self.here()
        if number := scanner.take(SIGNED_NUMBER):
            return Action(place, None, Number(place, Fraction(number[0].replace("−", "-"))))
        if self.starts_mean():
            return None
        to = self.atom(in_world=True)
        if isinstance(to, Variable) and to.name in self.vocabulary.defined:
            if self.vocabulary.is_surveyed and scanner.peek(EQUALS):
                place.fail(f"{to.name} is defined, so it cannot be set; an event goes in I( )")
            return None
        if not isinstance(to, Variable | Value):
            return None
        cause = to.name if isinstance(to, Variable) else to.variable
        if not (isinstance(to, Variable) and to.world) and scanner.take(EQUALS):
            return Action(place, cause, self.formula())
        return Action(place, cause, to)

    def _small(self, place: Place, word: Word) -> Value | None:
        """The value that a name in lower case is, unless it is a constant."""
        vocabulary = self.vocabulary
        bare = word._replace(accents=tuple(one for one in word.accents if one != "tilde"))
        name = _capital(bare.name)
        if name in vocabulary.aliases:
            name, primes = vocabulary.aliases[name]
            return Value(place, name, "'" * (primes + word.primes))
        if self._is_known(name) and (vocabulary.graph or not word.is_greek):
            return self._value(place, self._node(place, name), word)
        if word.is_greek:
            return None
        if word.subscript.isdecimal() and self._is_known(stem := _capital(word.stem)):
            self.notices.append(f"read {word.name} as the value {word.subscript} of {stem}")
            return Value(place, self._node(place, stem), f"={word.subscript}")
        is_letter = re.fullmatch(r"[^\W\d]\d*", word.stem)
        return self._value(place, name, word) if is_letter and not vocabulary.is_surveyed else None

    def _value(self, place: Place, variable: str, word: Word) -> Value:
        """A star or a tilde marks a copy beyond those that have primes."""
        if not self.vocabulary.is_surveyed or not (word.stars or "tilde" in word.accents):
            return Value(place, variable, "'" * word.primes)
        copies = self.vocabulary.copies.setdefault(variable, [])
        if (mark := (word.stars, word.primes, "tilde" in word.accents)) not in copies:
            copies.append(mark)
        count = self.vocabulary.primes.get(variable, 0) + 1 + copies.index(mark)
        return Value(place, variable, "'" * count)


def _capital(name: str) -> str:
    return name[:1].upper() + name[1:]
