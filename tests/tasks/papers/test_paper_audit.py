"""Whole documents, from the text to the verdicts."""

import json
import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rewrite
from rewrite.errors import InputError

NAIVE = "E[Y | D=1] - E[Y | D=0]"
NOTES = r"""\documentclass{article}
\newcommand{\E}{\mathbb{E}}
\newcommand\indep{\protect\mathpalette{\protect\independenT}{\perp}}
\begin{document}
Let $D_i \in \{0, 1\}$, and $e(x) = P(D_i = 1 \mid X_i = x)$.
\begin{assumption}[Ignorability] $Y_i(1) \indep D_i \mid X_i$. \end{assumption}
\begin{align}
\mu &= \E[Y_i(1)] \\
    &= \E[D_i Y_i / e(X_i)] && \text{weighting} \\
    &= \lim_n \bar Y_n
\end{align}
\[ \E[Y_i(0) \mid X_i] = \E[Y_i \mid D_i = 0, X_i] \]
\end{document}
"""


def audit(*displays, **options):
    """A display is set between dollars, unless it is marked as text by a leading `!`."""
    lines = (one[1:] if one[0] == "!" else f"$$ {one} $$" for one in displays)
    return rewrite.audit("\\begin{document}\n" + "\n\n".join(lines), **options)


def words(*displays, **options):
    return [one.status for one in audit(*displays, **options).verdicts]


def test_each_row_has_its_line_and_what_was_taken_is_listed(run_rewrite, tmp_path):
    (tmp_path / "notes.tex").write_text(NOTES)
    code, out, errors = run_rewrite("audit", "notes.tex")
    starts = [
        "notes.tex:5: assumes D in {0, 1}",
        "notes.tex:5: defines e",
        "notes.tex:6: assumes Ignorability: Y(D=1) ⊥ D | X",
        "notes.tex:8: step 1 defines mu",
        "notes.tex:9: step 2 is right, using Ignorability, provided P(D=1 | X) > 0",
        r"notes.tex:10: step 3 is not read: \lim is no part of the language",
        "notes.tex:12: step 4 does not follow; it would with Y(D=0) ⊥ D | X",
        "4 steps: 1 right, 1 that does not follow, 1 definition, 1 not read",
        "the text would need: Y(D=0) ⊥ D | X",
    ]
    lines = out.splitlines()
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts
    assert code == 1 and "notes.tex:5: took the definition of e from the text" in errors


def test_an_unread_row_makes_it_undecided_and_nothing_read_is_bad_input():
    assert audit("E[Y] = E[E[Y | X]] \\le E[Y] + 1").status == "undecided"
    assert audit("\\tau = E[Y]").status == "undecided"
    for text, cause in (("E[Y] \\le E[Y] + 1", "no step can be read"), ("!Prose.", "no displayed")):
        with pytest.raises(InputError, match=cause):
            audit(text)


def test_a_bare_derivation_keeps_its_lines_and_its_other_rows():
    assert rewrite.audit("E[Y] = E[E[Y | X]]").message.startswith("step 1 is right")
    result = rewrite.audit("P(y | do(x)) = P(y | x) = \\lim_n P(y)", "X -> Y")
    assert [one.status for one in result.verdicts] == ["ok", "unread"]
    assert "step 1 is right: rule 2" in result.message


@pytest.mark.parametrize("gap", ["      ", " \\qquad "])
def test_a_side_equation_is_a_reason_and_no_factor(gap):
    text = f"P(y | x)\n= sum_z P(y | x, z) P(z){gap}P(z | x) = P(z)\n= sum_z P(z) P(y | z, x)"
    assert [one.status for one in rewrite.audit(text, "X -> Y <- Z").verdicts] == ["ok", "ok"]


@pytest.mark.parametrize("graph", [None, "X -> D -> Y; X -> Y"])
def test_a_units_own_treatment_gives_the_observed_outcome(graph):
    assert rewrite.audit("E[Y_i(D_i)] = E[Y_i] = E[Y^{obs}]", graph)


def test_a_statement_holds_from_where_it_stands():
    step = "E[Y(1) | D=1] = E[Y(1)]"
    assert words(step, "!% assume Y(1) ⊥ D", step) == ["no", "ok"]
    assert words(step, assume="Y(1) ⊥ D") == ["ok"]


