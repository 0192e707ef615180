"""The options, in the groups under which `--help` lists them."""

from __future__ import annotations

from argparse import ArgumentParser, _ActionsContainer

from rewrite.cli import arguments
from rewrite.engine.state import DEFAULT_BUDGET
from rewrite.notation.formulas.printed import NOTATIONS
from rewrite.notation.graphs import FORMATS
from rewrite.proofs.derivation import FILE_FORMATS
from rewrite.tasks.adjust import MOST_SETS
from rewrite.tasks.estimate import RESAMPLES
from rewrite.tasks.estimate.method import MODELS

Group = _ActionsContainer


def query(parser: ArgumentParser, example: str) -> None:
    summary = f"such as '{example}' (default: the effect of the exposure that the graph marks)"
    parser.add_argument("query", nargs="?", metavar="QUERY", help=summary)


def graph(parser: ArgumentParser, populations: bool = True, required: bool = True) -> None:
    group = parser.add_argument_group("the graph and its variables")
    summary = "such as 'X -> M -> Y; X <-> Y', where <-> is a hidden common cause"
    group.add_argument("-g", "--graph", required=required, help=summary)
    summary = f"{', '.join(FORMATS)} (default: detected)"
    group.add_argument("--graph-format", metavar="NAME", help=summary)
    _names(group, "--latent", "nodes that are not observed")
    _pairs(group, "--values", "A=0,1", "all the values that a variable can take")
    group.add_argument("--treatment", metavar="A", help="read Y(1) as Y(A=1)")
    if populations:
        summary = "nodes that each mark another population, and point to what differs in it"
        _names(group, "--transport", summary, "T")


def premises(parser: ArgumentParser, populations: bool = True) -> None:
    """A command that takes these can do without a graph."""
    graph(parser, populations, required=False)
    group = parser.add_argument_group("what is stated, with a graph or without")
    summary = "such as 'ignorability: Y(D=0) _||_ D | X', or a file of them; repeatable"
    group.add_argument("--assume", action="append", metavar="CLAIM", help=summary)
    summary = "a definition, such as 'e(X) = P(D=1 | X)', or a file of them; repeatable"
    group.add_argument("--let", action="append", metavar="DEFINITION", help=summary)


def sources(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what is known (default: the observed nodes' distribution)")
    summary = "a known distribution, such as 'P(X, Y | do(Z))', or a file of them; repeatable"
    group.add_argument("--known", action="append", default=[], metavar="TERM", help=summary)
    _missing(group)


def sets(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the sets")
    choice = group.add_mutually_exclusive_group()
    summary = "list every valid set, not only the minimal ones"
    choice.add_argument("--all", action="store_true", help=summary)
    _names(choice, "--set", "judge this one set; '' is the empty set")
    count(group, "--limit", 1, MOST_SETS, "list at most this many sets")
    _names(group, "--avoid", "leave these variables out of every set")


def table(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the table and the estimate")
    summary = "a CSV, spreadsheet, Parquet or Stata file with a column for each node, or -"
    group.add_argument("--data", required=True, metavar="TABLE", help=summary)
    group.add_argument("--weights", metavar="COLUMN", help="counts of rows, or survey weights")
    summary = "fit each regression so (default: linear if a covariate is continuous, else none)"
    group.add_argument("--model", choices=MODELS, help=summary)
    group.add_argument("--cluster", metavar="COLUMN", help="says which rows belong together")
    summary = "cut each continuous covariate, or just Z, into N ranges; Z=N is repeatable"
    group.add_argument("--bins", action=arguments.Bins, metavar="[Z=]N", help=summary)
    summary = "leave out the rows that have an empty cell"
    group.add_argument("--complete-cases", action="store_true", help=summary)
    _missing(group)
    avoid(group)
    count(group, "--resamples", 0, RESAMPLES, "for the bootstrap interval; 0 gives none")
    count(group, "--seed", 0, 0, "the seed of the resamples, folds and models")


def avoid(group: Group) -> None:
    _names(group, "--avoid", "prefer a formula without these variables")


def notation(group: Group, *others: str) -> None:
    choices, summary = (*NOTATIONS, *others), "how to print (default: text)"
    group.add_argument("--format", choices=choices, default="text", help=summary)


def output(parser: ArgumentParser, why: bool = False) -> None:
    group = parser.add_argument_group("output")
    notation(group, "json")
    if why:
        summary = "say why each sum stays, and how far each added rule got"
        group.add_argument("--why", action="store_true", help=summary)
    group.add_argument("--steps", action="store_true", help="print the proof")
    exports(group)


def exports(group: Group) -> None:
    summary = "print or draw every single step, with bookkeeping and detours"
    group.add_argument("--all-steps", action="store_true", help=summary)
    summary = "fold the steps and the tree below this depth"
    group.add_argument("--depth", type=arguments.at_least(0), metavar="N", help=summary)
    endings = ", ".join(f".{ending}" for ending in FILE_FORMATS)
    summary = f"save the proof as {endings}; `check` replays a .json; repeatable"
    group.add_argument("--trace", action="append", default=[], metavar="FILE", help=summary)


def rule_files(group: Group) -> None:
    summary = "add a rule file or a shipped set; repeatable"
    group.add_argument("--rules", action="append", default=[], metavar="FILE", help=summary)


def rules(parser: ArgumentParser, rewrites: bool = False) -> None:
    group = parser.add_argument_group("rules")
    rule_files(group)
    _roles(group)
    if rewrites:
        summary = "the strategy to run, such as paper; `rewrite rules list` has them"
        group.add_argument("--strategy", metavar="NAME", help=summary)
        _names(group, "--order", "all the nodes, causes first: the order in which to factorize")
        avoid(group)


def trial_graph(parser: ArgumentParser) -> None:
    summary = "try the rules in this graph alone (default: in random graphs)"
    parser.add_argument("-g", "--graph", help=summary)
    _roles(parser)


def _roles(group: Group) -> None:
    _pairs(group, "--role", "ROLE=A,B", "the nodes for a role that a rule file declares", "roles")


def effort(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("limits")
    count(group, "--effort", 0, 1, "how widely to search; 0 takes the first choice")
    count(group, "--budget", 1, DEFAULT_BUDGET, "give up after this many steps")
    summary = "give up after this long"
    group.add_argument("--timeout", type=arguments.seconds, metavar="SECONDS", help=summary)


def count(group: Group, flag: str, least: int, default: int, summary: str) -> None:
    kind, summary = arguments.at_least(least), f"{summary} (default: {default})"
    group.add_argument(flag, type=kind, default=default, metavar="N", help=summary)


def _missing(group: Group) -> None:
    summary = "Y is seen only where the node R is 1; Y=C=0, where C is 0; repeatable"
    group.add_argument("--missing", action=arguments.Indicators, metavar="Y=R", help=summary)


def _pairs(group: Group, flag: str, example: str, summary: str, key: str | None = None) -> None:
    summary = f"{summary}; repeatable"
    group.add_argument(flag, action=arguments.Pairs, dest=key, metavar=example, help=summary)


def _names(group: Group, flag: str, summary: str, example: str = "A,B") -> None:
    group.add_argument(flag, action="extend", type=arguments.names, metavar=example, help=summary)
