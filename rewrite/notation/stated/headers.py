"""The keys of a trace that say what has been stated."""

from __future__ import annotations

from rewrite.engine.state import State
from rewrite.kernel.context import Json
from rewrite.notation.formulas.text import stored_text
from rewrite.notation.graphs import arrows
from rewrite.stated.state import StatedState, own_name


def stated_header(state: State) -> Json:
    assert isinstance(state, StatedState)
    context, symbols, show = state.context, state.symbols, stored_text(state).show

    def listed(values: dict[int, int]) -> Json:
        return {
            symbols.names[at]: [tag[1:] for _, tag in symbols.members(own)]
            for at, own in values.items()
        }

    lets = [
        [
            head.name.removesuffix("()"),
            len(args),
            f"{show(state.terms.make(head, args))} = {show(meaning)}",
        ]
        for (head, args), meaning in context.names.items()
    ]
    return {
        "theory": context.theory.name,
        **({"graph": arrows.write(state.graph)} if state.graph else {}),
        "values": listed(symbols.declared),
        "among": listed(context.among),
        "declarations": [one.text for one in context.theory.declared.values() if one.text],
        "let": lets,
        "assume": [[own_name(one), show(one.claim)] for one in context.assumptions],
        "provided": list(map(show, context.provisos)),
    }
