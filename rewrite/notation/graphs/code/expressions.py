"""Works out an expression from left to right. A call is read, is harmless, or is reported."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rewrite import limits
from rewrite.notation.graphs.code import values
from rewrite.notation.graphs.code.calls import Signature, table
from rewrite.notation.graphs.code.found import Found
from rewrite.notation.graphs.code.meanings import (
    NOT_RUN,
    TEXTS,
    Change,
    Given,
    ReadText,
    could_hold,
)
from rewrite.notation.graphs.code.syntax import Items, Part, Refusal, Token
from rewrite.notation.graphs.code.values import UNKNOWN, Entry, Value, derived, listed, string

_LISTS = ("c", "rbind", "list", "set", "tuple", "frozenset", "array", "dict", "DataFrame")
_FRAMES = ("data.frame", "tibble", "data.table")
_MODULES = ("nx", "networkx", "gum", "gnb", "cslnb", "pyagrum", "gcm", "dowhy")
_JOINS = {"paste": " ", "paste0": "", "dedent": "", "Variable": ""}


def may_change(what: str, at: int) -> Refusal:
    advice = "write out the graph that results, or leave it out if it only looks"
    return Refusal(f"{what.lstrip('.+')} may change the graph, and {NOT_RUN}; {advice}", at)


class Evaluator:
    def __init__(self, text: str, read_text: ReadText) -> None:
        self.text, self.read_text = text, read_text
        self.variables: dict[str, Value] = {}
        self.graphs: dict[Found, int] = {}
        """Those that no changed copy has replaced, and where each was last changed."""
        self.notices: list[str] = []
        self.control: Token | None = None
        """The word, such as `for`, after which it is not known what is run."""
        self.looked_up: set[str] = set()
        self.has_built, self.work = False, 0

    def spend(self, amount: int, at: int) -> None:
        """Variables that each repeat the one before would double the work at every line."""
        self.work += amount
        if self.work > 20 * len(self.text) + limits.MACRO_TEXT:
            raise Refusal("the variables repeat one another too often; write the graph out", at)

    def root(self, name: str) -> str:
        """The variable that a name starts with. A dot may start a method, or be part of a name."""
        ends = [mark.start() for mark in re.finditer(r"[.$]|\Z", name[:200])]
        return next((name[:end] for end in ends[::-1] if name[:end] in self.variables), "")

    def look_up(self, name: str, at: int) -> Value:
        if not (root := self.root(name)):
            return Value("name", name)
        self.looked_up.add(root)
        self.spend(self.variables[root].size, at)
        return self.variables[root] if root == name else derived([self.variables[root]], name)

    def entries(self, parts: Sequence[Part]) -> list[Entry]:
        return [Entry(part.key, self.value(part.items), part.at, part.items) for part in parts]

    def value(self, items: Items) -> Value:
        left: Value | None = None
        op, rest = "", list(items)[::-1]
        while rest:
            kind, text, at, _ = token = rest.pop()
            if kind == "op":
                op += text
                continue
            group = rest.pop() if kind == "name" and rest and rest[-1].is_group("(") else None
            given = self.entries((group or token).parts)
            if left and not op and (token.is_group("([") or (kind == "name" and text[0] in ".$")):
                left = self.method(left, text, given, at) if group else derived([left])
            elif left and kind == "name" and op in ("%>%", "|>"):
                left = self.call(text, [Entry("", left, at, items[:1]), *given], at)
            elif left and group and op == "+" and left.kind == "graph":
                name = "+" + text.rpartition("::")[2]
                left = self.known(name, [Entry("", left, at), *given], at)
            else:
                right = self.call(text, given, at, group.at) if group else self.atom(token, given)
                left = self.joined(left or UNKNOWN, op, right, at) if left or op else right
            op = ""
        return left or UNKNOWN

    def atom(self, token: Token, entries: list[Entry]) -> Value:
        if token.kind == "name":
            return self.look_up(token.text, token.at)
        if token.kind != "group":
            return string(token.text) if token.kind == "string" else derived([string(token.text)])
        is_grouping = token.text == "(" and len(entries) == 1 and entries[0].value.text != "("
        return entries[0].value if is_grouping else _collected(token.text, entries)

    def joined(self, left: Value, op: str, right: Value, at: int) -> Value:
        if "graph" in (left.kind, right.kind) and re.match(r"[-+*/|&^%@]", op):
            raise may_change(f"this {op}", at)
        self.spend(left.size // 1000, at)
        if left.kind == right.kind == "string" and op in ("", "+"):
            return string(left.text + right.text)
        if ends := re.fullmatch("([0-9]{1,5})L?:([0-9]{1,5})L?", left.text[:9] + op + right.text):
            numbers = range(int(ends[1]), int(ends[2]) + 1)
            if 0 < len(numbers) < min(len(self.text), 1000):
                return listed([Entry("", Value("name", str(n)), at) for n in numbers], "c")
        return derived([left, right])

    def call(self, name: str, given: list[Entry], at: int, bracket: int = 0) -> Value:
        name = name.rpartition("::")[2]
        owner, dot, last = name.replace("$", ".").rpartition(".")
        if self.variables.get(name, UNKNOWN).kind == "part":  # a method under another name
            raise may_change(name, at)
        # R's drop.nodes(g) is no call of a method `nodes`.
        is_own = not (self.root(name) or owner.partition(".")[0] in _MODULES or last[:1].isupper())
        is_own = is_own and any(one.value.graph for one in given)
        if dot and not is_own and name not in table() and name not in _FRAMES:
            with_class = f"{owner.rpartition('.')[2]}.{last}"
            if self.root(name) or dot + last in table():
                return self.method(self.look_up(name[: len(owner)], at), last, given, at)
            name = with_class if with_class in table() else last
        if name in _LISTS + _FRAMES:
            if name not in ("c", "rbind") and [one.value.text for one in given] in (["["], ["{"]):
                return given[0].value
            return _collected("data.frame" if name in _FRAMES else name, given)
        if name not in _JOINS:
            return self.known(name, given, at, bracket=bracket)
        separator = next((one.value.text for one in given if one.key), _JOINS[name])
        self.spend(len(separator) * len(given), at)
        if all(one.value.kind == "string" and one.key in ("", "sep") for one in given):
            return string(separator.join(one.value.text for one in given if not one.key))
        return derived([one.value for one in given])

    def method(self, owner: Value, name: str, given: list[Entry], at: int) -> Value:
        name, arguments = "." + name.lstrip(".$"), [one.value for one in given]
        if owner.kind == "string":  # DoWhy's users take the line ends out of a graph's string.
            is_blank = all(one.kind == "string" and not one.text.strip() for one in arguments)
            is_kept = is_blank and name in (".strip", ".replace")
            return owner if is_kept else derived([owner, *arguments])
        is_harmless = any(one.does == "looks" for one in table().get(name, ()))
        if owner.kind in ("list", "computed", "part") and not is_harmless:
            self.forget(derived(arguments), name, at)
            return self.forget(owner, name, at)
        return self.known(name, given, at, Entry("", owner, at))

    def forget(self, value: Value, what: str, at: int) -> Value:
        """The variables that held this value now hold what only running the code would show."""
        if value.graph or values.holds_edges(value):
            raise may_change(what, at)
        if value.kind in ("list", "string"):
            self.spend(len(self.variables) // 100, at)
            self.variables.update({n: UNKNOWN for n, one in self.variables.items() if one is value})
        return UNKNOWN

    def known(
        self, name: str, given: list[Entry], at: int, owner: Entry | None = None, bracket: int = 0
    ) -> Value:
        every = [owner, *given] if owner else given
        own = owner.value.graph.libraries if owner and owner.value.graph else None
        calls = [one for one in table().get(name, ()) if one.does or not own or own & one.libraries]
        if not calls or calls[0].does == "changes":
            return self.unknown(name, every, at, changes=bool(calls) or name[:1] == "+")
        if calls[0].does:
            is_passed = calls[0].does == "passes" and every and every[0].value.graph
            return every[0].value if is_passed else UNKNOWN
        (signature, bound), *others = _fitting(name, calls, given, at)
        if not any(signature.meanings.values()):
            return UNKNOWN
        wrapped = [one for key in TEXTS for one in bound.get(key, ()) if one.value.graph]
        subjects = [*filter(None, [owner]), *bound.get("graph", ()), *wrapped]
        if len(subjects) > 1:
            raise may_change(name, at)
        found = self.subject(subjects[0]) if subjects else Found()
        is_inplace = any(values.truth(one.value) for one in bound.get("inplace", ()))
        if subjects and (not owner or ("inplace" in signature.meanings and not is_inplace)):
            self.spend((len(found.nodes) + len(found.edges)) // 100, at)
            if not found.is_named:
                self.graphs.pop(found, None)
            found = found.copy()
        if not owner or (not own and "graphviz" in signature.libraries):
            found.libraries = signature.libraries.union(*(one.libraries for one, _ in others))
        return self.build(found, bound, at, bracket, is_setter=name.endswith("<-"))

    def subject(self, entry: Entry) -> Found:
        """The graph that a call changes. One that the snippet never makes starts out empty."""
        value = entry.value
        if value.kind == "name":
            value = self.variables[value.text] = Value("graph", graph=Found(is_named=True))
        if value.kind != "graph" or value.graph is None:
            raise Refusal(f"{NOT_RUN}, so the edges that this starts with are unknown", entry.at)
        return value.graph

    def build(
        self, found: Found, given: Given, at: int, bracket: int = 0, is_setter: bool = False
    ) -> Value:
        if self.control:
            message = f"{NOT_RUN}, so the graph cannot depend on this {self.control.text}"
            raise Refusal(f"{message}; write the edges out", self.control.at)
        Change(found, given, self.text, self.read_text, self.notices).make(bracket, is_setter)
        self.graphs[found], self.has_built = at, True
        return Value("graph", graph=found)

    def unknown(self, name: str, every: list[Entry], at: int, changes: bool) -> Value:
        unknown = f"{name.lstrip('.')} is not a known call"
        touched = next((one for one in every if one.value.graph), None)
        if touched and (found := touched.value.graph):
            others = (one for one in every if one is not touched)
            if changes or not found.is_named or any(could_hold(one, found) for one in others):
                raise may_change(name, at)
            self.notices.append(f"{unknown}, and is taken to leave the graph as it is")
        elif any(map(_says_edges, every)):
            try:
                bound = table()["?"][0].bind(every, at)
            except Refusal:
                message = f"{unknown}, so it is not clear what these edges are"
                raise Refusal(f"{message}; give the graph's own edges alone", at) from None
            self.notices.append(f"{unknown}; its arguments are read as the graph")
            return self.build(Found(), bound, at)
        return UNKNOWN


def _fitting(
    name: str, calls: list[Signature], given: list[Entry], at: int
) -> list[tuple[Signature, Given]]:
    fits, errors = [], []
    for signature in calls:
        try:
            fits.append((signature, signature.bind(given, at)))
        except Refusal as error:
            errors.append(error)
    if not fits:
        latest = max(errors, key=lambda error: error.offset)
        raise Refusal(f"in {name.strip('.+<-')}, {latest.message}", latest.offset)
    return fits


def _says_edges(entry: Entry) -> bool:
    is_regression = entry.value.text.count("~") == 1 and "\n" not in entry.value.text
    return not (entry.key in values.CAPTIONS or is_regression) and values.holds_edges(entry.value)


def _collected(bracket: str, entries: list[Entry]) -> Value:
    if any(one.value.graph or (one.value.kind == "computed" and not one.key) for one in entries):
        return derived([one.value for one in entries])
    if bracket == "c" and not any(one.key for one in entries):  # R's vectors are flat.
        entries = [inner for one in entries for inner in one.value.entries or [one]]
    return listed(entries, bracket)
