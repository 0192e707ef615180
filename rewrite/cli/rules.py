"""The commands `rules list`, `rules show` and `rules test`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from textwrap import shorten

from rewrite.cli.arguments import sources
from rewrite.cli.exits import exit_code
from rewrite.engine.language.library import SHIPPED, RuleSet
from rewrite.engine.language.outline import Section
from rewrite.errors import InputError, did_you_mean
from rewrite.tasks.shared.rulebook import rulebook

_LINE_WIDTH = 100


def _of_means() -> list[RuleSet]:
    """The sets that reason from stated assumptions."""
    from rewrite.stated.hints.domain import LIBRARY

    return [LIBRARY.shipped(path.stem) for path in sorted((SHIPPED / "stated").glob("*.rules"))]


def list_all(options: Namespace) -> int:
    of_means = _of_means()
    for rule_set in (*rulebook(options.rules).scope.reachable(), *of_means):
        public = [one for one in rule_set.sections.values() if "private" not in one.flags]
        if public:
            print(rule_set.source + ", for stated assumptions" * (rule_set in of_means))
        for section in public:
            start = f"  {section.kind:8} {section.name:19} "
            summary = section.comment.partition(". ")[0].removesuffix(".")
            room = max(_LINE_WIDTH - len(start), 20)
            print((start + shorten(summary, room, placeholder="...")).rstrip())
    return 0


def show(options: Namespace) -> int:
    scope = rulebook(options.rules).scope
    sets = scope.reachable()[1:] + _of_means()
    file, _, name = options.name.rpartition(".")
    homes = [one for one in sets if name in one.sections and file in ("", Path(one.source).stem)]
    whole = [one for one in sets if options.name in (one.source, Path(one.source).stem)]
    if home := (None if file else scope.home_of(name)) or next(iter(homes), None):
        print(_declaration(home, home.sections[name]))
    elif whole:
        print(whole[0].text.rstrip())
    else:
        hint = did_you_mean(options.name, [name for one in sets for name in one.sections], 0.6)
        raise InputError(f"no rule, strategy or set is named {options.name}{hint}")
    return 0


def _declaration(home: RuleSet, section: Section) -> str:
    """The declaration as its file has it, with the comment above it."""
    above = home.text[: section.offset].split("\n")
    start = len(above) - 1
    while start and above[start - 1].lstrip().startswith("#"):
        start -= 1
    text = "\n".join(above[start:]) + home.text[section.offset :][: len(section.text.rstrip())]
    return f"# {home.source}, line {len(above)}\n{text}"


def test(options: Namespace) -> int:
    from rewrite.tasks.trials.soundness import try_all

    for rule_set in rulebook(options.files).own:
        if not rule_set.rules():
            print(f"{rule_set.source} declares no rules of its own")
    statuses = set()
    graph = sources(options.graph)[0]
    for name, result in try_all(options.files, options.trials, options.seed, graph, options.roles):
        print(f"{name}: {result.message}", flush=True)
        statuses.add(result.status)
    return exit_code(*statuses)
