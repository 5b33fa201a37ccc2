"""Searches for a protograph by simulated annealing. It minimises

    threshold at so many iterations + caution * crowding + a charge for blocks too full to avoid 4-cycles.

The threshold alone would favour variables of degree two, and the light words that come with them. How much
caution pays depends on the length, the decoder and the target, so a design tries several values. The
threshold at the decoder's own limit may also have a ceiling.
"""

import math
from typing import NamedTuple

import numpy as np

from qcldpc.analyze.threshold.reciprocal import Edges, channel_mean, evolve, reciprocals, threshold_between
from qcldpc.construct.protographs.crowding import crowding
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.lanes.kernels import inline, kernel

#: Fitted to codes of 1,944 bits: the temperature in dB, over 1 + caution, at the start from nothing or from a
#: protograph; and its share of that at the end.
_HOT, _WARM, _COLD = 0.025, 0.01, 0.03
#: Es/N0 in dB. A protograph that cannot decode gets the second.
_LOWEST, _HIGHEST = -25.0, 15.0
#: Two rows, or two columns, that meet more often than this share of N hardly avoid 4-cycles.
_FULLEST = 0.72
#: Fitted to codes of 1,944 bits: crowding below this times the caution gains nothing more.
_RARE = -0.1
#: Above any cost, and finite so that it can be subtracted.
_UNTRIED = 1e9


class Objective(NamedTuple):
    """What the annealing minimises, and what it allows."""

    #: In dB for each unit of `crowding` at the `weight`.
    caution: float
    weight: float
    iterations: int
    least_degree: int
    most_degree: int
    most_edges: int
    #: Each dB by which the threshold at `limit` iterations passes this Eb/N0 costs `penalty`.
    ceiling: float = math.inf
    limit: int = 100
    penalty: float = 0.0


class Frame(NamedTuple):
    """The fewest and the most edges of each block."""

    least: np.ndarray
    most: np.ndarray


class Protograph(NamedTuple):
    shape: Shape
    counts: np.ndarray
    #: Eb/N0 in dB, at the objective's iterations.
    threshold: float


