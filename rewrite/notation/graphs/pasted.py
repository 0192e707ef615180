"""Takes a graph out of what it was pasted in: a Markdown fence, a console or a string."""

from __future__ import annotations

import re

from rewrite.files import tidy
from rewrite.notation.graphs.scanner import LETTER, STRING, Scanner
from rewrite.regex import regex

R_GAP = r"(?:\s++|\#[^\n]*+)*+"
R_STRING = rf"{STRING}|'(?:[^'\\]++|\\.)*+'|‘[^’]*+’|`[^`]*+`"
_ONE_STRING = regex(rf"{R_GAP}(?:>[ ])?(?P<string>{R_STRING}){R_GAP}\Z", re.DOTALL)
_TRIPLE_QUOTED = regex(r"\s*+(r?)(\"{3}|'{3})((?:(?!\2).)*+)\2\s*+", re.DOTALL)
# What R prints for a vector of strings, or for a list of such vectors.
_HEADING = r">[ ][\w.$()]++[ \t]*+\n|\$[\w.]++[ \t]*+\n"
_VECTORS = regex(
    rf"{R_GAP}(?:(?:(?:{_HEADING})\s*+)*+\[[0-9]++\](?:[ \t]++(?:{STRING}))++{R_GAP})++\Z",
    re.DOTALL,
)
_VECTOR_ITEM = regex(rf"\#[^\n]*+|({STRING})", re.DOTALL)
# Arrows in round brackets, and the call above the table of edges that dagitty prints.
_BRACKETED = regex(r"""\s*+(?:\((?=[^()]*?(?:->|<-|[→←↔]))[^()"'\[{]++\)[\s,;]*+)++""")
_EDGES_CALL = regex(r"\A\s*+(?:dagitty::)?edges\([\w. ]++\)(?=\s++v\s++w\s++e\b)")
_JAVA_OBJECT = regex(r"(\s*+)Java-Object\{(.*)\}\s*+", re.DOTALL)
# knitr puts a mark before each line of R's output. A graph that is commented out has no header.
_ECHO = regex(
    r"\s*+(#>|##)\s++(?:p?dag \{|\[1\] |\$\w|from\s++to\b|v\s++w\b|[\w/ ]*?Bayesian network)"
)
_ESCAPES = {"n": "\n", "r": "\n", "t": "\t", "\\": "\\", '"': '"', "'": "'", "`": "`"}


def unwrap(text: str) -> tuple[str, str | None]:
    """The graph's own text or the code that holds it, and its format if the wrapping tells."""
    format = None
    if text.lstrip().startswith("```"):
        format = "mermaid" if re.match(r"\s*+```\{?mermaid", text) else None
        text = re.sub(r"(?m)^[ \t]*+```.*", "", text)
    if (echo := _ECHO.match(text)) and not re.search(rf"(?m)^[ \t]*+(?!{echo[1]})\S", text):
        text = re.sub(rf"(?m)^([ \t]*+){echo[1]}", r"\1  ", text)
    if "[1]" in text and _VECTORS.match(text):
        text = _printed(text)
    elif python := _TRIPLE_QUOTED.fullmatch(text):
        inside = python[3] if python[1] else unescape(python[3].replace("\\\n", ""))
        text = on_its_line(inside, text, python.start(3))
    elif string := _ONE_STRING.match(text):
        text = on_its_line(unescape(string["string"][1:-1]), text, string.start("string"))
    elif text.lstrip().startswith("> "):  # Prompts are blanked, so that columns stay true.
        text = re.sub(r"(?m)^(?:[ \t]*+>|\+) ", lambda prompt: " " * len(prompt[0]), text)
    elif text.lstrip().startswith(">>> "):
        text = re.sub(r"(?m)^[ \t]*+(?:>>>|\.\.\.)", lambda prompt: " " * len(prompt[0]), text)
    if _BRACKETED.fullmatch(text):
        text = text.replace("(", " ").replace(")", " ")
    text = _EDGES_CALL.sub(lambda call: "\n" * call[0].count("\n"), text)
    if java := _JAVA_OBJECT.fullmatch(text):
        text = java[1] + java[2]
    return text, format


def _printed(vectors: str) -> str:
    strings = [item for item in _VECTOR_ITEM.finditer(vectors) if item[1]]
    inside = "\n".join(unescape(string[1][1:-1]) for string in strings)
    return on_its_line(inside, vectors, strings[0].start())


def on_its_line(inside: str, text: str, at: int) -> str:
    """Blank lines before a string's text keep an error's line number true to what was pasted."""
    return "\n" * text.count("\n", 0, at) + tidy(inside)


def r_scanner(text: str, start: int) -> Scanner:
    word = f"{LETTER}++"
    return Scanner(text, word=word, string=R_STRING, gap=R_GAP, unquote=unescape, start=start)


def unescape(inside: str) -> str:
    def meaning(escape: re.Match[str]) -> str:
        code = escape[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPES.get(code, escape[0])

    return re.sub(r"\\(u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5}|.)", meaning, inside)
