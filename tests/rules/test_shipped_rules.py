"""Each shipped rule: a case in which it fires, a near miss, and its soundness."""

import json
import shutil
from pathlib import Path

import pytest
from random_cases import as_read

import rewrite
from rewrite.causal.hints.domain import CAUSAL
from rewrite.causal.library import LIBRARY
from rewrite.causal.state import CausalState
from rewrite.engine.derivation import run
from rewrite.engine.language import grammar, parsed
from rewrite.engine.language.library import Library
from rewrite.extend import try_rules
from rewrite.kernel.probability.context import TRUSTED
from rewrite.notation.formulas.reader import parse_formula
from rewrite.notation.formulas.text import Text
from rewrite.tasks.trials.soundness import try_rule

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
    ("distribute", FULL, "P(A) (P(B) - P(C))", "P(A) P(B) - P(A) P(C)", {"formula": "P(A) / (P(B) + P(C))"}),
    ("collect", FULL, "P(A) P(B) - P(A) P(C)", "P(A) (P(B) - P(C))", {"formula": "P(A) P(B) - P(A') P(C)"}),
    ("like-terms", FULL, "3 P(A) - P(A) + P(B)", "2 P(A) + P(B)", {"formula": "3 P(A) - P(A')"}),
    ("zero", FULL, "0 P(A) / P(B)", "0", {"formula": "2 P(A)"}),
    ("invert", FULL, "P(A) / (2 P(B))", "(0.5 P(A)) / P(B)", {"formula": "P(A) / (2 + P(B))"}),
    ("linearity", FULL, "sum_A (P(A) + P(B | A))", "(sum_A P(A)) + sum_A P(B | A)", {"formula": "sum_A P(A) P(B | A)"}),
    ("add-sums", FULL, "(sum_A P(A)) - sum_A P(B | A)", "sum_A (P(A) - P(B | A))", {"formula": "(sum_A P(A)) - sum_B P(B | C)"}),
    ("sift", FULL, "sum_A I(A=1) P(B | A)", "P(B | A=1)", {"formula": "sum_B I(A=1) P(B | A)"}),
    ("other-value", FULL, "I(A=0, A=1)", "0", {"formula": "I(A', A=1)"}),
    ("each-value", FULL, "sum_A P(B | A)", "P(B | A=0) + P(B | A=1)", {"values": {"B": [0, 1]}}),
    ("complement", FULL, "P(A=0 | B)", "1 - P(A=1 | B)", {"values": {"B": [0, 1]}}),
    ("cancel-positive", FULL, "P(A) E[B] / (P(A) E[C])", "E[B] / E[C]", {"formula": "E[A] E[B] / (E[A] E[C])"}),
    ("turn-signs", FULL, "E[A] / (-E[B])", "(-E[A]) / E[B]", {"formula": "E[A] / P(B)"}),
    ("zero-ratio", FULL, "0 / E[A]", "0", {"formula": "1 / E[A]"}),
    ("mean", FULL, "E[B | do(A)]", "sum_B B P(B | do(A))", {"formula": "P(B | do(A))"}),
    ("reverse(mean)", FULL, "sum_B B P(B | A)", "E[B | A]", {"formula": "sum_B B P(A | B)"}),
    ("total-expectation", FULL, "E[C | A]", "sum_B E[C | A, B] P(B | A)", {"formula": "E[C | A, B]"}),
    ("reverse(total-expectation)", FULL, "sum_B E[C | A, B] P(B | A)", "E[C | A]", {"formula": "sum_B E[C | A, B] P(B)"}),
    ("mean-rule-1", CHAIN, "E[C | do(B), A]", "E[C | do(B)]", {"graph": FULL}),
    ("mean-rule-2", "A -> B", "E[B | do(A)]", "E[B | A]", {"graph": "A -> B; A <-> B"}),
    ("mean-rule-3", "A -> B; C", "E[A | do(B), C]", "E[A | C]", {"graph": CHAIN}),
    ("exclusion", CHAIN, "P(C(A, B))", "P(C(B))", {"graph": FULL}),
    ("exclusion", FULL, "P(C(A, B(A)))", "P(C(A))", {"formula": "P(C(A, B(A')))"}),
    ("consistency", FULL, "P(B(A=1) | A=1)", "P(B | A=1)", {"formula": "P(B(A=1) | A=0)"}),
    ("consistency", FULL, "P(B(A=1), A=1)", "P(B, A=1)", {"formula": "P(A=1 | B(A=1))"}),
    ("exchangeability", FULL, "P(C(B) | A, B')", "P(C(B) | A)", {"graph": f"{FULL}; B <-> C"}),
    ("independence", FULL, "P(C(A=1, B), B(A=0))", "P(C(A=1, B)) P(B(A=0))", {"formula": "P(C(A=1), B(A=0))"}),
    ("unnesting", FULL, "P(C(A=1, B(A=0)))", "sum_B P(C(A=1, B), B(A=0))", {"formula": "P(C(A=1, B(A=0)), B)"}),
    ("one-world", FULL, "P(C(B) | A)", "P(C | do(B), A)", {"formula": "P(C(A) | B)"}),
    ("stratify", FULL, "P(C(B=1) | B=0)", "sum_A P(C(B=1) | A, B=0) P(A | B=0)", {"formula": "P(C(A) | B)"}),
    ("marginalize-outcomes", FULL, "sum_A P(C(B), A)", "P(C(B))", {"formula": "sum_B P(C(B), B)"}),
    ("factorize-outcomes", FULL, "P(C(A), B)", "P(C(A) | B) P(B)", {"formula": "P(C(A) | B)"}),
    ("condition-outcomes", FULL, "P(C(A) | B)", "P(C(A), B) / P(B)", {"formula": "P(C(A), B)"}),
    ("complement-outcomes", FULL, "P(C(A=1), A=0)", "P(C(A=1)) - P(C(A=1), A=1)", {"values": {"B": [0, 1]}}),
    ("mean-outcome", FULL, "E[C(A)]", "sum_C C P(C(A))", {"formula": "E[B | C(B)]"}),
    ("mean-exclusion", CHAIN, "E[C(A, B)]", "E[C(B)]", {"graph": FULL}),
    ("mean-consistency", FULL, "E[B(A=1) | A=1]", "E[B | A=1]", {"formula": "E[A | B(A=1)]"}),
    ("mean-exchangeability", FULL, "E[C(B) | A, B']", "E[C(B) | A]", {"formula": "E[C(B) | B']"}),
    ("mean-one-world", FULL, "E[C(B) | A]", "E[C | do(B), A]", {"formula": "E[C(A) | B]"}),
    ("mean-stratify", FULL, "E[C(B=1) | B=0]", "sum_A E[C(B=1) | A, B=0] P(A | B=0)", {"formula": "E[C(A) | B]"}),
]  # fmt: skip