def anneal(
    shape: Shape,
    frame: Frame,
    objective: Objective,
    moves: int,
    rng: np.random.Generator,
    start: np.ndarray | None = None,
) -> Protograph | None:
    """The best protograph met, or None if none decodes within the limits.

    A `start` is first cut down to the limits, and is then only warmed.
    """
    counts = frame.least.copy() if start is None else _cut_down(start, frame, objective, rng)
    usual = min(max(3, objective.least_degree, objective.most_edges // shape.columns), objective.most_degree)
    for degree in range(1, usual + 1 if start is None else 2):
        for column in rng.permutation(shape.columns):
            room = np.flatnonzero(counts[:, column] < frame.most[:, column])
            if counts[:, column].sum() < degree and len(room) and counts.sum() < objective.most_edges:
                fullness = counts[room].sum(axis=1) + 100 * counts[room, column] + rng.random(len(room))
                counts[room[fullness.argmin()], column] += 1
    blank = shape.edges(*np.zeros((2, max(objective.most_edges, counts.sum()) + 1), np.int64))
    hot, rate_db = (_HOT if start is None else _WARM) * (1 + objective.caution), 10 * math.log10(shape.rate)
    objective = objective._replace(ceiling=min(objective.ceiling + rate_db, _HIGHEST))
    esn0 = _anneal(reciprocals(), counts, blank, shape.lifting, frame, objective, hot, rng.random((moves, 6)))
    if esn0 >= _HIGHEST or counts.sum() > objective.most_edges:
        return None
    return Protograph(shape, counts, esn0 - rate_db)


def threshold_of(shape: Shape, counts: np.ndarray, iterations: int) -> float:
    """As `Protograph` has it."""
    rows, columns = (np.repeat(each.ravel(), counts.ravel()) for each in np.indices(counts.shape))
    esn0 = threshold_between(reciprocals(), shape.edges(rows, columns), iterations, _LOWEST, _HIGHEST)
    return esn0 - 10 * math.log10(shape.rate)


def _cut_down(start: np.ndarray, frame: Frame, objective: Objective, rng: np.random.Generator) -> np.ndarray:
    """The heaviest columns lose edges, in their heaviest rows."""
    counts = np.clip(start, frame.least, frame.most)
    while counts.sum() > objective.most_edges or counts.sum(axis=0).max() > objective.most_degree:
        weights = 1000 * counts.sum(axis=0) + counts.sum(axis=1, keepdims=True) + rng.random(counts.shape)
        if not (spare := counts > frame.least).any():
            break
        counts.flat[(weights * spare).argmax()] -= 1
    return counts


@inline
def _list_edges(counts: np.ndarray, blank: Edges) -> Edges:
    size = 0
    for column in range(counts.shape[1]):
        for row in range(counts.shape[0]):
            for _ in range(counts[row, column]):
                blank.rows[size], blank.columns[size], size = row, column, size + 1
    return Edges(blank.rows[:size], blank.columns[:size], blank.height, blank.sent, blank.present)


@inline
def _faults(edges: Edges, lifting: int, objective: Objective) -> float:
    """The charge in dB. Columns of degree one and two must not add up to zero, or the distance is small."""
    rows, columns, height = edges.rows, edges.columns, edges.height
    parts, meetings, charge, first = np.arange(height + 1), np.zeros((height, height)), 0.0, 0
    for column in range(len(edges.sent)):
        last = first
        while last < len(rows) and columns[last] == column:
            for other in range(first, last):
                meetings[rows[other], rows[last]] += 1 + (rows[other] == rows[last])
            last += 1
        degree = last - first
        charge += max(objective.least_degree - degree, 0) + max(degree - objective.most_degree, 0)
        if 1 <= degree <= 2:
            one, two = parts[rows[first]], parts[rows[first + 1] if degree == 2 else height]
            charge += one == two
            for row in range(height + 1):
                parts[row] = one if parts[row] == two else parts[row]
        first = last
    for row in range(height):
        for other in range(row, height):
            charge += max(meetings[row, other] / lifting - _FULLEST, 0)
    return charge


@inline
def _move(counts: np.ndarray, edges: Edges, draws: np.ndarray, sign: int) -> None:
    """Move one end of an edge, remove it, add one, or cross two. A `sign` of -1 undoes that."""
    edge, other = int(draws[1] * len(edges.rows)), int(draws[2] * len(edges.rows))
    row, column = edges.rows[edge], edges.columns[edge]
    to_row, to_column = int(draws[2] * counts.shape[0]), int(draws[3] * counts.shape[1])
    kind = draws[0]
    if kind < 0.9:
        counts[row, column] -= sign
    if kind < 0.25:
        counts[to_row, column] += sign
    elif kind < 0.5:
        counts[row, to_column] += sign
    elif kind < 0.6 or kind >= 0.9:
        counts[to_row, to_column] += sign
    elif kind < 0.85:
        counts[edges.rows[other], edges.columns[other]] -= sign
        counts[edges.rows[other], column] += sign
        counts[row, edges.columns[other]] += sign


@inline
def _fits(counts: np.ndarray, frame: Frame, most_edges: int) -> bool:
    total = 0
    for row in range(counts.shape[0]):
        before = total
        for column in range(counts.shape[1]):
            total += counts[row, column]
            if not frame.least[row, column] <= counts[row, column] <= frame.most[row, column]:
                return False
        if total - before < 2:
            return False
    return total <= most_edges


@inline
def _past_ceiling(table: np.ndarray, edges: Edges, objective: Objective, most: float) -> float:
    """The charge in dB, for a threshold that is at `most` that."""
    ceiling, limit = objective.ceiling, objective.limit
    if most <= ceiling or evolve(table, edges, channel_mean(ceiling), limit, np.zeros((0, 0, 0))):
        return 0.0
    return objective.penalty * (threshold_between(table, edges, limit, ceiling, most) - ceiling)


@kernel
def _anneal(
    table: np.ndarray,
    best: np.ndarray,
    blank: Edges,
    lifting: int,
    frame: Frame,
    objective: Objective,
    hot: float,
    draws: np.ndarray,
) -> float:
    """Improve `best` in place, and return its threshold as Es/N0.

    The cost that a move may have is drawn first. One run of density evolution then rejects most moves.
    """
    counts, no_trace = best.copy(), np.zeros((0, 0, 0))
    spare = Edges(blank.rows.copy(), blank.columns.copy(), blank.height, blank.sent, blank.present)
    edges, cost, least, threshold = _list_edges(counts, blank), _UNTRIED, _UNTRIED, _HIGHEST
    caution = objective.caution
    for step in range(len(draws)):
        _move(counts, edges, draws[step], step > 0)
        allowed = cost - hot * _COLD ** (step / len(draws)) * math.log(1 - draws[step, 4])
        if _fits(counts, frame, objective.most_edges):
            tried = _list_edges(counts, spare)
            rest = _faults(tried, lifting, objective)
            if rest < 1 or rest < allowed - least + 2 or threshold == _HIGHEST:
                rest += caution * max(crowding(tried, lifting, objective.weight), _RARE * caution)
                high = min(allowed - rest, _HIGHEST)
                if high == _HIGHEST or evolve(
                    table, tried, channel_mean(high), objective.iterations, no_trace
                ):
                    low = high - 0.06
                    if high == _HIGHEST or evolve(
                        table, tried, channel_mean(low), objective.iterations, no_trace
                    ):
                        low = _LOWEST
                    reached = threshold_between(table, tried, objective.iterations, low, high)
                    total = reached + rest + _past_ceiling(table, tried, objective, reached)
                    if total <= allowed:
                        edges, cost = _list_edges(counts, blank), total
                        if cost < least:
                            best[:], least, threshold = counts, cost, reached
                        continue
        _move(counts, edges, draws[step], -(step > 0))
    return threshold
