"""A beam search for sets with few odd checks.

Every dense set can be built from one variable by adding *ears*: paths of new variables that leave the set at
an odd check and come back to it, close on themselves, or end on a check that has a leaf. An ear changes the
number of odd checks by

    (sum over its variables of (degree - 2)) - 2 (the cycles that it closes).

For each size in turn, the search keeps the orbits of least

    score = odd checks + log2(1 + the sets of the same shape kept before it / a sixty-fourth of the width),

and gives each of them its cheapest ears. Dense sets have dense subsets, so a modest width finds most of the
densest sets of every size. The second term stops the many copies of one shape from crowding out the subsets
of a rarer and worse one. Sets are built without the variables of degree one (see `leaves`), and an odd check
that has such a leaf counts for a third. The search proves nothing; `analyze.trapping` does, at a far higher
cost.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcldpc.analyze.sets.leaves import is_leaf, leaves_of_checks, with_leaves
from qcldpc.analyze.sets.orbits import Symmetry, orbit_key
from qcldpc.analyze.sets.set_list import SetList, SymmetricGraph
from qcldpc.codes.graph import DecoderGraph, span
from qcldpc.lanes.hashing import scramble
from qcldpc.lanes.kernels import inline, kernel
from qcldpc.workers.stages import Stages

MAX_BEAM_SIZE = 32
#: Each size keeps at most this many values of b. Sets further from the densest cause far fewer failures.
_SPREAD_OF_B = 3
#: First choice: what an odd check adds to a score, and what it adds if it has a leaf. It then helps the
#: decoder as much as one more wrong bit would, and otherwise as much as several.
_ODD, _ODD_WITH_LEAF = 3, 1
_MAX_SCORE = 64 * _ODD - 1
_FREE_COPIES = 1 / 64
#: The width's factor for each size. Small sets are cheap to extend, and all others descend from them.
_WIDTHS = np.interp(np.arange(MAX_BEAM_SIZE + 1), [6, 12, 20], [3, 1, 0.4])
#: The forest of paths from a set ends after this many edges, times the root of the number of checks. About
#: half the square of it is the number of ears that a random graph then shows.
_REACH = 14
#: Tasks that run at once do not see each other's finds, so more of them hold more memory.
_PARENTS_PER_TASK, _TASKS_AT_ONCE, _NARROWED_WIDTH = 4000, 4, 100
_COSTS = 64
_IN_SET, _UNSEEN = -1, -2


class _Children(NamedTuple):
    #: What each check adds to a score if it is odd, and the sum of that over each variable's checks.
    odd_costs: np.ndarray
    variable_costs: np.ndarray
    #: A row (a, the cost of its odd checks, key, shape) and the variables of each set found.
    facts: np.ndarray
    variables: np.ndarray
    #: For each a: the sets wanted, those held of each score, and the least score that is no longer wanted.
    widths: np.ndarray
    counts: np.ndarray
    limits: np.ndarray
    #: The sets held by the hash of their shape, a hash table of the keys, and the number of rows filled.
    alike: np.ndarray
    seen: np.ndarray
    filled: np.ndarray


@inline
def _glance(
    graph: DecoderGraph, child: np.ndarray, costs: np.ndarray, limit: int, sums: np.ndarray
) -> tuple[int, int]:
    """The odd checks' cost, and below `limit` a quick hash of the shape. `sums` is scratch, and zero."""
    b, shape = 0, 0
    for variable in child:
        low, high = span(graph.variable_starts, variable)
        for edge in range(low, high):
            b += costs[graph.checks[edge]] * (1 - 2 * (sums[0, graph.checks[edge]] & 1))
            sums[0, graph.checks[edge]] += 1
    for turn in range(2 if b < limit else 0):
        for variable in child:
            low, high = span(graph.variable_starts, variable)
            colour = 0
            for edge in range(low, high):
                colour += sums[turn, graph.checks[edge]] ** 2
            shape += scramble(colour)
            for edge in range(low, high if turn == 0 else low):
                sums[1, graph.checks[edge]] += colour * colour
    for variable in child:
        low, high = span(graph.variable_starts, variable)
        for edge in range(low, high):
            sums[0, graph.checks[edge]] = sums[1, graph.checks[edge]] = 0
    return b, shape


