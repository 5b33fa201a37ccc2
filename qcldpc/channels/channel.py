"""What a channel provides."""

import math
from abc import ABC, abstractmethod
from functools import cache, partial
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.optimize import brentq

from qcldpc.channels.axis import AXES
from qcldpc.channels.latent import IndependentBits, Latent
from qcldpc.errors import InputError


class Channel(ABC):
    """A memoryless binary-input channel that treats 0 and 1 alike. `point` is its noise level."""

    name: str
    #: What `point` is, as a key of `axis.AXES`: "ebn0_db" or "probability".
    axis = "ebn0_db"
    #: Whether the LLRs vary continuously, so that messages cancel exactly with probability zero.
    continuous = True
    #: Whether a bit is either known for certain or lost.
    erases = False
    #: The conditional settings of `Transmission` that it takes. The others are refused.
    uses: tuple[str, ...] = ()
    #: Its only levels, if it is known only at some.
    levels: tuple[float, ...] = ()

    def configured(self, **settings: Any) -> "Channel":
        """The channel with those values of the settings that it `uses`. A curve is stored with them."""
        return self

    @abstractmethod
    def fill(self, out: np.ndarray, key: int, first: int, point: float, rate: float) -> None:
        """Write the LLRs of the zero word into a `frame_buffer`, for frames `first` onward."""

    def transmit(
        self, out: np.ndarray, key: int, first: int, point: float, rate: float, words: np.ndarray | None
    ) -> None:
        """As `fill`, for any words. By symmetry, sending a 1 negates the LLR."""
        self.fill(out, key, first, point, rate)
        if words is not None:
            out[:, : words.shape[1]] *= 1 - 2 * words.astype(np.int8)

    def from_normals(self, noise: np.ndarray, out: np.ndarray, point: float, rate: float) -> None:
        """For floors: write LLRs with the law of `fill`, each a falling function of one standard normal."""
        raise InputError(f"floors cannot be estimated on the {self.name} channel, which lacks `from_normals`")

    def bit_probability(self, point: float, rate: float) -> float | None:
        """That with which it flips or erases a bit, if it does nothing else."""
        return None if self.continuous or AXES[self.axis].in_decibels else point

    def latent(self, point: float, rate: float, sent: np.ndarray) -> Latent:
        """As the estimators of floors need it, for columns of which those in the mask are `sent`."""
        jump = 0.0 if AXES[self.axis].in_decibels else -NormalDist().inv_cdf(point)
        return IndependentBits(partial(self.from_normals, point=point, rate=rate), sent, jump)

    def thresholds(self, point: float, rate: float) -> tuple[float, ...] | None:
        """Those against which it reads, if it does."""
        return None

    def capacity(self, point: float, rate: float) -> float | None:
        """Bits per use, where known."""
        return None

    def uncoded_ber(self, point: float) -> float | None:
        return None

    def raw_ber(self, point: float, rate: float) -> float | None:
        """The error rate of hard decisions on the bits that a code of that rate sends."""
        return self.uncoded_ber(point + 10 * math.log10(rate) * AXES[self.axis].in_decibels)

    def level_at(self, raw_ber: float, rate: float) -> float:
        """The inverse of `raw_ber`. One of its only `levels` may be given to two digits."""
        if self.levels:
            if (
                abs((nearest := min(self.levels, key=lambda level: abs(level - raw_ber))) / raw_ber - 1)
                > 0.05
            ):
                known = ", ".join(f"{level:.3g}" for level in self.levels[:12])
                raise InputError(f"the {self.name} channel has the raw BER {known}, and not {raw_ber:g}")
            return nearest

        def surplus(level: float) -> float:
            return math.log(max(self.raw_ber(level, rate) or 0, 1e-300) / raw_ber)

        low, high = AXES[self.axis].limits
        high = high if surplus(low) * surplus(high) < 0 else 0.5  # past one half, the rate may fall again
        if not surplus(low) * surplus(high) <= 0:
            raise InputError(f"no level of the {self.name} channel is known to have the raw BER {raw_ber:g}")
        return float(brentq(surplus, low, high, xtol=1e-13))

    def shannon_limit(self, rate: float) -> float | None:
        """The Eb/N0 in dB, or the least probability, at which the capacity is `rate`. None if unknown."""

        def surplus(level: float) -> float:
            return float((self.capacity(level, rate) or 0) - rate)

        if rate >= 1 or self.levels:
            return None
        low, high = (-1.6, 40.0) if AXES[self.axis].in_decibels else (1e-12, 1 - 1e-12)
        if not AXES[self.axis].in_decibels and surplus(0.5) < 0:  # past one half, a capacity may rise again
            high = 0.5
        return float(brentq(surplus, low, high, xtol=1e-9)) if surplus(low) * surplus(high) < 0 else None


def returned_llrs(values: Any, bits: np.ndarray) -> np.ndarray:
    """What a user's function gave for those bits, checked and made finite."""
    llrs = np.asarray(values, np.float64)
    if llrs.shape != bits.shape:
        raise InputError(f"the channel returned LLRs of shape {llrs.shape} for {len(bits)} bits")
    if np.isnan(llrs).any():
        raise InputError("the channel returned NaN among the LLRs")
    return llrs.clip(-1e30, 1e30)


def noise_variance(ebn0_db: float, rate: float) -> float:
    """Per real sample, for symbols of energy 1."""
    return 1 / (2 * rate * 10 ** (ebn0_db / 10))


def bpsk_ber(ebn0_db: float) -> float:
    return math.erfc(10 ** (ebn0_db / 20)) / 2


@cache
def _hermite_rule() -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.hermite_e.hermegauss(120)


def gaussian_capacity(mean: np.ndarray | float) -> np.ndarray:
    """The information in a normal LLR with that mean and twice that variance."""
    nodes, weights = _hermite_rule()
    means = np.asarray(mean)[..., None]
    return 1 - np.logaddexp(0, -means - np.sqrt(2 * means) * nodes) @ weights / (weights.sum() * math.log(2))
