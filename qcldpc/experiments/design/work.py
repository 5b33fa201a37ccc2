"""Counts a search's work, in seconds of one core of a Zen 3. A count is the same on every machine."""

import math
from typing import NamedTuple

from qcldpc.decode.settings import Decoder


class _Seconds(NamedTuple):
    """Fitted to the processor time of a design of 576 bits."""

    #: For an edge update of the decoder, in floating point and in fixed point.
    update: tuple[float, float] = (1.4e-9, 0.7e-9)
    #: For each set that a beam extends, times the root of the number of checks, and for each of its sizes.
    extension: float = 0.9e-6
    size: float = 4e-5
    #: For a move of the annealing, times the base's edges.
    move: float = 3.3e-7
    #: To weigh the cycles of one edge, times the ones of H.
    weighing: float = 1e-8
    prediction: float = 0.01


_SECONDS = _Seconds()


class Work:
    def __init__(self) -> None:
        self.seconds = 0.0

    def decoding(self, updates: float, decoder: Decoder) -> None:
        self.seconds += updates * _SECONDS.update[bool(decoder.bits)]

    def extending(self, sets: int, checks: int) -> None:
        self.seconds += _SECONDS.size + sets * math.sqrt(checks) * _SECONDS.extension

    def annealing(self, moves: int, edges: int) -> None:
        self.seconds += moves * edges * _SECONDS.move

    def weighing(self, edges: int, ones: int) -> None:
        self.seconds += edges * (_SECONDS.size + ones * _SECONDS.weighing)

    def predicting(self) -> None:
        self.seconds += _SECONDS.prediction