@inline
def _offer(
    graph: DecoderGraph, symmetry: Symmetry, child: np.ndarray, sums: np.ndarray, out: _Children
) -> None:
    """Keep a set if it is new and among the best of its size."""
    a, row = len(child), out.filled[0]
    b, shape = _glance(graph, child, out.odd_costs, out.limits[a], sums)
    kind = shape & (len(out.alike) - 1)
    if b >= out.limits[a] or row == len(out.facts):
        return
    score = b + _ODD * int(math.log2(1 + out.alike[kind] / (_FREE_COPIES * out.widths[a])))
    if score >= out.limits[a]:
        return
    key = orbit_key(symmetry, child)[0]
    slot = key & (len(out.seen) - 1)
    while out.seen[slot] != 0 and out.seen[slot] != key:
        slot = (slot + 1) & (len(out.seen) - 1)
    if out.seen[slot] == key:
        return
    out.seen[slot], out.filled[0] = key, row + 1
    out.facts[row, 0], out.facts[row, 1], out.facts[row, 2], out.facts[row, 3] = a, b, key, shape
    for at in range(a):
        out.variables[row, at] = child[at]
    out.alike[kind] += 1
    out.counts[a, score] += 1
    _tighten(out, a)


@inline
def _tighten(out: _Children, a: int) -> None:
    held = 0
    for score in range(out.limits[a]):
        held += out.counts[a, score]
        if held >= out.widths[a]:
            out.limits[a] = score
            return


@inline
def _add_path(child: np.ndarray, size: int, base: int, end: int, parent: np.ndarray) -> int:
    """Add the path from `end` back to the set, as far as it is not there yet. Returns the new size."""
    known = size
    while end != _IN_SET and size < len(child):
        for at in range(base, known):
            if child[at] == end:
                return size
        child[size], size, end = end, size + 1, parent[end]
    return size


