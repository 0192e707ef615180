"""Reads the marks on a name that pick a value or a copy: `a_1`, `a^*`, `\\tilde a` and `\\neg a`.

A node's own name always wins, so `y_1` is taken apart only where no node is called so.
"""

from __future__ import annotations

import re

from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT, NO_NEGATION, plain
from rewrite.notation.formulas.scanner import BRACED, NEGATION, PRIME_RUN, STARS, Scanner
from rewrite.notation.formulas.usage import usage_of
from rewrite.notation.formulas.variables import NAME, Look, Reading, Variables
from rewrite.regex import regex

LONGEST_NAME = 200
STEM = regex(rf"(?:(?:{FONT})?{BRACED}|\\[A-Za-z]++|[^\W\d])(?:\w|(?<=_)\{{\w++\}}|[.-](?=\w))*+")
_ANY_STAR = rf"{STARS}|[*∗]++(?=\s*+[,|)\]}}=])"
_STAR, _NEGATION = regex(_ANY_STAR), regex(NEGATION)
_TILDE = regex(r"\\(?:wide)?tilde(?![A-Za-z])\s*+(\{)?")
_UNIT = regex(r"_(?:([ij])(?![^\W_A-Z])|\{([ij])\})")
_NUMBERED = regex(r"_(?:([0-9]++)(?![^\W_A-Z])|\{([0-9]++)\})")
_INDEX_AFTER_MARK = regex(
    rf"([^\W_]++)(?:\}}|{STARS}|\^(?:{BRACED}|[^\W_]))(_(?:[^\W_]|\{{\w++\}}))"
)
_AFTER_PRIMES = regex(rf"({PRIME_RUN})(_\w++|_\{{\w++\}}|(?=_))?")
_Y0_SIGN = regex(r"[+-](?=\w)")
_WORLD_AHEAD = regex(r"[(^]|\\left\(")
_SIGNS = "read -X and +X as y0 writes them: X and a second copy X', not false and true"

# Where a name may end, if the whole word is none.
BEFORE_MARK = regex(rf"(?:{PRIME_RUN})?+\s*+(?:[_^@]|{_ANY_STAR})")
BEFORE_FACTOR = regex(r"(?![^\W_])|(?:Pr?|[pEI])[(\[^_\\]")
BEFORE_CAPITAL = regex(r"(?![^\W_A-Z])|p[(\[]")
BEFORE_LETTER = regex(r"(?![0-9])")


