"""A formula for a query in what is observed, from stated assumptions."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import islice

from rewrite.explain.obstacles import NOT_IDENTIFIABLE, two_populations
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.printed import Formula
from rewrite.proofs.derivation import Explanation
from rewrite.stated.guessing import Guesser
from rewrite.stated.models.layout import MOST_KINDS, Beyond
from rewrite.stated.models.parts import divisors
from rewrite.stated.models.refutation import Models
from rewrite.stated.models.twins import twin_values
from rewrite.stated.observing import Observer
from rewrite.stated.proving import prove
from rewrite.stated.state import StatedState
from rewrite.tasks.shared.result import Result
from rewrite.tasks.stated.evidence import told_apart
from rewrite.tasks.stated.premises import Doubt, established, refuse_the_impossible

MOST_GUESSES = 4
_ATTEMPTS, _MODELS, _ROOM = 8, 2, 400
_AN_EFFECT = "write an effect out, as in E[Y(D=1) - Y(D=0)]"


def identify(state: StatedState, query: Term, latent: Collection[str] = ()) -> Result:
    """Every variable is observed, unless it is `latent`."""
    hidden = {state.index[name] for name in latent if name in state.index}
    try:
        return _identified(Observer(state, query, hidden))
    except (Beyond, Doubt) as error:
        return Result(status="undecided", message=f"undecided: {error}")


def _identified(observer: Observer) -> Result:
    state, query = observer.state, observer.query
    observed = list(map(observer.plain, observer.nodes))
    models = Models(state, [query, *observed])
    rooms = [min(max(models.search.layout.least_room(), _ROOM), MOST_KINDS)] * _ATTEMPTS
    found = list(islice(models.proper(rooms), _MODELS))
    if not found or models.others() is None:
        refuse_the_impossible(state, [query])
        raise Doubt("no model of the assumptions was found in which the query is defined")
    guesses: list[Term] = []
    guesser = Guesser(observer, found)
    for formula in (
        f for one in guesser.formulas(query) for f in (guesser.over_mediators(one), one)
    ):
        if formula in guesses:
            continue
        guesses.append(formula)
        if proved := prove(state, query, formula):
            own = divisors(state.terms, [formula])
            result = established(state, "identify", (query, formula), proved, own)
            result = replace(result, formula=Formula(proved.state, formula))
            if query in observed:
                notice = f"read {result.formula} as an observed variable; {_AN_EFFECT}"
                return replace(result, notices=(*result.notices, notice))
            return result
        if len(guesses) == MOST_GUESSES * state.effort or state.is_late():
            break
    if guesses:
        guess = Formula(state, guesses[0])
        raise Doubt(f"{guess} has the query's value in random models, but no proof was found")
    if values := twin_values(models, [*found, *islice(models.proper(rooms), 2)], query, observed):
        obstacle = two_populations(*told_apart(*values))
        return Result(
            status="no",
            message=f"{NOT_IDENTIFIABLE}: {obstacle.reason}",
            explanation=Explanation(state, query, None, obstacle),
        )
    raise Doubt("neither a formula nor two models that refute one were found")
