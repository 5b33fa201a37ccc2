"""A link at one noise level, whose frames are given by their noise and not by their index."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from qcldpc.channels.latent import Latent
from qcldpc.channels.noise import derive_key, frame_buffer, random_normals
from qcldpc.decode.engine import Engine
from qcldpc.decode.results import Results
from qcldpc.experiments.link import Link

#: Beyond it, a wrong bit is rarer than float64 can express.
MAX_EBN0_DB = 20.0
#: Drawing and loading a frame costs about as much as this many iterations.
_FRAME_OVERHEAD = 3
#: The edge updates of a batch at 25 iterations a frame: some tens of milliseconds.
_BATCH_WORK = 5e7


class OperatingPoint:
    def __init__(self, link: Link, level: float) -> None:
        self.link, self.level = link, level
        #: The work of one iteration. Estimates depend on work and never on time, so that they can be
        #: repeated.
        self.edges = max(link.code.ones, link.code.n)
        self.batch = int(np.clip(_BATCH_WORK / 25 / self.edges, 64, 512))
        self._roughnesses: dict[tuple[float, ...], list[float]] = {}

    def __reduce__(self) -> Any:
        return OperatingPoint, (self.link, self.level)

    @functools.cached_property
    def latent(self) -> Latent:
        return self.link.latent(self.level)

    def roughnesses(self, distances: tuple[float, ...]) -> list[float]:
        if distances not in self._roughnesses:
            self._roughnesses[distances] = [self.latent.roughness_at(distance) for distance in distances]
        return self._roughnesses[distances]

    def random(self, *purpose: object) -> np.random.Generator:
        """A generator that depends on the seed, the code, the level and the purpose alone."""
        return np.random.default_rng(derive_key(self.link.key("floor", self.level), *purpose))

    def true_noise(self, frames: int, rng: np.random.Generator) -> np.ndarray:
        return random_normals(frame_buffer(frames, self.latent.size), int(rng.integers(2**62)), 0)

    def engine(self, iterations: int | None = None) -> Engine:
        decoder = self.link.curve.decoder
        return self.link.engine(decoder if iterations is None else replace(decoder, iterations=iterations))

    def decode(self, noise: np.ndarray, coins: np.ndarray, engine: Engine, **wanted: bool) -> Results:
        """`wanted` are the options of `Engine.run`."""

        def received() -> Iterator[np.ndarray]:
            for start, block in self.link.blocks(0, len(noise)) if len(noise) else ():
                self.latent.llrs(noise[start : start + len(block)], block)
                yield self.link.mark_unsent(block)

        return engine.run(received(), coins, counted=self.link.counted, **wanted)

    def work(self, results: Results) -> int:
        return self.edges * (int(results.iterations.sum()) + _FRAME_OVERHEAD * len(results.iterations))


def toss_coins(frames: int, rng: np.random.Generator) -> np.ndarray:
    """What breaks each frame's ties."""
    return rng.integers(2**62, size=frames)
