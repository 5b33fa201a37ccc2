"""Measures a candidate's floor, and makes its model agree.

The sets on which the real decoder fails join the list. Each (a,b) class gets a factor, so that the model
gives it the FER that was measured, and the failures on no set give the waterfall's bend. The local search
then works on what really fails, whatever the linear model thought of it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcldpc.analyze.sets.leaves import without_leaves
from qcldpc.analyze.sets.set_list import supports
from qcldpc.experiments.design.candidate import Candidate, Listed, predicted, searched
from qcldpc.experiments.design.model import MODEL, Model, SetFers, bent_through, place_waterfall, placed_fer
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work
from qcldpc.experiments.floor import FloorPoint, rough_floor
from qcldpc.workers.pool import Pool
from qcldpc.workers.stages import Stages


class _Constants(NamedTuple):
    #: Fitted, at full effort: a measurement's precision, and its usual work for each one of H, up to a limit.
    precision: float = 0.4
    work_per_one: float = 1.5e6
    most_work: float = 4e10
    #: Derived from that precision: over the FER, the iterations of all the frames that Monte Carlo needs.
    monte_carlo: float = 1000
    #: Derived from 0.02 dB: the failures that place its waterfall.
    failures: int = 400
    #: Fitted: a class with under this share of the FER is too seldom seen to be corrected much.
    seldom: float = 0.03
    #: Fitted: one measurement changes the scale by at most this factor. The classes' factors do the rest.
    most_change: float = 10
    factors: tuple[float, float] = (1e-3, 1e5)
    #: Fitted: a point further than this factor from the target is measured again, nearer to it.
    near: float = 4
    #: First choice: a point at which no failure was found counts as this share of the target.
    unseen: float = 0.03


_CALIBRATION = _Constants()


def _usual_work(spec: Specification) -> float:
    per_one = min(_CALIBRATION.work_per_one, _CALIBRATION.monte_carlo / spec.target)
    return spec.effort * min(per_one * spec.max_ones, _CALIBRATION.most_work)


def expected_seconds(spec: Specification) -> float:
    """Before any has been made. Its searches cost about as much as its samples."""
    (work := Work()).decoding(2 * _usual_work(spec), spec.decoder)
    return work.seconds


def measure(
    candidate: Candidate, spec: Specification, pool: Pool, seed: int
) -> Stages[tuple[Candidate, float]]:
    """At the level where it is predicted to reach the target. Also returns the work.

    Each measurement of the same exponents has twice the work of the last, since a short one misses sets. The
    level that they need is the mean of all, weighted by that work.
    """
    link, (level, equivalent) = spec.link(candidate.code(), seed), spec.nearest(candidate.model.ebn0_db)
    times = 2**candidate.measured
    point, sets, updates = yield from rough_floor(
        link, level, pool, _CALIBRATION.precision / math.sqrt(times), times * _usual_work(spec)
    )
    (work := Work()).decoding(updates, spec.decoder)
    at_level = replace(candidate, model=candidate.model._replace(ebn0_db=equivalent))
    ((found, seconds),) = yield [(calibrated, at_level, spec, point, sets.support, seed)]
    if found.measured > 1:
        change = (found.model.ebn0_db - candidate.model.ebn0_db) * times / (2 * times - 1)
        found = replace(found, model=found.model._replace(ebn0_db=candidate.model.ebn0_db + change))
    return found, work.seconds + seconds


def calibrated(
    candidate: Candidate, spec: Specification, point: FloorPoint, sets: sparse.csr_array, seed: int
) -> tuple[Candidate, float]:
    """`point` is at the level of its model. One that is not `measured` counts for somewhat more."""
    work, model, failures = Work(), candidate.model, math.ceil(_CALIBRATION.failures * spec.effort)
    found = searched(candidate, sets, 1, work)
    link = spec.link(candidate.code(), seed + 1)
    waterfall = place_waterfall(spec, link, candidate.waterfall, failures, work)
    if candidate.calibrated:  # new exponents change it little
        waterfall = waterfall._replace(ebn0_db=(waterfall.ebn0_db + candidate.waterfall.ebn0_db) / 2)
    fer = _CALIBRATION.unseen * spec.target
    if point.fer:
        fer = point.fer * math.sqrt(min(point.fer_high / point.fer, 4)) ** point.lower_bound
    diffuse = max(
        fer * sum(each.share for each in point.classes if not each.a),
        min(waterfall.fer(model.ebn0_db), MODEL.least_share * fer),
    )
    waterfall = bent_through(waterfall, model.ebn0_db, diffuse, placed_fer(link))
    on_sets = max(fer - waterfall.fer(model.ebn0_db), _CALIBRATION.seldom * fer)
    if found.fers.sum() > 0:
        model = _corrected(model, found, fer * _shares(candidate, point), on_sets, fer)
    near = abs(math.log(fer / spec.target)) < math.log(_CALIBRATION.near)
    calibrated = replace(candidate, waterfall=waterfall, model=model, sets=found.sets, calibrated=True)
    calibrated = predicted(replace(calibrated, sets=searched(calibrated, sets, 1, work).sets), spec, work)
    moved = spec.nearest(calibrated.model.ebn0_db)[1] != model.ebn0_db
    return replace(calibrated, measured=(candidate.measured + 1) * (near or not moved)), work.seconds


def _shares(candidate: Candidate, point: FloorPoint) -> np.ndarray:
    """Those of the model's classes, whose sets have no leaves."""
    lifted, known = candidate.lifted(), [each for each in point.classes if each.example]
    examples = without_leaves(
        lifted.tanner.graph, supports((each.example for each in known), lifted.tanner.graph.n)
    )
    classes = SetFers(lifted, candidate.model).of(examples)[2]
    return np.bincount(classes, [each.share for each in known], math.prod(MODEL.classes)).reshape(
        MODEL.classes
    )


def _corrected(model: Model, found: Listed, seen: np.ndarray, on_sets: float, fer: float) -> Model:
    """A class that is seldom seen keeps its predicted part of the FER, if that is not much more."""
    guessed = np.zeros(MODEL.classes)
    np.add.at(guessed.reshape(-1), found.classes, found.fers)
    change = float(np.clip(on_sets / guessed.sum(), 1 / _CALIBRATION.most_change, _CALIBRATION.most_change))
    guessed, seldom = change * guessed, _CALIBRATION.seldom * fer
    wanted = np.where(seen > seldom, seen, np.minimum(guessed, seen + seldom)) * (guessed > 0)
    ratios = np.divide(
        wanted * on_sets / wanted.sum(), guessed, out=np.ones(MODEL.classes), where=guessed > 0
    )
    return model._replace(
        scale=change * model.scale, factors=np.clip(model.factors * ratios, *_CALIBRATION.factors)
    )