def test_a_step_is_judged_under_the_assumptions_that_are_connected_with_it():
    others = [f"!% assume U_{n}, V_{n} ⊥ W_{n}" for n in range(30)]
    chain = [
        "!% assume a: E[Y | D=1] = E[M]",
        "!% assume b: E[M] = E[N]",
        "!% assume c: E[N] = E[Y]",
    ]
    result = audit(*others, *chain, "E[Y(1) | D=1] = E[Y] = E[Y | D=0]")
    assert [one.status for one in result.verdicts] == ["ok", "no"] and result.used == tuple("abc")


def test_the_texts_own_claims_are_not_assumed_but_mend_a_step():
    result = audit("!As $Y(0), Y(1) \\perp D$,", f"E[Y(1) - Y(0)] = {NAIVE}")
    assert result.status == "no" and len(result.would_need) == 1
    assert "(line 2)" in result.message


def test_a_step_that_lacks_two_assumptions_gets_both():
    result = audit("E[Y | Z=1] = E[Y(0) + D(1) (Y(1) - Y(0))]", "E[D | Z=1] = E[D(1) | Z=1]")
    assert result.would_need[0] == "D in {0, 1}" and result.would_need[1].endswith("⊥ Z")


@pytest.mark.parametrize(
    ("displays", "expected"),
    [
        ([f"{NAIVE} = \\text{{ATT}} + \\text{{selection bias}}"], ["definition"]),
        (["\\Psi(P_0) = E[Y] = E[E[Y | X]] = \\hat\\delta"], ["definition", "ok", "definition"]),
        (["\\tau = E[Y(1) - Y(0)]", f"\\tau = {NAIVE}"], ["definition", "no"]),
        (
            ["\\tau = E[Y(1)]", "\\tau = E[Y(0) | D=0]", "E[Y | D=0] = \\tau"],
            ["definition"] * 2 + ["ok"],
        ),
        (
            ["\\tau(x) = E[Y | X=x]", "\\tau = E[\\tau(X)]", "E[Y] = \\tau"],
            ["definition"] * 2 + ["ok"],
        ),
        (
            ["\\tau_i = Y_i(1) - Y_i(0)", "\\tau = E[\\tau_i] = E[Y(1) - Y(0)]"],
            ["definition"] * 2 + ["ok"],
        ),
        (["m_d(x) = E[Y | D=d, X=x]", "E[m_1(X)] = E[E[Y | D=1, X]]"], ["definition", "ok"]),
        (["p(x) = P(D=1 | X=x)", "E[p(X)] = P(D=1)"], ["definition", "ok"]),
        (["p(y) = \\sum_x p(x, y)"], ["ok"]),
        (["P = X + Z", "P(D=1) = E[P(D=1 | X)]"], ["unread", "ok"]),
        (["!% assume D in {0, 1}", "Y = D Y(1) + (1 - D) Y(0)"], ["ok"]),
        (["Y = \\beta X + \\epsilon", "E[Y(1) | D=1] = E[Y(1)]"], ["definition", "no"]),
        (["E[Y] = E[E[Y | X]]", "!and so", "= E[Y] + 0"], ["ok", "ok"]),
    ],
)
def test_names_are_told_from_steps(displays, expected):
    assert words(*displays) == expected


def test_a_later_definition_replaces_an_earlier_one_with_a_notice():
    result = audit("!% let p = P(D=1)", "!% let p = P(Z=1)", "p = E[P(Z=1 | X)]")
    assert result and "line 4: this replaces the definition of p at line 2" in result.notices


@pytest.mark.parametrize(
    "display",
    [
        "E[Y] = E[E[Y | X=x]]",
        "E[Y | X] = E[Y | X=x]",
        "P(D=1 | X=X) = P(D=1 | X)",
        "E[D Y / e(X)] = E[Y(1)]",
        "E[\\hat\\tau] = \\hat\\tau",
        "E[\\bar Y] = E[Y]",
        "E[Y] = \\frac{1}{n} \\sum_{i=1}^n Y_i",
        "P(D=1) = 0.4",
        "E[Y] \\approx E[Y]",
        "Y = Y(1) \\quad \\text{if } D=1",
        "E[Y + Z] = E_X E[Y | X] + E[Z | X]",
    ],
)
def test_a_doubtful_reading_gets_no_verdict(display):
    assert words("E[Y] = E[Y]", display) == ["ok", "unread"]


@pytest.mark.parametrize(
    "inside",
    [
        "$Y(1) \\perp D$, given $X$.",
        "Either $Y(1) \\perp D$ or $Y(0) \\perp D$.",
        "If $G = 0$, then $Y(1) = Y(0)$ and $Y = Y(1)$.",
        "$Y(1) \\not\\perp D$",
    ],
)
def test_an_assumption_that_words_limit_is_not_taken(inside):
    environment = f"!\\begin{{assumption}}{inside}\\end{{assumption}}"
    result = audit(environment, "E[Y(1) | D=1] = E[Y(1) | D=0]")
    assert "the assumption is not read" in result.message and "assumes" not in result.message


