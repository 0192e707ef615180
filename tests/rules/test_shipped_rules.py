"""Each shipped rule: a case in which it fires, a near miss, and its soundness."""

import json
import shutil
from pathlib import Path

import pytest
from random_cases import as_read

import rewrite
from rewrite.causal.domain import CAUSAL
from rewrite.causal.library import LIBRARY
from rewrite.causal.probability import CausalWorld
from rewrite.engine.derivation import run
from rewrite.engine.language import grammar, parsed
from rewrite.engine.language.library import Library
from rewrite.kernel.checker import TRUSTED
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.formulas.text import Text
from rewrite.tasks.soundness import try_rule

SETS = [LIBRARY.shipped(name) for name in LIBRARY.shipped_names()]
RULES = {rule.name: rule for one in SETS for rule in one.rules()}
FULL = "A -> B -> C; A -> C"
CHAIN = "A -> B -> C"

# The rule, a graph, a formula and its outcome. Then what changes for the near miss.
CASES = [
    ("cancel", FULL, "P(A) P(B) / P(A)", "P(B)", {"formula": "P(A) P(B) / P(A')"}),
    ("extract", FULL, "sum_A P(C | B) P(B | A)", "P(C | B) sum_A P(B | A)", {"formula": "sum_A P(C | A) P(B | A)"}),
    ("split", FULL, "sum_{A, B} P(A) P(C | B)", "sum_A P(A) sum_B P(C | B)", {"formula": "sum_A P(A) P(C | A)"}),
    ("merge", FULL, "sum_A P(A) sum_A P(B | A)", "sum_{A, A'} P(A) P(B | A')", {"formula": "sum_A P(A) / sum_B P(B | A)"}),
    ("enter", FULL, "P(A) sum_A P(B | A)", "sum_{A'} P(A) P(B | A')", {"formula": "P(A) / sum_A P(B | A)"}),
    ("rename", FULL, "sum_{A, A'} P(B | A') P(A)", "sum_{A, A'} P(B | A) P(A')", {"formula": "sum_{A, B} P(B | A)"}),
    ("flatten-product", FULL, "P(A) (P(B) / P(C))", "P(A) P(B) / P(C)", {"formula": "P(A) P(B)"}),
    ("flatten-numerator", FULL, "(P(A) / P(B)) / P(C)", "P(A) / (P(B) P(C))", {"formula": "P(A) / P(B)"}),
    ("flatten-denominator", FULL, "P(A) / (P(B) / P(C))", "P(A) P(C) / P(B)", {"formula": "P(A) / P(B)"}),
    ("join", CHAIN, "P(C | B) P(B | A)", "P(B, C | A)", {"graph": FULL}),
    ("join", "A -> C <- B", "P(C | A, B) P(B)", "P(B, C | A)", {"graph": "A -> C <- B; A <-> B"}),
    ("insert(?S: first(others({})))", "A -> C <- B", "P(C | A, B)", "P(B, C | A) / P(B)", {"graph": FULL}),
    ("factorize", FULL, "P(B, C | do(A))", "P(C | do(A), B) P(B | do(A))", {"formula": "P(C | A, B)"}),
    ("marginalize", FULL, "sum_B P(B, C | A)", "P(C | A)", {"formula": "sum_B P(C | A, B)"}),
    ("drop", CHAIN, "P(C | A, B)", "P(C | B)", {"graph": "A -> B -> C; B <-> C"}),
    ("drop", "A -> B -> C; B <-> C", "P(C | do(B), A)", "P(C | do(B))", {"graph": "A -> B -> C; A <-> C"}),
    ("widen", CHAIN, "P(C | B)", "P(C | A, B)", {"graph": FULL}),
    ("condition", FULL, "P(B, C | A) / P(B | A)", "P(C | A, B)", {"formula": "P(B, C | A) / P(B)"}),
    ("divide", "A -> C <- B", "P(A) P(B, C | A) / P(B)", "P(A) P(C | A, B)", {"graph": FULL}),
    ("rule-1", CHAIN, "P(C | do(B), A)", "P(C | do(B))", {"graph": FULL}),
    ("rule-2", "A -> B", "P(B | do(A))", "P(B | A)", {"graph": "A -> B; A <-> B"}),
    ("rule-3", "A -> B; C", "P(A | do(B), C)", "P(A | C)", {"graph": CHAIN}),
]  # fmt: skip


