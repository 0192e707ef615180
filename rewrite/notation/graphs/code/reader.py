"""Goes through a snippet's statements. Each is read, is shown to be harmless, or is refused."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewrite.errors import InputError
from rewrite.notation.graphs.code import caugi, words
from rewrite.notation.graphs.code.arguments import Finder
from rewrite.notation.graphs.code.found import NOT_RUN, Found, ReadText
from rewrite.notation.graphs.code.syntax import (
    Call,
    Items,
    Part,
    Token,
    assignment,
    chain,
    parts_of,
    statements,
    walk,
)
from rewrite.notation.graphs.code.values import Values, holds_graph
from rewrite.notation.graphs.detect import MATRIX
from rewrite.notation.graphs.draft import ROLES, Draft

_IMPORTS = ("import", "from", "library", "require")
_CONTROL = ("for", "while", "if", "else", "def", "function", "class", "try", "with", "lambda")
_MATRIX = re.compile(r"\[\s*+\[\s*+[01]\.?0?[\s,]|(?i:adjacency|amat)\w*+\(|matrix\(c\([01]")


def read(text: str, read_text: ReadText) -> Draft:
    found = statements(text)
    if any(item.is_op("~") for items in found for item in assignment(items)[1]):
        return read_text(text, "dagify")  # Bare formulas, after an argument such as latent =.
    return _Reader(text, read_text).read(found)


class _Reader:
    def __init__(self, text: str, read_text: ReadText) -> None:
        self.text = text
        self.values = Values(text)
        self.found = Found(text)
        self.finder = Finder(self.values, self.found, read_text)
        self.has_graph = False
        self.names: set[str] = set()
        """The variables that hold the graph."""
        self.used: set[str] = set()
        """The variables whose values have gone into it."""
        self.passed: list[Items] = []
        self.control: Token | None = None

    def read(self, found: Sequence[Items]) -> Draft:
        for items in found:
            if items[0].kind == "name" and items[0].text in _IMPORTS and not assignment(items)[0]:
                continue
            self.values.looked_up.clear()
            if self.statement(items):
                self.used |= self.values.looked_up
        self.take_unused()
        if not self.has_graph:
            raise self.no_graph(found[0][0].at if found else 0)
        watched = self.names | self.used
        for items in self.passed:
            self.check_harmless(items, watched)
        return self.found.draft()

    def statement(self, items: Items) -> bool:
        """Returns whether it has given part of the graph."""
        self.control = self.control or next(
            (item for item in items if item.kind == "name" and item.text in _CONTROL), None
        )
        target, value = assignment(items)
        name = self.values.variable(target)
        if name and name not in self.names and _mentions(target, self.names):
            # `g.latents` is a part of the graph, but R's `g.plot` may be a variable of its own.
            last = re.split(r"[.$]", name)[-1]
            if last in ROLES:
                self.finder.take_setting(Part(last, value, items[0].at))
                return True
        if name and self.bind(name, value):
            return False
        if target and not name:
            is_read = self.set_part(target, value)
        else:
            is_read = self.extend(value) or self.make(value)
        if not is_read:
            self.passed.append(items)
            self.forget(target, items)
        elif self.control:
            message = f"{NOT_RUN}, so the graph cannot depend on this {self.control.text}"
            raise self.found.error(f"{message}; write the edges out", self.control.at)
        elif name:
            self.names.add(name)
        return is_read

    def forget(self, target: Items, items: Items) -> None:
        """The variables of the target now hold something that only running the code would show."""
        for name in (item.text for item in target if item.kind == "name"):
            if self.holds_edges(name):
                raise self.finder.may_change("this line", items[0].at)
            self.values.computed[name] = items
            self.values.literals.pop(name, None)

    def bind(self, name: str, value: Items) -> bool:
        """Remembers a variable that is given a literal."""
        values = self.values
        if not value or values.variable(value):
            return False
        entries, text = values.entries(value), values.string(value)
        if entries is None and text is None:
            return False
        is_tidied = name in values.looked_up and text is not None
        if name in self.names or name in self.used or (self.holds_edges(name) and not is_tidied):
            raise self.found.second_graph(value[0].at)
        if text is not None and (entries is None or value[0].is_group("(")):
            self.used |= values.looked_up - {name}
            value = [Token("string", text, value[0].at)]
        elif _mentions(value, {name}):
            return False
        values.literals[name] = value
        return True

    def holds_edges(self, name: str) -> bool:
        value = self.values.literals.get(name)
        if value is None:
            return False
        if self.values.pairs(value) or self.is_keyed(value):
            return True
        return any(map(holds_graph, self.values.names(value) or ()))

    def is_keyed(self, value: Items) -> bool:
        """Whether it is a dict or a list with edges under one of its keys."""
        return any(words.may_hold_edges(part.key) for part in self.values.entries(value) or ())

    def make(self, value: Items) -> bool:
        """Reads a value that makes a graph."""
        if not value or _mentions(value, self.names) or _mentions(value, self.used):
            return False  # It is judged at the end, when all the graph's names are known.
        made = self.finder.in_value(value) or self.in_literal(value)
        return self.count(made, value[0].at)

    def in_literal(self, value: Items) -> bool:
        if self.values.variable(value):
            return False
        parts, entries = parts_of(value), self.values.entries(value)
        if entries and any(part.key for part in entries):
            parts = entries
        elif all(part.items[0].is_group("(") for part in parts) and not self.values.pairs(value):
            parts = [Part("", [Token("group", "[", value[0].at, parts)], value[0].at)]
        return self.finder.in_call(Call("", value[0].at, value[0]), parts)

    def count(self, made: bool, at: int) -> bool:
        if made and self.has_graph:
            raise self.found.second_graph(at)
        self.has_graph |= made
        return made

    def extend(self, value: Items) -> bool:
        """Reads `g.add_edge(...)`, `add_edges(g, ...)` or `g |> add_edges(...)`."""
        head, calls = chain(value)
        if not calls or not words.adds(calls[0].name):
            return False
        call, parts = calls[0], list(calls[0].group.parts)
        receiver, _, method = call.name.replace("$", ".").rpartition(".")
        first = self.values.variable(parts[0].items) if parts else None
        if head:
            subject = self.values.variable(head)
        elif receiver in self.names or receiver in self.values.computed or not first:
            subject = receiver if words.adds(f".{method}") else None
        else:
            subject, parts = first, parts[1:]
        if not subject or subject in self.values.literals:
            return False
        self.adopt(subject, call.at)
        self.finder.add(call, parts)
        self.finder.pass_through(calls[1:])
        return True

    def adopt(self, name: str, at: int) -> None:
        """Takes a variable that is added to as the graph. It must have started out empty."""
        if name in self.names:
            return
        self.count(True, at)
        self.names.add(name)
        origin = self.values.computed.get(name)
        if origin is None:
            return
        head, calls = chain(assignment(origin)[1])
        if head or len(calls) != 1 or not words.makes_empty(calls[0].name):
            message = f"{NOT_RUN}, so the edges that {name} starts with are unknown; write them out"
            raise self.found.error(message, origin[0].at)
        if words.is_undirected(calls[0].name):
            message = f"the edges of a {calls[0].name} have no direction; use DiGraph"
            raise self.found.error(message, calls[0].at)
        self.passed.remove(origin)
        for part in calls[0].group.parts:
            self.finder.take_setting(part)

    def set_part(self, target: Items, value: Items) -> bool:
        """Reads `latents(g) <- ...`, `g.latents = ...` or `E(g)$description[3] <- ...`."""
        said = [item.text.strip("$") for item in target if item.kind == "name"]
        if not said or not value:
            return False
        if said[0] == "modelstring" and len(target) == 2 and target[1].parts:
            self.adopt(target[1].parts[0].items[0].text, target[0].at)
            return self.finder.in_call(Call(said[0], target[0].at, target[1]), parts_of(value))
        if not _mentions(target, self.names):
            return False
        if said[0] in ("E", "V") and said[1:] == ["description"]:
            index = next((item.parts for item in target if item.is_group("[")), ())
            chosen = index[0].items if len(index) == 1 else ()
            self.found.describe(said[0] == "E", chosen, self.values.node(value), target[0].at)
            return True
        if len(said) == 1 and said[0] in ROLES:
            self.finder.take_setting(Part(said[0], value, value[0].at))
            return True
        return words.is_cosmetic(said[-1])

    def take_unused(self) -> None:
        """Literals that no call has taken are the graph, and their names say what each is."""
        literals = self.values.literals
        unused = [name for name in literals if name not in self.used]
        with_edges = [name for name in unused if self.holds_edges(name)]
        hidden = [name for name in unused if ROLES.get(name) == "latent" and name not in with_edges]
        if with_edges:
            at = literals[with_edges[-1]][0].at
            self.count(True, at)
            strings = [name for name in with_edges if literals[name][0].kind == "string"]
            if len(with_edges) > 1 and (strings or not all(map(words.mark_of, with_edges))):
                raise self.found.second_graph(at)
            named = [name for name in unused if name in with_edges or words.is_nodes(name)]
            parts = [Part("", [Token("name", name, at)], literals[name][0].at) for name in named]
            if self.is_keyed(literals[with_edges[0]]):
                parts = self.values.entries(literals[with_edges[0]]) or []
            self.has_graph = self.finder.in_call(Call("", at, literals[named[0]][0]), parts)
            self.used.update(named)
        for name in hidden:
            self.finder.take_setting(Part(name, literals[name], literals[name][0].at))
            self.used.add(name)

    def check_harmless(self, items: Items, watched: set[str]) -> None:
        target, value = assignment(items)
        if _mentions(items, watched):
            head, calls = chain(value)
            keeps = not target or (bool(calls) and not _mentions(target, watched))
            is_kept = bool(calls) and self.values.variable(target) and _mentions(value, watched)
            if not (keeps or is_kept) or len(head) > 1:
                raise self.finder.may_change("this line", items[0].at)
            self.check_calls(calls, watched)
            if len(target) == 1 and any(words.wraps(call.name) for call in calls):
                watched.add(target[0].text)
        arrow = next((t for t in walk(value) if t.is_op("->", "<-") or caugi.is_arrow(t)), None)
        renames = self.values.variable(value) and len(items) == 3 and items[1].is_op("<-")
        if arrow or (renames and not self.values.is_constant(value)):
            raise self.found.second_graph(items[0].at)

    def check_calls(self, calls: list[Call], watched: set[str]) -> None:
        for call in calls:
            receiver, _, method = call.name.rpartition(".")
            if not words.only_looks(method if receiver in watched else call.name):
                raise self.finder.may_change(call.name, call.at)
            for part in call.group.parts:
                if words.mark_of(part.key) == "<->":
                    raise self.finder.may_change(part.key, part.at)
                if _mentions(part.items, watched):
                    self.check_calls(chain(part.items)[1], watched)
                elif words.wraps(call.name) and not self.is_about_other_things(part):
                    raise self.finder.may_change(call.name, part.at)

    def is_about_other_things(self, part: Part) -> bool:
        if part.key == "directed":
            return self.values.variable(part.items) in ("TRUE", "T", "True")
        if part.key:
            return not words.may_hold_edges(part.key) and not part.key.startswith("observed")
        return self.finder.is_plain(part)

    def no_graph(self, at: int) -> InputError:
        if matrix := _MATRIX.search(self.text):
            return self.found.error(f"{MATRIX}, and give the matrix alone", matrix.start())
        if re.search(r"""\{\s*+["'][^\n:]{0,80}+:\s*+[\[{(]""", self.text):
            message = "a dict or JSON object of neighbours may list parents or children"
            return self.found.error(f"{message}; write the edges as pairs or as arrows", at)
        if re.search(r"(?:formula|literal)\(", self.text):
            return self.found.error("the edges of this formula have no direction; write X -+ Y", at)
        return self.found.error(
            f"found no graph in this code, and {NOT_RUN}; write the graph out as a string, "
            "as pairs such as [('X', 'Y')], or as arrows such as X -> Y",
            at,
        )


def _mentions(items: Items, variables: set[str]) -> bool:
    for token in walk(items):
        if token.kind == "name":
            # A dot may start a method, or be part of a name in R.
            ends = [mark.start() for mark in re.finditer(r"[.$]|\Z", token.text[:200])]
            if any(token.text[:end] in variables for end in ends):
                return True
    return False
