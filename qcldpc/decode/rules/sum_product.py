"""The sum-product rule, without tanh.

An edge's sign is wrong with probability q = 1 / (1 + exp|LLR|). The parity of two edges is wrong with
probability q1 (1 - 2 q2) + q2, and a check folds this forward and backward. No term is negative, so nothing
cancels; no two small numbers are multiplied, so nothing underflows, whatever the degree.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qcldpc.decode.rules.rule import Rule
from qcldpc.decode.settings import Decoder
from qcldpc.lanes import (
    Lanes,
    Pointer,
    as_float32,
    as_int32,
    flip,
    fma,
    if_negative,
    magnitude,
    maximum,
    minimum,
    splat,
)
from qcldpc.lanes.elementary import LOG2_E, MANTISSA, ONE_BITS, clamp, exp2, exp2_parts, log
from qcldpc.lanes.kernels import inline

#: exp(-clip) must be a normal float32.
MAX_CLIP = 80.0
#: So must the product of two likelihood ratios.
MAX_RATIO_CLIP = 40.0
_MAX_CHANNEL_BITS = 2000.0


@inline
def _begin(like: Lanes, degree: int, least_doubt: float) -> tuple[Lanes, Lanes]:
    return splat(like, least_doubt if degree == 1 else np.float32(0)), splat(like, 0.0)


@inline
def _absorb(state: Any, doubt: Lanes, sign: Lanes, scratch: Pointer, edge: int) -> tuple[Lanes, Lanes]:
    before, parity = state
    scratch[3 * edge], scratch[3 * edge + 1], scratch[3 * edge + 2] = doubt, before, sign
    return fma(before, fma(doubt, -2.0, 1.0), doubt), parity ^ sign


@inline
def _emit(state: Any, scratch: Pointer, edge: int) -> tuple[Any, Lanes, Lanes]:
    """The next state, and the doubt and sign of the parity of all other edges."""
    after, parity = state
    doubt, before, sign = scratch[3 * edge], scratch[3 * edge + 1], scratch[3 * edge + 2]
    trust = fma(after, -2.0, 1.0)
    return (fma(doubt, trust, after), parity), fma(before, trust, after), parity ^ sign


class SumProduct(NamedTuple):
    """Messages are LLRs. Exactly symmetric in their signs, and fit for both schedules."""

    clip: np.float32
    least_doubt: np.float32

    def begin(self, like: Lanes, degree: int) -> Any:
        return _begin(like, degree, self.least_doubt)

    def absorb(self, state: Any, incoming: Lanes, scratch: Pointer, edge: int) -> Any:
        odds = exp2(minimum(magnitude(incoming), self.clip) * LOG2_E)
        return _absorb(state, 1.0 / (odds + 1.0), incoming, scratch, edge)

    def turn(self, state: Any) -> Any:
        return splat(state[0], 0.0), state[1]

    def emit(self, state: Any, scratch: Pointer, edge: int) -> tuple[Any, Lanes]:
        state, doubt, sign = _emit(state, scratch, edge)
        return state, flip(log((1.0 - doubt) / doubt), sign)


class RatioSumProduct(NamedTuple):
    """Messages are likelihood ratios P(0)/P(1), so an iteration needs no exp or log. Flooding only.

    A posterior can pass the range of float32, so its exponent is summed apart. It then saturates at twice
    the clip, which leaves every clipped extrinsic value as it was. A channel value is a float with a 12-bit
    exponent and a 20-bit mantissa.
    """

    least_doubt: np.float32
    max_exponent: np.int32

    def prepare(self, llr: Lanes) -> Lanes:
        fraction, exponent = exp2_parts(clamp(llr * LOG2_E, _MAX_CHANNEL_BITS))
        return (exponent << 20) + ((as_int32(fraction) + (4 - ONE_BITS)) >> 3)

    def combine(self, channel: Lanes, messages: Pointer, edges: Pointer, start: int, stop: int) -> Lanes:
        packed = as_int32(channel)
        exponent = (packed >> 20) - 127 * ((stop - start + 1) >> 1)  # each product brings its bias
        mantissa = ((packed << 3) & MANTISSA) | ONE_BITS
        for pair in range((stop - start + 1) >> 1):
            product = as_float32(mantissa) * messages[edges[start + 2 * pair]]
            if 2 * pair + 1 < stop - start:
                product = product * messages[edges[start + 2 * pair + 1]]
            exponent = exponent + (as_int32(product) >> 23)
            mantissa = (as_int32(product) & MANTISSA) | ONE_BITS
        return as_float32(mantissa + (clamp(exponent, self.max_exponent) << 23))

    def llrs(self, posteriors: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(posteriors, 1e-38))

    def decide(self, posterior: Lanes) -> Lanes:
        return posterior - 1.0

    def extrinsic(self, posterior: Lanes, message: Lanes, keep: Lanes) -> Any:
        message = if_negative(keep, message, 1.0)
        return minimum(posterior, message) / (posterior + message), posterior - message

    def begin(self, like: Lanes, degree: int) -> Any:
        return _begin(like, degree, self.least_doubt)

    def absorb(self, state: Any, incoming: Any, scratch: Pointer, edge: int) -> Any:
        return _absorb(state, maximum(incoming[0], self.least_doubt), incoming[1], scratch, edge)

    def turn(self, state: Any) -> Any:
        return splat(state[0], 0.0), state[1]

    def emit(self, state: Any, scratch: Pointer, edge: int) -> tuple[Any, Lanes]:
        state, doubt, sign = _emit(state, scratch, edge)
        belief = 1.0 - doubt
        return state, if_negative(sign, doubt, belief) / if_negative(sign, belief, doubt)


def _build(decoder: Decoder, variable_degree: int, ratios: bool) -> SumProduct | RatioSumProduct:
    """The rule on ratios, where it is allowed and can honour the clip, or else that on LLRs."""
    clip, least_doubt = decoder.clip, np.float32(1 / (1 + math.exp(decoder.clip)))
    in_range = clip <= MAX_RATIO_CLIP and (variable_degree + 1) * clip * LOG2_E <= _MAX_CHANNEL_BITS
    if ratios and in_range and decoder.schedule == "flooding":
        return RatioSumProduct(least_doubt, np.int32(math.ceil(2 * clip * LOG2_E) + 1))
    return SumProduct(np.float32(clip), least_doubt)


RULE = Rule(_build, max_clip=MAX_CLIP)
