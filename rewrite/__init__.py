"""Identify, estimate, simplify and audit causal formulas by term rewriting, with checkable proofs.

The names here and in `rewrite.extend` are the public interface. The other modules may change.
"""

from rewrite.batches import batch
from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.notation.formulas.printed import Formula
from rewrite.proofs.derivation import Derivation, read_trace
from rewrite.tasks.adjust import adjust
from rewrite.tasks.audit import audit
from rewrite.tasks.check import check
from rewrite.tasks.equal import equal
from rewrite.tasks.estimate import estimate
from rewrite.tasks.identify import identify
from rewrite.tasks.influence import influence
from rewrite.tasks.shared.inputs import read_graph
from rewrite.tasks.shared.result import Result
from rewrite.tasks.simplify import simplify

__all__ = [
    "Derivation",
    "Formula",
    "Graph",
    "InputError",
    "Result",
    "adjust",
    "audit",
    "batch",
    "check",
    "equal",
    "estimate",
    "identify",
    "influence",
    "read_graph",
    "read_trace",
    "simplify",
]
