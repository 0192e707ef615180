"""The commands, and what `--help` says of each."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from typing import Any

from rewrite.cli import arguments, batch, commands, options, rules
from rewrite.tasks.shared.rulebook import TRIALS

_OVERVIEW = """\
Identify, estimate, simplify and audit causal formulas, with proofs that can be checked.

examples:
  rewrite identify 'P(Y | do(X))' -g 'X -> M -> Y; X <-> Y' --steps
  rewrite equal 'E[Y(D=1)]' 'E[Y | D=1]' --assume 'Y(D=1) _||_ D' --steps
"""
_INPUTS = (
    "A formula, derivation or graph is the text itself, a file's path, or - for standard input."
)
_EXIT_CODES = """\
exit codes:
  0  {}
  1  {}
  2  bad input
  3  {}
  4  a fault of ours: a crash, or the checker has refused the answer
"""
_STOPPED = "undecided, or out of budget"
# For each command: its arguments, an example of them, and what the exit codes 0, 1 and 3 mean.
_TASKS = {
    "simplify": (
        "FORMULA -g GRAPH",
        "'sum_Z P(Y | X, Z) P(Z | X)' -g 'X -> Z -> Y'",
        ("done", "not used", "out of budget; the formula reached is right"),
    ),
    "identify": (
        "[QUERY] [-g GRAPH] [--assume CLAIM]",
        "'E[Y | do(X=1)] - E[Y | do(X=0)]' -g 'X -> M -> Y; X <-> Y'",
        ("there is a formula", "not identifiable", _STOPPED),
    ),
    "adjust": (
        "[QUERY] -g GRAPH",
        "'P(Y | do(X))' -g 'X <- A -> B -> Y; X -> Y'",
        ("there is a set, or --set is valid", "there is none, or --set is not", "out of budget"),
    ),
    "estimate": (
        "[QUERY] [-g GRAPH] [--assume CLAIM] --data TABLE",
        "'E[Y | do(X)]' -g 'Z -> X -> Y; Z -> Y' --data study.csv",
        ("there is an estimate", "not identifiable", f"the table lacks a stratum, {_STOPPED}"),
    ),
    "influence": (
        "[QUERY] [-g GRAPH] [--assume CLAIM]",
        "'E[Y(A=1)]' -g 'L -> A -> Y; L -> Y'",
        ("there is an influence function", "not identifiable", f"a term is in the way, {_STOPPED}"),
    ),
    "equal": (
        "FORMULA OTHER [-g GRAPH] [--assume CLAIM]",
        "'P(Y | do(X))' 'P(Y | X)' -g 'X -> Y'",
        ("proved", "different, with a counterexample", _STOPPED),
    ),
    "audit": (
        "DERIVATION [-g GRAPH] [--assume CLAIM]",
        "'P(Y | do(X)) = P(Y | X) = P(X, Y) / P(X)' -g 'X -> Y'",
        ("every step is proved", "a step is wrong", "a step is undecided or not read"),
    ),
}


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break once another option starts the same way.
        super().__init__(
            allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **settings
        )


def build_parser() -> ArgumentParser:
    codes = _EXIT_CODES.format(
        "done, proved or valid",
        "not identifiable, no adjustment set, different, wrong, invalid or unsound",
        "undecided, out of budget, or valid only under untrusted rules",
    )
    epilog = f"`rewrite COMMAND --help` lists a command's options.\n{_INPUTS}\n\n{codes}"
    top = _Parser(prog="rewrite", description=_OVERVIEW, epilog=epilog)
    top.add_argument("--version", action=arguments.Version, help="print the version")
    group = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _questions(group)
    _verdicts(group)
    _inspections(group)
    _rules(group)
    parser = _command(group, "batch", batch.run, "answer a file of cases, one to a line")
    batch.add_options(parser)
    options.rule_files(parser)
    options.effort(parser)
    return top


def _command(group: Any, name: str, run: Callable[[Namespace], int], summary: str) -> _Parser:
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: _Parser = group.add_parser(name, help=summary, description=description)
    parser.set_defaults(run=run)
    if name in _TASKS:
        words, example, meanings = _TASKS[name]
        parser.usage = f"rewrite {name} {words} [options]"
        parser.description = f"{description}\n\nexample:\n  rewrite {name} {example}"
        parser.epilog = f"{_INPUTS}\n\n{_EXIT_CODES.format(*meanings)}"
    return parser


def _questions(group: Any) -> None:
    parser = _command(group, "simplify", commands.simplify, "shorten a formula")
    parser.add_argument("formula", metavar="FORMULA", help="in plain text, LaTeX or y0's notation")
    options.graph(parser)
    _closing_options(parser, rewrites=True)

    summary = "find a formula for an effect in terms of what is observed"
    parser = _command(group, "identify", commands.identify, summary)
    options.query(parser, "P(Y | do(X))")
    options.premises(parser)
    options.sources(parser)
    _closing_options(parser, rewrites=True)

    parser = _command(group, "adjust", commands.adjust, "list the sets of variables to adjust for")
    options.query(parser, "P(Y | do(X))")
    options.graph(parser, populations=False)
    options.sets(parser)
    options.output(parser)
    options.effort(parser)

    parser = _command(group, "estimate", commands.estimate, "estimate an effect from a table")
    options.query(parser, "E[Y | do(A=1)] - E[Y | do(A=0)]")
    options.premises(parser, populations=False)
    options.table(parser)
    options.output(parser)
    options.effort(parser)

    summary = "derive the influence function of an effect or a formula"
    parser = _command(group, "influence", commands.influence, summary)
    options.query(parser, "E[Y(A=1)]")
    options.premises(parser, populations=False)
    options.avoid(parser.add_argument_group("the formula"))
    options.output(parser)
    options.effort(parser)


def _verdicts(group: Any) -> None:
    parser = _command(group, "equal", commands.equal, "prove or refute that two formulas are equal")
    parser.add_argument("formula", metavar="FORMULA", help="in plain text, LaTeX or y0's notation")
    parser.add_argument("other", metavar="OTHER", help="the formula to compare it with")
    options.premises(parser)
    _closing_options(parser)

    parser = _command(group, "audit", commands.audit, "judge each step of a derivation or a paper")
    summary = "formulas joined by =, or a whole LaTeX, Markdown, Quarto or Jupyter file"
    parser.add_argument("derivation", metavar="DERIVATION", help=summary)
    options.premises(parser)
    _closing_options(parser)

    summary = "replay a saved proof, and print the equation and what it rests on"
    parser = _command(group, "check", commands.check, summary)
    _trace_argument(parser)
    parser.epilog = "exit codes: 0 valid, 1 invalid, 2 bad input, 3 valid under untrusted rules"


def _closing_options(parser: ArgumentParser, rewrites: bool = False) -> None:
    options.output(parser, why=rewrites)
    options.rules(parser, rewrites)
    options.effort(parser)


def _inspections(group: Any) -> None:
    parser = _command(group, "show", commands.show, "print a saved proof's steps, or export it")
    _trace_argument(parser)
    options.notation(parser)
    options.exports(parser)

    parser = _command(group, "read", commands.read, "print a formula and graph as understood")
    parser.usage = "rewrite read [FORMULA] [-g GRAPH] [--assume CLAIM] [options]"
    parser.epilog = _INPUTS
    parser.add_argument(
        "formula", nargs="?", metavar="FORMULA", help="leave it out for the graph alone"
    )
    options.premises(parser)
    options.rules(parser)
    options.notation(parser)
    parser.add_argument("--draw", metavar="FILE", help="draw the graph: .dot, .svg, .png or .pdf")


def _trace_argument(parser: ArgumentParser) -> None:
    summary = "a file that --trace has written, or - for standard input"
    parser.add_argument("file", metavar="TRACE.json", help=summary)


def _rules(group: Any) -> None:
    rule_sets = group.add_parser("rules", help="list, show and test the rules of rewriting")
    group = rule_sets.add_subparsers(title="commands", metavar="COMMAND", required=True)

    options.rule_files(_command(group, "list", rules.list_all, "list the rules and strategies"))

    parser = _command(group, "show", rules.show, "print a rule, a strategy or a whole set")
    parser.add_argument("name", metavar="NAME", help="such as rule-2, or do-calculus")
    options.rule_files(parser)

    parser = _command(group, "test", rules.test, "look for counterexamples to rules")
    parser.add_argument("files", nargs="+", metavar="FILE", help="a rule file or a shipped set")
    options.trial_graph(parser)
    options.count(parser, "--trials", 1, TRIALS, "graphs or models to draw for each rule")
    options.count(parser, "--seed", 0, 0, "the seed of the graphs")
    parser.epilog = (
        "exit codes: 0 none found, 1 a rule is unsound, 2 bad input, 3 a rule was not tested"
    )
