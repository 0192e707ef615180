"""Goes through a snippet's statements, and gives the one graph that they make."""

from __future__ import annotations

import re

from rewrite.errors import InputError
from rewrite.notation.graphs.code import formulas, values
from rewrite.notation.graphs.code.calls import table
from rewrite.notation.graphs.code.expressions import Evaluator, may_change
from rewrite.notation.graphs.code.found import Found
from rewrite.notation.graphs.code.meanings import NEIGHBOURS, NOT_RUN, ReadText, check
from rewrite.notation.graphs.code.syntax import (
    Items,
    Refusal,
    assignment,
    parts_of,
    statements,
    walk,
)
from rewrite.notation.graphs.code.values import UNKNOWN, Entry, holds_edges
from rewrite.notation.graphs.detect import MATRIX
from rewrite.notation.graphs.draft import ROLES, Draft

_IMPORTS = ("import", "from", "library", "require")
_CONTROL = ("for", "while", "if", "else", "def", "function", "class", "try", "with", "lambda")
_SECOND = "this is a second graph, or edges that the first lacks; give one"
_MATRIX = r"\[\s*+\[\s*+[01]\.?0?[\s,]|(?i:adjacency|amat)\w*+\(|matrix\(c\([01]"
_NO_GRAPH = {
    _MATRIX: f"{MATRIX}, and give the matrix alone",
    r"""\{\s*+["'][^\n:]{0,80}+:\s*+[\[{(]""": NEIGHBOURS,
    "": f"found no graph in this code, and {NOT_RUN}; write the graph out as a string, "
    "as pairs such as [('X', 'Y')], or as arrows such as X -> Y",
}


def read(text: str, read_text: ReadText) -> Draft:
    reader = _Reader(text, read_text)
    try:
        found = statements(text)
        if any(item.is_op("~") for items in found for item in items):
            return read_text(text, "dagify")  # Bare formulas, after an argument such as latent =.
        for items in found:
            reader.statement(items)
        return reader.draft()
    except Refusal as error:
        raise InputError(error.message, text, error.offset) from None


