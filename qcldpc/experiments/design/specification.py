"""A design's request in the terms that the search needs. What cannot be met is refused here.

The search knows a noise level as an *equivalent Eb/N0*: that at which BPSK on the AWGN channel has the same
capacity. So one model serves every channel, and the measured floors correct it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcldpc.channels.channel import gaussian_capacity
from qcldpc.codes.code import Code
from qcldpc.construct.protographs.shapes import MAX_COLUMNS, Shape, fitting_shapes, shape_at
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError
from qcldpc.experiments.curve import with_defaults
from qcldpc.experiments.design.settings import ONES_PER_BIT, DesignRequest
from qcldpc.experiments.floor import MAX_EBN0_DB, greatest_ebn0
from qcldpc.experiments.link import Link
from qcldpc.experiments.settings import Transmission


class Levels(NamedTuple):
    """A channel's levels in dB, rising, and the equivalent of each. A table is known `only` at these."""

    own: np.ndarray
    equivalent: np.ndarray
    only: tuple[float, ...] = ()


class Specification(NamedTuple):
    request: DesignRequest
    length: int
    dimension: int
    max_ones: int
    shapes: list[Shape]
    decoder: Decoder
    transmission: Transmission
    levels: Levels
    #: Those that a store would hold and are off their defaults, with the hash of a user's own channel or
    #: rule.
    curve_settings: dict[str, Any]
    #: At most 1. The first rounds of a search scale down each step by this, so that they give a code soon.
    effort: float = 1.0
    #: The equivalent Eb/N0 that the reference code needs for a FER of 1e-2.
    reference_db: float = math.inf
    #: The threshold past which a protograph is expected to trail that.
    ceiling_db: float = math.inf

    @property
    def target(self) -> float:
        return self.request.target_fer

    def link(self, code: Code, seed: int) -> Link:
        return Link(code, self.decoder, seed=seed, **vars(self.transmission))

    def nearest(self, equivalent: float) -> tuple[float, float]:
        """The channel's level that is nearest to that equivalent Eb/N0, and its own equivalent."""
        own, known, only = self.levels
        if only:
            return only[at := int(np.abs(known - equivalent).argmin())], float(known[at])
        decibels = round(float(np.interp(equivalent, known, own)), 3)
        return self.transmission.axis.from_decibels(decibels), float(np.interp(decibels, own, known))

    def admits(self, shape: Shape, counts: np.ndarray) -> bool:
        """Whether a base with those edges in its blocks meets the request."""
        request = self.request
        return bool(
            shape.lifting == (request.lifting or shape.lifting)
            and counts.sum() * shape.lifting <= self.max_ones
            and counts.sum(axis=0).max() <= (request.max_column_weight or math.inf)
            and not (request.no_sums and counts.max() > 1)
            and not (request.no_puncturing and shape.punctured)
        )


def _levels(link: Link) -> Levels:
    """Where the capacity is not known, a level is its own equivalent."""
    axis, channel = link.axis, link.channel
    only = tuple(sorted(channel.levels, key=axis.decibels))
    ends = (-10, greatest_ebn0(channel)) if axis.in_decibels else (0.1 if channel.erases else 3.1, 60)
    own = np.array([axis.decibels(level) for level in only]) if only else np.arange(ends[0], ends[1], 0.5)
    if (
        link.curve.transmission == type(link.curve.transmission)()
        or channel.capacity(only[0] if only else axis.from_decibels(own[0]), link.rate) is None
    ):
        return Levels(plain := np.array([ends[0], min(ends[1], MAX_EBN0_DB)]), plain)
    lost = 1 - np.array([channel.capacity(at, link.rate) for at in only or map(axis.from_decibels, own)])
    esn0 = np.arange(-25, 13, 0.1)
    gaussian = -np.log(1 - gaussian_capacity(4 * 10 ** (esn0 / 10)))
    found = np.interp(-np.log(np.maximum(lost, 1e-300)), gaussian, esn0) - 10 * math.log10(link.code.rate)
    return Levels(own, np.maximum.accumulate(found) + 1e-6 * np.arange(len(own)), only)


def _any_code(length: int, dimension: int) -> Code:
    """One of that size, for what depends on the size alone."""
    columns = np.arange(length)
    entries = np.ones(length, np.uint8), (columns % (length - dimension), columns)
    return Code.from_matrix(sparse.csr_array(entries), name="the design")


def _shapes(request: DesignRequest, length: int, dimension: int) -> list[Shape]:
    checks, lifting = length - dimension, request.lifting
    if lifting and lifting > checks:
        raise InputError(f"N = {lifting} is more than the code's {checks:,} checks")
    if lifting and length > MAX_COLUMNS * lifting:
        least = math.ceil(length / MAX_COLUMNS)
        raise InputError(f"a design has at most {MAX_COLUMNS} block columns, so N must be at least {least}")
    shapes = [shape_at(length, dimension, lifting)] if lifting else fitting_shapes(length, dimension)
    if request.no_sums and not (shapes := [shape for shape in shapes if shape.rows >= 3]):
        raise InputError("without sums, a column of weight 3 needs 3 block rows; give a smaller --lifting")
    if not (shapes := [shape for shape in shapes if shape.rows > (request.gap or 0)]):
        raise InputError(
            f"a gap of {request.gap} needs more block rows than that; give a smaller --lifting or --gap"
        )
    return shapes


def read_specification(
    request: DesignRequest, like: Code | None, decoder: Decoder, transmission: Transmission
) -> Specification:
    if like is None:
        length = request.length or 0
        dimension, ones = math.ceil(length * float(request.rate or 0) - 1e-6), ONES_PER_BIT * length
    else:
        length, dimension, ones = like.sent, like.k, like.ones
        DesignRequest(length=length, rate=dimension / length)  # refuses what is past the limits
    checks, ones = length - dimension, request.max_ones or ones
    if checks < length.bit_length():
        raise InputError(f"no code of {length} bits with {checks} checks corrects even one error")
    shapes = _shapes(request, length, dimension)
    if ones < (least := 3 * length - (shapes[0].rows * request.lifting if request.lifting else checks)):
        raise InputError(
            f"{ones:,} ones are too few: a code of this length and rate needs {least:,}, "
            "3 for each information bit and 2 for each check"
        )
    if decoder.layers or transmission.dvb_mode:
        raise InputError("--layer-order and --dvb-mode belong to one code, so they do not go with design")
    link = Link(_any_code(length, dimension), decoder, **vars(transmission))
    link.latent(link.channel.levels[0] if link.channel.levels else 0.25)  # refuses a channel without floors
    usual = with_defaults({})
    settings = {key: value for key, value in link.curve.settings.items() if value != usual[key]}
    return Specification(
        request, length, dimension, ones, shapes, decoder, transmission, _levels(link), settings
    )
