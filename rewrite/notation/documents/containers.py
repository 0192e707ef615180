"""Opens a document by its format: LaTeX, Markdown and its kin, or a notebook."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from rewrite import limits
from rewrite.errors import InputError
from rewrite.files import read_text, tidy
from rewrite.notation.documents.pieces import Document, Piece, Where
from rewrite.notation.documents.scanning import Findings, Scan
from rewrite.regex import regex

_MARKDOWN = (".md", ".markdown", ".qmd", ".rmd", ".rmarkdown", ".mdx")
_NOTEBOOK = regex(r'\s*+\{\s*+"(?:cells|metadata|nbformat\w*+)"\s*+:')
_LATEX = regex(r"(?m)^[^%\n]{0,200}?\\(?:documentclass|begin\{document\})")
_FRONT_MATTER = regex(r"---[ \t]*+\n[\w-]++:")
_SIGNS_OF_MARKDOWN = regex(r"(?m)^(?:```|~~~|:::|#{1,6} \S|> )|<!--")
_DELIMITED = regex(r"\$\$|\\\[|\\begin\{|```\{?math")
_SIGNS_OF_LATEX = regex(
    r"\\(?:(?:sub)*section\*?\{|begin\{(?:proof|theorem|lemma|frame)\}|input\b)"
)


def read_document(text: str, file: str = "") -> Document:
    """`file` is the name that places carry. What it includes is looked for in its folder."""
    reader = _Reader(file)
    text = tidy(text)
    format, is_whole = _format_of(text, file)
    reader.read(text, format, Where(file, 1))
    return Document(_joined(reader.found.pieces), is_whole, reader.notices)


def _format_of(text: str, file: str) -> tuple[str, bool]:
    ending = os.path.splitext(file)[1].lower()
    if ending == ".ipynb" or _NOTEBOOK.match(text):
        return "notebook", True
    if ending in _MARKDOWN and re.search(r"\$|\\[\[(]|\\begin|```\{?math|\{\{<", text):
        return "markdown", True
    if _FRONT_MATTER.match(text):
        return "markdown", True
    if _LATEX.search(text):
        return "latex", True
    if ending != ".tex" and _SIGNS_OF_MARKDOWN.search(text) and _DELIMITED.search(text):
        return "markdown", False
    return "latex" if _SIGNS_OF_LATEX.search(text) else "passage", False


class _Reader:
    def __init__(self, file: str) -> None:
        self.found, self.notices = Findings(), list[str]()
        self.folder = Path(file).parent if os.path.isfile(file) else None
        self.opened = {os.path.realpath(file)}
        self.depth = 0

    def read(self, text: str, format: str, start: Where) -> None:
        if format == "notebook":
            for number, source in _markdown_cells(text):
                self.read(tidy(source), "markdown", start._replace(cell=number))
            return
        code_lines: set[int] = set()
        if format == "markdown":
            from rewrite.notation.documents.markdown import without_code

            text, code_lines = without_code(text)
        Scan(text, format, start, self.found, self.include, code_lines).run()

    def include(self, name: str, where: Where) -> None:
        try:
            path = self._included(name)
            text = tidy(read_text(path))
        except InputError as error:
            self.notices.append(f"{where}: {name} is not read: {error.message}")
            return
        self.depth += 1
        self.read(
            text, "markdown" if path.suffix.lower() in _MARKDOWN else "latex", Where(str(path), 1)
        )
        self.depth -= 1

    def _included(self, name: str) -> Path:
        if self.folder is None:
            raise InputError("only a file can include another")
        if "\0" in name or self.depth >= limits.NESTED_USE:
            raise InputError(f"files are nested deeper than the limit of {limits.NESTED_USE}")
        paths = (self.folder / f"{name}.tex", self.folder / name)
        real = [Path(os.path.realpath(path)) for path in paths]
        if not all(one.is_relative_to(os.path.realpath(self.folder)) for one in real):
            raise InputError("it is outside the document's folder")
        for path, target in zip(paths, real, strict=True):
            if os.path.isfile(target):
                if str(target) in self.opened:
                    raise InputError("it has been read already")
                self.opened.add(str(target))
                return path
        raise InputError("there is no such file")


def _markdown_cells(text: str) -> list[tuple[int, str]]:
    try:
        cells = json.loads(text)["cells"]
        return [
            (number, "".join(cell["source"]))
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "markdown"
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"the notebook is not JSON: {error.msg}", text, error.pos) from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("this is no notebook of format 4; save it again in Jupyter") from None


def _joined(pieces: list[Piece]) -> list[Piece]:
    """Lines that follow each other are one piece."""
    runs: list[list[Piece]] = []
    for piece in pieces:
        last = runs[-1][-1] if runs else None
        if last and last.kind == piece.kind == "lines" and last.where.below(1) == piece.where:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [run[0]._replace(text="\n".join(one.text for one in run)) for run in runs]
