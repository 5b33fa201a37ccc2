"""Makes a *draft*: anneals a protograph from some parameters, lifts it, and predicts its curve."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from qcldpc.analyze.sets.set_list import supports
from qcldpc.construct.protographs.annealing import Frame, Objective, anneal, threshold_of
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.parity_part import (
    Pattern,
    edge_table,
    encodable_frame,
    free_frame,
    gap_frame,
    with_solvable_gap,
)
from qcldpc.construct.protographs.shapes import MAX_COLUMNS, Shape, with_punctured
from qcldpc.construct.protographs.two_step import prelift
from qcldpc.construct.search.cycle_weights import lift_lightly
from qcldpc.experiments.design.candidate import (
    CANDIDATE,
    Candidate,
    unavoidable_words,
    with_sets,
    with_waterfall,
)
from qcldpc.experiments.design.lifting import improved
from qcldpc.experiments.design.model import (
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
    #: Fitted, at full effort: the annealing's moves, and the failures that place a waterfall.
    moves: int = 20_000
    failures: int = 20
    #: Fitted to codes of 1,944 bits: the local search of a draft, and the most that it gains. Without it, a
    #: draft would be judged by the luck of its first lifting.
    first_seconds: float = 1.5
    first_gain_db: float = 0.7
    #: Fitted to codes of 1,944 bits: a base with so many rows gets no new sums of circulants. These close
    #: short cycles whatever the exponents are, which the annealing does not see.
    rows_without_sums: int = 6
    #: Fitted: the fewest and the most iterations of density evolution.
    iterations: tuple[int, int] = (16, 200)
    #: Derived: the work of a lifting grows as the square of the base's edges.
    most_edges: int = 2048
    #: Fitted: a base is also lifted in two steps if its unavoidable words cause this share of the target.
    #: That is kept unless it is `two_steps_db` worse, since no exponents remove those words.
    unavoidable_share: float = 0.1
    two_steps_db: float = 0.2


_SEARCH = _Constants()


def draft(
    spec: Specification, parameters: Parameters, scale: float, seed: int, bar: float = math.inf
) -> tuple[Candidate | None, float]:
    """With its work. It is None if the parameters give no protograph, or none that can beat `bar`."""
    rng, work = np.random.default_rng(seed), Work()
    if (candidate := _lifted(spec, parameters, rng, work)) is None or not candidate.encodes(spec):
        return None, work.seconds
    link, failures = spec.link(candidate.code(), seed), math.ceil(_SEARCH.failures * spec.effort)
    waterfall = place_waterfall(spec, link, candidate.waterfall, failures, work)
    corrected = link.corrected if link.curve.transmission.count == "info" else None
    model = Model(waterfall.level(spec.target), spec.decoder.saturation, scale, corrected=corrected)
    candidate = replace(candidate, waterfall=waterfall, model=model)
    if candidate.cost(spec) > bar:
        return None, work.seconds
    larger = _in_two_steps(candidate, spec, rng, work)
    candidate = with_sets(candidate, spec, work)
    if larger and larger.encodes(spec):
        larger = with_sets(larger, spec, work)
        candidate = larger if larger.cost(spec) < candidate.cost(spec) + _SEARCH.two_steps_db else candidate
    if candidate.cost(spec) > bar + _SEARCH.first_gain_db:
        return None, work.seconds
    candidate = improved(candidate, spec, _SEARCH.first_seconds, seed, work)
    if candidate.cost(spec) > bar:
        return None, work.seconds
    return with_waterfall(candidate, spec, 0, seed + 1, work), work.seconds


def _lifted(
    spec: Specification, parameters: Parameters, rng: np.random.Generator, work: Work
) -> Candidate | None:
    """Its waterfall is a guess from the threshold, and it has no sets yet."""
    shape = with_punctured(parameters.shape, parameters.punctured)
    if shape.columns - shape.rows <= shape.punctured:
        return None
    start = None if parameters.start is None else np.array(parameters.start)
    frame, pattern = _frame(spec, shape, parameters)
    frame = _without_new_sums(spec, frame, start)
    objective, moves = _objective(spec, parameters), 1 + int(_SEARCH.moves * parameters.moves * spec.effort)
    work.annealing(moves, objective.most_edges)
    protograph = anneal(shape, frame, objective, moves, rng, start)
    if protograph is None or not spec.admits(shape, protograph.counts):
        return None
    gap = spec.request.gap
    counts = with_solvable_gap(shape, protograph.counts, gap, rng) if gap else protograph.counts
    if counts is None:
        return None
    base = BaseGraph.from_table(edge_table(counts, pattern))
    return Candidate(
        parameters._replace(start=counts.tolist()),
        shape,
        base,
        _lift(base, shape, rng, work),
        _waterfall_from(protograph.threshold, spec),
        Model(0, spec.decoder.saturation),
        supports([], shape.columns * shape.lifting),
    )


def _frame(spec: Specification, shape: Shape, parameters: Parameters) -> tuple[Frame, Pattern]:
    if spec.request.gap:
        return gap_frame(shape, spec.request.gap)
    tail = int(parameters.tail * shape.rows)
    core = round(parameters.core * (shape.rows - tail))
    return encodable_frame(shape, core, tail) if spec.request.encodable else free_frame(shape)


def _without_new_sums(spec: Specification, frame: Frame, start: np.ndarray | None) -> Frame:
    """Unless the base is low and the request allows sums."""
    if not spec.request.no_sums and len(frame.most) < _SEARCH.rows_without_sums:
        return frame
    allowed = 1 if spec.request.no_sums or start is None else np.maximum(start, 1)
    return frame._replace(most=np.minimum(frame.most, allowed))


def _waterfall_from(threshold: float, spec: Specification) -> Waterfall:
    """A guess, on which half of the frames fail at the threshold."""
    usual = Waterfall.usual(threshold, spec.dimension)
    return usual._replace(ebn0_db=threshold + inverse_q(WATERFALL_FER) / usual.slope)


def _limit(spec: Specification) -> int:
    return min(
        spec.decoder.iterations * (1 if spec.decoder.schedule == "flooding" else 2), _SEARCH.iterations[1]
    )


def _iterations(spec: Specification, parameters: Parameters) -> int:
    """A threshold at the decoder's own limit favours graphs that decode part by part, like a chain of shorter
    codes. Their curves are shallow. A code works about 1 / sqrt(k) above its threshold, and so needs about
    sqrt(k) iterations there."""
    return min(
        max(round(parameters.iterations * math.sqrt(spec.dimension)), _SEARCH.iterations[0]), _limit(spec)
    )


def allowed_threshold(spec: Specification, alike: Sequence[Candidate]) -> float:
    """That of a protograph that would just not trail the reference code, if it fared as those `alike` do."""
    if not alike or spec.reference_db == math.inf:
        return math.inf
    margins = [
        each.waterfall.ebn0_db - threshold_of(each.shape, each.base.counts, _limit(spec)) for each in alike
    ]
    return spec.reference_db + CANDIDATE.allowed_db - median(margins)


def _objective(spec: Specification, parameters: Parameters) -> Objective:
    """Words are counted at the weight that would just reach the target, on a typical waterfall."""
    rate = spec.dimension / spec.length
    capacity_db = 10 * math.log10((4**rate - 1) / (2 * rate))
    level = _waterfall_from(capacity_db + 1, spec).level(spec.target)
    weight = (inverse_q(spec.target) + 1) ** 2 / (2 * rate * 10 ** (level / 10))
    edges = min(spec.max_ones // parameters.shape.lifting, _SEARCH.most_edges)
    most = min(parameters.most_degree, spec.request.max_column_weight or parameters.most_degree)
    return Objective(
        caution=parameters.caution,
        weight=max(weight, 4),
        iterations=_iterations(spec, parameters),
        least_degree=max(parameters.least_degree, min((spec.request.gap or 0) + 1, 3)),
        most_degree=most,
        most_edges=edges,
        ceiling=spec.ceiling_db,
        limit=_limit(spec),
        penalty=CANDIDATE.penalty,
    )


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
