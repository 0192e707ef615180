"""Turns DOT into a picture, with Graphviz's own program or with pygraphviz."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from html import escape

from rewrite.errors import InputError
from rewrite.export.pieces import stem_and_index, visible
from rewrite.export.svg_text import with_flowing_lines

PICTURE_FORMATS = ("dot", "svg", "png", "pdf")
_SECONDS = 120
_CREATION_DATE = re.compile(rb"/CreationDate \(D:[^)]{0,30}\)")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def label_text(text: str) -> str:
    """Text for an HTML-like label, in which Graphviz would still expand `\\N` and its like."""
    return escape(visible(text)).replace("\\", "\\\\").replace("]", "&#93;")


def with_subscript(name: str) -> str:
    """`Z₁` for `Z_1`. Graphviz spaces these characters better than its own subscripts."""
    stem, index = stem_and_index(name)
    return stem + index.translate(_SUBSCRIPTS) if index.isascii() and index.isdigit() else name


def render(source: str, format: str) -> bytes:
    if format == "dot":
        return source.encode()
    program = shutil.which("dot")
    picture = _run(program, source, format) if program else _draw(source, format)
    if format == "pdf":  # Blanks take the date's place, so that the file's offsets stay true.
        return _CREATION_DATE.sub(lambda found: b" " * len(found[0]), picture)
    return with_flowing_lines(picture.decode()).encode() if format == "svg" else picture


def _draw(source: str, format: str) -> bytes:
    try:
        import pygraphviz
    except ImportError:
        raise InputError(
            f"a .{format} picture needs Graphviz: run pip install 'causal-rewrite[pictures]', "
            "or install Graphviz so that dot is on the PATH; .dot and .html need neither"
        ) from None
    try:
        picture: bytes = pygraphviz.AGraph(string=source).draw(format=format, prog="dot")
    except (OSError, ValueError) as error:
        raise InputError(f"pygraphviz could not draw the picture: {error}") from None
    return picture


def _run(program: str, source: str, format: str) -> bytes:
    try:
        finished = subprocess.run(
            [program, f"-T{format}"],
            input=source.encode(),
            capture_output=True,
            timeout=_SECONDS,
            env={"SOURCE_DATE_EPOCH": "0", **os.environ},
        )
    except subprocess.TimeoutExpired:
        message = f"dot did not finish in {_SECONDS} seconds; fold a tree with a smaller --depth"
        raise InputError(message) from None
    except OSError as error:
        raise InputError(f"cannot run {program}: {error.strerror}") from None
    if finished.returncode or not finished.stdout:
        complaint = finished.stderr.decode(errors="replace").strip()[:500]
        raise InputError(f"dot could not draw the picture: {complaint or 'it gave no reason'}")
    return finished.stdout
