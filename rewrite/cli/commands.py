"""The commands that work on one formula, derivation or trace."""

from __future__ import annotations

import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import rewrite
from rewrite import limits, progress
from rewrite.causal.graphs.graph import Graph
from rewrite.cli.arguments import indicators, sources, standard_input, table
from rewrite.cli.exits import exit_code
from rewrite.errors import InputError
from rewrite.files import write_whole
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.graphs import arrows
from rewrite.proofs.derivation import Derivation, file_format
from rewrite.tasks.read import understood
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.result import Report, Result
from rewrite.tasks.shared.theories import sourced

_MANY_STEPS = 5
_STATED = ("assume", "let")


def simplify(options: Namespace) -> int:
    return _task(rewrite.simplify, options, options.formula)


def identify(options: Namespace) -> int:
    _check_targets(options.trace, options.known)
    data = {"known": sources(*options.known), "missing": indicators(options.missing)}
    return _task(rewrite.identify, options, options.query, **data)


def adjust(options: Namespace) -> int:
    return _task(rewrite.adjust, options, options.query)


def estimate(options: Namespace) -> int:
    _check_targets(options.trace, [options.data])
    data, missing = table(options.data, options.query, options.graph), indicators(options.missing)
    return _task(rewrite.estimate, options, options.query, data=data, missing=missing)


def influence(options: Namespace) -> int:
    return _task(rewrite.influence, options, options.query)


def equal(options: Namespace) -> int:
    return _task(rewrite.equal, options, options.formula, options.other)


def audit(options: Namespace) -> int:
    watching = progress.watcher.set(_bar if sys.stderr.isatty() else None)
    try:
        return _task(rewrite.audit, options, options.derivation)
    finally:
        progress.watcher.reset(watching)


def _bar(steps: Iterable[Any], total: int) -> Iterable[Any]:
    if total < _MANY_STEPS:
        return steps
    from tqdm import tqdm

    return tqdm(steps, total=total, unit="step", leave=False, miniters=1, dynamic_ncols=True)


def check(options: Namespace) -> int:
    result = rewrite.check(_trace(options.file))
    print(result.message)
    _notify(result.notices)
    return exit_code(result.status)


def show(options: Namespace) -> int:
    _check_targets(options.trace, [options.file])
    verdict = rewrite.check(_trace(options.file))
    assert verdict.derivation is not None
    if not verdict:
        _notify([f"the trace is {verdict.message}"])
    _export(verdict.derivation, options)
    if not options.trace:
        print(verdict.derivation.lines(options.format, **_detail(options)))
    return 0


def read(options: Namespace) -> int:
    words = [] if options.formula is None else [options.formula]
    (*formulas, source), stated = _inputs(options, *words, options.graph)
    if source is None and not (formulas or stated):
        raise InputError("give a formula, a graph with -g, or something to --assume")
    if source is None and options.draw is not None:
        raise InputError("there is no graph to draw; give one with -g")
    given = [sourced(one, "the formula") for one in formulas]
    asked = Options.among(_given(options) | stated)
    shown, graph, premises, notices = understood(given, _graph(source, options), asked)
    lines = [f"formula: {formula:{options.format}}" for formula in shown]
    if graph is not None:
        lines.append(f"graph: {arrows.write(graph)}")
        lines += [f"latent: {', '.join(sorted(graph.latent))}"] * bool(graph.latent)
    if graph is not None and options.draw is not None:
        from rewrite.export.drawing import draw_graph

        _spare_inputs([options.draw], [*words, options.graph, *_stated_words(options)])
        write_whole(Path(options.draw), draw_graph(graph, options.draw))
    print(*lines, *premises, sep="\n")
    _notify(notices)
    return 0


def _stated_words(options: Namespace) -> list[str]:
    return [word for key in _STATED for word in getattr(options, key, None) or ()]


def _inputs(options: Namespace, *words: str | None) -> tuple[list[object], dict[str, Any]]:
    """What the words stand for, and likewise those after `--assume` and `--let`."""
    found = iter(sources(*words, *_stated_words(options)))
    given = [next(found) for _ in words]
    lists = ((key, getattr(options, key, None)) for key in _STATED)
    return given, {key: [next(found) for _ in own] for key, own in lists if own}


