"""Makes a proof short: the cheapest way among its own steps and the bridges of rules/laws.rules.

A bridge is a law or rule that the proof did not use, tried in the hope that it skips some steps.
The search is as untrusted as any other. Its outcome counts only if the checker accepts it.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from rewrite.causal.state import CausalState, factors
from rewrite.errors import IllFormed
from rewrite.explain.detours import without_detours
from rewrite.explain.moves import Move, as_nodes, flatten, legs, shared_trail
from rewrite.kernel.arithmetic import PRODUCT, SUM
from rewrite.kernel.checker import check
from rewrite.kernel.probability.context import TRUSTED
from rewrite.kernel.probability.signature import E, P
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.terms import Terms
from rewrite.proofs.ways import Site, Ways

_USUAL = ("simplify", "default", "identify", "equal", "adjust")
_ROUNDS = 4
_LONG = 40
_MOST_MOVES = 3000
_MOST_WORK = 100_000  # Steps times the input's size: each bridge rebuilds the whole formula.
_LARGEST_FORMULA = 1500
_LARGEST_PART = 120
# Among more factors than these, joining is slow and makes no step that one could follow.
_FEW = 5
# A bridge starts at a step's own part or so many around it, and aims so many steps ahead.
_LEVELS = 4
_AHEAD = 6


def shortened(state: CausalState, proof: Proof) -> Proof:
    """What a saved trace holds, or a user's own rules or strategy did, stays as it is."""
    root, terms = proof.root, state.terms
    if root.name not in _USUAL or any(map(_is_foreign, _leaves(root))):
        return proof
    count = sum(1 for _ in _leaves(root))
    if not 1 < count <= _MOST_MOVES or count * root.before.size > _MOST_WORK:
        return proof
    with _without_collecting(), suppress(IllFormed):
        found = list(flatten(terms, root.children, []))
        if len(found) <= _LONG:
            found = without_detours(state, root.before, found) or found
        moves = without_detours(state, root.before, _shortest(state, found))
        moves = list(_under_strategies(moves, found))
        shorter = replace(proof, root=replace(root, children=as_nodes(terms, moves)))
        if not check(shorter).fault:
            return shorter
    return proof


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A search makes many objects, and the garbage collector would walk them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _leaves(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from [child] if child.rule or child.claim else _leaves(child)


def _is_foreign(step: Node) -> bool:
    """Only a step that was read from a file has its queries."""
    return step.rule is None or step.rule.statement not in TRUSTED or step.queries is not None


def _shortest(state: CausalState, moves: list[Move]) -> list[Move]:
    ways = Ways(state, moves)
    if sum(not move.is_minor for move in moves) > 3:
        for end in (ways.start, ways.goal):
            ways.attempt(Site([], end, end), "routes")
    moves = ways.cheapest()
    if len(moves) > _LONG and _bridge(ways, moves, "long-bridges"):  # This leaves less to try.
        moves = ways.cheapest()
    for _ in range(_ROUNDS):
        if not _bridge(ways, moves, "bridges", _AHEAD):
            break
        moves = ways.cheapest()
    return moves


def _bridge(ways: Ways, moves: list[Move], bridges: str, ahead: int = 0) -> bool:
    """Tries bridges at both ends of each step, and says whether any was new."""
    steps = [leg for leg in legs(moves) if not leg[0].is_minor]
    forwards = [(leg[0], leg[-1].node.after) for leg in steps]
    backwards = [(leg[-1].turned(), leg[0].node.before) for leg in reversed(steps)]
    known = ways.count
    for direction in (forwards, backwards):
        for at, (move, _) in enumerate(direction[:-1]):
            nearby = [term for _, term in direction[at + 1 : at + 1 + ahead] if term.head in (P, E)]
            for site in _sites(ways.terms, move):
                summand = site.part.args[1] if site.part.head is SUM else site.part
                ways.attempt(site, bridges if len(factors(summand)) <= _FEW else "long-bridges")
                for target in nearby:
                    if site.part.head is SUM and target.args[1]:
                        ways.attempt(site, "towards-actions", target.args[1])
                    elif site.part.head is P is target.head and site.part.args[0] == target.args[0]:
                        ways.attempt(site, "towards-term", *target.args[1:])
    return ways.count > known


def _sites(terms: Terms, move: Move) -> Iterator[Site]:
    """The part that a move rewrites, the sums among its factors, and the next few around it."""
    part, place = move.node.before, move.place
    for depth in range(len(place), max(len(place) - _LEVELS, -1), -1):
        if part.size > _LARGEST_PART or move.source.size > _LARGEST_FORMULA:
            return
        yield Site(place[:depth], part, move.source)
        for position, factor in enumerate(part.args if part.head is PRODUCT else ()):
            if factor.head is SUM and depth == len(place):
                yield Site([*place, (part, position)], factor, move.source)
        if depth:
            part = terms.replace(*place[depth - 1], part)


def _under_strategies(moves: list[Move], found: list[Move]) -> Iterator[Move]:
    """Each stretch lies in the strategies that held all of the steps that it replaces."""
    reached = {move.result: at for at, move in enumerate(found, 1)}
    start, stretch = 0, []
    for leg in legs(moves):
        stretch += leg
        if (stop := reached.get(leg[-1].result, 0)) > start:
            major = [move for move in found[start:stop] if not move.is_minor] or [found[start]]
            trail = shared_trail(major[0].trail, major[-1].trail)
            yield from (move._replace(trail=trail + move.law_trail) for move in stretch)
            start, stretch = stop, []
