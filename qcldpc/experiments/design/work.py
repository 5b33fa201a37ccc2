"""Counts a search's work, in seconds of one core of a Zen 3. A count is the same on every machine."""

import math
from typing import NamedTuple

from qcldpc.decode.settings import Decoder


class _Seconds(NamedTuple):
    """Fitted to the processor time of designs of 576 to 18,432 bits."""

    #: For an edge update of the decoder, in floating point and in fixed point.
    update: tuple[float, float] = (1.15e-9, 0.5e-9)
    #: For each set that a beam extends, times the ones of H over the root of its checks, and for each size.
    extension: float = 0.11e-6
    size: float = 4e-5
    #: For a move of the annealing, times the base's edges.
    move: float = 3.3e-7
    #: To weigh the cycles of one edge, times the ones of H.
    weighing: float = 1e-8
    prediction: float = 0.01
    unavoidable_words: float = 0.05


_SECONDS = _Seconds()


class Work:
    def __init__(self) -> None:
        self.seconds = 0.0

    def decoding(self, updates: float, decoder: Decoder) -> None:
        self.seconds += updates * _SECONDS.update[bool(decoder.bits)]

    def extending(self, sets: int, checks: int, ones: int) -> None:
        self.seconds += _SECONDS.size + sets * ones / math.sqrt(checks) * _SECONDS.extension

    def annealing(self, moves: int, edges: int) -> None:
        self.seconds += moves * edges * _SECONDS.move

    def weighing(self, edges: int, ones: int) -> None:
        self.seconds += edges * (_SECONDS.size + ones * _SECONDS.weighing)

    def predicting(self) -> None:
        self.seconds += _SECONDS.prediction

    def finding_words(self) -> None:
        self.seconds += _SECONDS.unavoidable_words
