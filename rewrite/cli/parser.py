"""The commands and their options."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from typing import Any

from rewrite.cli import arguments, batch, commands, rules
from rewrite.engine.world import DEFAULT_BUDGET
from rewrite.export.derivation import FILE_FORMATS
from rewrite.notation.formulas.printed import NOTATIONS
from rewrite.notation.graphs import FORMATS
from rewrite.tasks.adjust import MOST_SETS
from rewrite.tasks.estimate import RESAMPLES
from rewrite.tasks.rulebook import TRIALS

_OVERVIEW = """\
Simplify, identify and audit causal formulas, with proofs that can be checked.

example:
  rewrite identify 'P(Y | do(X))' -g 'X -> M -> Y; X <-> Y' --steps
"""
_EXIT_CODES = """\
A formula, derivation or graph is the text itself, a file's path, or - for standard input.

exit codes:
  0  done, proved or valid
  1  not identifiable, different, invalid or unsound
  2  bad input
  3  undecided, out of budget, or valid only under assumptions
  4  a fault of ours: the checker has refused the answer
"""


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break once another option starts the same way.
        super().__init__(
            allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **settings
        )

    def command(
        self, group: Any, name: str, run: Callable[[Namespace], int], summary: str
    ) -> _Parser:
        description = f"{summary[0].upper()}{summary[1:]}."
        parser: _Parser = group.add_parser(name, help=summary, description=description)
        parser.set_defaults(run=run)
        return parser


def build_parser() -> ArgumentParser:
    top = _Parser(prog="rewrite", description=_OVERVIEW, epilog=_EXIT_CODES)
    top.add_argument("--version", action=arguments.Version, help="print the version")
    group = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    parser = top.command(group, "simplify", commands.simplify, "shorten a formula")
    parser.add_argument("formula", help="such as 'sum_Z P(Y | X, Z) P(Z | X)'")
    _task_options(parser, rewrites=True)

    parser = top.command(group, "identify", commands.identify, "find a formula without do")
    _query_argument(parser, "P(Y | do(X))")
    summary = "a known distribution, such as 'P(X, Y | do(Z))', or a file of them; repeatable"
    parser.add_argument("--known", action="append", default=[], metavar="TERM", help=summary)
    _pairs_option(parser, "--missing", "Y=R", "a variable that is seen only where R is 1")
    _task_options(parser, rewrites=True)

    _adjust_command(top, group)
    _estimate_command(top, group)

    parser = top.command(group, "equal", commands.equal, "prove or refute that two are equal")
    parser.add_argument("formula")
    parser.add_argument("other")
    _task_options(parser)

    parser = top.command(group, "audit", commands.audit, "judge each step of a derivation")
    parser.add_argument("derivation", help="formulas joined by =, or an align block")
    _task_options(parser)

    parser = top.command(group, "check", commands.check, "replay a trace with the checker")
    parser.add_argument("file", metavar="TRACE.json")

    parser = top.command(group, "show", commands.show, "print a trace's steps, or export it")
    parser.add_argument("file", metavar="TRACE.json")
    _format_option(parser, NOTATIONS)
    _export_options(parser)

    parser = top.command(group, "read", commands.read, "print a formula and graph as understood")
    parser.add_argument("formula", nargs="?")
    _graph_options(parser)
    _declaration_options(parser)
    _format_option(parser, NOTATIONS)
    parser.add_argument("--draw", metavar="FILE", help="draw the graph: .dot, .svg, .png or .pdf")

    _rules_commands(top, group)

    parser = top.command(group, "batch", batch.run, "answer a file of cases, one to a line")
    batch.add_options(parser)
    _rules_option(parser)
    _effort_options(parser)
    return top


def _adjust_command(top: _Parser, group: Any) -> None:
    parser = top.command(group, "adjust", commands.adjust, "list the sets to adjust for")
    parser.epilog = _EXIT_CODES
    _query_argument(parser, "P(Y | do(X))")
    _graph_options(parser)
    choice = parser.add_mutually_exclusive_group()
    summary = "list every valid set, not only the minimal ones"
    choice.add_argument("--all", action="store_true", help=summary)
    _names_option(choice, "--set", "judge this set; '' is the empty one")
    _count_option(parser, "--limit", 1, MOST_SETS, "list at most this many sets")
    _names_option(parser, "--avoid", "leave these variables out of every set")
    _declaration_options(parser, populations=False)
    _output_options(parser)
    _effort_options(parser)


def _estimate_command(top: _Parser, group: Any) -> None:
    parser = top.command(group, "estimate", commands.estimate, "estimate an effect from a table")
    parser.epilog = _EXIT_CODES
    _query_argument(parser, "E[Y | do(A=1)] - E[Y | do(A=0)]")
    _graph_options(parser)
    summary = "a CSV file with a column for each observed node, or - for standard input"
    parser.add_argument("--data", required=True, metavar="TABLE", help=summary)
    parser.add_argument("--weights", metavar="COLUMN", help="a column of counts")
    summary = "cut each continuous covariate into N ranges, or with Z=N just Z; repeatable"
    parser.add_argument("--bins", action=arguments.Bins, metavar="[Z=]N", help=summary)
    summary = "leave out the rows that have an empty cell"
    parser.add_argument("--complete-cases", action="store_true", help=summary)
    _pairs_option(parser, "--missing", "Y=R", "a variable that is seen only where R is 1")
    _count_option(parser, "--resamples", 0, RESAMPLES, "for the bootstrap interval; 0 for none")
    _count_option(parser, "--seed", 0, 0, "draw other resamples")
    _names_option(parser, "--avoid", "prefer a formula without these variables")
    _declaration_options(parser, populations=False)
    _output_options(parser)
    _effort_options(parser)


def _rules_commands(top: _Parser, group: Any) -> None:
    rule_sets = group.add_parser("rules", help="list, show and test rules")
    group = rule_sets.add_subparsers(title="commands", metavar="COMMAND", required=True)

    parser = top.command(group, "list", rules.list_all, "list the rules and strategies")
    _rules_option(parser)

    parser = top.command(group, "show", rules.show, "print a rule, a strategy or a whole set")
    parser.add_argument("name")
    _rules_option(parser)

    parser = top.command(group, "test", rules.test, "look for counterexamples to rules")
    parser.add_argument("files", nargs="+", metavar="FILE", help="a rule file or a shipped set")
    parser.add_argument(
        "--trials",
        type=arguments.at_least(1),
        default=TRIALS,
        metavar="N",
        help="graphs to draw for each rule (default: %(default)s)",
    )
    parser.add_argument(
        "--seed", type=arguments.at_least(0), default=0, metavar="N", help="draw other graphs"
    )


def _query_argument(parser: ArgumentParser, example: str) -> None:
    summary = f"such as '{example}' (default: the exposure and outcome that the graph marks)"
    parser.add_argument("query", nargs="?", help=summary)


def _count_option(parser: Any, flag: str, least: int, default: int, summary: str) -> None:
    summary += " (default: %(default)s)"
    parser.add_argument(
        flag, type=arguments.at_least(least), default=default, metavar="N", help=summary
    )


def _output_options(parser: ArgumentParser) -> None:
    _format_option(parser, (*NOTATIONS, "json"))
    parser.add_argument("--steps", action="store_true", help="print the derivation")
    _export_options(parser)


def _graph_options(parser: ArgumentParser) -> None:
    parser.add_argument("-g", "--graph", required=True, help="such as 'X -> M -> Y; X <-> Y'")
    parser.add_argument(
        "--graph-format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: detected)"
    )
    _names_option(parser, "--latent", "nodes that are not observed")


def _declaration_options(parser: ArgumentParser, populations: bool = True) -> None:
    _pairs_option(parser, "--values", "A=0,1", "all the values of a variable")
    parser.add_argument("--treatment", metavar="A", help="whose value a bare Y(1) gives")
    if populations:
        _names_option(parser, "--transport", "the switches that mark other populations")


def _pairs_option(parser: ArgumentParser, flag: str, example: str, summary: str) -> None:
    parser.add_argument(
        flag, action=arguments.Pairs, metavar=example, help=f"{summary}; repeatable"
    )


def _names_option(parser: Any, flag: str, summary: str) -> None:
    parser.add_argument(flag, action="extend", type=arguments.names, metavar="A,B", help=summary)


def _rules_option(parser: ArgumentParser) -> None:
    summary = "add a rule file or a shipped set; repeatable"
    parser.add_argument("--rules", action="append", default=[], metavar="FILE", help=summary)


def _format_option(parser: ArgumentParser, formats: Sequence[str]) -> None:
    parser.add_argument("--format", choices=formats, default="text", help="how to print formulas")


def _export_options(parser: ArgumentParser) -> None:
    endings = ", ".join(f".{ending}" for ending in FILE_FORMATS)
    summary = f"write the derivation as {endings}; repeatable"
    parser.add_argument("--trace", action="append", default=[], metavar="FILE", help=summary)
    parser.add_argument(
        "--all-steps", action="store_true", help="show bookkeeping steps and detours too"
    )
    parser.add_argument(
        "--depth", type=arguments.at_least(0), metavar="N", help="fold the tree below this depth"
    )


def _task_options(parser: ArgumentParser, rewrites: bool = False) -> None:
    parser.epilog = _EXIT_CODES
    _graph_options(parser)
    _declaration_options(parser)
    _output_options(parser)
    _rules_option(parser)
    _pairs_option(parser, "--role", "Selected=S", "the nodes for a role that a rule file declares")
    if rewrites:
        parser.add_argument(
            "--why",
            action="store_true",
            help="say why each sum stays, and how far each added rule got",
        )
        parser.add_argument("--strategy", metavar="NAME", help="such as paper; see `rules list`")
        _names_option(parser, "--order", "a topological order of all the nodes")
        _names_option(parser, "--avoid", "prefer a formula without these variables")
    _effort_options(parser)


def _effort_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--effort",
        type=arguments.at_least(0),
        default=1,
        metavar="N",
        help="how widely to search (default: %(default)s)",
    )
    parser.add_argument(
        "--budget",
        type=arguments.at_least(1),
        default=DEFAULT_BUDGET,
        metavar="STEPS",
        help="give up after this many steps (default: %(default)s)",
    )
    parser.add_argument(
        "--timeout", type=arguments.seconds, metavar="SECONDS", help="give up after this long"
    )
