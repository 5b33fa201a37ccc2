"""What the annealing of a design's protograph minimises, and which blocks it may fill."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from qcldpc.construct.protographs.annealing import Frame, Objective, threshold_of
from qcldpc.construct.protographs.parity_part import Pattern, encodable_frame, free_frame, gap_frame
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.experiments.design.candidate import CANDIDATE, Candidate
from qcldpc.experiments.design.model import Waterfall, shannon_limit_db
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.required import inverse_q


class _Constants(NamedTuple):
    #: Fitted to codes of 1,944 bits: a base with so many rows gets no new sums of circulants. These close
    #: short cycles whatever the exponents are, which the annealing does not see.
    rows_without_sums: int = 6
    #: Fitted: the fewest and the most iterations of density evolution.
    iterations: tuple[int, int] = (16, 200)
    #: Derived: the work of a lifting grows as the square of the base's edges.
    most_edges: int = 2048
    #: Fitted to codes of 576, 648 and 1,944 bits: the weight at which words are counted, for each check, up
    #: to so many times the weight that would just reach the target. The longer a code, the more of its floor
    #: lies on large sets with many odd checks, and those are parts of heavier words.
    weight_per_check: float = 0.1
    most_weight: float = 4


OBJECTIVE = _Constants()


def frame_of(spec: Specification, shape: Shape, parameters: Parameters) -> tuple[Frame, Pattern]:
    """It allows new sums of circulants only in a low base."""
    request, tail = spec.request, int(parameters.tail * shape.rows)
    if request.gap:
        frame, pattern = gap_frame(shape, request.gap)
    elif request.encodable:
        frame, pattern = encodable_frame(shape, round(parameters.core * (shape.rows - tail)), tail)
    else:
        frame, pattern = free_frame(shape)
    if request.no_sums or shape.rows >= OBJECTIVE.rows_without_sums:
        allowed = 1 if request.no_sums or parameters.start is None else np.maximum(parameters.start, 1)
        frame = frame._replace(most=np.minimum(frame.most, allowed))
    return frame, pattern


def _limit(spec: Specification) -> int:
    return min(
        spec.decoder.iterations * (1 if spec.decoder.schedule == "flooding" else 2), OBJECTIVE.iterations[1]
    )


def _iterations(spec: Specification, parameters: Parameters) -> int:
    """A threshold at the decoder's own limit favours graphs that decode part by part, like a chain of shorter
    codes. Their curves are shallow. A code works about 1 / sqrt(k) above its threshold, and so needs about
    sqrt(k) iterations there."""
    return min(
        max(round(parameters.iterations * math.sqrt(spec.dimension)), OBJECTIVE.iterations[0]), _limit(spec)
    )


def allowed_threshold(spec: Specification, alike: Sequence[Candidate]) -> float:
    """That of a protograph that would just not trail the reference code, if it fared as those `alike` do."""
    if not alike or spec.reference_db == math.inf:
        return math.inf
    margins = [
        each.waterfall.ebn0_db - threshold_of(each.shape, each.base.counts, _limit(spec)) for each in alike
    ]
    return spec.reference_db + CANDIDATE.allowed_db - median(margins)


def objective_of(spec: Specification, parameters: Parameters) -> Objective:
    """A word of the weight `least` would just reach the target, on a typical waterfall."""
    rate = spec.dimension / spec.length
    level = Waterfall.from_threshold(shannon_limit_db(rate) + 1, spec.dimension).level(spec.target)
    least = (inverse_q(spec.target) + 1) ** 2 / (2 * rate * 10 ** (level / 10))
    usual = min(OBJECTIVE.weight_per_check * (spec.length - spec.dimension), OBJECTIVE.most_weight * least)
    edges = min(spec.max_ones // parameters.shape.lifting, OBJECTIVE.most_edges)
    most = min(parameters.most_degree, spec.request.max_column_weight or parameters.most_degree)
    return Objective(
        caution=parameters.caution,
        weight=max(usual * parameters.weight, least, 4),
        iterations=_iterations(spec, parameters),
        least_degree=max(parameters.least_degree, min((spec.request.gap or 0) + 1, 3)),
        most_degree=most,
        most_edges=edges,
        ceiling=spec.ceiling_db,
        limit=_limit(spec),
        penalty=CANDIDATE.penalty,
    )
