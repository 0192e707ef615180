"""Goes once through LaTeX or Markdown, and gives its mathematics and statements in order."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from rewrite.errors import InputError
from rewrite.notation.documents import lines
from rewrite.notation.documents.markdown import unescaped
from rewrite.notation.documents.pieces import Environment, Piece, Where
from rewrite.notation.formulas.macros import Macros, expand, read_definition
from rewrite.notation.formulas.names import plain
from rewrite.notation.formulas.scanner import BRACED, PROBABILITY_INSIDE
from rewrite.regex import regex

DISPLAYS = (
    r"(?:(?:fl|x)?align(?:at|ed)?|equation|(?:IEEE)?eqnarray|gather(?:ed)?|multline|displaymath"
    r"|dmath|split)"
)
_CODE = r"(?:[vV]erbatim|lstlisting|minted|comment|alltt|tikzpicture|filecontents|S(?:in|out)put)"
_SHARED = rf"""(?P<line>^)
  | (?P<display>\$\$|\\\[|\\begin\{{{DISPLAYS}\\?\*?\}}) | (?P<inline>\$|\\\()
  | (?P<code>\\begin\{{{_CODE}\*?\}}|\\iffalse\b)
  | \\newtheorem\*?\{{(?P<theorem>\w++)\}}(?:\[\w*+\])?\{{(?:Assumption|Condition)s?\}}
  | \\begin\{{(?P<environment>\w++)\*?\}} | (?P<last>\\end\{{document\}})
  | \\(?:input|include|subfile)\b\s*+(?P<input>\{{[^{{}}\n]++\}}|[\w./-]++)
  | (?P<macro>\\(?:(?:re)?newcommand|providecommand|g?def|let|Declare[A-Za-z]++)(?![A-Za-z]))"""
_OTHER = r"(?P<command>\\[A-Za-z]++) | \\."
_COMMENT, _HTML_COMMENT = r"(?P<comment>%.*+)", r"(?P<html_comment><!--)"
_LATEX = rf"{_COMMENT} | \\verb\*?(?P<bar>[^\w\s]).{{0,500}}?(?P=bar) | {_SHARED}"
_MARKDOWN = rf"""{_HTML_COMMENT} | (?P<tag><(?:pre|code|script|style)\b)
  | (?P<escaped>\\\\[\[(]) | (?:\{{math\}}|\$)`(?P<role>[^`\n]++)`\$? | `(?=\\\([^`]*\\\)`)
  | (?P<ticks>`++)(?:[^`\n]*+(?P=ticks))? | (?P<division>(?<=:::)[^:\n].*+)
  | \{{\{{<\s*+include\s++(?P<included>[^\s>]++) | {_SHARED}"""
_MARKS = {
    name: regex(f"{marks} | {_OTHER}", re.VERBOSE | re.MULTILINE)
    for name, marks in {
        "latex": _LATEX,
        "markdown": _MARKDOWN,
        "passage": rf"{_HTML_COMMENT} | (?P<hash>(?<!\S)\#.*+) | {_LATEX}",
    }.items()
}
_CLOSERS = {"$$": "$$", "\\[": "\\]", "\\(": "\\)", "\\\\[": "\\\\]", "\\\\(": "\\\\)"}
_CLOSERS |= {"<!--": "-->", "\\iffalse": "\\fi"}
_IN_DOLLARS = regex(r"((?:[^$\\\n]|\\.|\n(?![ \t]*+\n)){1,2000}+)\$(?!\d)")
_HEADING = regex(r"\n(?:#{1,6} |\\(?:sub)*section\b)")
_ASSUMES = regex(r"(?i:ass(?:u|um|ump|umpt|umptions?|n)?|asmp?|asu)")
_TITLE = regex(r"\s*+(?:\\label\{[^{}]*+\}\s*+)?\[([^][]{0,200}+)\]")
_DIVISION = regex(r"\s*+(?:\{[^{}]*?(?:\.assumption|#as[ms]-)|assumption\b)")
_DIVISION_TITLE = regex(r"""(?:name|title)=["']([^"'\n]*+)|\}\s*+#++ (.*+)""")
_DELIMITS = regex(rf"\s*+(\\(?:begin|end)\{{{DISPLAYS}\*?\}}|\\[][])")
_COMMAND = regex(r"\\[A-Za-z]++")
_ARGUMENT = regex(rf"\s*+{BRACED}")
_COLUMNS = regex(r"\A(?:\[[tcb]\]|\{[\dlcrLCR]++\})")
_ONLY_IF = regex(r"[`,\s]*+(?:if|when|whenever)\b")
_AROUND_A_ROW = " \t.,;:*-"


@dataclass
class Findings:
    """What the parts of one document share."""

    pieces: list[Piece] = field(default_factory=list)
    macros: Macros = field(default_factory=dict)
    assuming: set[str] = field(default_factory=set)
    """The environments that the document declares for assumptions."""
    closing: set[str] = field(default_factory=set)
    """The macros that have been defined to end a display."""


class Scan:
    """A `passage` has no format, so its formulas need no delimiters."""

    def __init__(
        self,
        text: str,
        format: str,
        start: Where,
        found: Findings,
        include: Callable[[str, Where], None],
        code_lines: Container[int] = (),
    ) -> None:
        self.text, self.format, self.start, self.found = text, format, start, found
        self.include, self.code_lines = include, code_lines
        self.starts = [0, *(end.end() for end in re.finditer("\n", text)), len(text) + 1]
        self.missing: set[str] = set()
        """The closers that the rest of the text lacks, so that none is looked for twice."""
        self.within: Environment | None = None
        self.within_until = 0
        self.seen = -1
        """The last line whose start has been looked at."""
        self.after_rows = self.after_statement = -1

    def run(self) -> None:
        at, marks = 0, _MARKS[self.format]
        while at < len(self.text) and (mark := marks.search(self.text, at)):
            row = self.row(mark.start())
            if mark.start() >= self.within_until:
                self.within = None
            if row in self.code_lines:
                at = self.starts[row + 1]
                continue
            if mark.start() == self.starts[row] and row > self.seen:
                self.seen = row
                if self.whole_line(row):
                    at = self.starts[row + 1]
                    continue
            if mark.lastgroup == "line":  # What else starts here is the next match.
                later = marks.finditer(self.text, mark.start())
                mark = next((one for one in later if one.end() > mark.start()), None)
                if mark is None or mark.start() > self.starts[row]:
                    at = self.starts[row] + 1
                    continue
            at = self.handle(mark)

    def row(self, at: int) -> int:
        return bisect_right(self.starts, at) - 1

    def line(self, row: int) -> str:
        return self.text[self.starts[row] : self.starts[row + 1] - 1]

    def handle(self, mark: re.Match[str]) -> int:
        """Returns where to go on."""
        kind, (start, end) = mark.lastgroup, mark.span()
        match kind:
            case "comment" | "hash":
                self.state(mark[0].lstrip("%#"), start, in_comment=True)
            case "html_comment":
                closer = self.closer(mark[0], end)
                at = end
                for line in self.text[end : closer[0]].split("\n") if closer else ():
                    self.state(line.strip("-"), at, in_comment=True)
                    at += len(line) + 1
                return closer[1] if closer else end
            case "code" | "tag":
                return (self.closer(mark[0], end) or (end, end))[1]
            case "display" | "inline" | "escaped":
                return self.mathematics(mark[0], start, end)
            case "role":
                self.add("inline", mark[kind], start)
            case "theorem":
                self.found.assuming.add(mark[kind])
            case "environment" if mark[kind] in self.found.assuming or _ASSUMES.fullmatch(
                mark[kind]
            ):
                title = _TITLE.match(self.text, end)
                end = title.end() if title else end
                self.enter(title[1] if title else "", end, self.closer(mark[0], end))
            case "division" if _DIVISION.match(mark[0]):
                title = _DIVISION_TITLE.search(self.text, start, self.text.find("\n", end + 1))
                end = max(end, title.end()) if title else end
                self.enter(
                    title[1] or title[2] or "" if title else "", end, self.closer(":::", end)
                )
            case "input" | "included":
                self.include(mark[kind].strip("{} "), self.start.below(self.row(start)))
            case "macro":
                with suppress(InputError):
                    end = max(end, read_definition(self.text, start, self.found.macros))
                    names = _COMMAND.findall(self.text, start, end)[1:2]
                    self.found.closing.update(one for one in names if self.delimiter(one))
            case "command" if mark[0] in self.found.macros:
                return self.macro_as_display(mark)
            case "last":
                return len(self.text)
        return end

    def enter(self, title: str, at: int, closer: tuple[int, int] | None) -> None:
        if closer and self.within is None:
            name = " ".join(plain(re.sub(r"\\(?:label|cite\w*+)\{[^{}]*+\}", "", title)).split())
            self.within, self.within_until = Environment(name, self.text[at : closer[0]]), closer[0]

    # Lines

    def whole_line(self, row: int) -> bool:
        """Takes the line if it is a statement, or a formula without delimiters."""
        line = self.line(row)
        above = self.line(row - 1).strip() if row else ""
        in_sentence = (
            row - 1 not in (self.after_statement, self.after_rows)
            and (above[-1:].isalpha() or above[-1:] == ",")
            and not above.startswith(("#", "%", "\\"))
        )
        if not in_sentence and self.state(line, self.starts[row], in_comment=False):
            self.after_statement = row
            return True
        if self.format != "passage" or (formula := lines.formula(line)) is None:
            return False
        if formula or self.after_rows == row - 1:
            self.add("lines", formula, self.starts[row])
        self.after_rows = row
        return True

    def state(self, line: str, at: int, in_comment: bool) -> bool:
        if found := lines.statement(line, in_comment):
            self.add(found[0], found[1].replace("\\(", " ").replace("\\)", " "), at)
        return found is not None

    # Mathematics

    def closer(self, opener: str, at: int) -> tuple[int, int] | None:
        wanted = _CLOSERS.get(opener) or opener.replace("\\begin", "\\end").replace("<", "</")
        spellings = [wanted]
        if wanted[0] == "\\":
            spellings += (name for name in self.found.closing if self.delimiter(name) == wanted)
        either = "|".join(re.escape(one) + r"(?![A-Za-z])" * one[-1].isalpha() for one in spellings)
        passed = r"|\\.|%.*+" if self.format == "latex" else ""
        if wanted not in self.missing:
            for found in re.compile(f"({either}){passed}").finditer(self.text, at):
                if found[1]:
                    return found.span()
        self.missing.add(wanted)
        return None

    def delimiter(self, name: str) -> str | None:
        """What a macro such as `\\beq` opens or closes a display with."""
        macro = self.found.macros.get(name)
        found = _DELIMITS.match("".join(macro.body[:8]) if macro else "")
        return found and found[1]

    def macro_as_display(self, mark: re.Match[str]) -> int:
        opener, (start, end) = self.delimiter(mark[0]), mark.span()
        if opener is None or opener.startswith(("\\end", "\\]")):
            return end
        if not self.found.macros[mark[0]].arity:
            return self.mathematics(opener, start, end)
        if argument := _ARGUMENT.match(self.text, end):
            self.add("display", self.text[start : argument.end()], start)
        return argument.end() if argument else end

    def mathematics(self, opener: str, start: int, inside: int) -> int:
        text, is_inline = self.text, opener == "$" or opener.endswith("(")
        if opener == "$":
            found = _IN_DOLLARS.match(text, inside)
            closer = found and (found.end() - 1, found.end())
        else:
            closer = self.closer(opener, inside)
        if closer is None or _HEADING.search(text, inside, closer[0]):
            if not is_inline and not (self.format == "markdown" and opener.endswith("[")):
                where = self.start.below(self.row(start))
                self.found.pieces.append(Piece("fault", f"this {opener} is not closed", where))
            return inside
        math = text[inside : closer[0]]
        before = text[max(self.starts[self.row(start)], start - 80) : start]
        after = text[closer[1] : closer[1] + 80].partition("\n")[0]
        stands_alone = not (before.strip(" \t`") + after.strip(_AROUND_A_ROW + "`\\"))
        if is_inline:
            # Alone in its paragraph, it serves as a display.
            row, last = self.row(start), self.row(closer[0])
            around = [self.line(n) for n in (row - 1, last + 1) if 0 <= n < len(self.starts) - 1]
            is_inline = not stands_alone or any(one.strip()[:1] not in "$" for one in around)
        elif opener == "$$" and self.format == "markdown" and before.strip() and after.strip():
            is_inline = not PROBABILITY_INSIDE.search(math)  # As kramdown has it.
        if not (is_inline and _ONLY_IF.match(after) and self.within is None):
            self.add("inline" if is_inline else "display", _COLUMNS.sub("", math), inside)
        return closer[1] + text.startswith("`", closer[1])

    def add(self, kind: Any, math: str, at: int) -> None:
        math = unescaped(math) if self.format == "markdown" else math
        if "\\" in math:
            try:
                math = expand(math, self.found.macros)
            except InputError:
                math = "\n".join(map(self.expanded_alone, math.split("\n")))
        self.found.pieces.append(Piece(kind, math, self.start.below(self.row(at)), self.within))

    def expanded_alone(self, line: str) -> str:
        """A macro that fails is left with a mark that no reader takes for anything else."""
        try:
            return expand(line, self.found.macros)
        except InputError:
            names = self.found.macros
            return re.sub(r"\\[A-Za-z]++", lambda m: m[0] + "Unexpanded" * (m[0] in names), line)
