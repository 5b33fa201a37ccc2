"""The approximate min* rule of Jones, Valles, Smith and Villasenor (MILCOM 2003).

    a # b = min(a, b) + c(a + b) - c(|a - b|)
    |out_j| = the # of |in_i| over the edges other than j,  if |in_j| is the least
            = the # of |in_i| over all edges,               otherwise

The signs are those of min-sum. With c(x) = ln(1 + e^-x), # is the sum-product rule on two magnitudes. Here,
as in hardware, two straight lines stand for it, those of AFF3CT's `MINL`:

    c(x) = max(0.6825 - 6 x / 16, 0.5 - 3 x / 16, 0)

That makes # depend a little on the order. Edges are taken by column, and the least so far is held back.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qcldpc.decode.rules import fixed_point
from qcldpc.decode.rules.rule import Rule, method
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError
from qcldpc.lanes import Lanes, Pointer, flip, fma, if_negative, magnitude, maximum, minimum, splat
from qcldpc.lanes.kernels import inline

#: The two lines at x = 0, and where the second reaches zero.
_STEEP, _SHALLOW, _REACH = 0.6825, 0.5, 8 / 3
#: At a finer step, the lines would not fit in int16.
_LEAST_STEP = 2.0**-10


@method
def correction(rule: Any, x: Lanes) -> Lanes:
    return maximum(maximum(fma(x, -6 / 16, _STEEP), fma(x, -3 / 16, _SHALLOW)), 0.0)


@inline
def _min_star(rule: Any, a: Lanes, b: Lanes) -> Lanes:
    return maximum(minimum(a, b) + (correction(rule, a + b) - correction(rule, magnitude(a - b))), 0)


def _begin(rule: Any, like: Lanes, degree: int) -> Any:
    """The least magnitude, the # of the others, and the parity."""
    return splat(like, rule.clip if degree == 1 else rule.certain), splat(like, rule.certain), splat(like, 0)


def _absorb(rule: Any, state: Any, incoming: Lanes, scratch: Pointer, edge: int) -> Any:
    least, others, parity = state
    size = minimum(magnitude(incoming), rule.clip)
    scratch[2 * edge], scratch[2 * edge + 1] = size, incoming
    return minimum(least, size), _min_star(rule, others, maximum(least, size)), parity ^ incoming


def _turn(rule: Any, state: Any) -> Any:
    least, others, parity = state
    return least, _min_star(rule, others, least), others, parity


def _emit(rule: Any, state: Any, scratch: Pointer, edge: int) -> tuple[Any, Lanes]:
    least, for_others, for_least, parity = state
    size, incoming = scratch[2 * edge], scratch[2 * edge + 1]
    return state, flip(if_negative(least - size, for_others, for_least), parity ^ incoming)


class MinStar(NamedTuple):
    clip: np.float32
    #: So far above the clip that it changes no #.
    certain: np.float32

    begin, absorb, turn, emit = _begin, _absorb, _turn, _emit  # type: ignore[misc]


class FixedMinStar(NamedTuple):
    """Values count quantiser steps, in int16, and c is rounded half up to a whole step."""

    clip: np.int16
    certain: np.int16
    #: The lines at x = 0 in sixteenths of a step, with the half step that rounds them.
    steep: np.int16
    shallow: np.int16
    reach: np.int16
    word: fixed_point.Word

    begin, absorb, turn, emit = _begin, _absorb, _turn, _emit  # type: ignore[misc]
    prepare, combine, extrinsic, update = fixed_point.METHODS  # type: ignore[misc]

    def lane_type(self) -> type:
        return np.int16

    def correction(self, x: Lanes) -> Lanes:
        fall = minimum(x, self.reach) * 3
        return maximum(maximum(self.steep - fall - fall, self.shallow - fall), 0) >> 4


def _build(decoder: Decoder, variable_degree: int, ratios: bool) -> MinStar | FixedMinStar:
    if decoder.step is None:
        return MinStar(np.float32(decoder.clip), np.float32(1e30))
    if decoder.step < _LEAST_STEP:
        raise InputError(f"the step of min-star must be at least 1/1024, not {decoder.step:g}")
    steep, shallow = (np.int16(math.floor(16 * line / decoder.step + 8)) for line in (_STEEP, _SHALLOW))
    reach = np.int16(math.ceil(_REACH / decoder.step))
    clip = fixed_point.message_limit(decoder)
    _, word = fixed_point.choose_word(decoder, variable_degree, clip, fits_bytes=False)
    return FixedMinStar(np.int16(clip), np.int16(2**13), steep, shallow, reach, word)


RULE = Rule(_build, uses=fixed_point.SETTINGS)
