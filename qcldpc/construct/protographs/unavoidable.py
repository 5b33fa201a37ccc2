"""The light codewords that a base has whatever its exponents are.

Any j + 1 block columns that meet only j block rows hold such a word (see `analyze.distance.permanents`). The
least such sets of columns are the circuits of a real matrix with the base's pattern and random entries. Each
column outside a basis closes one, and a basis of columns of low degree gives the light ones.
"""

import functools
from collections.abc import Iterator

import numpy as np
from scipy import linalg, sparse

from qcldpc.analyze.distance.permanents import permanent_codewords
from qcldpc.analyze.sets.set_list import MAX_SIZE, supports
from qcldpc.codes.code import Code
from qcldpc.construct.protographs.base_graph import BaseGraph

#: Fitted to bases of 4 to 36 rows, for a tenth of a second: the tries, the most columns in a circuit, the
#: circuits and words that are kept, and the minors that are worked out on all rows.
_TRIES, _MOST_COLUMNS, _KEPT, _MINORS = 100, 12, 100, 20_000


@functools.lru_cache(maxsize=64)
def _circuits(base: BaseGraph) -> list[np.ndarray]:
    rng, counts = np.random.default_rng(0), base.counts
    degrees, matrix = counts.sum(axis=0), (counts > 0) * rng.uniform(1, 2, counts.shape)
    found = set()
    for _ in range(_TRIES):
        triangle, order = linalg.qr(
            matrix / (degrees * rng.uniform(1, 2, len(degrees))) ** 4, mode="r", pivoting=True
        )
        rank = int((np.abs(triangle.diagonal()) > 1e-12 * abs(triangle[0, 0])).sum())
        sums = linalg.lstsq(matrix[:, order[:rank]], matrix[:, order[rank:]])[0]
        for column, used in zip(order[rank:], np.abs(sums.T) > 1e-9, strict=True):
            if used.sum() < _MOST_COLUMNS:
                found.add(tuple(sorted([column, *order[:rank][used]])))
    return sorted(map(np.array, sorted(found)), key=lambda columns: _log_weight(counts[:, columns]))[:_KEPT]


def _log_weight(counts: np.ndarray) -> float:
    """Roughly, as Bregman bounds a permanent."""
    return float(np.log((counts.sum(axis=0) + 1) / 2).sum())


def _in_circuits(base: BaseGraph, code: Code) -> Iterator[np.ndarray]:
    table, lifting, counts = code.exponents, code.lifting, base.counts
    for columns in _circuits(base):
        rows = np.flatnonzero(counts[:, columns].any(axis=1))
        part = Code([[table[row][column] for column in columns] for row in rows], lifting)
        for word in permanent_codewords(part):
            yield columns[word // lifting] * lifting + word % lifting


def unavoidable_words(base: BaseGraph, code: Code) -> sparse.csr_array:
    """The lightest, in a lifting of that base. Words on all its rows can be light too, if terms cancel."""
    words = {tuple(word) for word in (*_in_circuits(base, code), *permanent_codewords(code, None, _MINORS))}
    lightest = sorted(sorted(word for word in words if len(word) <= MAX_SIZE), key=len)[:_KEPT]
    return supports(lightest, code.n)
