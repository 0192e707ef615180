"""The arrow list: `X -> M -> Y; X <-> Y`."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from rewrite.causal.graphs.graph import Graph
from rewrite.notation.graphs.draft import Draft, check_node_count
from rewrite.notation.quoting import QUOTED, quote, quote_if_needed, unquote
from rewrite.regex import regex

# Arrows and what people draw them with are kept out of names, or `X ⇒ Y` would be one node.
# So are the question mark, which a Windows code page saves in place of an arrow, and the private
# characters that Word types for one.
_SIGNS = (
    "\u2190-\u21ff\u2500-\u25ff\u2794-\u27bf\u27f0-\u27ff\u2900-\u297f\u2b00-\u2bff\uffe9-\uffec"
    "\U0001f800-\U0001f8ff\ue000-\uf8ff•＜＞－‹›«»≺≻⟨⟩〈〉˂˃?"
)
_COMMAS = ",，、"
_LETTER = rf"""[^\s;；{_COMMAS}#"“”„<>=|{{}}\[\]()~:\\@*+{_SIGNS}–—−-]"""
_WORD = rf"(?![/%&$]){_LETTER}++(?:-{_LETTER}++)*+"
_CIRCLE_FIRST = r"o-++(?:>|o\b)"
_TOKEN = regex(
    rf"""(?:(?<=[\w.'"”“])[ \t]++(?P<circle>{_CIRCLE_FIRST})) | [ \t]*+(?:
        (?P<unoriented><?-++o(?=[ \t]++[\w"“„])|@-++[@>]|<?-++@)
      | (?P<both><[-–—−]++>|[↔⟷]) | (?P<right>[-–—−]++>|[→⟶]) | (?P<left><[-–—−]++|[←⟵])
      | (?P<line>[-–—−]++)
      | (?P<name>{_WORD}(?:[ ]++(?!{_CIRCLE_FIRST}){_WORD})*+) | (?P<quoted>{QUOTED})
      | (?P<end>[;；\n{_COMMAS}]|(?:\#|//)[^\n]*|\Z) | (?P<other>.))""",
    re.VERBOSE,
)
_PLAIN = regex(r"\s*+(?:\w++(?: *+(?:<?->|<-) *+\w++)++ *+(?:[;\n]\s*+|\Z))++", re.ASCII)
_PLAIN_EDGE = regex(r"(?<!\w)(\w++) *+(<?->|<-) *+(?=(\w++))", re.ASCII)
_TETRAD_PROPERTIES = regex(r" (?:dd|pd) (?:nl|pl)\Z")
_MARKS = {"right": "->", "left": "<-", "both": "<->"}
_ARROWS = (*_MARKS, "line", "circle", "unoriented")
_ANY_ARROW = regex("->|<-|[→←↔⟶⟵⟷]")
# The first two bytes of an arrow in UTF-8, as Windows-1252 and Mac Roman show them.
_GARBLED = regex("â†|âŸ|‚Ü|‚ü")
_NUMBERED = regex(r"[0-9]+\. ")
_QUOTE_IT = "put a name with such a mark in double quotes"
_ADVICE = dict.fromkeys("{[", "for dagitty's groups and flags, put the whole graph in dag { }") | {
    "\\": "in LaTeX, write an edge with \\to or \\leftrightarrow",
    "=": "give code from its first statement on, and no text before it",
    "(": "give code from its first statement on; else " + _QUOTE_IT,
    "%": "start a comment with #",
    "?": "if this was an arrow, save the file as UTF-8; else " + _QUOTE_IT,
}


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def read_plain(text: str) -> Draft | None:
    """A list of nothing but chains of plain names, as most are, is read in two passes."""
    if not _PLAIN.fullmatch(text):
        return None
    draft = Draft(text)
    for a, mark, b in _PLAIN_EDGE.findall(text):
        draft.nodes[a] = draft.nodes[b] = None
        edges = draft.bidirected if mark == "<->" else draft.directed
        edges.append((b, a) if mark == "<-" else (a, b))
    check_node_count(len(draft.nodes))
    draft.make_room(0)
    return draft


def read(text: str) -> Draft:
    draft = Draft(text)
    # A run is the statements that commas join, each as the tokens of its names.
    runs: list[list[list[_Token]]] = [[]]
    statement: list[_Token] = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        token = _Token(kind, match[kind], match.start(kind))
        if kind != "end":
            statement.append(token)
            # Stopping at a stray mark keeps a line of unclosed quotes from being scanned anew.
            if kind != "other":
                continue
        if statement:
            _refuse_hash_in_name(statement[-1], token, draft)
            _statement(statement, draft)
            runs[-1].append(statement[::2])
        statement = []
        if runs[-1] and token.text not in tuple(_COMMAS):
            runs.append([])
    ends = {name for edge in draft.directed + draft.bidirected for name in edge}
    _check_spaces([names for run in runs for names in run], draft)
    for run in runs:
        has_edge = any(len(names) > 1 for names in run)
        for names in run:
            if len(names) == 1:
                _check_lone(names[0], has_edge, ends, draft)
            last = names[-1]
            if last.text[-1] in ".。" and last.text[:-1] in draft.nodes:
                raise draft.error(f'remove the full stop, or write "{last.text}"', last.at)
    return draft


def _statement(tokens: list[_Token], draft: Draft) -> None:
    for at, token in enumerate(tokens):
        if token.kind not in (_ARROWS if at % 2 else ("name", "quoted")):
            wanted = "an arrow (->, <- or <->)" if at % 2 else "a node's name"
            advice = f"; {_ADVICE.get(token.text, _QUOTE_IT)}" * (token.kind == "other")
            raise draft.error(f"expected {wanted}, not {token.text!r}{advice}", token.at)
        if token.kind == "name" and _GARBLED.search(token.text):
            message = "this holds an arrow that a wrong encoding has garbled; type it as -> or <->"
            raise draft.error(message, token.at)
        if token.kind == "name" and _name(token)[0] in "'‘`":
            message = "this quote does not close around one name; use double quotes, for names only"
            raise draft.error(message, token.at)
    if len(tokens) % 2 == 0:
        raise draft.error(f"{tokens[-1].text} has no node after it", tokens[-1].at)
    names = [draft.node(_name(token), token.at) for token in tokens[::2]]
    for a, arrow, b in zip(names, tokens[1::2], names[1:], strict=False):
        draft.edge(a, _MARKS.get(arrow.kind, arrow.text), b, arrow.at)


def _name(token: _Token) -> str:
    if token.kind == "quoted":
        return unquote(token.text)
    in_single_quotes = len(token.text) > 2 and token.text[0] + token.text[-1] in ("''", "‘’", "``")
    return token.text[1:-1] if in_single_quotes else token.text


def _refuse_hash_in_name(last: _Token, end: _Token, draft: Draft) -> None:
    """As a comment, the # of `visit#2 -> Y` would take an edge away."""
    touches = last.kind == "name" and last.at + len(last.text) == end.at
    if touches and (re.match("#[0-9]", end.text) or _ANY_ARROW.search(end.text)):
        raise draft.error(f"put a space before # for a comment, or {_QUOTE_IT}", end.at)


def _check_spaces(statements: list[list[_Token]], draft: Draft) -> None:
    """`A -> B C -> D` may be two edges or a chain through a node `B C`."""
    spaced = [
        (token, 0 < at < len(names) - 1)
        for names in statements
        for at, token in enumerate(names)
        if " " in token.text and _name(token) == token.text
    ]
    at_an_end = Counter(token.text for token, inside in spaced if not inside)
    for token, inside in spaced:
        name = token.text
        known = [word in draft.nodes for word in name.split() if word not in ("and", "or")]
        if _NUMBERED.match(name):
            message = f'remove the number before this statement, or write "{name}" for a name'
        elif _TETRAD_PROPERTIES.search(name):
            message = f'put each of Tetrad\'s edges on its own line, or write "{name}" for a name'
        elif not draft.directed and not draft.bidirected:
            message = f'found no arrow; write edges as X -> Y, or "{name}" for one name'
        elif (inside and name not in at_an_end) or all(known):
            message = (
                f"{name} may be one name or several; "
                f'write "{name}" for one, or end each statement with ;'
            )
        else:
            if any(known) and at_an_end[name] == 1:
                draft.notices.append(f'"{name}" is read as one name, though part of it is a node')
            continue
        raise draft.error(message, token.at)


def _check_lone(token: _Token, beside_edge: bool, ends: set[str], draft: Draft) -> None:
    """A name on its own may be what is left of an edge: `Z -> X, Y`, `X-Y` or `"X -> Y"`."""
    name = draft.node(_name(token))
    advice = "a comma ends a statement, so write each edge in full"
    notice = f"{name} has no edges: {advice}"
    if name in ends or notice in draft.notices:  # Nobody lists a node without edges twice.
        if beside_edge:
            raise draft.error(f"{name} stands alone here: {advice}", token.at)
    elif token.kind == "name" and not ends.isdisjoint(re.split(r"[^\w.']+", name)):
        message = f'found no arrow in {name}; write an edge as X -> Y, or "{name}" for one name'
        raise draft.error(message, token.at)
    elif _ANY_ARROW.search(name):
        draft.notices.append(f'"{name}" is read as one name; for an edge, remove the quotes')
    elif beside_edge:
        draft.notices.append(notice)
    elif token.kind == "name" and " " in name:
        draft.notices.append(f'"{name}" is read as one node with no edges; a comment starts with #')


def write(graph: Graph) -> str:
    edges = [(a, "->", b) for a, b in graph.directed] + [(a, "<->", b) for a, b in graph.bidirected]
    ends = {name for a, _, b in edges for name in (a, b)}
    statements = [f"{quote_if_needed(a)} {arrow} {quote_if_needed(b)}" for a, arrow, b in edges]
    # Bare and alone, `X-Y` would look like an edge.
    alone = [quote(n) if "-" in n else quote_if_needed(n) for n in graph.nodes if n not in ends]
    text = "; ".join(statements + alone)
    # One quoted name on its own would read as a pasted string that holds a graph.
    return f"{text};" if len(graph.nodes) == 1 and text.startswith('"') else text
