"""A derivation as it is read: numbered steps, each in its whole formula, gathered into lemmas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rewrite.causal.library import LIBRARY
from rewrite.causal.state import CausalState
from rewrite.engine.derivation import run
from rewrite.explain.focus import Focus, focus
from rewrite.explain.guards import Guard, guards_of
from rewrite.explain.moves import Move
from rewrite.explain.obstacles import NOT_IDENTIFIABLE, Obstacle
from rewrite.explain.potential import Independence
from rewrite.explain.scenes import Scene, stored_scene
from rewrite.kernel.probability.evidence import Claims
from rewrite.kernel.probability.signature import QUOTIENT, VALUE
from rewrite.kernel.proof import Node, Rule
from rewrite.kernel.terms import Head, Term, subterms
from rewrite.notation.formulas.layout import Style

# Short formulas are written out at every step, longer ones now and then, large ones at the end.
SHORT_FORMULA = 30
LARGE_FORMULA = 300
REARRANGE = "rearrange"
WRITTEN_STEP = "step "


@dataclass(eq=False)
class Step:
    """A rule, a law, somebody's unbacked claim, or several steps that are shown as one."""

    text: Style
    moves: Sequence[Move]
    label: str
    """For programs: `join`, `join backwards`, `total-probability`, `wrong` or `rearrange`."""
    title: str
    """For people: `chain rule`."""
    stands_for: Sequence[Step] = ()
    """The earlier steps that it repeats, or those that are folded into it."""
    rearranged: Term | None = None
    """The whole formula after the bookkeeping that follows, if that counts as part of the step."""
    number: int = 0
    ends_passage: bool = False
    """The whole formula is worth writing out after it."""
    is_flattened: bool = False
    """There it may be written as one quotient, which is only bookkeeping."""
    refusal: str = ""
    """The checker's reason, if it does not accept the step."""
    assumed: tuple[str, ...] = ()
    """The names of its rules that are not trusted."""

    @property
    def rule(self) -> Rule | None:
        return self.moves[0].node.rule if len(self.moves) == 1 else None

    @property
    def claim(self) -> str:
        return self.moves[0].node.claim

    @property
    def note(self) -> str:
        """Why the step has its flag."""
        if self.claim:
            return self.moves[0].node.note
        if self.refusal:
            return f"the checker refuses it: {self.refusal}"
        return f"assumes {', '.join(self.assumed)}" if self.assumed else ""

    @cached_property
    def scene(self) -> Scene | None:
        """The path at fault, if it is a wrong step that has one."""
        return stored_scene(self.moves[0].node.scene) if self.claim else None

    @property
    def flag(self) -> str:
        """`wrong` or `undecided`, unless the step is proved."""
        return self.claim or ("wrong" if self.refusal else "undecided" if self.assumed else "")

    @property
    def guard_word(self) -> str:
        """What leads to its guards. Those of a refused step are not asserted."""
        return "if" if self.refusal else "as"

    @property
    def numbers(self) -> str:
        """`3`, or `3–9` for a folded lemma."""
        return str(self.number) if self.number else span(self.stands_for).partition(" ")[2]

    @property
    def source(self) -> Term:
        """The whole formula before the step."""
        return self.moves[0].source

    @property
    def result(self) -> Term:
        """The whole formula after the step."""
        return self.rearranged or self.moves[-1].result

    @property
    def shown_result(self) -> Term:
        if not self.is_flattened:
            return self.result
        return self._tidied(self._with_numbers(self.result), QUOTIENT, "algebra", "flat")

    def _with_numbers(self, term: Term) -> Term:
        return self._tidied(term, VALUE, "linear", "as-numbers")

    def _tidied(self, term: Term, head: Head, rule_set: str, strategy: str) -> Term:
        """The term after some bookkeeping, which only a part with that head can call for."""
        if not any(part.head is head for part in subterms(term)[1:]):
            return term
        state = CausalState.sharing_terms(self.text.causal)
        record = run(LIBRARY.shipped(rule_set).call(strategy), state, term)
        tidied: Term = record[0] if record else term
        return tidied

    @cached_property
    def focus(self) -> Focus:
        major = [move for move in self.moves if not (move.node.rule and move.node.rule.minor)]
        # A law of means acts on a normal form that the reader is not shown.
        is_alone = len(major) == 1 and self.text.state.theory.name != "expectation"
        found = focus(self.text.state, major if is_alone else self.moves)
        if not major:
            return found
        return found._replace(old=self._with_numbers(found.old), new=self._with_numbers(found.new))

    @cached_property
    def guards(self) -> list[Guard]:
        return guards_of(self.text, self.moves)

    @property
    def shown_guards(self) -> list[Guard]:
        """A step that stands for others repeats only what no experiment could test."""
        return (
            self.cross_world
            if self.stands_for or (self.moves[0].is_in_theorem and not self.rule)
            else self.guards
        )

    @property
    def cross_world(self) -> list[Guard]:
        return [g for g in self.guards if isinstance(g, Independence) and g.is_cross_world]

    def steps(self) -> Iterator[Step]:
        yield self