@kernel
def _add_ears(graph: DecoderGraph, symmetry: Symmetry, sets: np.ndarray, reach: int, out: _Children) -> None:
    """Grow a forest of cheapest paths from each set's odd checks. Where two paths meet, there is an ear."""
    n, base, costs = graph.n, sets.shape[1], out.odd_costs
    parent = np.full(n, _UNSEEN)
    owner, odd, scratch = (
        np.full(graph.m, _UNSEEN),
        np.zeros(graph.m, np.uint8),
        np.zeros((2, graph.m), np.int64),
    )
    # A queue by cost, of variables and of checks (from n on), as one linked list for each cost.
    heads, tails = np.empty(_COSTS, np.int64), np.empty(_COSTS, np.int64)
    nodes, after = np.empty(n + graph.m + 1, np.int64), np.empty(n + graph.m + 1, np.int64)
    entered_by, child = np.zeros(n, np.int64), np.empty(MAX_BEAM_SIZE + 1, np.int32)
    for size in range(base + 1, MAX_BEAM_SIZE + 1):
        _tighten(out, size)
    for row in range(len(sets)):
        heads[:], queued, b, touched = -1, 0, 0, 0
        for at in range(base):
            child[at] = variable = sets[row, at]
            parent[variable] = _IN_SET
            for edge in range(graph.variable_starts[variable], graph.variable_starts[variable + 1]):
                odd[graph.checks[edge]] ^= 1
        for variable in sets[row]:
            for edge in range(graph.variable_starts[variable], graph.variable_starts[variable + 1]):
                check = graph.checks[edge]
                if odd[check] and owner[check] == _UNSEEN:
                    owner[check], b = _IN_SET, b + costs[check]
                    queued = _enqueue(heads, tails, nodes, after, queued, 0, n + check)
        for cost in range(_COSTS):
            item = heads[cost]
            while item >= 0:
                node = nodes[item]
                if node >= n and touched < reach:
                    check, source = node - n, owner[node - n]
                    for edge in range(graph.check_starts[check], graph.check_starts[check + 1]):
                        other = graph.variables[edge]
                        if parent[other] == _UNSEEN and out.variable_costs[other] > _ODD_WITH_LEAF:
                            parent[other], entered_by[other] = source, check
                            added = max(out.variable_costs[other] - 2 * costs[check], 0)
                            price = min(cost + 1 + (2 * added + 1) // _ODD, _COSTS - 1)
                            queued = _enqueue(heads, tails, nodes, after, queued, price, other)
                elif node < n and (touched < reach or parent[node] == _IN_SET):
                    low, high = span(graph.variable_starts, node)
                    touched += high - low - 1
                    closed = 0
                    for edge in range(low, high):
                        check = graph.checks[edge]
                        closed += costs[check] * (odd[check] and check != entered_by[node])
                    for edge in range(low, high):
                        check = graph.checks[edge]
                        meets = owner[check] != _UNSEEN
                        if not meets:
                            owner[check] = node
                            price = min(cost + 1, _COSTS - 1)
                            queued = _enqueue(heads, tails, nodes, after, queued, price, n + check)
                        if check != entered_by[node] and (meets or costs[check] == _ODD_WITH_LEAF):
                            size = _add_path(child, base, base, node, parent)
                            size = _add_path(child, size, base, owner[check], parent)
                            guess = b - 2 * max(closed, costs[check] * meets)
                            for at in range(base, size):
                                guess += out.variable_costs[child[at]] - 2 * costs[entered_by[child[at]]]
                            if size <= MAX_BEAM_SIZE and guess < out.limits[size]:
                                _offer(graph, symmetry, child[:size], scratch, out)
                item = after[item]
        for item in range(queued):
            if nodes[item] < n:
                parent[nodes[item]] = _UNSEEN
            else:
                owner[nodes[item] - n], odd[nodes[item] - n] = _UNSEEN, 0
        for variable in sets[row]:
            parent[variable] = _UNSEEN


@inline
def _enqueue(
    heads: np.ndarray,
    tails: np.ndarray,
    nodes: np.ndarray,
    after: np.ndarray,
    item: int,
    cost: int,
    node: int,
) -> int:
    nodes[item], after[item] = node, -1
    if heads[cost] < 0:
        heads[cost] = item
    else:
        after[tails[cost]] = item
    tails[cost] = item
    return item + 1


def _costs(graph: DecoderGraph) -> tuple[np.ndarray, np.ndarray]:
    """As `_Children` has them."""
    of_checks = np.where(leaves_of_checks(graph) < 0, _ODD, _ODD_WITH_LEAF)
    return of_checks, np.diff(np.append(0, np.cumsum(of_checks[graph.checks]))[graph.variable_starts])


def _no_children(graph: DecoderGraph, room: int, width: int) -> _Children:
    return _Children(
        *_costs(graph),
        np.empty((room, 4), np.int64),
        np.empty((room, MAX_BEAM_SIZE), np.int32),
        _WIDTHS * width,
        np.zeros((MAX_BEAM_SIZE + 1, _MAX_SCORE + 1), np.int64),
        np.full(MAX_BEAM_SIZE + 1, _MAX_SCORE + 1),
        np.zeros(1 << (8 * room).bit_length(), np.int32),
        np.zeros(1 << (2 * room).bit_length(), np.int64),
        np.zeros(1, np.int64),
    )


def _reach(graph: DecoderGraph, size: int) -> int:
    """A single variable has no other way to its cycles, and there are few of them."""
    return int(_REACH * math.sqrt(graph.m) * (2 if size == 1 else 1))


def dense_children(
    tanner: SymmetricGraph, parents: np.ndarray, counts: np.ndarray | None, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """The facts and variables of the children worth keeping beside `counts` sets of each a and score."""
    out = _no_children(tanner.graph, min(400 * len(parents) + 4000, 40 * width, 2**18), width)
    out.counts[:] = 0 if counts is None else counts
    _add_ears(tanner.graph, tanner.symmetry, parents, _reach(tanner.graph, parents.shape[1]), out)
    return out.facts[: out.filled[0]].copy(), out.variables[: out.filled[0]].copy()


@kernel
def _grow_densest(
    graph: DecoderGraph, symmetry: Symmetry, size: int, reach: int, out: _Children
) -> tuple[np.ndarray, np.ndarray]:
    rows = np.flatnonzero(out.facts[: out.filled[0], 0] == size)
    counts = np.bincount(out.facts[rows, 1], minlength=1)
    places, order = np.cumsum(counts) - counts, np.empty_like(rows)
    for row in rows:
        order[places[out.facts[row, 1]]] = row
        places[out.facts[row, 1]] += 1
    order = order[: int(2 * out.widths[size])]
    sets = np.ascontiguousarray(out.variables[order, :size])
    _add_ears(graph, symmetry, sets[: int(out.widths[size])], reach, out)
    return out.facts[order, 2], sets


def beam_from(
    tanner: SymmetricGraph, roots: np.ndarray, width: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """A quick search on one thread, for the densest sets that hold a row of `roots`.

    It yields their keys and variables size by size, so that the caller can stop once it has seen enough.
    """
    graph, out = tanner.graph, _no_children(tanner.graph, 250 * width + 1000, width)
    roots = roots[~is_leaf(graph)[roots].any(axis=1)]
    _add_ears(graph, tanner.symmetry, roots, _reach(graph, 1), out)
    for size in range(roots.shape[1] + 1, MAX_BEAM_SIZE + 1):
        yield _grow_densest(graph, tanner.symmetry, size, _reach(graph, size), out)


def _best(facts: np.ndarray, width: float, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The places of the distinct sets of least score, and their scores. Ties are broken at random."""
    firsts = rng.permutation(np.unique(facts[:, 1], return_index=True)[1])
    by_shape = np.argsort(facts[firsts, 2], kind="stable")
    shapes, before = facts[firsts[by_shape], 2], np.empty(len(firsts))
    before[by_shape] = np.arange(len(shapes)) - np.searchsorted(shapes, shapes)
    costs, crowded = facts[firsts, 0], np.log2(1 + before / (_FREE_COPIES * width))
    order = np.argsort(costs / _ODD + crowded, kind="stable")[: int(width)]
    return firsts[order], np.minimum(costs + _ODD * crowded.astype(np.int64), _MAX_SCORE)[order]


def beam_search(
    tanner: SymmetricGraph,
    shared: Any,
    width: int,
    rng: np.random.Generator,
    cut_short: Callable[[], bool] = bool,
) -> Stages[SetList]:
    """The densest sets of each size, with their leaves. `shared` is `tanner` as the pool shares it."""
    graph, symmetry = tanner.graph, tanner.symmetry
    degrees = np.diff(graph.variable_starts.astype(np.int64))[symmetry.columns].reshape(-1, symmetry.lifting)
    roots = symmetry.columns[symmetry.lifting * np.arange(len(degrees)) + degrees.argmax(axis=1)]
    #: By size: rows (b, key, shape), and the sets.
    held = {a: (np.zeros((0, 3), np.int64), np.zeros((0, a), np.int32)) for a in range(MAX_BEAM_SIZE + 1)}
    order = np.argsort(degrees.max(axis=1) + rng.random(len(degrees)))
    order = order[~is_leaf(graph)[roots[order]]]
    held[1] = np.column_stack([_costs(graph)[1][roots], roots, roots])[order], roots[order, None]
    counts = np.zeros((MAX_BEAM_SIZE + 1, _MAX_SCORE + 1), np.int64)
    for size in range(1, MAX_BEAM_SIZE):
        parents = held[size][1][: _NARROWED_WIDTH if cut_short() else None]
        tasks = 2 * -(-len(parents) // (2 * _PARENTS_PER_TASK))
        for first in range(0, tasks, _TASKS_AT_ONCE):
            parts = (parents[at::tasks].copy() for at in range(first, min(first + _TASKS_AT_ONCE, tasks)))
            results = yield [
                (dense_children, shared, part, counts.copy(), width) for part in parts if len(part)
            ]
            facts, sets = map(np.concatenate, zip(*results, strict=True))
            for a in np.unique(facts[:, 0]).tolist():
                new = facts[:, 0] == a
                offered = (
                    np.concatenate([held[a][0], facts[new, 1:]]),
                    np.concatenate([held[a][1], sets[new, :a]]),
                )
                kept, scores = _best(offered[0], _WIDTHS[a] * width, rng)
                held[a] = offered[0][kept], offered[1][kept]
                counts[a] = np.bincount(scores, minlength=_MAX_SCORE + 1)
    rows = []
    for a, (facts, sets) in held.items():
        dense = sets[np.isin(b := facts[:, 0] // _ODD, np.unique(b)[:_SPREAD_OF_B])]
        arrays = np.ones(dense.size, np.int32), dense.ravel(), a * np.arange(len(dense) + 1)
        rows.append(sparse.csr_array(arrays, shape=(len(dense), graph.n)))
    return tanner.describe(with_leaves(graph, tanner.incidence, sparse.vstack(rows, format="csr")))
