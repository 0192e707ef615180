"""What a case asks, and what is wrong with one that cannot be run."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from rewrite.errors import InputError, did_you_mean
from rewrite.tasks.adjust import adjust
from rewrite.tasks.audit import audit
from rewrite.tasks.equal import equal
from rewrite.tasks.identify import identify
from rewrite.tasks.influence import influence
from rewrite.tasks.shared.result import Result
from rewrite.tasks.simplify import simplify


class Task(NamedTuple):
    run: Callable[..., Result]
    required: tuple[str, ...]
    """The keys of its positional arguments. Its other keys are its keywords."""

    @property
    def optional(self) -> Collection[str]:
        return self.run.__kwdefaults__ or ()

    @property
    def shared(self) -> list[str]:
        """The keywords that are set for the whole batch."""
        return [key for key in _BATCH_SETTINGS if key in self.optional]


TASKS = {
    "simplify": Task(simplify, ("expression", "graph")),
    "identify": Task(identify, ("expression", "graph")),
    "adjust": Task(adjust, ("expression", "graph")),
    "equal": Task(equal, ("expression", "other", "graph")),
    "audit": Task(audit, ("expression", "graph")),
    "influence": Task(influence, ("expression", "graph")),
}
_ARGUMENTS = ("expression", "other", "graph", "strategy", "order", "avoid", "latent")
# A line may carry data of its own under these keys, so another shape is no error.
_SHAPES: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "values": ('{"A": [0, 1]}', lambda v: _is_map(v, lambda one: _is_list(one, str | int | float))),
    "treatment": ('"A"', lambda v: isinstance(v, str)),
    "transport": ('["T"]', lambda v: _is_list(v, str)),
    "roles": (
        '{"Selected": ["S"]}',
        lambda v: _is_map(v, lambda one: _is_list(one, str) or isinstance(one, str)),
    ),
    "known": ('["P(X, Y)"]', lambda v: _is_list(v, str)),
    "missing": ('{"Y": "R"}', lambda v: _is_map(v, lambda one: isinstance(one, str))),
    "assume": ('["Y(D=0) ⊥ D | X"]', lambda v: _is_list(v, str)),
    "let": ('["e(X) = P(D=1 | X)"]', lambda v: _is_list(v, str)),
    "all": ("true", lambda v: isinstance(v, bool)),
    "set": ('["Z"]', lambda v: _is_list(v, str)),
    "limit": ("100", lambda v: type(v) is int),
}
_LISTING = ("all", "set", "limit")
_KEYS = ("id", "task", *_ARGUMENTS, *(key for key in _SHAPES if key not in _LISTING))
# The graph's marks can stand for the query of these.
_QUERY_OPTIONAL = ("identify", "adjust", "influence")
_NAME_LISTS = ("order", "avoid", "latent")
_BATCH_SETTINGS = ("rules", "effort", "budget", "timeout")
_JSON_KINDS = {
    str: "a string",
    bool: "true or false",
    int: "a number",
    float: "a number",
    list: "a list",
    dict: "an object",
    type(None): "null",
}
# JSON reads the start of an unescaped \frac or \begin as one of these.
_SWALLOWED_BACKSLASH = {"\f": r"\f", "\b": r"\b"}
DOUBLE_BACKSLASHES = "in JSON, write each backslash twice"


class Question(NamedTuple):
    task: str
    arguments: tuple[object, ...]
    options: dict[str, Any]


class Case(NamedTuple):
    unit: str
    """What `number` counts: lines of a file, or cases of an iterable."""
    number: int
    question: Question | str
    """A string says why the case cannot be run."""
    id: object = None
    notices: tuple[str, ...] = ()


def read_case(fields: object, unit: str, number: int) -> Case:
    if not isinstance(fields, Mapping):
        return Case(unit, number, f"expected an object with keys, not {_kind(fields)}")
    unknown = (key for key in fields if isinstance(key, str) and key not in _KEYS)
    notices = list(filter(None, (_notice_of(key[:40]) for key in unknown)))
    question: Question | str
    try:
        question = _question(fields, notices)
    except InputError as error:
        question = str(error)
    return Case(unit, number, question, fields.get("id"), tuple(notices))


@lru_cache(maxsize=256)
def _notice_of(key: str) -> str:
    if key in _BATCH_SETTINGS:
        return f"the key {key} is ignored; set it for the whole batch"
    hint = did_you_mean(key, _KEYS, 0.75)
    return hint and f"the key {key} is ignored{hint}"


def _question(fields: Mapping[Any, Any], notices: list[str]) -> Question:
    task = "simplify" if fields.get("task") is None else fields["task"]
    if not isinstance(task, str):
        raise InputError(f"task must be a string, not {_kind(task)}")
    task = task.strip().lower()
    if task not in TASKS:
        hint = did_you_mean(task, TASKS, 0.6) or f"; choose from {', '.join(TASKS)}"
        raise InputError(f"unknown task {task[:40]}{hint}")
    required, optional = TASKS[task].required, TASKS[task].optional
    given = {key: fields[key] for key in _ARGUMENTS if fields.get(key) is not None}
    for key, value in given.items():
        if key not in required and key not in optional:
            users = [name for name, one in TASKS.items() if key in (*one.required, *one.optional)]
            raise InputError(f"the task {task} takes no {key}, which is for {' and '.join(users)}")
        _check_value(task, key, value)
    if task in _QUERY_OPTIONAL:
        given.setdefault("expression", None)
    if "assume" in optional and given.get("expression") is not None:
        given.setdefault("graph", None)
    if missing := [key for key in required if key not in given]:
        raise InputError(f"the task {task} needs the key {' and the key '.join(missing)}")
    for key, (example, fits) in _SHAPES.items():
        if fields.get(key) is None or (key in _LISTING and key not in optional):
            continue
        if key not in optional:
            notices.append(f"the key {key} is ignored, as the task {task} has no use for it")
        elif not fits(fields[key]):
            notices.append(f"the key {key} is ignored, as it is not of the form {example}")
        else:
            given[key] = fields[key]
    for key in ("assume", "let"):
        for text in given.get(key, ()):
            _check_text(key, text)
    return Question(task, tuple(given.pop(key) for key in required), given)


def _is_list(value: object, kind: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(one, kind) for one in value)


def _is_map(value: object, fits: Callable[[object], bool]) -> bool:
    return isinstance(value, Mapping) and all(map(fits, value.values()))


def _check_value(task: str, key: str, value: object) -> None:
    if key in _NAME_LISTS:
        if not isinstance(value, list | tuple):
            raise InputError(f"{key} must be a list of node names, not {_kind(value)}")
        for name in value:
            if not isinstance(name, str):
                raise InputError(f"each name in {key} must be a string, not {_kind(name)}")
    elif (task, key) == ("audit", "expression") and isinstance(value, list):
        for formula in value:
            _check_text(f"each formula in {key}", formula)
    else:
        _check_text(key, value)


def _check_text(role: str, value: object) -> None:
    """Python objects, such as a networkx graph, are left for the task to judge."""
    if isinstance(value, str):
        for control, written in _SWALLOWED_BACKSLASH.items():
            if control in value:
                raise InputError(
                    f"{role} holds the control character {written}; {DOUBLE_BACKSLASHES}"
                )
    elif type(value) in _JSON_KINDS:
        raise InputError(f"{role} must be a string, not {_kind(value)}")


def _kind(value: object) -> str:
    return _JSON_KINDS.get(type(value), type(value).__name__)
