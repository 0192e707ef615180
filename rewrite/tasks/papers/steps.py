"""Goes through a document's chains, and gives each step its row."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from rewrite.errors import InputError
from rewrite.notation.documents.cleaning import as_read
from rewrite.notation.documents.names import Name, outside_means
from rewrite.notation.documents.pieces import Piece
from rewrite.notation.documents.rows import Chain, Link, Member
from rewrite.notation.formulas.scanner import PROBABILITY_INSIDE
from rewrite.notation.stated.parsing import DEFINITION, FORMULA
from rewrite.notation.stated.syntax import Call, Mean, Tree, Value, Variable, names_in, walk
from rewrite.tasks.papers.deciding import decide, needs
from rewrite.tasks.papers.rows import Row
from rewrite.tasks.papers.statements import Statements
from rewrite.tasks.papers.stating import is_causal, span

EQUATES = ("=", ":=", "=:", "≡")


class Auditor(Statements):
    count = 0
    last: Member | None = None
    """Where a display that starts with a sign carries on from."""

    def read(self, text: str) -> str:
        return as_read(text, self.stated.reader.nodes)

    def chain(self, piece: Piece, chain: Chain) -> Iterator[Row]:
        """Yields each step as soon as it has its row."""
        members, links = list(chain.members), chain.links
        is_inline, carries_on = piece.kind == "inline", not members[0].text
        if links and piece.within and not any(one.sign in EQUATES[1:] for one in links):
            return self.in_environment(chain, piece.within)
        if links and not carries_on and self.in_passing(chain):
            return None
        if is_inline:
            return self.in_running_text(chain)
        if chain.is_reason:
            return self.remember(self.shown.equations, chain.text, members[0].where)
        if len(members) == 2 and self.is_event(chain):
            return None
        if carries_on and self.last:
            members[0] = self.last
        if not members[-1].text and links:  # The next display has the right side.
            members, links = members[:-1], links[:-1]
        if not chain.is_aside:
            self.last = members[-1]
        context = " = ".join(one.text for one in members)
        for at, link in enumerate(links):
            self.count += 1
            written = (members[at].text, link.sign, members[at + 1].text)
            row = Row(link.where, "unread", "", written, self.count)
            row.carries_on = at > 0 or carries_on
            try:
                self.step(row, link, (at == 0, at == len(links) - 1), context)
            except InputError as error:
                row.without_verdict("unread", f"is not read: {error.message}")
            if row.word == "no" and len(links) == 1 and row.asked:
                self.remember(self.shown.equations, " = ".join(row.asked[1:]), row.where)
            self.rows.append(row)
            yield row
        return None

    def is_event(self, chain: Chain) -> bool:
        """`D = 1` or `t = 0` is a case that the text is about to look at."""
        name, value = self.lone(chain.members[0].text), chain.members[1].text
        is_letter = (
            name and not name.has_arguments and not name.word.is_greek and not name.word.stem[1:]
        )
        return bool(is_letter) and value.replace(",", "").replace(" ", "").isdecimal()

    def in_running_text(self, chain: Chain) -> None:
        """Only a definition is taken from there, and what cannot be read is prose."""
        if not chain.links or chain.links[0].sign not in EQUATES or chain.links[0].is_conditional:
            return
        where = chain.links[0].where
        with suppress(InputError):
            text, body = (self.read(one.text) for one in chain.members[:2])
            name = self.lone(text)
            if name is None or not self.can_name(name, body):
                return
            parts = walk(*self.trees(body))
            has_mean = any(isinstance(one, Mean) for one in parts)
            is_sum = len(parts) > 2 and any(isinstance(one, Variable) for one in parts)
            is_claim = chain.links[0].sign == "=" and self.identifies(name, body)
            is_model = name.is_variable and name.word.name in self.stated.usage.votes
            if (has_mean or (is_sum and not is_model)) and not is_claim:
                before = self.stated
                defined = self.name_as(name, body, where)
                if self.stated is not before:
                    written = (f"{chain.members[0].text} = {chain.members[1].text}",)
                    self.rows.append(Row(where, "definition", f"defines {defined}", written))
                    self.notices.append(f"{where}: took the definition of {defined} from the text")

    def trees(self, *texts: str) -> list[Tree]:
        """A name for a quantity is no node, so it may be read only without the graph."""
        try:
            return self.stated.trees(FORMULA, *map(span, texts))
        except InputError:
            if self.stated.reader.graph is None:
                raise
        return self.stated.trees(FORMULA, *map(span, texts), with_graph=False)

    def identifies(self, name: Name, body: str) -> bool:
        """Whether a defined name is now put in observed terms, or the other way round."""
        old = self.stated.meanings.get(self.key(name))
        if old is None:
            return False
        was_causal = is_causal(*self.stated.trees(DEFINITION, old.span))
        return was_causal != is_causal(*self.trees(body))

    # Steps

    def step(self, row: Row, link: Link, ends: tuple[bool, bool], context: str) -> None:
        if link.sign not in EQUATES:
            raise InputError(f"{link.sign} makes no equation")
        if not row.written[0]:
            raise InputError("this = has no formula before it")
        if not row.written[2]:
            raise InputError("this = has no formula after it")
        left, right = self.read(row.written[0]), self.read(row.written[2])
        if self.names(row, link, left, right):
            return
        sides = self.trees(left, right)
        for used in names_in(*sides):
            if where := self.unread.get(used):
                place = where.seen_from(row.where)
                raise InputError(f"the definition of {used} at {place} was not read")
        if unknown := self.unknown(sides):
            self.names_parts(row, unknown, any(ends), (left, right, context))
            return
        self.judge(row, left, right, context)
        if row.word == "ok":
            return
        name = self.lone(left) if ends[0] and not row.carries_on else None
        if name and self.may_change(name, right) and not self.is_claim(name, right, row):
            row.without_verdict(
                "definition", f"defines {self.name_as(name, right, row.where)} anew"
            )
        elif link.is_conditional:
            raise InputError("it is claimed only under a condition; write that into the formulas")

    def may_change(self, name: Name, body: str) -> bool:
        old = self.stated.meanings.get(self.key(name))
        return old is not None and not old.is_declared and self.can_name(name, body)

    def is_claim(self, name: Name, body: str, row: Row) -> bool:
        """A letter may be used again for something else, but ATE keeps its meaning."""
        is_word = len(name.word.stem) > 1 and not name.word.is_greek
        is_mended = row.word == "undecided" or bool(row.needs)
        return self.identifies(name, body) or (is_word and is_mended) or any(row.needs.values())

    def names(self, row: Row, link: Link, left: str, right: str) -> bool:
        """Takes the step as a definition, if one side is a name that has no meaning yet."""
        for text, body, sign in ((left, right, ":="), (right, left, "=:")):
            name = self.lone(text)
            if name is None or not self.can_name(name, body):
                continue
            key, nodes = self.key(name), self.stated.reader.nodes
            is_said = link.sign == sign or (link.sign == "≡" and text is left)
            if not is_said and (name.word.name in nodes or self.is_taken(name, text is left, body)):
                continue
            try:
                if text is right and not (is_said or name.is_variable or self.is_fixed(body)):
                    return False
                row.word, row.says = "definition", f"defines {self.name_as(name, body, row.where)}"
            except InputError:
                is_variable = name.is_variable or key in self.stated.usage.vocabulary.small
                is_plain = is_variable and not (name.word.stars or name.word.accents)
                if not is_plain:
                    self.forget(key, row.where)
                self.trees(body)  # If the body can be read, the name still is only a name.
                if is_plain:
                    raise
                row.word, row.says = "definition", f"names {key}"
            return True
        return False

    def is_taken(self, name: Name, is_left: bool, body: str) -> bool:
        """Whether the name has a meaning. A variable gets one from a model, on the left."""
        key = self.key(name)
        if key in self.stated.meanings:
            old = self.stated.meanings[key]
            is_repeat = "".join(old.span.text.split()) == "".join(f"{name.text}={body}".split())
            return old.is_declared or not (is_left and is_repeat)
        if not name.is_variable:
            return self.stated.speaks_of(key) or (key in self.unread and not is_left)
        is_variable = name.word.name in self.stated.usage.vocabulary.variables
        return not is_left and is_variable and not self.is_fixed(body)

    def is_fixed(self, body: str) -> bool:
        with suppress(InputError):
            return not any(
                isinstance(one, Variable) and one.name not in self.stated.meanings
                for one in outside_means(self.trees(body)[0])
            )
        return True

    def unknown(self, sides: list[Tree]) -> dict[str, Tree]:
        """The symbols outside the means that have no meaning, and that the other side lacks."""
        found, nodes = {}, self.stated.reader.nodes
        for side, other in (sides, reversed(sides)):
            theirs = names_in(other)
            for one in outside_means(side):
                name = str(one[1])
                is_word = name[:2].isalpha() and len(name) > 1 and name not in nodes
                is_symbol = isinstance(one, Call | Value) or is_word
                if is_symbol and name not in theirs and not self.stated.speaks_of(name):
                    found[name.lower() if isinstance(one, Value) else name] = one
        return found

    def names_parts(
        self, row: Row, unknown: dict[str, Tree], at_an_end: bool, asked: tuple[str, str, str]
    ) -> None:
        """Such symbols name parts of a chain's end, unless they cancel."""
        with suppress(InputError):
            self.judge(row, *asked)
        if row.word == "ok":
            return
        names, has_means = ", ".join(unknown), all(map(PROBABILITY_INSIDE.search, asked[:2]))
        has_call = any(isinstance(one, Call) and one.args for one in unknown.values())
        if has_means and (has_call or not at_an_end):
            raise InputError(f"nothing defines {names}")
        row.without_verdict("definition", f"is not judged: it names {names}, which nothing defines")

    def judge(self, row: Row, left: str, right: str, context: str) -> None:
        verdict = decide(self.stated, left, right, context)
        row.word, row.says, row.verdict = verdict.status, verdict.message, verdict
        row.asked = self.stated, left, right
        self.notices += verdict.notices
        if not verdict.message.startswith("does not"):
            return
        row.needs = needs(self.stated, left, right, verdict.would_need, self.shown)
        for text in (one for one, where in row.needs.items() if "⊥" in one and where is None):
            self.remember(self.shown.independences, text, None)
        row.verdict = replace(verdict, would_need=tuple(row.needs))
        mends = (
            text + (f" ({where.seen_from(row.where)})" if where else "")
            for text, where in row.needs.items()
        )
        row.says += (
            f"; it would with {' and '.join(mends)}" if row.needs else f": {verdict.counterexample}"
        )
