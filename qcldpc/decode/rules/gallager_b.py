"""Gallager's algorithm B, by majority as in AFF3CT's `GALB`. It sees only r, the sign of each channel LLR.

    check to variable:  out_j = product of in_i,               over the edges i other than j
    variable to check:  in_j  = sign(1.25 r + sum of out_i),   over the edges i other than j
    decision:                   sign(0.25 r + sum of out_i),   over all edges

So a variable of degree d goes against r when more than d / 2 checks do, and a message leaves out the check
that it goes to. A bit that was punctured or erased has r = 0, and a message of 0 is no vote.
"""

from typing import Any, NamedTuple

import numpy as np

from qcldpc.decode.rules.rule import Rule
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError
from qcldpc.lanes import Lanes, Pointer, flip, if_negative, magnitude, minimum, splat
from qcldpc.lanes.elementary import round_to_int32

_MAX_DEGREE, _MAX_DEGREE_IN_BYTES = 8000, 30


class GallagerB(NamedTuple):
    """A posterior is r plus `vote` = 4 for each check, so its last two bits still hold r."""

    vote: Any

    def lane_type(self) -> type:
        return type(self.vote)

    def prepare(self, llr: Lanes) -> Lanes:
        return round_to_int32(flip(if_negative(0 - magnitude(llr), 1, 0), llr))

    def begin(self, like: Lanes, degree: int) -> Any:
        """The number of zeros, and the parity."""
        return splat(like, 0), splat(like, 0)

    def absorb(self, state: Any, incoming: Lanes, scratch: Pointer, edge: int) -> Any:
        zeros, parity = state
        received = ((incoming + 1) & 3) - 1
        votes = incoming + received * self.vote
        is_zero = 1 - minimum(magnitude(votes), 1)
        scratch[2 * edge], scratch[2 * edge + 1] = is_zero, votes
        return minimum(zeros + is_zero, 2), parity ^ votes

    def emit(self, state: Any, scratch: Pointer, edge: int) -> tuple[Any, Lanes]:
        zeros, parity = state
        is_zero, votes = scratch[2 * edge], scratch[2 * edge + 1]
        return state, flip(if_negative(is_zero - zeros, 0, self.vote), parity ^ votes)


def _build(decoder: Decoder, variable_degree: int, ratios: bool) -> GallagerB:
    if variable_degree > _MAX_DEGREE:
        raise InputError(f"gallager-b takes variables of degree up to {_MAX_DEGREE}, not {variable_degree}")
    return GallagerB(np.int8(4) if variable_degree <= _MAX_DEGREE_IN_BYTES else np.int16(4))


RULE = Rule(_build, max_clip=None)
