"""The blocks that a protograph may fill, with or without a parity part that encodes in linear time.

That part is the last block columns. It is lower triangular with identities on its diagonal, but for a *core*
that is dual diagonal, as in Wi-Fi: the core's rows add up to one circulant, which gives its first column.
Rows above the core have parity columns of any degree. Rows below it form a *tail*, as in 5G NR.

Those all end in columns of degree one or two, on which min-sum in few bits has a high floor. A *gap* avoids
them (Richardson and Urbanke, 2001): the last rows lie below the triangle, and as many parity columns lie
before it. A dense inverse gives those columns, so the parity part must have full rank.
"""

import numpy as np
from scipy import sparse

from qcldpc.codes.gf2.rank import rank
from qcldpc.construct.protographs.annealing import Frame
from qcldpc.construct.protographs.shapes import Shape

#: The edges that some blocks must hold: an exponent for each, or None if it is open.
Pattern = dict[tuple[int, int], int | None]

#: A block holds two edges from this N on, and three from that: fewer copies would close 4-cycles.
_TWO_EDGES, _THREE_EDGES = 8, 24
#: Derived: a random square matrix has full rank modulo 2 at least two times in seven.
_TRIES = 60


def free_frame(shape: Shape) -> tuple[Frame, Pattern]:
    least = np.zeros((shape.rows, shape.columns), np.int64)
    return Frame(least, least + 1 + (shape.lifting >= _TWO_EDGES) + (shape.lifting >= _THREE_EDGES)), {}


def _holding(frame: Frame, pattern: Pattern) -> tuple[Frame, Pattern]:
    for block in pattern:
        frame.least[block] = frame.most[block] = 1
    return frame, pattern


def encodable_frame(shape: Shape, core: int, tail: int) -> tuple[Frame, Pattern]:
    """`core` and `tail` count rows. A core of fewer than three is left out."""
    (frame, pattern), rows, first = free_frame(shape), shape.rows, shape.columns - shape.rows
    frame.most[:, first:] *= np.tri(rows, k=-1, dtype=np.int64)
    inside = range(rows - tail - core, rows - tail) if core >= 3 else range(0)
    for row in range(rows):
        if row not in inside:
            pattern[row, first + row] = 0
        elif row == inside[0]:
            frame.most[row : inside.stop, first + row : first + inside.stop] = 0
            column = first + row
            pattern |= {(row, column): 0, (inside[core // 2], column): None, (inside[-1], column): 0}
        else:
            pattern |= {(row - 1, first + row): 0, (row, first + row): 0}
    return _holding(frame, pattern)


def gap_frame(shape: Shape, gap: int) -> tuple[Frame, Pattern]:
    frame, side = free_frame(shape)[0], shape.rows - gap
    frame.most[:side, -side:] *= np.tri(side, k=-1, dtype=np.int64)
    pattern: Pattern = {(row, shape.columns - side + row): 0 for row in range(side)}
    return _holding(frame, pattern)


def has_full_rank(matrix: sparse.csr_array) -> bool:
    """Whether its last columns can be solved for."""
    return rank(matrix[:, -matrix.shape[0] :]) == matrix.shape[0]


def with_solvable_gap(
    shape: Shape, counts: np.ndarray, gap: int, rng: np.random.Generator
) -> np.ndarray | None:
    """A lifting has full rank only if its base has, modulo 2. So other columns are tried in the gap.

    If none serves, as when all have even degree, one of them loses an edge.
    """
    first = shape.columns - shape.rows
    free = np.arange(shape.punctured + bool(shape.shortened), first + gap)
    for turn in range(_TRIES):
        tried = counts.copy()
        tried[:, free] = counts[:, rng.permutation(free) if turn else free]
        if 2 * turn >= _TRIES:
            tried[rng.choice(np.flatnonzero(tried[:, first])), first] -= 1
        if has_full_rank(sparse.csr_array(tried % 2)):
            return tried
    return None


def edge_table(counts: np.ndarray, pattern: Pattern) -> list[list[list[int | None]]]:
    """As `BaseGraph.from_table` takes it."""
    return [[[pattern.get((i, j))] * count for j, count in enumerate(row)] for i, row in enumerate(counts)]