class Marks(Variables):
    def __init__(self, scanner: Scanner, reading: Reading) -> None:
        super().__init__(scanner, reading)
        self.usage = usage_of(self.spelling.text, scanner.text, self.state.graph)
        self.late: dict[int, int] = {}
        """Where the `_1` of `x^*_1` starts and ends, once it has been read as part of a name."""

    def head(self, cut: re.Pattern[str] = BEFORE_MARK, short: bool = False) -> tuple[int, str]:
        """The node and its tag."""
        scanner = self.scanner
        if scanner.take(_NEGATION):
            return self._negated(cut)
        sign, tilde = scanner.take(_Y0_SIGN), scanner.take(_TILDE)
        start = scanner.at
        node, marks = self._name(BEFORE_CAPITAL if tilde else cut, short)
        written = plain(scanner.text[start : scanner.at])
        if tilde and tilde[1] and not scanner.take_close():
            raise InputError("a tilde belongs on one name")
        marks = "~" * bool(tilde) + marks + self.primes() * bool(tilde)
        if star := scanner.take(_STAR):
            marks += self._stars(node, star[0])
        marks += self.index(node)
        if sign:
            self.notice(_SIGNS)
            marks += "'" * (sign[0] == "+")
        if value := self._numbered(node, written, marks):
            return node, value
        return node, self._copy(node, marks) if marks.strip("'") else marks

    def prefix(self, cut: re.Pattern[str], end: int | None = None) -> str | None:
        """The longest name of a node that starts here and that `cut` may follow."""
        text, at = self.scanner.text, self.scanner.at
        stem = STEM.match(text, at, min(end or self.scanner.end, at + LONGEST_NAME))
        for stop in range(stem.end() if stem else at, at, -1):
            name = text[at:stop]
            opened, closed = (name.count(one) - name.count(f"\\{one}") for one in "{}")
            is_whole = (name[-1] != "_" or self.names.exact(name)) and opened == closed
            if is_whole and cut.match(text, stop) and self.names.matches(name):
                return name
        return None

    def late_index(self) -> re.Match[str] | None:
        """A name whose index comes after a mark, as the node L1 has in `L^{a}_1`."""
        found = self._nearby(_INDEX_AFTER_MARK)
        return found if found and self.names.matches(found[1] + found[2]) else None

    def _name(self, cut: re.Pattern[str], short: bool) -> tuple[int, str]:
        scanner = self.scanner
        if (cut is BEFORE_MARK and self._is_a_name()) or self._has_primes_inside(cut):
            return self.named(short)
        if late := self.late_index():
            self.late[late.start(2)] = late.end(2)
            scanner.move(late.end(1))
            return self.node(late[1] + late[2]), self.primes()
        if name := self.prefix(cut):
            scanner.move(scanner.at + len(name))
            return self.node(name), self.primes()
        return self.named(short)

    def _nearby(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """A name may run on through a whole product, which must not be scanned for each factor."""
        text, at = self.scanner.text, self.scanner.at
        return pattern.match(text, at, min(self.scanner.end, at + LONGEST_NAME))

    def _is_a_name(self) -> bool:
        whole = self._nearby(NAME)
        if whole is None or not self.names.matches(whole[0]):
            return False
        if whole.string.startswith("_{", whole.end() - 1):  # A world too deep for a name.
            return False
        primed = _AFTER_PRIMES.match(whole.string, whole.end())
        return primed is None or primed[2] is None

    def _has_primes_inside(self, cut: re.Pattern[str]) -> bool:
        """`x'_1` is a copy of the node X1, and a node may be called `X'`."""
        stem = self._nearby(NAME if cut is BEFORE_MARK else STEM)
        primed = stem and _AFTER_PRIMES.match(stem.string, stem.end())
        if not (stem and primed):
            return False
        spellings = (stem[0] + primed[2], stem[0] + primed[0]) if primed[2] else ()
        is_longer = self.names.ends_in_primes(stem[0], "'" * len(primed[1][:LONGEST_NAME]))
        return bool(is_longer) or any(map(self.names.matches, spellings))

    def _stars(self, node: int, written: str) -> str:
        own = self.symbols.names[node]
        if own in self.spelling.proxies:
            self.notice(f"read the proxy {own}* as {own}, which it is where {own} is not missing")
            return ""
        return "*" * len(re.findall(r"[*∗]|\\[a-z]++", written))

    def index(self, node: int) -> str:
        """Skips the unit in `Y_i`. On a value, as in `a_i` and `a_j`, the index marks a copy."""
        scanner = self.scanner
        scanner.move(self.late.get(scanner.at, scanner.at))
        unit = scanner.peek(_UNIT)
        if unit is None:
            return ""
        letter, has_world = unit[1] or unit[2], _WORLD_AHEAD.match(scanner.text, unit.end())
        if self.names.matches(letter) and not has_world:
            return ""
        scanner.move(unit.end())
        if self.look is Look.VALUE and not has_world:
            return letter
        if letter != "i":
            own = self.symbols.names[node]
            raise InputError(f"a formula is about one unit; write {own} or {own}_i")
        return ""

    def _numbered(self, node: int, written: str, marks: str) -> str:
        """The value in `a_1`. In `Y_1` the number is a world, and is left."""
        numbered = self.scanner.peek(_NUMBERED)
        if numbered is None or self.look is Look.NODE:
            return ""
        own, number = self.symbols.names[node], numbered[1] or numbered[2]
        if self.look is Look.EITHER or marks:
            raise value_or_world(f"{written}_{number}", own, number)
        self.scanner.move(numbered.end())
        self.spelling.names[f"{own}={number}"] = f"{written}_{number}"
        return f"={number}"

    def _copy(self, node: int, marks: str) -> str:
        """A further copy for each way of marking, past those that the text writes with primes."""
        own = self.symbols.names[node]
        known = self.spelling.copies.setdefault(own, [])
        known += [marks] * (marks not in known)
        primes = "'" * (self.usage.primes_on(own) + 1 + known.index(marks))
        if len(primes) > 1:
            shown = (
                f"~{own}{marks[1:]}" if marks[0] == "~" else own + re.sub("(?=[ij])", "_", marks)
            )
            self.notice(f"read {shown} as a further copy, {own}{primes}")
        return primes

    def value(self, node: int) -> str:
        """In `A=a_1`, the value is so called, unless the text also has such a value alone."""
        scanner, start, own = self.scanner, self.scanner.at, self.symbols.names[node]
        stem = self.prefix(BEFORE_MARK)
        is_own = stem and self.names.matches(stem) == [own] and not self._is_a_name()
        if scanner.peek(_TILDE) or (is_own and self._is_marked(node)):
            found, tag = self.head()
            if found == node and tag:
                return tag
            scanner.move(start)
        return super().value(node)

    def _is_marked(self, node: int) -> bool:
        own, written = self.symbols.names[node], self.scanner.peek(NAME)
        declared = self.state.declared.values.get(own)
        if declared and written:
            return plain(written[0]) not in declared
        return own in self.usage.marked or "i" in self.spelling.copies.get(own, ())

    def _negated(self, cut: re.Pattern[str]) -> tuple[int, str]:
        node, tag = (0, "¬") if self.scanner.peek(_NEGATION) else self.head(cut)
        if tag or self.bound >> node & 1:
            raise InputError("only a plain variable that is not summed can be negated; write X=0")
        return node, self._false_and_true(node)[0]

    def _false_and_true(self, node: int) -> list[str]:
        own = self.symbols.names[node]
        values = self.state.declared.values.get(own, [])
        if len(values) != 2:
            raise InputError(NO_NEGATION)
        false, true = sorted(values, key=lambda value: value.lower() in ("1", "yes", "true"))
        self.notice(f"read ¬{own.lower()} as {own}={false}, and {own.lower()} as {own}={true}")
        return [f"={false}", f"={true}"]

    def asserted(self, node: int, symbol: int) -> int:
        """Beside `¬a`, a plain `a` is the other value."""
        if symbol != 1 << node or symbol & self.bound or node not in self.symbols.declared:
            return symbol
        has_capital = self.usage.negated.get(self.symbols.names[node])
        if has_capital is None or (self.look is Look.NODE and not has_capital):
            return symbol
        return self.symbols.symbol(node, self._false_and_true(node)[1])


def value_or_world(written: str, own: str, number: str) -> InputError:
    return InputError(
        f"{written} could be a value or a potential outcome; "
        f"write {own}={number} or {own}({number})"
    )
