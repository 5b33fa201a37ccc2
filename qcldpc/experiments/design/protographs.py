"""Makes a *draft*: anneals a protograph from some parameters, lifts it, and predicts its curve."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcldpc.analyze.sets.set_list import supports
from qcldpc.construct.protographs.annealing import anneal
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.parity_part import (
    edge_table,
    with_solvable_gap,
)
from qcldpc.construct.protographs.shapes import MAX_COLUMNS, Shape, with_punctured
from qcldpc.construct.protographs.two_step import prelift
from qcldpc.construct.search.cycle_weights import lift_lightly
from qcldpc.experiments.design.candidate import (
    Candidate,
    with_sets,
    with_waterfall,
)
from qcldpc.experiments.design.lifting import improved
from qcldpc.experiments.design.model import (
    Model,
    SetFers,
    Waterfall,
    place_waterfall,
)
from qcldpc.experiments.design.objective import OBJECTIVE, frame_of, objective_of
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work


class _Constants(NamedTuple):
    #: Fitted, at full effort: the annealing's moves, and the failures that place a waterfall.
    moves: int = 20_000
    failures: int = 20
    #: Fitted to codes of 1,944 bits: the local search of a draft, and the most that it gains. Without it, a
    #: draft would be judged by the luck of its first lifting.
    first_seconds: float = 1.5
    first_gain_db: float = 0.7
    #: Fitted: a base is also lifted in two steps if its unavoidable words cause this share of the target.
    #: That is kept unless it is `two_steps_db` worse, since no exponents remove those words.
    unavoidable_share: float = 0.1
    two_steps_db: float = 0.2


_DRAFT = _Constants()


def draft(
    spec: Specification, parameters: Parameters, scale: float, seed: int, bar: float = math.inf
) -> tuple[Candidate | None, float]:
    """With its work. It is None if the parameters give no protograph, or none that can beat `bar`."""
    rng, work = np.random.default_rng(seed), Work()
    if (candidate := _lifted(spec, parameters, rng, work)) is None or not candidate.encodes(spec):
        return None, work.seconds
    link, failures = spec.link(candidate.code(), seed), math.ceil(_DRAFT.failures * spec.effort)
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
        candidate = larger if larger.cost(spec) < candidate.cost(spec) + _DRAFT.two_steps_db else candidate
    if candidate.cost(spec) > bar + _DRAFT.first_gain_db:
        return None, work.seconds
    candidate = improved(candidate, spec, _DRAFT.first_seconds, seed, work)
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
    frame, pattern = frame_of(spec, shape, parameters)
    objective, moves = objective_of(spec, parameters), 1 + int(_DRAFT.moves * parameters.moves * spec.effort)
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
        Waterfall.from_threshold(protograph.threshold, spec.dimension),
        Model(0, spec.decoder.saturation),
        supports([], shape.columns * shape.lifting),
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
    fers = SetFers(candidate.lifted(), candidate.model._replace(scale=1)).of(candidate.unavoidable_words())[0]
    factor = next((factor for factor in (2, 3, 5) if shape.lifting % factor == 0), OBJECTIVE.most_edges)
    small = factor * base.size <= OBJECTIVE.most_edges and factor * shape.columns <= MAX_COLUMNS
    if fers.sum() < _DRAFT.unavoidable_share * spec.target or not small or shape.lifting < 8 * factor:
        return None
    shape, base = shape.expanded(factor), prelift(base, factor, rng)
    if not spec.admits(shape, base.counts):
        return None
    return replace(candidate, shape=shape, base=base, exponents=_lift(base, shape, rng, work))