def _given(options: Namespace) -> dict[str, Any]:
    """The flags that have a value, but for `--latent`, with which the graph has been read."""
    return {key: one for key, one in vars(options).items() if one is not None and key != "latent"}


def _detail(options: Namespace) -> dict[str, Any]:
    return {"all_steps": options.all_steps, "depth": options.depth}


def _graph(source: object, options: Namespace) -> Graph | None:
    if source is None:
        if options.latent or options.graph_format:
            raise InputError("--latent and --graph-format are about a graph; give one with -g")
        return None
    return rewrite.read_graph(source, options.graph_format, options.latent or ())


def _trace(word: str) -> Any:
    if word == "-":
        from rewrite.kernel.trace import loads

        return loads(standard_input(limits.TRACE_BYTES).text)
    return Path(word)


def _task(
    task: Callable[..., Result], options: Namespace, *words: str | None, **settings: Any
) -> int:
    """A flag goes to the task's keyword of the same name, unless `settings` has that."""
    keywords = task.__kwdefaults__ or ()
    settings = {key: one for key, one in _given(options).items() if key in keywords} | settings
    inputs = [*filter(None, (*words, options.graph)), *settings.get("rules", ())]
    _check_targets(options.trace, inputs + _stated_words(options))
    (*given, graph), stated = _inputs(options, *words, options.graph)
    result = task(*given, _graph(graph, options), **settings | stated)
    output = _as_json(result, options) if options.format == "json" else _as_text(result, options)
    notices = list(result.notices)
    if proof := result.derivation or result.evidence:
        _export(proof, options)
    elif unwritten := _explained(result, options):
        notices.append(f"there is no derivation, so {', '.join(unwritten)} is not written")
    print(output)
    if result.formula and result.message and not isinstance(result, Report):
        notices.append(result.message)
    _notify(notices)
    return exit_code(result.status)


def _explained(result: Result, options: Namespace) -> list[str]:
    """Writes the files that an explanation can fill, and returns the others."""
    if result.explanation is None:
        return list(options.trace)
    traces = [path for path in options.trace if file_format(path) == "json"]
    _export(result.explanation, options, skipped=traces)
    return traces


def _as_text(result: Result, options: Namespace) -> str:
    parts = []
    if result.derivation and (options.steps or options.all_steps):
        parts += [result.derivation.lines(options.format, **_detail(options)), ""]
    if isinstance(result, Report):
        parts.append(format(result, options.format))
    else:
        parts.append(format(result.formula, options.format) if result.formula else result.message)
    if getattr(options, "why", False):
        parts += result.why()
    return "\n".join(parts)


def _as_json(result: Result, options: Namespace) -> str:
    fields = result.to_json()
    if result.derivation and (options.steps or options.all_steps):
        fields["steps"] = [
            {
                key: value.text if isinstance(value, Formula) else value
                for key, value in step.items()
            }
            for step in (s._asdict() for s in result.derivation.steps(**_detail(options)))
        ]
    if getattr(options, "why", False):
        fields["why"] = result.why()
    return json.dumps(fields, ensure_ascii=False)


def _check_targets(targets: list[str], inputs: list[str]) -> None:
    """Refuses now what could not be written once the work is done."""
    for target in targets:
        file_format(target)
        if not os.path.isdir(os.path.dirname(target) or "."):
            raise InputError(f"cannot write {target}: its folder does not exist")
    _spare_inputs(targets, inputs)


def _spare_inputs(targets: list[str], inputs: list[str]) -> None:
    for target in filter(os.path.isfile, targets):
        if any(os.path.samefile(target, word) for word in filter(os.path.isfile, inputs)):
            raise InputError(f"{target} is an input of this command; write to another file")


def _export(derivation: Derivation, options: Namespace, skipped: Iterable[str] = ()) -> None:
    """Nothing is written unless every file can be made."""
    files = {
        path: derivation.render(file_format(path), **_detail(options))
        for path in options.trace
        if path not in skipped
    }
    for path, data in files.items():
        write_whole(Path(path), data)


def _notify(notices: Iterable[str]) -> None:
    sys.stdout.flush()
    for notice in dict.fromkeys(notices):
        print(f"notice: {notice}", file=sys.stderr)