def test_the_treatment_is_found_in_the_whole_text():
    shows = "E[Y(1) | D=1] - E[Y(0) | D=0] = " + NAIVE
    assert words(shows, "E[Y(1) | X=1] = E[Y | X=1]") == ["ok", "no"]
    assert words("E[Y(1) - Y(0)] = E[Y(1)] - E[Y(0)]", "E[Y(1)] = E[Y]") == ["ok", "unread"]


def test_a_treatment_that_is_no_variable_costs_only_its_own_rows():
    assert words("E[Y] = E[Y]", "E[Y(1)] = E[Y]", graph="X -> Y <- D") == ["ok", "unread"]
    assert words("!% let T = X + Z", "E[Y] = E[Y]", "E[Y(1) | T=1] = E[Y]") == ["ok", "unread"]


def test_a_period_is_no_world_if_it_has_worlds_elsewhere():
    shows = "E[Y_1(1) | D=1] = E[Y_1 | D=1]"
    assert words(shows, "E[Y_1 | D=1] = E[Y | D=1]") == ["ok", "no"]


@pytest.mark.parametrize("graph", [None, "X -> D -> Y; X -> Y"])
def test_the_trace_holds_the_longest_chain_and_is_valid(graph):
    chain = "\\mu = E[Y | D=1] = E[Y(D=1) | D=1] = E[E[Y(D=1) | D=1, X] | D=1]"
    result = audit("E[Y] = E[E[Y | X]]", chain, graph=graph)
    assert rewrite.check(json.loads(result.derivation.render("json")))
    assert "step 2:" in result.derivation.lines()


def test_a_batch_gives_a_word_for_each_step():
    (answer,) = rewrite.batch([{"task": "audit", "expression": NOTES}], jobs=1)
    assert answer["verdicts"] == ["definition", "ok", "unread", "no"]
    assert (answer["used"], answer["step"]) == (["Ignorability"], 4)


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "rewrite", "audit", "\\mu = " + " = ".join(["E[Y]"] * 6)]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal)
    shown = os.read(screen, 10_000)
    os.close(screen), os.close(terminal)
    assert done.returncode == 0 and b"0/6" in shown and b"0/6" not in done.stdout


MARKDOWN = r"""---
title: Notes
---
<!-- let p = P(D=1) -->
::: {#asm-a name="Random"}
$Y(1) \perp D$
:::
```{r}
d$y
```
> $$ ATE := \underbrace{E[Y_1]}_{a} \\ = E[Y \mid D=1] \quad \text{if } p > 0 $$
"""
NOTEBOOK = json.dumps({"cells": [{"cell_type": "markdown", "source": ["$$ a = E[Y] = E[Y] $$"]}]})
PLAIN = "assume D in {0, 1}\nlet e(X) = P(D=1 | X)\nE[D]\nand so:\n= E[e(X)] [2]\n= m_d(x)"
PIECES = [
    *"()[]{}|,=_^'\"\\/*+-~&%#$`:.<> \n\t\x00\ud8001xE⊥",
    *[r"\\", "$$", r"\[", r"\]", "```", "<!--", "-->", ":::", r"\input{", r"\def\a", r"\text{"],
    *[r"\begin{align}", r"\end{align}", r"\begin{cases}", r"\quad", r"\overset", r"\mathop{"],
    *["\nassume ", "\nlet ", ":=", r"\in", r"\implies", "Y(", "E[", "{0, 1}", r"\forall"],
]


@pytest.mark.parametrize("text", [NOTES, MARKDOWN, NOTEBOOK, PLAIN], ids=range(4))
@settings(max_examples=25)
@given(random=st.randoms(use_true_random=True))
def test_a_mutated_document_gives_verdicts_or_an_input_error(text, random):
    for _ in range(random.randrange(1, 5)):
        at = random.randrange(len(text) + 1)
        text = text[:at] + random.choice([*PIECES, ""]) + text[at + random.choice([0, 1, 6]) :]
    try:
        result = rewrite.audit(text, random.choice([None, None, "X -> D -> Y; X -> Y"]), effort=0)
    except InputError as error:
        assert str(error)
    else:
        assert result.verdicts and (not result.derivation or result.derivation.render("html"))
