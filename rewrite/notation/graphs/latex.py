r"""Arrows as a paper writes them: `$X \to M \to Y$, $X \leftrightarrow Y$`."""

from __future__ import annotations

import re

from rewrite.errors import InputError
from rewrite.notation.formulas.names import FONT, plain
from rewrite.notation.formulas.scanner import BRACED, SPACING
from rewrite.notation.formulas.wrapping import as_printed, blanked
from rewrite.notation.graphs import arrows
from rewrite.notation.graphs.draft import Draft
from rewrite.notation.quoting import QUOTED, quote_if_needed

_END = r"(?![A-Za-z])"
_GREEK = (
    r"(?i:(?:var)?(?:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|[mn]u|[xp]i"
    r"|rho|sigma|tau|upsilon|[pc]hi|psi|omega))"
)
_PIECE = rf"[\w'’]|\\_|\\{_GREEK}{_END}|{FONT}{BRACED}|(?<=[_^]){BRACED}|\^\*?|(?<=\w)[.-](?=\w)"
_TOKEN = re.compile(
    rf"""(?P<both>\\(?:long|dash)?leftrightarrow{_END}|\\dashleftarrow\s*+\\dashrightarrow{_END})
      | (?P<right>\\(?:to|(?:long|text)?rightarrow){_END})
      | (?P<left>\\(?:gets|(?:long|text)?leftarrow){_END})
      | (?P<stop>\\\\|\\q?quad{_END}|\\text\w*+\{{[\s,]*+and\s*+\}}|(?<=[$,][ ])and(?=[ ]\$)
            | \\[])]|\$\$|(?<=[\w}}'])\$[ ]++\$|\.(?=[\s$]|\\[])]|\Z)|\\end\{{\w++\*?\}})
      | (?P<blank>{SPACING}|\\[(\[]|[$&~]|%[^\n]*+|\\begin\{{\w++\*?\}}|\\label{BRACED})
      | {QUOTED} | ["“„][^\n]*+ | (?P<name>(?:{_PIECE})++) | (?P<other>\\(?:[A-Za-z]++|.))""",
    re.VERBOSE,
)
_SPELLED = {"both": "<->", "right": "->", "left": "<-", "stop": ";", "blank": ""}


def read(text: str) -> Draft:
    text = as_printed(text, ())
    # A wide space beside an arrow is only a space.
    spelled = re.sub(
        r"(?:->|<-)[\s;]*+|(?<![\s;])[\s;]++(?=->|<-)",
        lambda around: around[0].replace(";", " ").replace("\n", " "),
        _TOKEN.sub(_spelled, text),
    )
    try:
        return arrows.read(spelled)
    except InputError as error:
        if error.text and len(spelled) == len(text):
            error.text = text
        raise


def _spelled(token: re.Match[str]) -> str:
    """The token in an arrow list, and as long as before if it can be, so that columns stay true."""
    kind, written = token.lastgroup, token[0]
    if kind == "other":
        message = f"{written} is not read in a graph; write \\to, \\leftarrow or \\leftrightarrow"
        raise InputError(f"{message} between plain names", token.string, token.start())
    if kind == "name":
        name = plain(written)
        return (name if name == written and "*" not in name else quote_if_needed(name)).ljust(
            len(written)
        )
    return _SPELLED[kind] + blanked(written)[len(_SPELLED[kind]) :] if kind else written