@dataclass(eq=False)
class Stage:
    """A lemma: an equation, and the steps and lemmas that prove it."""

    text: Style
    name: str
    moves: Sequence[Move]
    children: list[Stage | Step] = field(default_factory=list)
    ends: tuple[Term, Term] | None = None
    """The whole formulas that it claims to join, if it is a derivation or one of its parts."""
    method: str = ""
    """The title of the one lemma that such a part consists of."""
    caveats: Sequence[str] = ()
    """What stands at the top of a whole derivation that the checker does not call valid."""
    flag: str = ""
    """`wrong` or `undecided`, if there are caveats."""
    claims: Claims = field(default_factory=Claims)
    """What a whole derivation claims beside its equation."""
    obstacle: Obstacle | None = None
    """Why its formulas are not identifiable, if that is what it is there to say."""

    @property
    def remarks(self) -> list[str]:
        """The lines that stand above a whole derivation."""
        refusal = [f"{NOT_IDENTIFIABLE}: {self.obstacle.reason}"] if self.obstacle else []
        return [*self.caveats, *refusal]

    @property
    def old(self) -> Term:
        return self.ends[0] if self.ends else self.moves[0].source

    @property
    def new(self) -> Term:
        return self.ends[1] if self.ends else self.moves[-1].result

    @cached_property
    def focus(self) -> Focus:
        if self.ends:
            return Focus(*self.ends, *self.ends, 0)
        return focus(self.text.state, self.moves)

    def steps(self) -> Iterator[Step]:
        for child in self.children:
            yield from child.steps()


def span(steps: Sequence[Step]) -> str:
    """`steps 3–9`."""
    if len(steps) > 1:
        return f"steps {steps[0].number}–{steps[-1].number}"
    return f"step {steps[0].number}" if steps else "no steps"


def number_of(node: Node, steps: Sequence[Step]) -> int | None:
    """The number under which a node of the proof is shown."""
    for step in steps:
        if any(move.node.substitution is node.substitution for move in step.moves):
            return step.number
    return None


def is_written_step(name: str) -> bool:
    """Whether it names one step of an audited derivation. Those are never folded away."""
    return name.startswith(WRITTEN_STEP) and name[len(WRITTEN_STEP) :].isdecimal()


def parts(top: Stage) -> list[Stage]:
    """The written steps of an audit, or else the whole derivation."""
    return [one for one in top.children if isinstance(one, Stage) and one.ends] or [top]


def passages(part: Stage) -> Iterator[list[Step]]:
    """The steps, in runs that each lead to a formula that is written out."""
    passage: list[Step] = []
    for step in part.steps():
        passage.append(step)
        if step.ends_passage:
            yield passage
            passage = []
