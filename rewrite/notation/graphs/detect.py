"""Tells a graph's format from its content.

Each format is known by a sign that no arrow list holds, such as the brace of `dag {`. So a node
may be called `dag` or `network`, and an arrow list is whatever is left.
"""

from __future__ import annotations

import re
from typing import NoReturn

from rewrite.errors import InputError
from rewrite.notation.graphs.scanner import CURLY, GAP
from rewrite.regex import regex

_TITLE = rf"""{GAP}(?:[\w.-]++|"[^"]*+"|'[^'\n]*+'|{CURLY})?+{GAP}\{{"""
_PERCENT_COMMENTS = r"(?:%[^\n]*+\s*+)*+"
_FORMULA = (
    r"""(?![^\n]*?(?:->|\\(?:to|gets|\w*arrow)\b))[^"“„#\n<>]{0,80}?"""
    r"(?:\bE\[[^]]*?\||\b(?:P|p|Pr|Sum)(?:_\w*+|\})?[(\[{]|\\(?:sum|frac|mid|left\b))"
)
_OPENINGS = {
    "dagitty": rf"(?i:(?:strict\s++)?(?:p?dag|mag|pag))\b{_TITLE}",
    "dot": rf"(?i:(?:strict\s++)?(?:di)?graph)\b{_TITLE}",
    "gml": rf'(?:\w++\s++(?:"[^"]*+"|{CURLY}|[0-9.]++){GAP})*+graph\s*+\[',
    "bif": rf'(?:network|variable)\b(?:[\w\s.-]|"[^"\n]*+"|{CURLY})*+\{{|probability\s*+\(',
    "hugin": rf"{_PERCENT_COMMENTS}(?:net|(?:class|(?:discrete |continuous )?node) \w++)\s*+\{{",
    "xmlbif": r"(?:<\?[^>]*+>\s*+|<!--.*?-->\s*+)*+<(?:!DOCTYPE\s++)?(?i:BIF)\b",
    "fusion": r"<[A-Z]++>",
    "graphml": r"<[?!\w]",
    "matrix": r"(?:[\w.]++\s*+[=(]\s*+){0,3}\[\s*+\[[-0-9.,\s]++\]|\[,1\]",
    "bnlearn": r"\[",
    "mermaid": rf"(?:---\n.{{0,2000}}?\n---\s++)?{_PERCENT_COMMENTS}"
    r"(?:(?:graph|flowchart)[ \t]++(?i:TB|TD|BT|LR|RL)\b[ \t]*+(?:[;\n\w%]|\Z)"
    r"|(?:graph|flowchart)[ \t]*+[;\n](?=.*?(?:--|==|\.-)>)(?!.*?(?<!sub)graph[ \t]*+[-<]))",
    "igraph": r"IGRAPH \w++ [DU][-N][-W][-B] ",
    "diagram": r"(?:(?:state|class|sequence|er)Diagram(?:-v2)?|@startuml)[ \t]*+\n",
    "dagify": r"(?:[^\n~;,#`\"“„<>→←↔\\$]++|`[^`\n]*+`)++<?~",
    "formula": _FORMULA,
}
_OPENING = regex(
    GAP + "(?:" + "|".join(f"(?P<{name}>{sign})" for name, sign in _OPENINGS.items()) + ")",
    re.DOTALL,
)
_NAME = r"[\w.$:]++"
_CODE = regex(
    rf"""{GAP}(?:(?:import[ ]|from[ ][\w.]++[ ]import[ ]|%matplotlib|[%!]pip[ ])  # Any imports,
                (?:[^\n(]|\([^()]*+\))*+{GAP})*+                                  # and then:
    (?:(?!{_FORMULA}|probability\s*+\(|bb=|sep=.\n)  # unless a formula, BIF, dagitty or CSV starts,
       (?:(?:{_NAME}\s*+<-{GAP})?(?:{_NAME}|for[ ]|if[ ])\(  # a call, as in g <- dagify(,
          (?![^()\n"']*+\)\s*+(?:[-<]-?>|[→←↔~]))            # but not the node in log(X) -> Y;
         | (?:\w++[ ]?:[ ]?[A-Za-z][\w.]*+(?:\[[^\n=]{{1,80}}+)?|{_NAME})  # an assignment,
           [ \t]*+=(?![=~>])                                            # maybe with a type;
         | (?:for[ ][\w, ()]+?[ ]in|def)[ ] | with[ ][\w.]++\()  # a Python block.
     | {_NAME}\s*+<-{GAP}  # In g <- "..", the string is a graph and no quoted node if it
       (?:["'“](?=[^"'“”]*?(?:->|<-|--|[→←↔~\n]|[]}}]\s*+["'”]))  # holds edges or lines,
         | r["']                                                  # is raw,
         | ["'](?=.*?\n{_NAME}[ ]*+<-\s*+["'][^"']*?(?:->|\n))    # comes before one that does,
         | ["'“]\s*+\w++\s*+[\[{{])                               # or opens a bracket.
     | \{{\s*+["'“(}}]                           # A dict or a set.
     | \[\s*+(?:[]"'“({{]|\[\s*+[^-0-9.\s])      # A list, but no matrix,
     | \[[^]|,>]*+[,>][^]|]*+\]\s*+\Z            # and not bnlearn's [A][B|A].
     | \([^(),\n]++,[^()\n]++\)                  # A tuple.
     | \w++[ ]*+(?:%[-<o]|\+?-++\+|\+-))         # An edge of caugi or igraph.
    """,
    re.VERBOSE | re.DOTALL,
)
# Programs print these two formats after lines of their own.
_HEADINGS = (("tetrad", "Graph Nodes:"), ("tetrad", "Graph Edges:"), ("bnlearn", "model:"))
_TETRAD_LINE = regex(r"(?m) [<o-]-[>o-] [^\n#;,]{1,200}? (?:dd|pd|nl|pl)[ \t]*+$")
_EDGE_SIGN = regex(r"[<>→←↔⟶⟵⟷@–—\\]|--|\s-\s|o-o")
_QUOTE_OR_COMMENT = regex(r'"[^"\n]*+"|`[^`\n]*+`|(?:#|//)[^\n]*+')
_LAVAAN = regex(r"=~|:=|<~|\*|~\s*+1(?![\w.])|(?<![\w.])([\w.]++)\s*+~~\s*+\1(?![\w.])")
_OLD_DAGITTY = regex(r"\s*+(?:\S++[ \t]++[EOAUS1]++(?:[ \t]++@\S++)?[ \t]*+(?:\n\s*+|\Z)){2}")
_DAGITTY_EDGES = regex(r"\s*+v[ \t]++w[ \t]++e(?:[ \t]++x[ \t]++y)?[ \t]*+\n")
_NUMBER = r"(?:-?[0-9.]++|TRUE|FALSE|True|False)"
_MATRIX_ROW = regex(rf"(?m)^[^\n]{{0,80}}?(?<![\w.])(?:{_NUMBER}(?:[][,;| \t]++|$)){{2,}}+$")
_LATE_SIGNS = {
    "tikz": r"\\(?:draw|node|path|tikz|xymatrix|begin\{tikz)",
    "latex": r"\\[A-Za-z]*?(?:to|gets|arrow)(?![A-Za-z])|\A\s*+\$[^$]*?(?:->|<-|[→←↔])",
    "tetrad": r"\A\s*+(?:[0-9]++\. ?\S++ [<o-]-[>o-] |[^\n]{1,200}? --> \S++ (?:\[|nil:))",
    "dagitty-bare": r"(?:->|<-)\s*+\{|\}\s*+(?:->|<-)|\A\s*+bb="
    r"|\[\s*+(?:latents?|unobserved|exposure|outcome|adjusted|selected|pos|beta|[lueoas])\s*+[],=]",
}
_AS_ARROWS = "write the edges as arrows, such as 'X -> Y; X <-> Y'"
MATRIX = (
    "this is an adjacency matrix, and tools disagree on its direction; pass --graph-format "
    "matrix-rows if a row causes its columns, or matrix-columns if a column causes its rows"
)
_REFUSALS = {
    "formula": f"this looks like a formula, but the graph belongs here; {_AS_ARROWS}",
    "hugin": "this is a Hugin network, which is not read; save it as BIF or DOT",
    "xmlbif": "this is XMLBIF, which is not read; save it as plain BIF or DOT",
    "tikz": f"this is a TikZ or XY picture, whose lines depend on its styles; {_AS_ARROWS}",
    "diagram": f"this kind of diagram is not read, only Mermaid's flowchart; {_AS_ARROWS}",
    "igraph": "this is igraph's summary, which may be cut short; save the graph with write_graph",
    "matrix": MATRIX,
}