def once(rule, formula, graph, values=None):
    values = values or ({"A": [0, 1]} if "value" in rule or "complement" in rule else None)
    return rewrite.simplify(formula, graph, strategy=f"try({rule})", values=values).formula


@pytest.mark.parametrize(("rule", "graph", "formula", "outcome", "miss"), CASES)
def test_fires(rule, graph, formula, outcome, miss):
    assert once(rule, formula, graph) == as_read(outcome, graph) != as_read(formula, graph)


@pytest.mark.parametrize(("rule", "graph", "formula", "outcome", "miss"), CASES)
def test_near_miss_is_blocked(rule, graph, formula, outcome, miss):
    graph, formula = miss.get("graph", graph), miss.get("formula", formula)
    assert once(rule, formula, graph, miss.get("values")) == as_read(formula, graph)


def test_only_a_number_is_evaluated():
    assert once("sift ; evaluate", "sum_A I(A=-2) A", FULL).text == "-2"
    assert once("sift ; evaluate", "sum_A I(A=low) A", FULL).size == 4


def test_only_a_value_itself_is_the_same():
    assert once("sift ; same-value", "sum_A I(A=1) I(A=1)", FULL).text == "1"
    assert once("same-value", "I(A=1)", FULL).text == "I(A=1)"


def test_every_rule_has_a_case_and_a_reason():
    assert {case[0].partition("(")[0] for case in CASES} == {*RULES, "reverse"} - {
        "evaluate",
        "same-value",
    }
    assert all(rule.comment for rule in RULES.values())


