"""Predicts a candidate's curve, as its waterfall plus the failures on its listed sets.

    FER = Q(waterfall(Eb/N0)) + scale * N * sum over orbits of sets S of factor_S * Q(mean_S / deviation_S)

In the waterfall, Qinv(FER) rises as slope * ln(1 + bend * x) / bend at x dB past the FER of 1e-2. Monte Carlo
places it, its first slope follows from k, and a few quick runs of splitting give the bend. A long code has no
bend, and they give its slope.

A set follows the linear model of Sun (2004) and of Schlegel and Zhang (2010). Wrong messages circle inside it
and grow, while the right ones from outside grow as density evolution says. An even check passes a message on,
weakened by its other variables, and an odd check adds one from outside. The set's final posteriors are then a
linear function of Gaussian inputs, and it fails if that is negative. The function's coefficients come from
running the recursion backward. On sum-product this is within a factor of about five for a set.

The scale and the factor of each (a,b) class come from `calibration`. Predictions only rank candidates:
none is ever reported as a result.
"""

import math
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from qcldpc.analyze.threshold.reciprocal import Edges, evolve, reciprocals
from qcldpc.codes.graph import DecoderGraph, span
from qcldpc.construct.protographs.lifted_graph import LiftedGraph
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work
from qcldpc.experiments.floor import MAX_EBN0_DB, pilot_runs
from qcldpc.experiments.link import Link
from qcldpc.experiments.required import inverse_q
from qcldpc.lanes.kernels import kernel

#: The FER at which waterfalls are compared.
WATERFALL_FER = 1e-2


class _Constants(NamedTuple):
    #: Fitted to 43 drafts of 1,944 bits: by then a set has been corrected, or has trapped the decoder.
    iterations: int = 24
    #: Fitted: frames that fail are worse than most, so the rest of the graph is taken to be this much
    #: noisier.
    behind_db: float = 0.1
    #: Fitted to drafts of 576 to 1,944 bits. Sets that overlap count more than once, and some are not listed.
    scale: float = 0.1
    #: Fitted to the steepest of the designed codes, since no curve is predicted to be steeper: Qinv(FER)
    #: first rises by this times sqrt(k) in each dB. The normal approximation's is about 0.15.
    steepness: float = 0.125
    #: Fitted to the same codes: the bend over the slope, until it is measured.
    usual_bend: float = 0.06
    #: Fitted to a drive's code: from this k on, a waterfall is straight, and its slope depends on the
    #: decoder. One measure changes that within these factors.
    straight: int = 4000
    slope_change: tuple[float, float] = (0.3, 1.3)
    #: Fitted: the bend is measured this share of the way from `WATERFALL_FER` to the target, in decades.
    #: Further down, splitting is more skewed, and sees mostly sets that other exponents would remove.
    bend_depth: float = 0.7
    #: Fitted: the waterfall is taken to cause at least this share of a FER.
    least_share: float = 0.1
    #: Fitted: Monte Carlo may send so many edges for each failure, so a long code is placed at a higher FER.
    edges_per_failure: float = 4e5
    #: Fitted: splitting takes so many steps, and the squared mean of the roots of its runs is `skew` too low.
    steps: int = 4
    skew: int = 3
    #: Fitted: the share of the failures on a set with too few information bits that grow into a frame error.
    corrected_share: float = 0.01
    #: The values of a and of b that have factors of their own.
    classes: tuple[int, int] = (41, 13)


MODEL = _Constants()


def shannon_limit_db(rate: float) -> float:
    """That of the AWGN channel with any input. A waterfall is first guessed from it."""
    return 10 * math.log10((4**rate - 1) / (2 * rate))


