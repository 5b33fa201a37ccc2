"""Variables of degree one, the *leaves* of a graph.

The check of a leaf never sends more than that one bit's LLR. So a set fails in nearly the same way with any
choice of the leaves on its odd checks, and one set stands for all those choices.
"""

import numpy as np
from scipy import sparse

from qcldpc.codes.graph import DecoderGraph


def is_leaf(graph: DecoderGraph) -> np.ndarray:
    return np.diff(graph.variable_starts) == 1


def leaves_of_checks(graph: DecoderGraph) -> np.ndarray:
    """One leaf of each check, or -1."""
    leaves, found = np.flatnonzero(is_leaf(graph)), np.full(graph.m, -1)
    found[graph.checks[graph.variable_starts[leaves]]] = leaves
    return found


def without_leaves(graph: DecoderGraph, sets: sparse.csr_array) -> sparse.csr_array:
    kept = ~is_leaf(graph)[sets.indices]
    starts = np.append(0, np.cumsum(kept))[sets.indptr]
    return sparse.csr_array((sets.data[kept], sets.indices[kept], starts), shape=sets.shape)


def with_leaves(graph: DecoderGraph, incidence: sparse.csr_array, sets: sparse.csr_array) -> sparse.csr_array:
    """Sets that hold no leaf, each with those on its odd checks."""
    leaves = leaves_of_checks(graph)
    if not len(checks := np.flatnonzero(leaves >= 0)):
        return sets
    met = (sets @ incidence[checks].T).tocoo()
    odd = met.data % 2 == 1
    ones = np.ones(odd.sum(), np.int32), (met.row[odd], leaves[checks[met.col[odd]]])
    return sets + sparse.csr_array(ones, shape=sets.shape)