def once(rule, formula, graph):
    return rewrite.simplify(formula, graph, strategy=f"try({rule})").formula


@pytest.mark.parametrize(("rule", "graph", "formula", "outcome", "miss"), CASES)
def test_fires(rule, graph, formula, outcome, miss):
    assert once(rule, formula, graph) == as_read(outcome, graph) != as_read(formula, graph)


@pytest.mark.parametrize(("rule", "graph", "formula", "outcome", "miss"), CASES)
def test_near_miss_is_blocked(rule, graph, formula, outcome, miss):
    graph, formula = miss.get("graph", graph), miss.get("formula", formula)
    assert once(rule, formula, graph) == as_read(formula, graph)


def test_every_rule_has_a_case_and_a_reason():
    assert {case[0].partition("(")[0] for case in CASES} == set(RULES)
    assert all(rule.comment for rule in RULES.values())


@pytest.mark.parametrize("name", RULES)
def test_keeps_the_value(name):
    result = try_rule(RULES[name], trials=120, seed=0)
    assert result.status == "ok", result.message


@pytest.mark.parametrize("rule_set", SETS, ids=lambda one: one.source)
def test_every_declaration_compiles(rule_set):
    assert [str(error) for error in rule_set.errors()] == []


def test_a_released_statement_is_trusted_for_good():
    """Old traces rest on these. To change a rule, move its old statement to rules/retired.rules."""
    released = (Path(__file__).parents[1] / "fixtures" / "statements.txt").read_text().splitlines()
    assert set(released) <= TRUSTED


def test_the_kernel_trusts_just_the_shipped_statements():
    """To ship a rule, add its statement to rewrite/kernel/trusted.txt."""
    assert {rule.statement for rule in RULES.values()} == TRUSTED


@pytest.mark.parametrize(
    ("rule", "formula", "outcome"),
    [
        ("join", "sum_A P(B | A) P(A)", "P(B)"),
        ("marginalize", "sum_A P(A, B)", "P(B)"),
        ("drop", "P(C | A, B)", "P(C | B)"),
        ("cancel", "P(C) (sum_A P(A) P(A)) / sum_A P(A) P(A)", "P(C)"),
    ],
)
def test_an_ability_goes_with_its_rule(tmp_path, rule, formula, outcome):
    def simplified(folder):
        world = CausalWorld(rewrite.read_graph(CHAIN))
        strategy = Library(CAUSAL, folder).shipped("simplify").strategy("simplify")
        return Text(world).show(run(strategy, world, parse_formula(formula, world))[0])

    folder = shutil.copytree(LIBRARY.folder, tmp_path / "rules")
    assert simplified(folder) == outcome
    home = next(one for one in SETS if RULES[rule] in one.rules())
    section = home.sections[rule]
    # The name stays, as strategies mention it, but the rule can no longer fire.
    end = section.offset + len(section.text)
    (folder / home.source).write_text(f"{home.text[:end]} if not same(1, 1){home.text[end:]}")
    assert simplified(folder) != outcome
    (folder / home.source).write_text(home.text.replace(f"rule {section.text}", ""))
    with pytest.raises(rewrite.InputError, match=f"line .* unknown rule or strategy {rule}"):
        simplified(folder)


def test_the_wheels_parsed_rules_are_what_the_grammar_reads(monkeypatch):
    table = json.loads(parsed.table_for(LIBRARY.folder))
    monkeypatch.setattr(parsed, "_table", lambda: table)
    assert len(table) == sum(len(one.sections) for one in SETS)
    for key in table:
        kind, _, text = key.partition(" ")
        assert getattr(parsed, kind)(text) == getattr(grammar, f"parse_{kind}")(text)
    assert parsed.expression("q-simplify") == grammar.parse_expression("q-simplify")
