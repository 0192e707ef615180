"""What the tasks share: a world for the graph, the rules in force, and notices for the user."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from rewrite.causal.graph import Graph
from rewrite.causal.probability import CausalWorld
from rewrite.engine.derivation import Node, run, unfold
from rewrite.engine.records import Record
from rewrite.errors import InputError
from rewrite.export.derivation import Derivation
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.names import Names as NodeNames
from rewrite.notation.formulas.printed import Formula
from rewrite.notation.formulas.reader import parse_printed
from rewrite.notation.formulas.text import Text
from rewrite.tasks.inputs import Names, name_list, read_formula, read_graph
from rewrite.tasks.result import Result
from rewrite.tasks.rulebook import Rules, rulebook

_ORDERS_PER_EFFORT = 3


class Setting:
    def __init__(
        self,
        graph: object,
        rules: Rules,
        latent: Names,
        effort: int,
        budget: int,
        timeout: float | None,
        order: Names | None = None,
        avoid: Names = (),
    ) -> None:
        check_effort(effort, budget, timeout)
        read = read_graph(graph, latent=latent)
        self.order_is_free = order is None
        if order is not None:
            read = read.in_order([n for n in _nodes(read, order) if n not in read.latent])
        try:
            avoided = read.mask(n for n in _nodes(read, avoid) if n not in read.latent)
        except InputError as error:
            raise error.within("avoid") from None
        self.world = CausalWorld(read, budget, effort, timeout, avoided)
        self.book = rulebook(rules)
        self.notices = list(read.notices)

    def formula(self, given: object, role: str = "the formula") -> Term:
        return read_formula(given, self.world, self.notices, role)

    def rewrite(self, asked: str | None, usual: str, term: Term) -> tuple[Term, Record | None]:
        """The input and the cheapest outcome. They may be in a new world, of another order."""
        first, strategy = self.world, self.book.strategy(asked, usual)
        record = run(strategy, first, term)
        if asked is None and self.book.added and first.stop and first.stop.rules:
            self.notices.append("added rules run to a fixpoint, unless a strategy says otherwise")
        if record is None or not self.order_is_free or first.effort < 2:
            return term, record
        text = Text(first).show(term)
        for graph in _other_orders(first.graph, _ORDERS_PER_EFFORT * (first.effort - 1)):
            world = first.renumbered(graph)
            start = parse_printed(text, world)
            found = run(strategy, world, start)
            if world.stop:
                break
            if found and world.cost(found[0]) < self.world.cost(record[0]):
                self.world, term, record = world, start, found
        return term, record

    def derivation(self, title: str, before: Term, record: Record) -> Derivation:
        world = self.world

        def root() -> Node:
            children = unfold(world.terms, before, record)
            while len(children) == 1 and _only_repeats(children[0], title):
                children = children[0].children
            return Node(before, record[0], [], title, children)

        return Derivation(world, root)

    def result(self, title: str, before: Term, record: Record) -> Result:
        """With notices on what the formula rests on, and on what it could not avoid."""
        world, notices = self.world, self.notices
        if assumed := self.book.assumed(record):
            notices.append(f"the result assumes these rules: {', '.join(assumed)}")
        if world.avoid and (kept := world.graph.named(world.avoided_in(record[0]))):
            them = "it" if len(kept) == 1 else "them"
            notices.append(f"cannot avoid {', '.join(kept)}: no formula without {them} was found")
        return Result(
            status="undecided" if world.stop else "ok",
            message=f"stopped early: {world.stop.message}" if world.stop else "",
            formula=Formula(world, record[0]),
            derivation=self.derivation(title.strip(), before, record),
            notices=tuple(notices),
        )


def _only_repeats(node: Node, title: str) -> bool:
    """Whether a strategy's node would say no more than the root above it."""
    return node.name in (title, "default") and not (node.rule or node.place or node.backwards)


def check_effort(effort: object, budget: object, timeout: object) -> None:
    for name, value, least in (("effort", effort, 0), ("budget", budget, 1)):
        if type(value) is not int or value < least:
            raise InputError(f"the {name} must be a whole number from {least}, not {value!r}")
    if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError(f"the timeout must be a number of seconds above 0, not {timeout!r}")


def _nodes(graph: Graph, names: Names) -> list[str]:
    """Names are matched as they are in a formula, so `z_1` is `Z1`."""
    given = name_list(names)
    matcher = NodeNames(graph)
    alike = ([] if name in graph.index else matcher.alike(name) for name in given)
    return [found[0] if len(found) == 1 else n for n, found in zip(given, alike, strict=True)]


def _other_orders(graph: Graph, count: int) -> Iterator[Graph]:
    """The graph in up to `count` other topological orders, the same ones on every run."""
    random, seen = Random(0), {graph.nodes}
    for _ in range(count):
        if (order := graph.random_order(random)) not in seen:
            seen.add(order)
            yield graph.in_order(order)
