"""What is found in each format, and at which line."""

import json

import pytest

from rewrite.errors import InputError
from rewrite.notation.documents.containers import read_document


def found(text, file=""):
    pieces = read_document(text, file).pieces
    return [(one.kind, " ".join(one.text.split()), str(one.where)) for one in pieces]


def test_latex_has_its_macros_expanded_and_its_code_and_comments_skipped():
    text = r"""\documentclass{article}
\newcommand{\E}[1]{\mathbb{E}[#1]} \def\beq{\begin{equation}} \def\eeq{\end{equation}}
\begin{document}
It costs \$5, and $a$ is small. % \[ no = no \]
\begin{verbatim} $$ no = no $$ \end{verbatim} \verb|$$| \iffalse \[ no \] \fi
\beq \E{Y} = b % \eeq
\eeq
% assume trends: a = b
\end{document} \[ no = no \]"""
    assert found(text, "a.tex") == [
        ("inline", "a", "a.tex:4"),
        ("display", r"\mathbb{E}[Y] = b % \eeq", "a.tex:6"),
        ("assume", "trends: a = b", "a.tex:8"),
    ]


def test_markdown_has_its_code_skipped_and_its_escapes_undone():
    text = r"""---
title: $$ no = no $$
---
```{r}
d$x <- d$y # $$ no = no $$
```

    $$ no = no $$

> $$ a\_1 = b
> $$

1.  In a list, beside `$$ code`:

    $$
    c = d

        = e
    $$

```math
f = g
```
<!-- let p = P(D=1) -->
"""
    assert found(text, "a.qmd") == [
        ("display", "a_1 = b", "a.qmd:10"),
        ("display", "c = d = e", "a.qmd:15"),
        ("display", "f = g", "a.qmd:21"),
        ("let", "p = P(D=1)", "a.qmd:24"),
    ]


def test_a_notebook_gives_cells_and_keeps_its_macros_between_them():
    cells = [
        {"cell_type": "markdown", "source": r"$\newcommand{ate}{\tau}$"},
        {"cell_type": "code", "source": ["print('$$ no = no $$')"]},
        {"cell_type": "markdown", "source": ["So\n", r"$$\ate = b$$"]},
    ]
    assert found(json.dumps({"cells": cells}), "a.ipynb")[1:] == [
        ("display", r"\tau = b", "a.ipynb:cell 3:2")
    ]


@pytest.mark.parametrize("text", ['{"cells": [', '{"cells": [3]}', '{"metadata": {}}'])
def test_a_broken_notebook_is_bad_input(text):
    with pytest.raises(InputError, match="notebook"):
        read_document(text)


@pytest.mark.parametrize(
    "line",
    [
        "assume that the effect is the same = for all",
        "let $X$ be the covariates, with $X = 1$ for men",
        "We do not\nassume $Y(0) \\perp D$.",
        "% let us see",
    ],
)
def test_a_sentence_states_nothing(line):
    assert not read_document(f"\\begin{{document}}\n{line}\n").states


@pytest.mark.parametrize(
    "text",
    [
        r"\begin{document}\begin{assumption}[No confounding]$Y ⊥ D$\end{assumption} $a$",
        r"\newtheorem{A}{Assumption}\begin{document}\begin{A}[No confounding]$Y ⊥ D$\end{A} $a$",
        '---\na: b\n---\n::: {#asm-one name="No confounding"}\n$Y ⊥ D$\n:::\nand $a$',
    ],
)
def test_an_assumption_environment_gives_its_title_to_what_is_inside(text):
    inside, after = read_document(text).pieces
    assert (inside.within.title, after.within) == ("No confounding", None)


def test_a_display_that_is_not_closed_takes_in_no_other():
    text = "\\begin{document}\\begin{align} a = b\n\\[ c = d \\]"
    assert [one[0] for one in found(text)] == ["fault", "display"]


def test_a_macro_that_fails_spoils_only_its_own_line():
    text = "\\begin{document}\\def\\E{\\E}\\def\\y{Y}\\[\\E[Y]\n= \\y\\]"
    assert found(text) == [("display", r"\EUnexpanded[Y] = Y", "line 1")]


def test_input_is_followed_once_and_only_within_the_folder(tmp_path):
    (folder := tmp_path / "paper").mkdir()
    (tmp_path / "outside.tex").write_text(r"\[ no = no \]")
    (folder / "link.tex").symlink_to(tmp_path / "outside.tex")
    (folder / "part.tex").write_text("\n\\[ \\a = b \\] \\input{part}")
    names = ["part", "../outside", tmp_path / "outside", "link", "absent"]
    text = r"\def\a{c}\begin{document}" + "".join(rf"\input{{{name}}}" for name in names)
    (main := folder / "main.tex").write_text(text)
    assert found(text, str(main)) == [("display", "c = b", f"{folder / 'part.tex'}:2")]
    causes = [one.rpartition(": ")[2] for one in read_document(text, str(main)).notices]
    outside = ["it is outside the document's folder"] * 3
    assert causes == ["it has been read already", *outside, "there is no such file"]


def test_a_text_that_is_no_file_includes_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "part.tex").write_text(r"\[ a = b \]")
    assert found(r"\input{part}") == []
