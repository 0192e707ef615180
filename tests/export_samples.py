"""Derivations that the tests of the exports share."""

from functools import cache

import rewrite
from rewrite.extend import Theory
from rewrite.notation.quoting import quote

ODD_NAMES = [
    'say "hi"',
    "a<b> & c%",
    "back\\N\\",
    "café ẽ ą",
    "收入 α доход",
    "</script><!--",
    "$x_#^~{]",
    "&amp; a:b",
]
ODD_TEXT = '</script><img src=x onerror="boom()"> $title 100% \\input{x} & é 中 \\N \x00 ]]>'


@cache
def short():
    graph = "W -> X -> Z -> Y; W <-> X; W <-> Y"
    formula = r"\sum_{X,W}P(Y|X,W,Z)P(X|W)P(W)"
    return rewrite.simplify(formula, graph, strategy="paper").derivation


NAPKIN = "W -> Z -> X -> Y; W <-> X; W <-> Y"


@cache
def napkin():
    return rewrite.identify("P(Y|do(X))", NAPKIN).derivation


CONFOUNDED = "Z -> X; Z -> Y; X -> Y; X <-> Y"


@cache
def wrong_audit():
    formulas = [
        "P(Y|do(X))",
        "sum_Z P(Y|do(X),Z) P(Z|do(X))",
        "sum_Z P(Y|X,Z) P(Z|do(X))",
        "sum_Z P(Y|X,Z) P(Z)",
    ]
    return rewrite.audit(formulas, CONFOUNDED).derivation


def chain_graph(names):
    return " -> ".join(map(quote, names))


def collapse(names, strategy=None):
    """Sums out the inner nodes of a chain."""
    quoted = list(map(quote, names))
    factors = " ".join(f"P({quoted[at]} | {quoted[at - 1]})" for at in range(1, len(names)))
    formula = f"sum_{{{', '.join(quoted[1:-1])}}} {factors}"
    return rewrite.simplify(formula, chain_graph(names), strategy=strategy).derivation


@cache
def chain(length):
    return collapse([f"V_{at}" for at in range(length)], "paper")


@cache
def odd_names():
    return collapse(ODD_NAMES)


@cache
def odd_text():
    """Every text that a trace can hold is odd, and its wrong step is undecided."""

    def spoil(steps):
        for step in steps:
            if "rule" in step:
                step["rule"] += ODD_TEXT
            elif "claim" in step:
                step |= {"claim": "undecided", "note": ODD_TEXT}
            else:
                step["strategy"] += ODD_TEXT * (not step["strategy"].startswith("step "))
                spoil(step["steps"])

    stored = wrong_audit().to_json()
    spoil(stored["steps"])
    stored["title"] = ODD_TEXT
    stored["rules"] = {
        name + ODD_TEXT: rule | {"comment": ODD_TEXT} for name, rule in stored["rules"].items()
    }
    return rewrite.check(stored).derivation


def refused():
    """The front door's trace, with an edge that makes two of its guards false."""
    stored = rewrite.identify("P(Y|do(X))", "X -> M -> Y; X <-> Y").derivation.to_json()
    return stored | {"graph": stored["graph"] + "; X <-> M"}


def own_theory():
    theory = Theory()
    for name in ("+", "&"):
        theory.head(name, unit="0" if name == "+" else "no_thing")
    theory.head("join", "term", "term")
    theory.head("the_big-table", "set")
    term = ("join", ("&", ("the_big-table", {"a <b> & $c", "x'"}), 2), ("+", -3, ("no_thing",)))
    rules = "rule swap: join(?a, ?b) => ?b & ?a\nrule count: the_big-table(?A) => 7"
    return theory.rewrite(term, rules, "swap ; anywhere(count)").derivation


def with_calls():
    rules = "operator I(set; set | set)\ndefine my_lift(?A, ?B) = P(?A | ?B) / P(?A)"
    return rewrite.simplify("1(X=1) I(X; Y) my_lift(X, Y)", "X; Y", rules=rules).derivation
