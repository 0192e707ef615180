"""What a case asks, and what is wrong with one that cannot be run."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from rewrite.errors import InputError, did_you_mean

_REWRITING = ("strategy", "order", "avoid", "latent")
# For each task, the keys of its positional arguments and of its keyword arguments.
_TASKS = {
    "simplify": (("expression", "graph"), _REWRITING),
    "identify": (("expression", "graph"), _REWRITING),
    "equal": (("expression", "other", "graph"), ("latent",)),
    "audit": (("expression", "graph"), ("latent",)),
}
_ARGUMENTS = ("expression", "other", "graph", *_REWRITING)
_KEYS = ("id", "task", *_ARGUMENTS)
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
    unknown = (key for key in fields if key not in _KEYS and isinstance(key, str))
    notices = tuple(filter(None, (_notice_of(key[:40]) for key in unknown)))
    question: Question | str
    try:
        question = _question(fields)
    except InputError as error:
        question = str(error)
    return Case(unit, number, question, fields.get("id"), notices)


@lru_cache(maxsize=256)
def _notice_of(key: str) -> str:
    if key in _BATCH_SETTINGS:
        return f"the key {key} is ignored; set it for the whole batch"
    hint = did_you_mean(key, _KEYS, 0.75)
    return hint and f"the key {key} is ignored{hint}"


def _question(fields: Mapping[Any, Any]) -> Question:
    task = "simplify" if fields.get("task") is None else fields["task"]
    if not isinstance(task, str):
        raise InputError(f"task must be a string, not {_kind(task)}")
    if task not in _TASKS:
        hint = did_you_mean(task, _TASKS, 0.6) or f"; choose from {', '.join(_TASKS)}"
        raise InputError(f"unknown task {task[:40]}{hint}")
    required, optional = _TASKS[task]
    given = {key: fields[key] for key in _ARGUMENTS if fields.get(key) is not None}
    for key, value in given.items():
        if key not in required and key not in optional:
            users = [name for name, keys in _TASKS.items() if key in (*keys[0], *keys[1])]
            raise InputError(f"the task {task} takes no {key}, which is for {' and '.join(users)}")
        _check_value(task, key, value)
    if missing := [key for key in required if key not in given]:
        raise InputError(f"the task {task} needs the key {' and the key '.join(missing)}")
    return Question(task, tuple(given.pop(key) for key in required), given)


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
