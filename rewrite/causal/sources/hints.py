"""The hints with which rules/sources.rules follows a plan."""

from rewrite.engine.domain import Function

HINTS: tuple[Function, ...] = ()
