"""Reads what may decorate a variable: a world, a numbered value, a star, a tilde or a negation.

A node's own name always wins, so `Y_1` is taken apart only where no node is called so.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from rewrite import limits
from rewrite.causal.probability import CausalWorld
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.signature import WORLD, WORLDS
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.names import FONT, NO_NEGATION, plain
from rewrite.notation.formulas.scanner import BAR, BRACE, COMMA, SIZE, Scanner
from rewrite.notation.formulas.variables import COMPARISON, EQUALS, NAME, Variables
from rewrite.notation.quoting import QUOTED
from rewrite.regex import regex

# Most variables are a node's own name and no more, and are read in one match.
_BARE = regex(r"(\w++) ?(?=[,|)\]])")
_STEM = regex(
    rf"(?:{FONT})?\{{(?:[^{{}}]|\{{\w*+\}})++\}}|\\[A-Za-z]++|[^\W\d](?:\w|(?<=_)\{{\w++\}})*+"
)
_ACCENT = regex(r"\\(?:wide)?(tilde|bar|overline|check)(?![A-Za-z])\s*+(\{)?")
_NEGATION = r"(?:\\(?:neg|lnot)(?![A-Za-z])|¬)\s*+"
_NEGATED = regex(_NEGATION)
_STAR_SIGN = r"(?:[*∗]|\\(?:ast|star)(?![A-Za-z]))"
_STAR = regex(rf"\^{_STAR_SIGN}|\^\{{\s*+{_STAR_SIGN}\s*+\}}|[*∗](?=\s*+[,|)\]}}=])")
_UNIT = regex(r"_(?:([ij])|\{([ij])\})(?![^\W_])")
_NUMBERED = regex(r"_(?:([0-9]++)|\{([0-9]++)\})(?![^\W_])")
_SCRIPT = regex(r"[_^]")
_ROUND = regex(rf"(?:{SIZE})?(\()")
_AT = regex("@")
_NUMBER = regex(r"-?[0-9]++(?:\.[0-9]++)?")
_WORDS = regex(r"(?<![\w\\])([^\W\d]\w*+)\}?\s*+=\s*+-?[0-9]")
_QUOTED_NAME = regex(QUOTED)
_LONGEST_NAME = 200


class Event(NamedTuple):
    symbol: int
    world: Term | None = None
    as_node: bool = False


class Outcomes(Variables):
    def __init__(self, scanner: Scanner, world: CausalWorld, notices: list[str]) -> None:
        super().__init__(scanner, world, notices)
        self.world, self.terms = world, world.terms
        self.text = world.spelling.text or scanner.text
        """All that the task is given, since a spelling must mean the same throughout."""
        self.depth = 0
        self.used_at = False
        """Whether y0's `Y @ X` has been read."""

    def over(self, text: str) -> Outcomes:
        """A reader of another text, for the same world."""
        return Outcomes(Scanner(text, 0, len(text)), self.world, self.notices)

    def event(self) -> Event:
        """A variable inside a probability."""
        if (bare := self.scanner.peek(_BARE)) and bare[1] in self.names.graph.index:
            self.scanner.move(bare.end())
            return Event(1 << self.names.graph.index[bare[1]], None, True)
        with self.placed():
            event = self.variable()
        if self.scanner.peek(COMPARISON):
            self.scanner.fail("only events of the form X=value are supported")
        return event

    def is_lone_variable(self) -> bool:
        """Whether what stands here, up to a bar or a closing bracket, can only be one variable."""
        scanner = self.scanner
        if scanner.peek(_QUOTED_NAME):
            return True
        whole = scanner.peek(NAME)
        if whole and self.names.matches(whole[0]):
            after = Scanner(scanner.text, whole.end(), scanner.end)
            return (
                after.at_close()
                or after.peek(BAR) is not None
                or (after.peek(_ROUND) is not None and whole[0] not in ("E", "P", "I"))
            )
        return False

    def factor(self) -> Event | None:
        """A variable that stands for its value, if one stands here: `y P(y)`, `yP(y)` or `AY`."""
        scanner = self.scanner
        stem = scanner.peek(_STEM)
        if not (stem or scanner.peek(_QUOTED_NAME) or scanner.peek(_ACCENT)):
            return None
        if stem and not scanner.peek(_ACCENT) and not self._starts_with_node(stem[0]):
            return None
        start = scanner.at
        with self.placed():
            event = self.variable(tight=True, with_value=scanner.text[start - 1 : start] == "(")
        return event

    def _starts_with_node(self, word: str) -> bool:
        """Ordinary words must not be taken for products of letters."""
        if self.names.matches(word) or self.names.matches(word.partition("_")[0]):
            return True
        letters = word.partition("_")[0]
        if letters.isupper() and all(self.names.exact(one) or one in "PEI" for one in letters):
            return True
        return any(
            letters.endswith(head) and self.names.matches(letters.removesuffix(head))
            for head in ("P", "p", "E", "Pr", "I")
        ) and self.scanner.text[self.scanner.at + len(letters) :][:1] in tuple("([_^\\")

    def variable(self, tight: bool = False, with_value: bool = True) -> Event:
        """A `tight` name may run into what follows it, as in `Y_{am}`."""
        node, tag = self._stem(tight) or self.named(False)
        as_node, world = self.as_node, self._world(node)
        tag += self.primes() if world and not tag and self.spelling.worlds == "(" else ""
        self.as_node = as_node and not tag
        symbol = self.valued(node, tag) if with_value else self.symbols.symbol(node, tag)
        return Event(self._asserted(node, symbol), world, self.as_node)

    def symbol(self, short: bool = False) -> int:
        with self.placed():
            return self.valued(*self._stem(False, short) or self.named(short))

    def _stem(self, tight: bool, short: bool = False) -> tuple[int, str] | None:
        """The node and tag, if the name is decorated; otherwise nothing is read."""
        scanner = self.scanner
        if scanner.take(_NEGATED):
            node, _ = self._stem(tight) or self.named(False)
            return node, self._two_values(node)[0]
        if accent := scanner.take(_ACCENT):
            node, _ = self._stem(tight=True) or self.named(False)
            if accent[2] and not scanner.take_close():
                scanner.fail("an accent belongs on one name")
            return node, self._copy(node, accent[1].removeprefix("overline") or "bar")
        whole, stem = scanner.peek(NAME), scanner.peek(_STEM)
        if stem is None or (whole and not tight and self._is_a_name(whole)):
            return None
        written = stem[0][:_LONGEST_NAME]
        for end in range(len(written), 0, -1):
            after = scanner.text[scanner.at + end : scanner.at + end + 1]
            cuts = after in ("_", "^", "@", "*", "∗") or (end == len(written) and not short)
            if (cuts or tight) and self.names.matches(written[:end]) and written[end - 1] != "_":
                start = scanner.at
                scanner.move(start + end)
                if tight or self._is_decorated():
                    return self._decorated(self.node(written[:end]), plain(written[:end]))
                scanner.move(start)
        return None

    def _is_a_name(self, whole: re.Match[str]) -> bool:
        """`x'_1` is a copy of the node X_1, if there is one."""
        after = re.match(r"['′’]++(_\w++|_\{\w++\})?", whole.string[whole.end() : whole.end() + 99])
        spellings = [whole[0] + (after[1] or ""), whole[0] + after[0]] if after else [whole[0]]
        return any(map(self.names.matches, spellings)) and not (
            after and whole.string.startswith("^{", whole.end() + after.end())
        )

    def _is_decorated(self) -> bool:
        scanner, start = self.scanner, self.scanner.at
        self.primes()
        found = any(map(scanner.peek, (_STAR, _SCRIPT, _AT)))
        scanner.move(start)
        return found

    def _decorated(self, node: int, written: str) -> tuple[int, str]:
        scanner, own, tag = self.scanner, self.symbols.names[node], self.primes()
        if scanner.take(_STAR):
            return node, "" if own in self.spelling.proxies else self._copy(node, "*")
        if (unit := scanner.peek(_UNIT)) and not self.names.matches(unit[1] or unit[2]):
            scanner.move(unit.end())
        if numbered := scanner.peek(_NUMBERED):
            number = numbered[1] or numbered[2]
            if own.islower():
                raise InputError(
                    f"{written}_{number} could be a value or a potential outcome; "
                    f"write {own}={number} or {own}({number})"
                )
            if not self.as_node and not tag:
                scanner.move(numbered.end())
                self.spelling.names[f"{own}={number}"] = f"{written}_{number}"
                return node, f"={number}"
        return node, tag

    def _copy(self, node: int, mark: str) -> str:
        """A further copy for each mark, past those that the text writes with primes."""
        own = self.symbols.names[node]
        marks = self.spelling.copies.setdefault(own, [])
        marks += [mark] * (mark not in marks)
        primed = re.findall(
            rf"(?i)(?<!\w){re.escape(own)}\}}?\^?\{{?((?:['′’″]|\\prime)++)", self.text
        )
        used = max(
            (len(run.replace("\\prime", "'").replace("″", "''")) for run in primed), default=0
        )
        return "'" * (used + 1 + marks.index(mark))

    def value(self, node: int) -> str:
        """`A=a^*` is a value so called, unless the text also has `a^*` on its own."""
        scanner, start = self.scanner, self.scanner.at
        written = scanner.peek(NAME)
        if written and re.search(rf"(?:^|[^\w=\s])\s*+{re.escape(written[0])}", self.text):
            if (found := self._stem(tight=False)) and found[0] == node and found[1]:
                return found[1]
            scanner.move(start)
        return super().value(node)

    def _two_values(self, node: int) -> list[str]:
        """The tags of a node that is false or true."""
        own = self.symbols.names[node]
        tags = [tag for _, tag in self.symbols.members(self.symbols.declared.get(node, 0))]
        if len(tags) != 2:
            raise InputError(NO_NEGATION)
        tags.sort(key=lambda tag: tag.lower() in ("=1", "=yes", "=true"))
        self.notice(f"read ¬{own.lower()} as {own}{tags[0]}, and {own.lower()} as {own}{tags[1]}")
        return tags

    def _asserted(self, node: int, symbol: int) -> int:
        """Beside `¬a`, a plain `a` is the other value."""
        if symbol == 1 << node and node in self.symbols.declared and not self.as_node:
            own = re.escape(self.symbols.names[node])
            if re.search(rf"(?i){_NEGATION}\{{?{own}(?!\w)", self.text):
                if re.search(
                    rf"(?i)(?:sum|[Σ∑])_?\{{?(?:[\w\s]*,\s*)*{own}(?![a-oq-z])", self.text
                ):
                    raise InputError("this variable is both negated and summed; write its values")
                return self.symbols.symbol(node, self._two_values(node)[1])
        return symbol

    def _world(self, node: int) -> Term | None:
        scanner, start = self.scanner, self.scanner.at
        touches = not scanner.text[start - 1].isspace()
        if mark := scanner.take(_SCRIPT):
            opening = scanner.take(BRACE) or scanner.take(_ROUND)
        elif mark := scanner.take(_AT):
            opening, self.used_at = scanner.take(_ROUND), True
        elif touches and (opening := scanner.peek(_ROUND)) and self._opens_world(opening):
            scanner.move(opening.end())
        else:
            return None
        self.spelling.worlds = self.spelling.worlds or (mark[0].replace("@", "(") if mark else "(")
        self.depth += 1
        if self.depth > limits.NESTING:
            scanner.fail(f"the formula is nested deeper than the limit of {limits.NESTING}")
        inputs = self._inputs(node) if opening else [self._input(node, 0, alone=True)]
        self.depth -= 1
        if opening:
            scanner.close(opening)
        elif scanner.text.startswith("'", scanner.at):
            scanner.fail("put the world between braces, as Y_{x'}")
        if mark and mark[0] == "^" and scanner.text[start : scanner.at].strip("^{} ") in ("2", "3"):
            self.notice("read the superscript as a world, not as a power; for a square write Y * Y")
        return self.built(node, inputs)

    def _opens_world(self, opening: re.Match[str]) -> bool:
        """In `A(1 - A)` or `Y(P(X))`, the bracket holds a factor."""
        inside = re.match(r"[^()]*+", opening.string[opening.end() : opening.end() + 999])
        assert inside is not None
        is_arithmetic = re.search(r"[^=\s,]\s*+[+−/]|[\w)]\s-|[0-9]-|\\frac|\\sum|\[", inside[0])
        last = re.findall(r"\w+", inside[0][-_LONGEST_NAME:])[-1:]
        is_call = last in (["P"], ["Pr"], ["E"], ["I"]) and not self.names.exact(last[0])
        return not is_arithmetic and not is_call

    def _inputs(self, node: int) -> list[Event]:
        inputs: list[Event] = []
        numbers = 0
        while not self.scanner.at_close():
            is_number = self.scanner.peek(_NUMBER) is not None
            inputs.append(self._input(node, numbers))
            numbers += is_number
            self.scanner.take(COMMA)
        return inputs

    def _input(self, node: int, numbers: int, alone: bool = False) -> Event:
        if number := self.scanner.take(_NUMBER):
            return Event(self.symbols.symbol(self._treatment(node, numbers), f"={number[0]}"))
        if alone and (stem := self.scanner.take(_STEM)):
            return Event(1 << self.node(stem[0]))
        event = self.variable(tight=True, with_value=False)
        if event.world is None and self.scanner.take(EQUALS):
            own = event.symbol.bit_length() - 1
            if event.symbol > self.symbols.plain:
                raise InputError("a primed variable takes no value; write X=x' or X=1")
            return self._input_value(own)
        return event

    def _input_value(self, node: int) -> Event:
        """After `M=`: a number, `M(0)`, or any other value."""
        scanner, start = self.scanner, self.scanner.at
        if number := scanner.take(_NUMBER):
            return Event(self.symbols.symbol(node, f"={number[0]}"))
        if (stem := scanner.peek(_STEM)) and self.names.matches(re.split("_", stem[0])[0]):
            event = self.variable(tight=True, with_value=False)
            if self.symbols.nodes(event.symbol) == 1 << node and (
                scanner.at_close() or scanner.peek(COMMA)
            ):
                return event
            scanner.move(start)
        return Event(self.symbols.symbol(node, self.value(node)))

    def _treatment(self, outcome: int, position: int) -> int:
        names, own = self.names, self.symbols.names[outcome]
        candidates = list(self.spelling.treatments)
        if not candidates:
            candidates = list(names.graph._marks.exposures)
            if len(candidates) != 1:
                numbered = {n for word in _WORDS.findall(self.text) for n in names.matches(word)}
                if len(numbered - {own}) > 1:  # An outcome's value says nothing about its causes.
                    numbered &= set(names.graph.named(names.graph.ancestors(1 << outcome)))
                candidates = list(numbered - {own})
            candidates *= len(candidates) == 1
        if position >= len(candidates):
            raise InputError(
                f"whose value is this number? Name the treatment with --treatment, or write {own}(A=1)"
            )
        return names.node(candidates[position])

    def built(self, node: int, inputs: list[Event]) -> Term:
        nodes = [self.symbols.nodes(event.symbol) for event in inputs]
        if len({1 << node, *nodes}) <= len(nodes):
            raise InputError(
                f"the world of {self.symbols.names[node]} sets it, or sets a node twice"
            )
        if any(event.world and event.symbol > self.symbols.plain for event in inputs):
            raise IllFormed("a prime or a value on a potential outcome inside a world")
        actions = sum(event.symbol for event in inputs if not event.world)
        nested = self.terms.combine(WORLDS, (event.world for event in inputs if event.world))
        return self.terms.make(WORLD, (1 << node, actions, nested))
