"""Numerical slopes in a small population. It shares only the terms with the product."""

from itertools import product
from math import prod

import numpy as np

from rewrite.kernel.arithmetic import constant
from rewrite.kernel.expectation.signature import members


class Population:
    """Each variable has its declared values, or 0, 1 and 2. A free symbol is 1."""

    def __init__(self, state, seed=0):
        self.symbols = symbols = state.symbols
        self.values = [
            [float(tag[1:]) for _, tag in symbols.members(symbols.declared.get(node, 0))]
            or [0.0, 1.0, 2.0]
            for node in range(len(symbols.names))
        ]
        self.units = np.array(list(product(*self.values)))
        self.shares = np.random.default_rng(seed).dirichlet(np.full(len(self.units), 5.0))

    def value(self, term, shares=None, at=None):
        """For each unit. The operators are computed from their definitions, by complex steps."""
        shares, at = self.shares if shares is None else shares, at or {}
        name, args, ones = term.head.name, term.args, np.ones(len(self.units))

        def of(part):
            return self.value(part, shares, at)

        def mean(values, event, given):
            keys = np.array([ones, *(of(one).real for one in members(given))]).T
            alike = (keys[:, None] == keys).all(2) * shares * event
            return alike @ values / alike.sum(1)

        if term.body:
            return of(term.body)
        if (number := constant(term)) is not None:
            return ones * float(number)
        match name:
            case "var":
                return self.units[:, args[0].bit_length() - 1]
            case "value":
                return ones * at.get(args[0], 1.0)
            case "sum":
                each = self.symbols.each(args[0])
                ranges = (self.values[self.symbols.nodes(one).bit_length() - 1] for one in each)
                points = (at | dict(zip(each, own, strict=True)) for own in product(*ranges))
                return sum(self.value(args[1], shares, point) for point in points)
            case "E":
                return mean(of(args[0]), 1, args[1])
            case "within":
                return mean(of(args[1]), of(args[0]), args[2])
            case "Cov":
                a, b, event = map(of, args[:3])
                return mean(a * b, event, args[3]) - prod(mean(x, event, args[3]) for x in (a, b))
            case "IF()" | "IFw()":
                weights = shares * (of(args[0]) if name == "IFw()" else 1)
                moved = (shares + 1e-30j * (unit - shares) for unit in np.eye(len(ones)))
                return np.array([weights @ self.value(args[-1], p, at) for p in moved]).imag * 1e30
        parts = list(map(of, args))
        if name in ("+", "*"):
            return sum(parts) if name == "+" else prod(parts)
        if name == "/":
            return parts[0] / parts[1]
        return {"eq": np.equal, "gt": np.greater}[name](parts[0].real, parts[1].real) * 1.0