class _Reader(Evaluator):
    def __init__(self, text: str, read_text: ReadText) -> None:
        super().__init__(text, read_text)
        self.unused: dict[str, Entry] = {}
        """The variables whose literals have gone into nothing else."""

    def statement(self, items: Items) -> None:
        *targets, source = assignment(items)
        if items[0].kind == "name" and items[0].text in _IMPORTS and not targets:
            return
        words = [one for one in walk(items) if one.kind == "name" and one.text in _CONTROL]
        lasting = self.control or next((one for one in words if one in items), None)
        self.control = lasting or next(iter(words), None)  # One in brackets ends with them.
        self.looked_up, self.has_built, at = set(), False, items[0].at
        parts = self.entries(parts_of(source))
        value = parts[0].value if len(parts) == 1 else values.listed(parts)
        if parts and (library := formulas.library_of(parts[0].items)):
            value = self.known("caugi" if library == "caugi" else "graph_from_literal", parts, at)
        # An assignment inside brackets is not followed, and a bare arrow is an edge.
        hides = items[0].text == "del" or any(t.is_op("<-", "<<-", "->", "=") for t in walk(source))
        if hides and any(self.variables[name].graph for name in self.looked_up):
            raise may_change("this line", at)
        is_back = len(items) == 3 and items[1].is_op("<-") and value.kind == "name"
        is_forth = not words and any(one.is_op("->") for one in source)
        if is_forth or (is_back and not values.is_constant(value)):
            raise Refusal(_SECOND, at)
        if self.has_built or (targets and value.kind in ("string", "list")):
            for name in self.looked_up:
                self.unused.pop(name, None)
        entry = Entry("value", value, parts[0].at if parts else at)
        for target in filter(None, targets):
            self.assign(target, entry, is_r=any(one.is_op("<-", "->") for one in items))
        if not targets and not self.looked_up and holds_edges(value):
            self.bind("", entry)
        self.control = lasting

    def assign(self, target: Items, entry: Entry, is_r: bool) -> object:
        _, name, at, _ = target[0]
        root, setter = self.root(name) or name, name.rpartition("::")[2] + "<-"
        if len(target) == 1 and target[0].kind == "name":
            if root == name or (is_r and "$" not in name):
                return self.bind(name, entry)
            if self.variables[root].graph and setter.removeprefix(root) in table():
                return self.method(self.variables[root], setter.removeprefix(root), [entry], at)
        elif len(target) > 1 and target[1].is_group("(") and len(target[1].parts) == 1:
            [subject] = given = self.entries(target[1].parts)
            for one in target[2:]:  # V(g)$name[index], or V(g)[index]$name
                key = Entry("name", values.string(one.text.lstrip("$")), one.at)
                given += [index._replace(key="index") for index in self.entries(one.parts)] or [key]
            setter = {"V<-": "set_vertex_attr", "E<-": "set_edge_attr"}.get(setter, setter)
            if setter in table() and len(subject.items) == 1:
                value = self.known(setter, [*given, entry], at)
                return self.bind(subject.items[0].text, entry._replace(value=value))
        for token in (one for one in walk(target) if one.kind == "name"):
            self.forget(self.variables.get(self.root(token.text), UNKNOWN), "this line", at)
        self.variables.update({one.text: UNKNOWN for one in target if one.kind == "name"})
        return self.forget(values.derived([entry.value]), "this line", at)

    def bind(self, name: str, entry: Entry) -> object:
        value = entry.value
        if self.variables.get(name, UNKNOWN).kind == "graph" and value.kind != "graph":
            raise may_change("this line", entry.at)
        if name in self.unused and holds_edges(self.unused.pop(name).value):
            raise Refusal(_SECOND, entry.at)
        if value.kind == "graph" and value.graph and not self.control:
            if value.graph.origin and not value.graph.is_named:
                self.graphs.pop(value.graph.origin, None)
            value.graph.is_named = True
        elif self.control or (value.kind == "name" and not values.is_constant(value)):
            value = values.derived([value])
        if value.kind in ("string", "list", "computed"):
            self.unused[name] = Entry(name, value, entry.at)
        self.variables[name] = value
        return value

    def take_unused(self) -> None:
        """Literals that no call has taken are a graph, and their names say what each is."""
        signature, self.control = table()["?"][0], None
        unused = [one._replace(value=self.variables[one.key]) for one in self.unused.values()]
        if given := [one for one in unused if holds_edges(one.value)]:
            (key, value, at, _), *others = given
            if values.keyed(value) and not values.pairs(value):
                given = [one._replace(key=one.key.lower()) for one in value.entries] + others
            elif not others and signature.meanings.get(key, "text") == "text":
                given = [Entry("edges", value, at)]
                if key and key not in signature.meanings and values.pairs(value):
                    self.notices.append(f"the pairs in {key} are read as directed edges")
            elif any(one.key not in signature.meanings for one in given):
                raise Refusal(_SECOND, given[-1].at)
            given += (one for one in unused if signature.meanings.get(one.key) == "nodes")
            self.build(Found(), signature.bind(given, at), at)
        if hidden := [one for one in unused if ROLES.get(one.key) == "latent"]:
            for found, at in list(self.graphs.items()):
                self.build(found, check({"latent": hidden}), at)

    def draft(self) -> Draft:
        self.take_unused()
        graphs = [one for one in self.graphs if one.nodes or one.written.nodes]
        for sign, message in () if graphs else _NO_GRAPH.items():
            if seen := re.search(sign, self.text):
                raise Refusal(message, seen.start())
        *others, last = sorted(graphs, key=lambda one: (one.is_named, self.graphs[one]))
        draft = last.draft(self.text)
        for other in others:
            self.spend(len(draft.nodes) + len(draft.directed), self.graphs[other])
            if _shape(other.draft(self.text)) != _shape(draft):
                raise Refusal(_SECOND, max(self.graphs[other], self.graphs[last]))
        draft.notices += self.notices
        return draft


def _shape(draft: Draft) -> list[set[object]]:
    return [set(one) for one in (draft.nodes, draft.directed, draft.bidirected, draft.latent)]
