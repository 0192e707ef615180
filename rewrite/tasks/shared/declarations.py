"""What a user says of the nodes beside the graph: values, switches, roles and the treatment."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import Declared
from rewrite.errors import InputError
from rewrite.notation.formulas.names import Names as NodeNames
from rewrite.notation.formulas.variables import fixed_tag
from rewrite.tasks.shared.inputs import Names, name_list

Values = Mapping[str, Iterable[object]] | None
Roles = Mapping[str, Names] | None


def node_names(graph: Graph, names: Names | None) -> list[str]:
    """Names are matched as they are in a formula, so `z_1` is `Z1`."""
    given = name_list(names)
    matcher = NodeNames(graph)
    alike = ([] if name in graph.index else matcher.alike(name) for name in given)
    return [found[0] if len(found) == 1 else n for n, found in zip(given, alike, strict=True)]


def observed(graph: Graph, names: Names | None, option: str) -> list[str]:
    found = node_names(graph, names)
    try:
        if latent := graph.latent.intersection(found):
            raise InputError(f"{min(latent)} is latent")
        graph.mask(found)
    except InputError as error:
        raise error.within(option) from None
    return list(dict.fromkeys(found))


def valued(graph: Graph, text: str, option: str) -> tuple[str, str]:
    """The node of `C` or `C=0`, and its value if one is written. A node's whole name wins."""
    name, sign, value = str(text).partition("=")
    if not (sign and value.strip()) or text in graph.index:
        return observed(graph, [text], option)[0], ""
    return observed(graph, [name], option)[0], fixed_tag(value)[1:]


def declared(graph: Graph, values: Values, transport: Names, roles: Roles) -> Declared:
    if not (values or transport or roles):
        return Declared()
    for option, given in (("values", values), ("roles", roles)):
        if not isinstance(given or {}, Mapping):
            raise InputError(f"expected a dict by name, not {given!r}", source=option)
    switches = observed(graph, transport, "transport")
    for switch in switches:
        at = graph.index[switch]
        if causes := graph.named(graph.parents[at] | graph.siblings[at]):
            raise InputError(
                f"the switch {switch} has an edge from {causes[0]}; "
                "a switch only points to what differs between the populations",
                source="transport",
            )
    listed: dict[str, list[str]] = {}
    for name, own in (values or {}).items():
        (node,) = observed(graph, [name], "values")
        if isinstance(own, str | bytes) or not isinstance(own, Iterable):
            raise InputError(f"expected a list of values for {name}, not {own!r}", source="values")
        if node in listed or node in switches:
            raise InputError(f"{node} already has its values", source="values")
        listed[node] = [fixed_tag(_spelled(one))[1:] for one in own]
    filled = {
        str(role): observed(graph, own, f"role {role}") for role, own in (roles or {}).items()
    }
    return Declared(listed, switches, filled)


def _spelled(value: object) -> str:
    return f"{Decimal(str(value)):f}" if isinstance(value, float) else str(value)