def is_code(text: str) -> bool:
    """Whether the text starts as R or Python does."""
    return _CODE.match(text) is not None


def detect(text: str) -> str:
    opening = _OPENING.match(text)
    kind = (opening and opening.lastgroup) or _by_heading(text) or _by_rows(text)
    if kind in _REFUSALS:
        _refuse(kind, text, opening.start(kind) if opening else 0)
    return "lavaan" if kind == "dagify" and _LAVAAN.search(_bare(text)) else kind


def detect_again(text: str) -> str | None:
    """The format of a text that has turned out to be no arrow list, if it has another's signs."""
    from rewrite.notation.graphs.table import has_header

    for kind, sign in _LATE_SIGNS.items():
        if found := re.search(sign, text):
            return _refuse(kind, text, found.start()) if kind in _REFUSALS else kind
    if has_header(text):
        return "table"
    if "--" in text and _is_matrix(text):  # Markdown rules a line under the header.
        _refuse("matrix", text, 0)
    return "dagitty-old" if _OLD_DAGITTY.match(text) else None


def _refuse(kind: str, text: str, at: int) -> NoReturn:
    raise InputError(_REFUSALS[kind], text, at)


def _by_heading(text: str) -> str | None:
    for kind, heading in _HEADINGS:
        if heading in text and re.search(rf"(?m)^[ \t]*+{heading}", text):
            return kind
    return None


