"""The independences that a formula leans on, and that the table contradicts."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rewrite.causal.graphs.graph import Graph, union
from rewrite.causal.state import CausalState
from rewrite.data.columns import EMPTY
from rewrite.data.independence import Tester
from rewrite.data.sample import Layout, Sample
from rewrite.errors import InputError
from rewrite.tasks.estimate.columns import may_be_survey
from rewrite.tasks.estimate.leaning import Leaning
from rewrite.tasks.shared.result import Result

FALSE_ALARMS = 0.001
"""At most this share of the tables that do come from the graph get a notice."""
_MOST_ROWS = 50_000
_MOST_TESTS = 2_000


class Independence(NamedTuple):
    earlier: str
    later: str
    given: tuple[str, ...]


def contradictions(leaning: Leaning, used: Result, layout: Layout, seed: int) -> list[str]:
    """A notice on the plainest, if there is any."""
    graph = leaning.graph_for(used)
    claims = list(_claims(graph, leaning.order, layout))
    # The claims on the last nodes, which are the outcomes and actions, matter most.
    failed = _contradicted(claims[-_MOST_TESTS:], layout, seed)

    def matter(count: int) -> bool:
        found = leaning.answer(graph, [(one.earlier, one.later) for one in failed[:count]])
        return not (found and leaning.agree(found, used))

    if not failed or not matter(len(failed)):
        return []
    earlier, later, given = failed[bisect_left(range(1, len(failed)), True, key=matter)]
    condition = f" given {', '.join(given)}" if given else ""
    return [
        f"the formula leans on {later} being independent of {earlier}{condition}, which the "
        "table contradicts; the graph may lack an edge between them"
    ]


def _claims(graph: Graph, order: list[str], layout: Layout) -> Iterator[Independence]:
    """Each node is independent of the earlier ones, given its district and their parents."""
    state, before = CausalState(graph), 0
    selected = graph.mask(layout.selected)
    indicators = [
        graph.mask([layout.missing[n]] if n in layout.missing else []) for n in graph.nodes
    ]
    for name in order:
        node, district, new = graph.mask([name]), 0, graph.mask([name])
        while new:
            district |= new
            new = union(graph.siblings, new) & before & ~district
        shield = (district | union(graph.parents, district)) & ~node
        for other in graph.named(before & ~shield & ~selected) if node & ~selected else ():
            pair = node | graph.mask([other])
            # The rows that can be compared are those that were selected and seen.
            held = selected | union(indicators, pair | shield)
            if held & pair or (
                held and not state.separated(node, pair ^ node, shield | held, 0, 0)
            ):
                continue
            yield Independence(other, name, tuple(graph.named(shield)))
        before |= node


def _contradicted(claims: list[Independence], layout: Layout, seed: int) -> list[Independence]:
    names = list(dict.fromkeys(n for one in claims for n in (one.earlier, one.later, *one.given)))
    if not names:
        return []
    said = len(layout.table.notices)
    try:
        sample = Sample(layout, names, [])
    except InputError:  # The fault is in a column that the estimate does not need.
        return []
    finally:
        del layout.table.notices[said:]
    if (sample.weights % 1).any() or may_be_survey(layout, sample):
        return []
    rows = sample.weights > 0
    if sample.size > _MOST_ROWS:
        rows &= np.random.default_rng(seed).random(sample.size) < _MOST_ROWS / sample.size
    columns = {name: column.kept(rows) for name, column in sample.columns.items()}
    # Gaps that the graph does not explain could make a dependence by themselves.
    unexplained = {n for n, one in columns.items() if (one.codes == EMPTY).any()} - {
        *layout.missing
    }
    claims = [one for one in claims if unexplained.isdisjoint((*one[:2], *one.given))]
    tester = Tester(columns, sample.weights[rows])
    tested = sorted((tester.p_value(*one), one) for one in claims)
    return [one for p_value, one in tested if p_value * len(claims) < FALSE_ALARMS]
