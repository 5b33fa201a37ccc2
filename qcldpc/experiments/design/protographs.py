"""Makes a *draft*: anneals a protograph from some parameters, lifts it once, and predicts its curve."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcldpc.analyze.sets.set_list import supports
from qcldpc.construct.protographs.annealing import Objective, anneal
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.parity_part import edge_table, encodable_frame, free_frame
from qcldpc.construct.protographs.shapes import MAX_COLUMNS, Shape, with_punctured
from qcldpc.construct.protographs.two_step import prelift
from qcldpc.construct.search.cycle_weights import lift_lightly
from qcldpc.experiments.design.candidate import Candidate, unavoidable_words, with_sets, with_waterfall
from qcldpc.experiments.design.model import (
    MODEL,
    WATERFALL_FER,
    Model,
    SetFers,
    Waterfall,
    place_waterfall,
)
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work
from qcldpc.experiments.required import inverse_q


class _Constants(NamedTuple):
    #: Fitted, at full effort: the annealing's moves, the failures that place a waterfall, and the beam's
    #: width.
    moves: int = 20_000
    failures: int = 20
    width: int = 120
    #: Derived: the work of a lifting grows as the square of the base's edges.
    most_edges: int = 2048
    #: Fitted: a base is also lifted in two steps if its unavoidable words cause this share of the target.
    #: That is kept unless it is `two_steps_db` worse, since no exponents remove those words.
    unavoidable_share: float = 0.1
    two_steps_db: float = 0.2
    #: Fitted: the share of the failures on a set of at most t bits that grow past an outer code.
    corrected_share: float = 0.01


_SEARCH = _Constants()


def draft(
    spec: Specification, parameters: Parameters, scale: float, seed: int, bar: float = math.inf
) -> tuple[Candidate | None, float]:
    """With its work. It is None if the parameters give no protograph, or none that can beat `bar`."""
    rng, work = np.random.default_rng(seed), Work()
    if (candidate := _lifted(spec, parameters, rng, work)) is None:
        return None, work.seconds
    link, failures = spec.link(candidate.code(), seed), math.ceil(_SEARCH.failures * spec.effort)
    waterfall = place_waterfall(spec, link, candidate.waterfall, failures, work)
    model = Model(
        waterfall.level(spec.target), spec.decoder.saturation, scale, _first_factors(link.corrected)
    )
    candidate, width = (
        replace(candidate, waterfall=waterfall, model=model),
        math.ceil(_SEARCH.width * spec.effort),
    )
    if candidate.cost(spec) > bar:
        return None, work.seconds
    larger = _in_two_steps(candidate, spec, rng, work)
    candidate = with_sets(candidate, spec, width, work)
    if larger:
        larger = with_sets(larger, spec, width, work)
        candidate = larger if larger.cost(spec) < candidate.cost(spec) + _SEARCH.two_steps_db else candidate
    if candidate.cost(spec) > bar:
        return None, work.seconds
    return with_waterfall(candidate, spec, seed + 1, work), work.seconds


def _lifted(
    spec: Specification, parameters: Parameters, rng: np.random.Generator, work: Work
) -> Candidate | None:
    """Its waterfall is a guess from the threshold, and it has no sets yet."""
    shape = with_punctured(parameters.shape, parameters.punctured)
    if shape.columns - shape.rows <= shape.punctured:
        return None
    tail = int(parameters.tail * shape.rows)
    core = min(max(round(parameters.core * (shape.rows - tail)), 3), shape.rows - tail)
    frame, pattern = encodable_frame(shape, core, tail) if spec.request.encodable else free_frame(shape)
    if spec.request.no_sums:
        frame = frame._replace(most=np.minimum(frame.most, 1))
    objective, moves = _objective(spec, parameters), 1 + int(_SEARCH.moves * parameters.moves * spec.effort)
    start = None if parameters.start is None else np.array(parameters.start)
    work.annealing(moves, objective.most_edges)
    protograph = anneal(shape, frame, objective, moves, rng, start)
    if protograph is None or not spec.admits(shape, protograph.counts):
        return None
    base = BaseGraph.from_table(edge_table(protograph.counts, pattern))
    return Candidate(
        parameters._replace(start=protograph.counts.tolist()),
        shape,
        base,
        _lift(base, shape, rng, work),
        _waterfall_from(protograph.threshold, spec),
        Model(0, spec.decoder.saturation),
        supports([], shape.columns * shape.lifting),
    )


def _waterfall_from(threshold: float, spec: Specification) -> Waterfall:
    """A guess, on which half of the frames fail at the threshold."""
    usual = Waterfall.usual(threshold, spec.dimension)
    return usual._replace(ebn0_db=threshold + inverse_q(WATERFALL_FER) / usual.slope)


def _first_factors(corrected: int) -> np.ndarray:
    """A failure on a set that an outer code corrects seldom counts."""
    factors = np.ones(MODEL.classes)
    factors[: min(corrected + 1, len(factors) - 1)] = _SEARCH.corrected_share
    return factors


def _objective(spec: Specification, parameters: Parameters) -> Objective:
    """Words are counted at the weight that would just reach the target, on a typical waterfall."""
    rate, decoder = spec.dimension / spec.length, spec.decoder
    capacity_db = 10 * math.log10((4**rate - 1) / (2 * rate))
    level = _waterfall_from(capacity_db + 1, spec).level(spec.target)
    weight = (inverse_q(spec.target) + 1) ** 2 / (2 * rate * 10 ** (level / 10))
    iterations = min(decoder.iterations * (1 if decoder.schedule == "flooding" else 2), 200)
    edges = min(spec.max_ones // parameters.shape.lifting, _SEARCH.most_edges)
    most = min(parameters.most_degree, spec.request.max_column_weight or parameters.most_degree)
    return Objective(parameters.caution, max(weight, 4), iterations, parameters.least_degree, most, edges)


def _lift(base: BaseGraph, shape: Shape, rng: np.random.Generator, work: Work) -> np.ndarray:
    """A sweep takes 40 N steps for each pair of edges, and all of them a few seconds at most."""
    sweeps = int(np.clip(3e9 / (40 * base.size**2 * shape.lifting), 2, 20))
    work.weighing(sweeps * base.size, base.size * shape.lifting)
    return lift_lightly(base, shape.lifting, sweeps, rng)


def _in_two_steps(
    candidate: Candidate, spec: Specification, rng: np.random.Generator, work: Work
) -> Candidate | None:
    """Lifted by a small factor first, if the unavoidable words of its base would keep it from the target."""
    shape, base = candidate.shape, candidate.base
    fers = SetFers(candidate.lifted(), candidate.model._replace(scale=1)).of(unavoidable_words(candidate))[0]
    factor = next((factor for factor in (2, 3, 5) if shape.lifting % factor == 0), _SEARCH.most_edges)
    small = factor * base.size <= _SEARCH.most_edges and factor * shape.columns <= MAX_COLUMNS
    if fers.sum() < _SEARCH.unavoidable_share * spec.target or not small or shape.lifting < 8 * factor:
        return None
    shape, base = shape.expanded(factor), prelift(base, factor, rng)
    if not spec.admits(shape, base.counts):
        return None
    return replace(candidate, shape=shape, base=base, exponents=_lift(base, shape, rng, work))