def _by_rows(text: str) -> str:
    """Several rows of fields with no arrow anywhere are a table, not nodes without edges."""
    if _DAGITTY_EDGES.match(text):
        return "table"
    if _EDGE_SIGN.search(text):
        return "tetrad" if _TETRAD_LINE.search(text) and _has_tetrad_lines(text) else "arrows"
    lines = _bare(text).split("\n")
    rows = sum(len(re.split(r"[,;|\s]+", line.strip(",;| \t"), maxsplit=1)) > 1 for line in lines)
    from rewrite.notation.graphs.table import has_header

    if has_header(text) and (
        rows > 1 or (rows and ";" not in text and len(text.strip().split("\n")) == 1)
    ):
        return "table"
    if rows < 2:
        return "arrows"
    return "dagitty-old" if _OLD_DAGITTY.match(text) else "matrix" if _is_matrix(text) else "table"


def _has_tetrad_lines(text: str) -> bool:
    """Whether no line has more than one edge, and all arrows are as long as Tetrad's."""
    bare = re.sub(r"\[[^][\n]*+\]:[^;\s]*+;?", "", text)
    if re.search(r"[;,\"→←↔]|[^-<o]->|<-[^->o]", bare):
        return False
    return all(line.count("->") + line.count("<--") <= 1 for line in bare.split("\n"))


def _is_matrix(text: str) -> bool:
    """Two rows that end in numbers, among them a zero, as any acyclic graph's matrix has."""
    rows = _MATRIX_ROW.findall(text[:100_000].replace('"', ""))
    return len(rows) > 1 and all(re.search(r"(?i)\b(?:0|false)\b", row) for row in rows)


def _bare(text: str) -> str:
    return _QUOTE_OR_COMMENT.sub(lambda found: "q" * (found[0][0] in '"`'), text)
