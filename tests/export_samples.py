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


BASELINE = [
    f"{name} at baseline"
    for name in (
        "Age of the participant",
        "Household income",
        "Years of education",
        "Smoking status",
        "Body mass index",
        "Systolic blood pressure",
        "Serum LDL cholesterol",
        "Physical activity level",
        "Family history of stroke",
        "Type 2 diabetes",
        "Kidney function",
    )
]
LATER = [
    f"{name} at follow-up"
    for name in (
        "Systolic blood pressure",
        "Serum LDL cholesterol",
        "Body mass index",
        "Adherence to treatment",
        "Arterial inflammation",
        "Coronary plaque volume",
        "Visits to the clinic",
    )
]
STUDY = [*BASELINE, "Statin prescription", *LATER, "Myocardial infarction"]
EXPOSURE, OUTCOME = quote(STUDY[11]), quote(STUDY[19])
EFFECT = f"P({OUTCOME} | do({EXPOSURE}))"
STUDY_EDGES = {0: (1, 5, 10, 11, 19), 1: (3, 7, 11), 2: (1, 3), 3: (5, 16, 19), 4: (5, 6, 9, 14)}
STUDY_EDGES |= {5: (11, 12), 6: (11, 13), 7: (4, 14), 8: (11, 19), 9: (10, 11, 16), 10: (11, 19)}
STUDY_EDGES |= {11: (15, 18), 12: (19,), 13: (17,), 14: (12,), 15: (13, 16), 16: (17,), 17: (19,)}


def study(placed=False, more=""):
    """Twenty long names, as dagitty writes them."""
    lines = [f"{quote(STUDY[a])} -> {quote(STUDY[b])}" for a in STUDY_EDGES for b in STUDY_EDGES[a]]
    if placed:
        lines += (
            f'{quote(n)} [pos="{at // 4 - 2.5},{at % 4 * 0.3}"]' for at, n in enumerate(STUDY)
        )
    return "dag {\n" + "\n".join([*lines, more]) + "\n}"


@cache
def study_effect(placed=False):
    return rewrite.identify(EFFECT, study(placed)).derivation


COVARIATES = ["age", "sex", "income", "smoking", "blood_pressure", "diabetes", "region"]
ADJUSTED = "; ".join(f"{n} -> statin; {n} -> heart_attack" for n in COVARIATES)
ADJUSTED += "; statin -> heart_attack"


@cache
def adjusted(query="P(heart_attack | do(statin))"):
    return rewrite.identify(query, ADJUSTED).derivation


@cache
def transported():
    known = ["P(L, A, Y)", "P^T(L, Y | do(A))", "P^T(L, A)"]
    graph = "T -> L -> Y; L -> A -> Y; A <-> Y"
    return rewrite.identify("P(Y | do(A))", graph, transport="T", known=known).derivation


@cache
def twice_wrong():
    formulas = ["P(Y|do(X))", "sum_Z P(Y|do(X),Z) P(Z)", "sum_Z P(Y|X,Z) P(Z)", "P(Y|X)"]
    return rewrite.audit(formulas, CONFOUNDED).derivation


@cache
def wrong_exchange():
    return rewrite.audit("E[Y(a) | m] = E[Y(a) | a, m]", "A -> M -> Y; A -> Y").derivation


@cache
def refusal(kind):
    """A result that says "not identifiable"."""
    query, graph, options = {
        "hedge": ("P(Y | do(X))", "Z -> X -> Y; X <-> Y", {}),
        "latent": ("P(Y | do(X))", "U -> X -> Y; U -> Y; V -> Y", {"latent": "U, V"}),
        "study": (EFFECT, study(more=f"{EXPOSURE} <-> {quote(LATER[3])}"), {}),
        "witness": ("E[Y(a, M(a^*))]", "A -> L -> M -> Y; L -> Y; A -> Y", {}),
        "two values": ("E[Y(a, M(a^*))]", "A -> M -> Y; A -> Y; M <-> Y", {}),
        "district": (
            "P(Y | do(A))",
            "T -> Y; A -> Y; A <-> Y",
            {"transport": "T", "known": "P(...), P^T(Y | do(A))"},
        ),
        "models": ("P(Y | do(A))", "A -> Y -> S", {"known": "P(A, Y | S=1)"}),
    }[kind]
    return rewrite.identify(query, graph, **options)


@cache
def late():
    assume = [
        "instrument: Z ⊥ Y(D=0), Y(D=1), D(Z=0), D(Z=1)",
        "monotonicity: D(Z=1) >= D(Z=0)",
    ]
    query, values = "E[Y(D=1) - Y(D=0) | D(Z=1) > D(Z=0)]", {"D": [0, 1], "Z": [0, 1]}
    return rewrite.identify(query, None, values=values, assume=assume).derivation


@cache
def weighting(is_assumed=True):
    formulas = ["E[A Y / e(X)]", "E[A Y(A=1) / e(X)]", "E[Y(A=1)]"]
    stated = {"values": {"A": [0, 1]}, "let": ["e(X) = P(A=1 | X)"]}
    stated["assume"] = ["ignorability: Y(A=1) ⊥ A | X"] * is_assumed
    return rewrite.audit(formulas, None, **stated).derivation


@cache
def beyond_compliers():
    query, values = "E[Y(D=1) - Y(D=0)]", {"D": [0, 1], "Z": [0, 1]}
    assume = ["instrument: Z ⊥ Y(D=0), Y(D=1), D(Z=0), D(Z=1)", "monotonicity: D(Z=1) >= D(Z=0)"]
    return rewrite.identify(query, None, values=values, assume=assume).explanation
