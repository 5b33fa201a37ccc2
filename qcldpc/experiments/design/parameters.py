"""The few choices from which a protograph is annealed: known ones, random ones and variations."""

import math
from typing import NamedTuple

import numpy as np

from qcldpc.codes.code import Code
from qcldpc.construct.protographs.known import known_protographs
from qcldpc.construct.protographs.shapes import Shape, with_punctured
from qcldpc.experiments.design.specification import Specification


class Parameters(NamedTuple):
    #: Without the punctured block columns.
    shape: Shape
    punctured: int = 0
    #: These three are as in `Objective`.
    caution: float = 1
    least_degree: int = 2
    most_degree: int = 12
    #: For an encodable code: the shares of the rows in the parity part's core and tail. A core of c rows is a
    #: (c,1) set, so it is drawn whole or not at all.
    core: float = 1
    tail: float = 0
    #: The edges in each block from which the annealing starts, if any, and its share of the usual moves.
    start: list[list[int]] | None = None
    moves: float = 1
    #: Those at which the threshold is taken, over the root of k.
    iterations: float = 1
    #: That of the words that are counted, over the usual one.
    weight: float = 1


def first_parameters(spec: Specification, like: Code | None) -> list[Parameters]:
    """Some that seldom fail, on about as many block columns as the standards have, and known protographs."""
    usual = min(spec.shapes, key=lambda shape: (shape.rows < 6, abs(shape.columns - 24)))
    found = [Parameters(usual)]
    if not spec.request.no_puncturing:
        hidden = Parameters(usual, math.ceil(min(usual.rows, usual.columns - usual.rows) / 4), 1.5, 1, 16)
        found += [hidden._replace(tail=0.25, iterations=0.7), hidden._replace(tail=0.15)]
    for shape, counts in known_protographs(spec.length, spec.dimension, like):
        if spec.admits(shape, np.zeros((1, 1))):  # the annealing mends the rest
            sent = with_punctured(shape, -shape.punctured)._replace(punctured=0)
            found.append(Parameters(sent, shape.punctured, 1, 1, 24, 1, 0, counts.tolist(), 0))
    return found


def _log_uniform(low: float, high: float, rng: np.random.Generator) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_parameters(spec: Specification, rng: np.random.Generator) -> Parameters:
    """Fitted to codes of 576 to 1,944 bits. With a reference code, the ceiling bounds what caution costs."""
    odds = np.minimum([shape.rows for shape in spec.shapes], 8) ** 2.0
    shape = spec.shapes[rng.choice(len(odds), p=odds / odds.sum())]
    hidden = rng.random() < 0.8 and not spec.request.no_puncturing
    most_punctured = max(min(shape.columns - shape.rows, shape.rows) // 2, 1)
    return Parameters(
        shape,
        punctured=math.ceil(rng.triangular(0, most_punctured / 2, most_punctured)) * hidden,
        caution=_log_uniform(1 if spec.reference_db < math.inf else 0.3, 3, rng),
        least_degree=int(rng.choice([1, 2, 3], p=[0.85, 0.1, 0.05] if hidden else [0.25, 0.5, 0.25])),
        most_degree=int(rng.choice([8, 12, 16, 24])),
        core=float(rng.random() < 0.85),
        tail=max(rng.triangular(-0.05, 0.22, 0.42), 0) * hidden,
        iterations=_log_uniform(0.6, 1.1, rng) if rng.random() < 0.8 else _log_uniform(1.1, 4, rng),
        weight=_log_uniform(0.7, 1.3, rng) if rng.random() < 0.8 else _log_uniform(0.3, 0.7, rng),
    )


def varied_parameters(parameters: Parameters, spec: Specification, rng: np.random.Generator) -> Parameters:
    """Half go on briefly from the same protograph. In the others, each choice is drawn anew one time in six.

    The caution always drifts.
    """
    if rng.random() < 0.5:
        varied = parameters._replace(moves=_log_uniform(0.003, 0.3, rng))
    else:
        pairs = zip(parameters, random_parameters(spec, rng), strict=True)
        varied = Parameters._make(new if rng.random() < 1 / 6 else old for old, new in pairs)
        varied = varied._replace(start=None, moves=1)
    return varied._replace(caution=varied.caution * float(np.exp(rng.normal(0, 0.2))))