def test_a_reason_can_be_read_apart_from_its_file():
    laws = [one for one in LIBRARY.shipped("laws").sections.values() if not one.flags]
    for one in (*RULES.values(), *laws):
        assert "?" not in one.comment and not one.comment.startswith(("The same", "For the same"))


@pytest.mark.parametrize("name", RULES)
def test_keeps_the_value(name):
    result = try_rule(RULES[name], trials=40, seed=0)
    assert result.status == "ok", result.message


@pytest.mark.parametrize(
    ("name", "guard", "weaker"),
    [
        ("add-sums", "if disjoint(?S, free(?f * ?g / (?c * ?d)))", ""),
        ("sift", "if disjoint(?V, ?A)", ""),
        ("other-value", "if fixed(?A + ?B)", ""),
        ("complement", "if subset(?V, values(?V))", ""),
        ("cancel-positive", "if positive(?f)", ""),
        ("mean-rule-2", "cut_out: ?Z", "cut_out: ?Z + ?Y + ancestors(?Y)"),
        ("exclusion", "?w, ?v)", "?w, ?v, given: ?A + ?B)"),
        ("consistency", "?v, given: ?B)", "?v, given: ?A + ?B)"),
        ("exchangeability", "given: ?B", "given: {}"),
        ("unnesting", "if disjoint(?M, free(?w))", ""),
        ("marginalize-outcomes", "if disjoint(?S, free(?w))", ""),
    ],
)
def test_a_weaker_guard_is_found_unsound(name, guard, weaker):
    (text,) = (one.sections[name].text for one in SETS if name in one.sections)
    text = "\n".join(line for line in text.splitlines() if "positives(" not in line)
    assert guard in text
    assert try_rules(f"rule {text.replace(guard, weaker)}", trials=1000)[name].status == "no"


@pytest.mark.parametrize("rule_set", SETS, ids=lambda one: one.source)
def test_every_declaration_compiles(rule_set):
    assert [str(error) for error in rule_set.errors()] == []


def test_a_released_statement_is_trusted_for_good():
    """Old traces rest on these. One that proves false stays, with the guard that it lacked."""
    released = (Path(__file__).parents[1] / "fixtures" / "statements.txt").read_text().splitlines()
    assert set(released) <= TRUSTED.keys()


def test_the_kernel_trusts_just_the_shipped_statements():
    """To ship a rule, add its statement to rewrite/kernel/trusted.txt."""
    current = {f"{statement} {guard}".strip() for statement, guard in TRUSTED.items()}
    assert {rule.statement for rule in RULES.values()} == current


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
        state = CausalState(rewrite.read_graph(CHAIN))
        strategy = Library(CAUSAL, folder).shipped("simplify").strategy("simplify")
        return Text(state).show(run(strategy, state, parse_formula(formula, state))[0])

    folder = shutil.copytree(LIBRARY.folder, tmp_path / "rules")
    assert simplified(folder) == outcome
    home = next(one for one in SETS if RULES[rule] in one.rules())
    section = home.sections[rule]
    # The name stays, as strategies mention it, but the rule can no longer fire.
    end = section.offset + len(section.text)
    (folder / home.source).write_text(f"{home.text[:end]} if not same(1, 1){home.text[end:]}")
    assert simplified(folder) != outcome
    start = home.text.rindex("rule", 0, section.offset)
    (folder / home.source).write_text(home.text[:start] + home.text[end:])
    with pytest.raises(rewrite.InputError, match=f"line .* unknown rule or strategy {rule}"):
        simplified(folder)


def test_the_wheels_parsed_rules_are_what_the_grammar_reads(monkeypatch):
    table = json.loads(parsed.table_for(LIBRARY.folder))
    monkeypatch.setattr(parsed, "_table", lambda: table)
    assert sum(len(one.sections) for one in SETS) < len(table)
    assert any("alike(" in key for key in table), "those in rules/stated/ too"
    for key in table:
        kind, _, text = key.partition(" ")
        assert getattr(parsed, kind)(text) == getattr(grammar, f"parse_{kind}")(text)
    assert parsed.expression("q-simplify") == grammar.parse_expression("q-simplify")
