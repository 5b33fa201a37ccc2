"""The search: an evolution strategy with mirrored samples and ranks (Wierstra et al., 2014), on

    ln FER at the target  +  multiplier * ln FER in the waterfall.

Each generation decodes frames that no earlier one has seen, so it cannot fit their accidents. The multiplier
is Lagrange's: it rises while the waterfall is worse than allowed, and falls while it is better. As the floor
moves to other failures, the distribution that draws them is adapted again.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qcldpc.analyze.sets.search import SetSearch
from qcldpc.decode.settings import Decoder
from qcldpc.experiments.floor import Sampler, fit_sampler
from qcldpc.experiments.link import Link
from qcldpc.experiments.tune.parameters import Parameters
from qcldpc.experiments.tune.trials import Trials
from qcldpc.workers.pool import Pool
from qcldpc.workers.stages import Stages

#: These were chosen on `benchmarks/tuning.py published`. The pairs of a generation, and the generations that
#: a search aims at. Their spread falls from 1 to `_LAST_SPREAD`.
_PAIRS, _GENERATIONS, _LAST_SPREAD = 16, 300, 0.5
#: The least work of a generation, in frames that take all their iterations.
_LEAST_FRAMES = 6000
#: The waterfall's share of a generation's work, and the work between adaptations over that of one.
_WATERFALL_SHARE, _BETWEEN_ADAPTATIONS = 0.35, 3
#: The multiplier's least value, its first, and its change for each unit of ln FER too much.
_LEAST_MULTIPLIER, _FIRST_MULTIPLIER, _MULTIPLIER_STEP = 0.5, 2.0, 1.5
#: The share of the search that chooses among its last decoders, and their number.
_LAST_CHOICE, _FINALISTS = 0.08, 10


class Waterfall(NamedTuple):
    """Where the best constant decoder has a FER of about 1e-2, and by how much ln FER may lie above its."""

    level: float
    reference: Decoder
    allowed: float


class Effort(NamedTuple):
    #: Each is given the work done. The share of the search that is over, and the work that all of it will be.
    share: Callable[[float], float]
    whole: Callable[[float], float]


class Evolution:
    """`best` is always a decoder that could be returned. `link_for` joins a decoder to the code and channel.

    `next_level` is given the level and the FER there, and says where to go on.
    """

    def __init__(
        self,
        parameters: Parameters,
        waterfall: Waterfall,
        level: float,
        link_for: Callable[[Decoder, int], Link],
        next_level: Callable[[float, float], float],
        pool: Pool,
        rng: np.random.Generator,
    ) -> None:
        self._parameters, self._waterfall, self._link_for, self._next_level = (
            parameters,
            waterfall,
            link_for,
            next_level,
        )
        self._pool, self._rng = pool, rng
        link = self._link(waterfall.reference)
        self._search, self._edges = SetSearch(link.code, pool, link.seed), link.code.ones
        self._mean, self._multiplier = np.zeros(parameters.size), _FIRST_MULTIPLIER
        self.best, self.level, self.fer, self.generations, self.work = waterfall.reference, level, 0.0, 0, 0
        self._history = [self._mean]

    def _link(self, decoder: Decoder) -> Link:
        return self._link_for(decoder, int(self._rng.integers(2**48)))

    def run(self, effort: Effort) -> Stages[None]:
        deep: Any = None
        shallow: Any = None
        while deep is None or effort.share(self.work) < 1 - _LAST_CHOICE:
            if deep is None or deep.work > _BETWEEN_ADAPTATIONS * deep.sampler.work:
                deep, shallow = yield from self._adapted(deep, shallow, effort)
            least = _LEAST_FRAMES * self._edges * self.best.most_iterations
            work = min(max(effort.whole(self.work) / _GENERATIONS, least), effort.whole(self.work) / 30)
            yield from self._generation(deep, shallow, work, _LAST_SPREAD ** effort.share(self.work))
        yield from self._choose(deep, shallow, _LAST_CHOICE * effort.whole(self.work))

    def _adapted(self, deep: Any, shallow: Any, effort: Effort) -> Stages[tuple[Trials, Trials]]:
        """The first is adapted twice, as a floor's is, and then until the level has settled."""
        sampler, fer = (deep.sampler, deep.fer) if deep else (None, 0)
        for turn in range(1 if deep else 4):
            earlier, self.level = self.level, self._next_level(self.level, fer) if fer else self.level
            if turn > 1 and math.isclose(earlier, self.level, rel_tol=0.02):
                self.level = earlier
                break
            link = self._link(self.best)
            sampler = yield from fit_sampler(
                link,
                self.level,
                self._search,
                self._pool.share,
                sampler,
                lambda: effort.share(self.work) > 0.7,
            )
            fer, self.work = sampler.fer, self.work + sampler.work
        assert sampler is not None
        plain = Sampler.plain(link, self._waterfall.level)
        return Trials(self._pool, sampler, plain=False, earlier=deep), Trials(
            self._pool, plain, plain=True, earlier=shallow
        )

    def _measured(self, deep: Trials, shallow: Trials, decoders: list[Decoder], work: float) -> Stages[Any]:
        """ln of each decoder's FER at the target, and by how much that of its waterfall is too high."""
        before, reference = deep.work + shallow.work, self._waterfall.reference
        floors = yield from deep.run(decoders, (1 - _WATERFALL_SHARE) * work, self._rng)
        rates = yield from shallow.run([*decoders, reference], _WATERFALL_SHARE * work, self._rng)
        self.work, self.fer = self.work + deep.work + shallow.work - before, deep.fer
        # A decoder that happened to meet no failure is not infinitely better.
        floors, rates = (
            np.log(each + 0.05 * (np.median(each) or each.max() or 1)) for each in (floors, rates)
        )
        return floors, rates[:-1] - rates[-1] - self._waterfall.allowed

    def _generation(self, deep: Trials, shallow: Trials, work: float, spread: float) -> Stages[None]:
        half = spread * self._rng.standard_normal((_PAIRS, self._parameters.size))
        moves, start = np.concatenate([half, -half]), self._waterfall.reference
        decoders = [self.best, *(self._parameters.decoder(start, self._mean + move) for move in moves)]
        floors, excess = yield from self._measured(deep, shallow, decoders, work)
        order = np.argsort((floors + self._multiplier * excess)[1:] + 1e-9 * self._rng.random(len(moves)))
        utilities = np.maximum(math.log(_PAIRS + 1) - np.log(np.arange(1, len(moves) + 1)), 0)
        self._mean = self._mean + (utilities / utilities.sum() - 1 / len(moves)) @ moves[order]
        self._multiplier = max(
            self._multiplier + _MULTIPLIER_STEP * float(np.clip(excess[0], -0.3, 0.3)), _LEAST_MULTIPLIER
        )
        self.best, self.generations = self._parameters.decoder(start, self._mean), self.generations + 1
        self._history.append(self._mean)

    def _choose(self, deep: Trials, shallow: Trials, work: float) -> Stages[None]:
        """Among the start and the means of the last generations, up to a third of them.

        A mean loses the noise of the single moves, and rounding makes near decoders differ.
        """
        start, counts = self._waterfall.reference, np.geomspace(1, 1 + len(self._history) / 3, _FINALISTS)
        means = (np.mean(self._history[-int(count) :], axis=0) for count in counts)
        finalists = list(dict.fromkeys([*(self._parameters.decoder(start, each) for each in means), start]))
        floors, excess = yield from self._measured(deep, shallow, finalists, work)
        scores = (
            floors
            + _LEAST_MULTIPLIER * excess
            + 4 * max(self._multiplier, _FIRST_MULTIPLIER) * np.maximum(excess, 0)
        )
        self.best = finalists[int(scores.argmin())]
