"""The rule language's grammar. Patterns, clauses and strategies share one kind of expression."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import pyparsing as pp

from rewrite import limits
from rewrite.engine.language.outline import NAME
from rewrite.engine.language.syntax import Fault, RuleSyntax, StrategySyntax, Syntax

_LONGEST_DECLARATION = 10_000
_PRECEDENCE = {"|": 0, ";": 1, "+": 2, "-": 2, "&": 3, "*": 4, "/": 4}
_ASSOCIATIVE = ";|+*"

Action = Callable[[str, int, pp.ParseResults], Any]


def _node(kind: str, named: bool = False) -> Action:
    def build(text: str, at: int, tokens: pp.ParseResults) -> list[Syntax]:
        parts = tuple(tokens)
        return [Syntax(kind, parts[0] if named else "", parts[named:], at)]

    return build


def _word(text: str, at: int, tokens: pp.ParseResults) -> list[Syntax]:
    word, *rest = tokens
    if rest and rest[0] == "[":
        return [Syntax("rename", "", (Syntax("variable", word, (), at), *rest[1:]), at)]
    kind = "call" if rest else "variable" if word[0] == "?" else "name"
    return [Syntax(kind, word, tuple(rest[1:]), at)]


def _infix(text: str, at: int, tokens: pp.ParseResults) -> list[Syntax]:
    """Groups `a op b op c ...` by precedence, to the left."""
    first, *rest = tokens
    operands: list[Syntax] = [first]
    operators: list[str] = []

    def reduce(floor: int) -> None:
        while operators and _PRECEDENCE[operators[-1]] >= floor:
            operator, right, left = operators.pop(), operands.pop(), operands.pop()
            chained = left.kind == "infix" and left.text == operator and operator in _ASSOCIATIVE
            parts = (*left.parts, right) if chained else (left, right)
            operands.append(Syntax("infix", operator, parts, left.at))

    for operator, operand in zip(rest[::2], rest[1::2], strict=True):
        reduce(_PRECEDENCE[operator])
        operators.append(operator)
        operands.append(operand)
    reduce(0)
    return operands


def _mark(text: str) -> pp.ParserElement:
    return pp.Suppress(text).set_name(f"'{text}'")


def _keyword(word: str) -> pp.ParserElement:
    return pp.Regex(rf"{word}(?![\w-])").suppress().set_name(f"'{word}'")


def _expression() -> pp.ParserElement:
    """Inside a call `|` is an operator too; `resolve` reads it as a bar where a head has one."""
    expression = pp.Forward()
    label = pp.Regex(rf"(\?\w+|{NAME})\s*:(?!=)").add_parse_action(lambda t: t[0][:-1].strip())
    argument = (label - expression).add_parse_action(_node("keyword", named=True)) | expression
    arguments = argument + pp.ZeroOrMore(_mark(",") - argument)
    call = pp.Literal("(") - (pp.FollowedBy(")") | arguments).set_name("an argument") - _mark(")")
    rename = pp.Literal("[") - expression - _mark(":=") - expression - _mark("]")
    name = pp.Regex(rf"(?!(?:if|let|choose|on)(?![\w-])){NAME}(?:\.{NAME})?|\d+") + pp.Opt(call)
    variable = pp.Regex(r"\?\w+") + pp.Opt(rename)
    group = (_mark("(") - expression - _mark(")")).add_parse_action(_node("group"))
    members = (_mark("{") - pp.Opt(arguments) - _mark("}")).add_parse_action(_node("set"))
    condition = (_keyword("not") - expression).add_parse_action(_node("not")) | expression
    branches = _keyword("then") - expression - pp.Opt(_keyword("else") - expression)
    conditional = (_keyword("if") + condition + branches).add_parse_action(_node("conditional"))
    operand = (variable | name).add_parse_action(_word) | group | members | conditional
    operand.set_name("a ?variable, a name or '('")
    chain = operand + pp.ZeroOrMore(pp.Regex(r"[;|+\-&*/]") - operand)
    expression <<= chain.add_parse_action(_infix)
    return expression


_EXPRESSION = _expression()
_NAME = pp.Regex(NAME).set_name("a name")
_VARIABLE = pp.Regex(r"\?\w+").set_name("a ?variable").add_parse_action(_word)
_CONDITION = (_keyword("not") - _EXPRESSION).add_parse_action(_node("not")) | _EXPRESSION
_CLAUSES = pp.Group(
    pp.ZeroOrMore(
        pp.MatchFirst(
            (_keyword(word) - rest).add_parse_action(_node(word))
            for word, rest in (
                ("if", _CONDITION.set_name("a condition")),
                ("let", _VARIABLE - _mark("=") - _EXPRESSION),
                ("choose", _VARIABLE - _mark("=") - _EXPRESSION),
            )
        )
    )
)
_ARROW = pp.Regex("<=>|=>").set_name("'=>' or '<=>'")
_RULE = _NAME.suppress() - _mark(":") - _EXPRESSION - _ARROW - _EXPRESSION - _CLAUSES
_PARAMETER = (_VARIABLE | _NAME.copy().add_parse_action(_word)).set_name("a parameter")
_PARAMETERS = _mark("(") - _PARAMETER - pp.ZeroOrMore(_mark(",") - _PARAMETER) - _mark(")")
_STRATEGY = (
    _NAME.suppress()
    - pp.Group(pp.Opt(_PARAMETERS))
    - pp.Group(pp.Opt(_keyword("on") - _EXPRESSION))
    - _CLAUSES
    - _mark("=")
    - _EXPRESSION
)
_DEFINITION = _EXPRESSION - _mark("=") - _EXPRESSION


def _parse(grammar: pp.ParserElement, text: str) -> list[Any]:
    if len(text.strip()) > _LONGEST_DECLARATION:
        raise Fault(f"this is longer than the limit of {_LONGEST_DECLARATION:,} characters", 0)
    brackets = (1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
    if max(accumulate(brackets), default=0) > limits.NESTING:
        raise Fault(f"this is nested deeper than the limit of {limits.NESTING}", 0)
    limits.make_stack_room()
    try:
        return list(grammar.parse_with_tabs().parse_string(text, parse_all=True))
    except pp.ParseBaseException as error:
        wanted = error.msg.replace("Expected", "expected")
        wanted = wanted.replace("end of text", "a clause (if, let, choose) or a new declaration")
        found = text[error.loc :].split(maxsplit=1)
        ending = f", not {found[0][:20]!r}" if found else ", but the declaration ends"
        raise Fault(wanted + ending + _advice(text, error.loc), min(error.loc, len(text))) from None


def _advice(text: str, at: int) -> str:
    """What to write instead of the slips that come from other notations."""
    before, after = text[:at].rstrip(), text[at:].lstrip()
    if after.startswith(("→", "↔", "<->")) or (before.endswith("-") and after.startswith(">")):
        return "; a rule's arrow is => or <=>"
    if re.match(r"=(?!>)", after) and before.count("(") > before.count(")"):
        return "; a named argument is written name: value"
    if re.match(r"(?:P|sum)\(|\?", after) and re.search(r"(?:\)|\?\w+)\Z", before):
        return "; write * between factors, and + between sets"
    return ""


def parse_rule(text: str) -> RuleSyntax:
    """Reads `name: left => right clauses`."""
    left, arrow, right, clauses = _parse(_RULE, text)
    return RuleSyntax(left, arrow, right, tuple(clauses))


def parse_definition(text: str) -> RuleSyntax:
    """Reads `name(parameters) = body`, as the rule that unfolds it."""
    left, right = _parse(_DEFINITION, text)
    return RuleSyntax(left, "<=>", right, ())


def parse_strategy(text: str) -> StrategySyntax:
    """Reads `name(parameters) on pattern clauses = body`."""
    parameters, pattern, clauses, body = _parse(_STRATEGY, text)
    return StrategySyntax(tuple(parameters), next(iter(pattern), None), tuple(clauses), body)


def parse_expression(text: str) -> Syntax:
    expression: Syntax = _parse(_EXPRESSION, text)[0]
    return expression
