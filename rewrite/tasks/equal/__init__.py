"""The task `equal`."""

from __future__ import annotations

from dataclasses import replace

from rewrite.engine.meeting import Pair
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.errors import InputError
from rewrite.kernel.proof import Node, Proof
from rewrite.proofs.derivation import Derivation
from rewrite.tasks.equal.near_miss import near_miss
from rewrite.tasks.equal.undeclared import helpful_declaration
from rewrite.tasks.shared.comparison import compare
from rewrite.tasks.shared.declarations import Roles, Values
from rewrite.tasks.shared.divisors import check_divisors
from rewrite.tasks.shared.inputs import Names, Statements, load
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Result
from rewrite.tasks.shared.rulebook import Rules
from rewrite.tasks.shared.setting import Setting
from rewrite.tasks.shared.theories import Unread, is_stated, reading, sourced

_ROLES = ("the first formula", "the second formula")
_WORDS = ("equal", "different")


def equal(
    formula: object,
    other: object,
    graph: object = None,
    *,
    rules: Rules = (),
    latent: Names = (),
    effort: int = 1,
    budget: int = DEFAULT_BUDGET,
    timeout: float | None = None,
    values: Values = None,
    treatment: Names | None = None,
    transport: Names = (),
    roles: Roles = None,
    assume: Statements = (),
    let: Statements = (),
) -> Result:
    """Equal, with a proof (`ok`); different, with a counterexample (`no`); or `undecided`."""
    options = Options.among(locals())
    given, graph = [sourced(formula, _ROLES[0]), sourced(other, _ROLES[1])], load(graph)
    if is_stated(graph, options):
        return _stated(given, graph, options)
    try:
        with Setting(graph, options) as setting:
            left, right = reading(lambda: setting.formulas(*zip(given, _ROLES, strict=True)))
            verdict = judge(setting, (left, right), *_WORDS)
    except Unread as unread:
        return _stated(given, graph, options, unread)
    if verdict.status == "undecided":
        from rewrite.tasks.stated.asking import Asked, reread, second_opinion

        if again := reread(setting, (left, right), lambda: Asked(graph, options).formulas(given)):
            state, (left, right) = again
            verdict = second_opinion(verdict, state, (left, right), *_WORDS)
    return replace(verdict, notices=tuple(dict.fromkeys((*setting.notices, *verdict.notices))))


def _stated(
    given: list[object], graph: object, options: Options, refusal: InputError | None = None
) -> Result:
    from rewrite.tasks.stated import asking, judging

    asked = asking.Asked(graph, options, refusal)
    state, (left, right) = asked.formulas(given)
    return asked.noted(judging.judge(state, (left, right), *_WORDS))


def judge(setting: Setting, ends: Pair, yes: str, no: str) -> Result:
    """The verdict on one equation. Its message starts with `yes`, `no` or `undecided`."""
    check_divisors(setting, *ends)
    proof, counterexample, reason = compare(setting, ends)
    if proof:
        derivation = setting.derivation("equal", ends[0], proof)
        if assumed := setting.book.assumed(proof):
            message = f"{yes} assuming these rules: {', '.join(assumed)}"
            return Result(
                status="undecided", message=message, derivation=derivation, assumed=tuple(assumed)
            )
        return Result(status="ok", message=yes, derivation=derivation)
    scene = None
    if counterexample:
        used = counterexample._model.graph
        if not (cause := helpful_declaration(setting, ends)):
            cause, scene = near_miss(setting, ends, used)
        reason = "; ".join(filter(None, (cause, str(counterexample))))
    state, claim = (
        setting.state,
        Node(*ends, claim="wrong" if counterexample else "undecided", note=reason),
    )
    claim.scene = scene and scene.to_json()
    return Result(
        status="no" if counterexample else "undecided",
        message=f"{no if counterexample else 'undecided'}: {reason}",
        derivation=Derivation(
            state, lambda: Proof(state.context, Node(*ends, [], "equal", [claim])), setting.spelling
        ),
        counterexample=counterexample,
    )