class Waterfall(NamedTuple):
    #: Where it has `WATERFALL_FER`.
    ebn0_db: float
    slope: float
    bend: float

    @classmethod
    def usual(cls, ebn0_db: float, dimension: int) -> "Waterfall":
        slope = MODEL.steepness * math.sqrt(dimension)
        return cls(ebn0_db, slope, MODEL.usual_bend * slope * (dimension < MODEL.straight))

    @classmethod
    def from_threshold(cls, threshold: float, dimension: int) -> "Waterfall":
        """A guess, on which half of the frames fail at the threshold."""
        usual = cls.usual(threshold, dimension)
        return usual._replace(ebn0_db=threshold + inverse_q(WATERFALL_FER) / usual.slope)

    def inverse_q(self, ebn0_db: float) -> float:
        past, bend = ebn0_db - self.ebn0_db, self.bend or 1e-9
        return inverse_q(WATERFALL_FER) + self.slope * (min(past, 0) + math.log1p(bend * max(past, 0)) / bend)

    def fer(self, ebn0_db: float) -> float:
        return special.ndtr(-self.inverse_q(ebn0_db))

    def level(self, fer: float) -> float:
        past, bend = (inverse_q(fer) - inverse_q(WATERFALL_FER)) / self.slope, self.bend or 1e-9
        return min(self.ebn0_db + min(past, 0) + math.expm1(bend * max(past, 0)) / bend, MAX_EBN0_DB)


def placed_fer(link: Link) -> float:
    """Where Monte Carlo places a waterfall."""
    return float(np.clip(link.code.ones / MODEL.edges_per_failure, WATERFALL_FER, 0.3))


