"""The align block: what it says, that it compiles, and that an audit reads it back."""

import re
import shutil
import subprocess
from itertools import pairwise

import export_samples as samples
import pytest

import rewrite


def block(derivation):
    return derivation.render("tex").decode()


def wide_quotient():
    names = [f"Cause_{at}" for at in range(14)]
    joint = f"P(Y, {', '.join(names)})"
    formula = f"(sum_{{{', '.join(names[2:])}}} {joint}) / (sum_Y {joint})"
    graph = "; ".join(f"{name} -> Y" for name in names)
    return rewrite.simplify(formula, graph).derivation, graph


def test_each_line_has_its_rule_and_guard():
    rows = block(samples.short()).splitlines()
    assert (rows[0], rows[-1]) == (r"\begin{align*}", r"\end{align*}")
    assert all(r"\tag*" in row for row in rows[2:-1])
    assert r"insert, as $Z\perp W|X$" in rows[2]


def test_wrong_and_undecided_steps_are_marked():
    wrong = block(samples.wrong_audit())
    assert re.search(r"\\overset\{\\times\}\{=\}.*step 2:.*wrong:.*rule 2 needs", wrong)
    assert re.search(r"\\overset\{\?\}\{=\}.*undecided:", block(samples.odd_text()))


def test_an_audit_reads_the_block_back():
    assert rewrite.audit(block(samples.napkin()), samples.NAPKIN).status == "ok"
    assert rewrite.audit(block(samples.wrong_audit()), samples.CONFOUNDED).status == "no"
    derivation, graph = wide_quotient()
    assert rewrite.audit(block(derivation), graph).status == "ok"


def test_a_quotient_too_wide_to_stack_gets_a_slash():
    names = [f"A_long_cause_{letter}" for letter in "abcd"]
    chain = " ".join(f"P({b} | {a})" for a, b in pairwise(names))
    graph = " -> ".join(names)
    derivation = rewrite.simplify(f"{chain} / sum_{{{names[1]}}} {chain}", graph).derivation
    assert r"\Big/" in block(derivation)
    assert rewrite.audit(block(derivation), graph).status == "ok"


@pytest.mark.parametrize("query", ["P(heart_attack | do(statin))", "E[heart_attack(statin=1)]"])
def test_a_long_list_has_one_letter_and_still_reads_back(query):
    latex = block(samples.adjusted(query))
    body = latex.partition(r"\begin{align*}")[2]
    assert body.count("stands for") == 1 and r"\sum_{\listOfZ }" in body
    assert r"\text{heart\_attack}" in body and "_{attack}" not in body
    assert rewrite.audit(latex, samples.ADJUSTED).status == "ok"
    assert rewrite.audit(latex, f"{samples.ADJUSTED}; statin <-> heart_attack").status == "no"


def test_a_letter_for_a_list_is_no_name_of_a_node():
    names = [f"Z_{at}" for at in range(7)]
    graph = "; ".join(f"{name} -> X -> Y; {name} -> Y" for name in names)
    assert r"\mathbf{Z}" in block(rewrite.identify("P(Y | do(X))", graph).derivation)
    assert r"\mathbf{L}" in block(rewrite.identify("P(Y | do(X))", f"{graph}; Z").derivation)


def test_names_in_other_scripts_stay_in_the_source():
    assert r"\text{收入 α доход}" in block(samples.odd_names())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_blocks_compile_with_amsmath_alone_and_keep_to_the_page(tmp_path):
    derivations = [samples.short(), samples.napkin(), samples.wrong_audit(), samples.chain(32)]
    derivations += [wide_quotient()[0], samples.odd_text(), samples.odd_names()]
    derivations += [samples.own_theory(), samples.with_calls()]
    derivations += [samples.adjusted(), samples.late(), samples.weighting(), samples.study_effect()]
    derivations += [samples.refusal(kind).explanation for kind in ("hedge", "district")]
    body = "\n".join(map(block, derivations))
    document = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}"
    (tmp_path / "all.tex").write_text(document + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True)
    log = finished.stdout.decode(errors="replace")
    assert finished.returncode == 0, log[-2000:]
    overruns = re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", log)
    assert all(float(points) < 60 for points in overruns), overruns


def test_a_guard_names_its_graph_with_bars():
    assert r"rule 2, as $(Y\perp X|Z)$ in $G_{\overline{Z}\,\underline{X}}$" in block(
        samples.napkin()
    )
