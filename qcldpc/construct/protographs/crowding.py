"""How many light codewords a random lifting of a protograph has.

Each check of a light word pairs two of its variables. Bethe's approximation counts the words of one weight
from a fixed point: along each edge, `down` weighs the ways in which the check can find a partner, and `up`
those in which the variable's other checks can. The iteration drifts to the part of the graph where words are
commonest, so one weak spot is enough to raise the count. Trapping sets are pieces of such words, and are
common where those are.
"""

import math

import numpy as np

from qcldpc.analyze.threshold.reciprocal import Edges
from qcldpc.lanes.kernels import kernel

#: Fitted: the published protographs settle in half these iterations, to this relative change of `up`.
_ITERATIONS, _SETTLED = 100, 0.005
#: Above that of any protograph on which the iteration settles.
_UNSETTLED = 5.0


@kernel
def crowding(edges: Edges, lifting: int, weight: float) -> float:
    """ln of the expected number of words that have that weight in the bits sent, over the weight.

    Below 0 they are rare. `products` is each column's share of ones, and `price` makes them add up.
    """
    rows, columns, height, sent, present = edges
    up, down = np.full(len(rows), 0.1), np.empty(len(rows))
    totals, products = np.empty(height), np.empty(len(sent))
    for _ in range(_ITERATIONS):
        totals[:], products[:] = 0, present
        for edge in range(len(rows)):
            totals[np.uint32(rows[edge])] += up[edge]
        for edge in range(len(rows)):
            down[edge] = max(totals[np.uint32(rows[edge])] - up[edge], 1e-9)
            products[np.uint32(columns[edge])] *= down[edge]
        ones = 1e-300
        for column in range(len(sent)):
            ones += products[column] * sent[column]
        price, ones, pairs, change = weight / lifting / ones, 0.0, 0.0, 0.0
        for column in range(len(sent)):
            products[column] *= price if sent[column] else 1.0
            ones += products[column]
        for edge in range(len(rows)):
            paired, wanted = up[edge] * down[edge], products[np.uint32(columns[edge])]
            pairs, change = pairs + paired / 2, change + abs(wanted - paired)
            # A longer step than a quarter overshoots where columns of degree one meet heavy ones.
            up[edge] = min(max(up[edge] * math.sqrt(math.sqrt(wanted / paired)), 1e-30), 1e3)
        if change < 2 * _SETTLED * pairs:
            return (ones - pairs) * lifting / weight - math.log(price)
    return _UNSETTLED