def place_waterfall(
    spec: Specification, link: Link, guess: Waterfall, failures: int, work: Work
) -> Waterfall:
    """By Monte Carlo, in batches that each move the level toward one FER."""
    aim = placed_fer(link)
    line, batch, engine = guess, max(round(6 / aim), 32), link.engine()
    near: list[tuple[float, int]] = []
    for turn in range(30 + failures // 3):
        level, equivalent = spec.nearest(line.level(aim))
        results = link.send(level, turn * batch, batch, engine=engine)
        work.decoding(link.code.ones * int((results.iterations + 3).sum()), spec.decoder)
        fer = ((failed := int(link.failed(results).sum())) + 0.5) / (batch + 1)
        seen = equivalent + (inverse_q(WATERFALL_FER) - inverse_q(fer)) / line.slope
        if not failed and seen > line.ebn0_db and spec.levels.only:  # a table with too little noise
            break
        if near or (failed and fer < min(4 * aim, 0.8)):
            near.append((seen, failed))
        line = line._replace(ebn0_db=fmean(x for x, _ in near) if near else 1.3 * seen - 0.3 * line.ebn0_db)
        if sum(count for _, count in near) >= failures or line.ebn0_db > MAX_EBN0_DB:
            break
    return line


def bend_waterfall(
    spec: Specification,
    link: Link,
    waterfall: Waterfall,
    on_sets: Callable[[float], float],
    runs: int,
    work: Work,
) -> Waterfall:
    """Through the FER that splitting finds, less what is predicted `on_sets` at that level."""
    aim = WATERFALL_FER * (spec.target / WATERFALL_FER) ** MODEL.bend_depth
    level, equivalent = spec.nearest(waterfall.level(aim))
    if not waterfall.ebn0_db + 0.5 / waterfall.slope < equivalent < MAX_EBN0_DB:
        return waterfall
    fers, updates = pilot_runs(link, level, runs, MODEL.steps, aim / 1000)
    work.decoding(updates, spec.decoder)
    fer = MODEL.skew * fmean(np.sqrt(fers)) ** 2
    return bent_through(
        waterfall, equivalent, max(fer - on_sets(equivalent), MODEL.least_share * fer), placed_fer(link)
    )


def bent_through(waterfall: Waterfall, level: float, fer: float, placed: float) -> Waterfall:
    """As nearly as its bend allows. A straight one turns about its point with the FER `placed`."""
    if not waterfall.bend:
        pivot, rise = waterfall.level(placed), inverse_q(max(fer, 1e-300)) - inverse_q(placed)
        slope = float(
            np.clip(rise / max(level - pivot, 1e-3), *waterfall.slope * np.array(MODEL.slope_change))
        )
        return Waterfall(pivot + (inverse_q(WATERFALL_FER) - inverse_q(placed)) / slope, slope, 0)

    def excess(bend: float) -> float:
        return waterfall._replace(bend=bend).inverse_q(level) - inverse_q(fer)

    low, high = 1e-3 * waterfall.slope, 1.5 * waterfall.slope
    bend = low if excess(low) <= 0 else high if excess(high) >= 0 else optimize.brentq(excess, low, high)
    return waterfall._replace(bend=bend)


class Model(NamedTuple):
    ebn0_db: float
    clip: float
    #: A factor on the whole FER, and one on each class.
    scale: float = MODEL.scale
    factors: np.ndarray = np.ones(MODEL.classes)
    #: If only information bits count: how many of them may be wrong in a frame that is no error.
    corrected: int | None = None


class _Surroundings(NamedTuple):
    """What a set sees of the rest of the graph, at one noise level. Arrays go by base edge and iteration."""

    #: The mean LLR of each block column's channel.
    channel: np.ndarray
    #: The mean and the deviation of what an odd check sends.
    means: np.ndarray
    deviations: np.ndarray
    #: E tanh(message / 2) toward the check, and its product over the check's other edges.
    reliability: np.ndarray
    others: np.ndarray


def _surroundings(edges: Edges, mean: float, model: Model) -> _Surroundings:
    trace, clip = np.empty((MODEL.iterations, 2, len(edges.rows))), model.clip
    evolve(reciprocals(), edges, mean * 10 ** (-MODEL.behind_db / 10), MODEL.iterations, trace)
    to_checks, means = np.ascontiguousarray(trace.transpose(1, 2, 0))
    reliability = np.maximum(
        1 - np.exp(0.0218 - 0.4527 * np.maximum(to_checks, 0) ** 0.86), 1e-3
    )  # Chung's fit
    reliability **= edges.present[edges.columns, None]
    products = np.ones((edges.height, MODEL.iterations))
    np.multiply.at(products, edges.rows, reliability)
    deviations = np.sqrt(2 * means) * np.clip((clip - means) / np.sqrt(2 * means) / 4 + 0.5, 0, 1)
    others = products[edges.rows] / reliability
    return _Surroundings(mean * edges.sent, np.minimum(means, clip), deviations, reliability, others)


class SetFers:
    """The predicted FER of sets of one graph, as its exponents change."""

    def __init__(self, lifted: LiftedGraph, model: Model) -> None:
        base, shape, self._lifted = lifted.base, lifted.shape, lifted
        edges = shape.edges(np.array(base.rows), np.array(base.columns))
        self._around = _surroundings(edges, 4 * shape.rate * 10 ** (model.ebn0_db / 10), model)
        self._corrected, self._information = model.corrected, (shape.columns - shape.rows) * shape.lifting
        self._scales = model.scale * shape.lifting * model.factors.ravel()

    def of_rows(self, starts: np.ndarray, variables: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each set's FER with all its shifts, a mask of the base's edges that join its variables, and its
        class as a place among the factors."""
        lifted = self._lifted
        margins, used, odd = _margins(lifted.tanner.graph, lifted.kinds, self._around, starts, variables)
        classes = np.ravel_multi_index((np.diff(starts), odd), MODEL.classes, mode="clip")
        fers = self._scales[classes] * special.ndtr(-margins)
        if self._corrected is not None:
            counted = np.diff(np.append(0, np.cumsum(variables < self._information))[starts])
            fers[counted <= self._corrected] *= MODEL.corrected_share
        return fers, used, classes

    def of(self, sets: sparse.csr_array) -> tuple[np.ndarray, ...]:
        return self.of_rows(sets.indptr.astype(np.int64), sets.indices.astype(np.int32))


@kernel
def _margins(
    graph: DecoderGraph, kinds: np.ndarray, around: _Surroundings, starts: np.ndarray, variables: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each set, the function's mean over its deviation, the edges used and the odd checks.

    A *socket* is an edge of one of the set's variables, and has a partner if its check is even. `inward` and
    `outward` are the coefficients of the messages that it gets and sends; `parts` those of the channel's.
    """
    margins, lifting = np.empty(len(starts) - 1), graph.n // len(around.channel)
    used, room = np.zeros((len(margins), len(around.means)), np.bool_), 0
    odd = np.zeros(len(margins), np.int64)
    for row in range(len(margins)):
        room = max(room, (starts[row + 1] - starts[row]) * len(around.means))
    waiting, partner = np.full(graph.m, -1, np.int32), np.empty(room, np.int32)
    kind, check, owner = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room, np.uint32)
    inward, outward, spread = np.empty(room), np.empty(room), np.empty(room)
    parts, totals = np.empty(room), np.empty(room)
    for row in range(len(margins)):
        members, sockets, mean, variance = variables[starts[row] : starts[row + 1]], 0, 0.0, 1e-300
        for at in range(len(members)):
            low, high = span(graph.variable_starts, members[at])
            for edge in range(low, high):
                other = waiting[graph.checks[edge]]
                waiting[graph.checks[edge]] = sockets if other < 0 else -1
                kind[sockets], check[sockets], owner[sockets] = kinds[edge], graph.checks[edge], at
                partner[sockets], inward[sockets], spread[sockets] = other, 1, 0
                if other >= 0:
                    partner[other], used[row, kind[other]], used[row, kinds[edge]] = sockets, True, True
                sockets += 1
            parts[at] = 1
        for iteration in range(around.means.shape[1] - 1, -1, -1):
            for at in range(len(members)):
                totals[at] = 0
            for socket in range(sockets):
                if partner[socket] < 0:
                    mean += inward[socket] * around.means[kind[socket], iteration]
                    spread[socket] += inward[socket] * around.deviations[kind[socket], iteration]
                    outward[socket] = 0
                else:
                    mate = np.uint32(partner[socket])
                    gain = around.others[kind[mate], iteration] / around.reliability[kind[socket], iteration]
                    outward[socket] = gain * inward[mate]
                    totals[owner[socket]] += outward[socket]
            for socket in range(sockets):
                inward[socket] = totals[owner[socket]] - outward[socket]
            for at in range(len(members)):
                parts[at] += totals[at]
        for at in range(len(members)):
            llr = around.channel[members[at] // lifting]
            mean, variance = mean + llr * parts[at], variance + 2 * llr * parts[at] ** 2
        for socket in range(sockets):
            variance, waiting[check[socket]] = variance + spread[socket] ** 2, -1
            odd[row] += partner[socket] < 0
        margins[row] = mean / math.sqrt(variance)
    return margins, used, odd


def needed_ebn0(
    lifted: LiftedGraph, sets: sparse.csr_array, model: Model, waterfall: Waterfall, target: float
) -> float:
    """Where the curve reaches `target`. The sets come with the worst first, and those stand for all."""
    fers = SetFers(lifted, model).of(sets)[0]
    sampled, factor = sets[:200], fers.sum() / (fers[:200].sum() or 1)

    def excess(level: float) -> float:
        floor = factor * SetFers(lifted, model._replace(ebn0_db=level)).of(sampled)[0].sum()
        return inverse_q(target) - inverse_q(floor + waterfall.fer(level))

    low = waterfall.level(target) - 0.01
    high = next((low + step for step in (0.5, 1.5, 4, 10) if excess(low + step) < 0), None)
    return low + 10 if high is None else optimize.brentq(excess, low, high, xtol=0.003)
