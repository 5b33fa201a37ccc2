"""Designs a code from its length and rate: runs the search, keeps its best, and verifies the winner."""

import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qcldpc.codes.code import Code
from qcldpc.codes.files import load_code
from qcldpc.decode.settings import Decoder
from qcldpc.errors import InputError
from qcldpc.experiments.design.candidate import Candidate
from qcldpc.experiments.design.model import WATERFALL_FER
from qcldpc.experiments.design.saved import DesignFile, stated
from qcldpc.experiments.design.search import MEASURING, State, next_kind, next_round
from qcldpc.experiments.design.selection import Verification
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.design.specification import Specification, read_specification
from qcldpc.experiments.floor import FloorPoint
from qcldpc.experiments.required import Requirement, bracketing, required_ebn0
from qcldpc.experiments.settings import Transmission
from qcldpc.experiments.store.database import Store
from qcldpc.experiments.store.files import StorePath, open_store
from qcldpc.settings import flatten_settings
from qcldpc.workers.clock import Clock
from qcldpc.workers.jobs import run_jobs
from qcldpc.workers.pool import Pool
from qcldpc.workers.settings import Placement
from qcldpc.workers.stages import StagedJob, Stages
from qcldpc.workers.start import open_pool, require_pool

#: Fitted: the share of a time limit for the search, and that of the rest for the reference code's curve.
_SEARCH_SHARE, _REFERENCE_SHARE = 0.6, 0.35
_DOING = "searching for protographs", "optimising their exponents", "measuring the best"


@dataclass(frozen=True)
class Design:
    code: Code
    #: The verification's points: those of the reference code, if there is one, and then those of `code`.
    points: list[FloorPoint]
    #: What each needs for a FER of 1e-2, 1e-3, 1e-6 and so on. A gain is over the reference code.
    required: list[Requirement]
    interrupted: bool = False


class Standing(NamedTuple):
    doing: str
    drafts: int
    points: list[FloorPoint]
    #: The best code so far, with the Eb/N0 predicted for a FER of 1e-2 and for the target. On other channels
    #: that is the Eb/N0 at which BPSK on the AWGN channel has the same capacity.
    code: Code | None = None
    waterfall_db: float | None = None
    target_db: float | None = None


Progress = Callable[[Standing, float], None]


@flatten_settings
def design_code(
    *,
    request: DesignRequest,
    decoder: Decoder | None = None,
    transmission: Transmission,
    placement: Placement,
    resume: str | os.PathLike[str] | None = None,
    store: StorePath | None = None,
    progress: Progress | None = None,
) -> Design:
    """A quasi-cyclic code that has `target_fer` at as much noise as can be found, on that link.

    Give `length` and `rate`, or `like`: a code, file or catalogue name whose length, rate and ones are
    matched, and whose waterfall is not to be trailed by more than 0.1 dB. The result's `required` comes from
    samples that had no part in the search, and `store` keeps them. Quote a figure only if its `status` is
    "measured". With `budget`, one seed gives one code on any workers. The search is kept in the file
    `resume`, and goes on from what that holds. After Ctrl-C the result holds the best code so far.
    """
    if not isinstance(decoder, Decoder | None):
        raise InputError(f"a code is designed for one qcldpc.Decoder, not for {decoder!r}")
    like = None if request.like is None else load_code(request.like)
    spec = read_specification(request, like, decoder or Decoder(), transmission)
    file = None if resume is None else DesignFile(Path(resume), spec, like)
    state = file.read() if file else State()
    require_pool(**vars(placement))
    designer = None
    try:  # around the pool too, so that a second Ctrl-C while its tasks end loses nothing
        with open_store(store, write=True) as results, open_pool(**vars(placement)) as pool:
            designer = _Designer(spec, like, state, pool, progress)
            designer.search(file)
            designer.verify(results)
    except KeyboardInterrupt:
        if designer is None or designer.best is None:
            raise
        return designer.result(interrupted=True)
    return designer.result(interrupted=False)


class _Round(StagedJob):
    """A time limit ends it, and it is then lost, unless there is no code yet."""

    def __init__(self, stages: Stages[State], before: State) -> None:
        self._before = before
        super().__init__(stages)

    @property
    def has_result(self) -> bool:
        return bool(self._before.candidates)


class _Designer:
    def __init__(
        self, spec: Specification, like: Code | None, state: State, pool: Pool, progress: Progress | None
    ) -> None:
        self._spec, self._like, self._state, self._pool, self._progress = spec, like, state, pool, progress
        self._verifications: list[Verification] = []
        self._doing, self._told, request = "", 0.0, spec.request
        self._shown: tuple[Candidate, Code] | None = None
        # Tasks that are under way must end within the limit too.
        self._clock = Clock(None if request.budget else 0.98 * request.time_limit)

    @property
    def best(self) -> Candidate | None:
        return self._state.best

    @property
    def _counted_left(self) -> float:
        return 60 * (self._spec.request.budget or np.inf) - sum(self._state.spent)

    def search(self, file: DesignFile | None) -> None:
        spec, pool, clock = self._spec, self._pool, self._clock.part(_SEARCH_SHARE)
        try:
            while not self._state.candidates or min(self._counted_left, clock.left) > 0:
                kind = next_kind(spec, self._state)
                if kind == MEASURING and clock.left < self._state.last_measurement / max(pool.cores, 1) / 2:
                    break
                self._doing, job = (
                    _DOING[kind],
                    _Round(next_round(spec, self._like, self._state, pool), self._state),
                )
                run_jobs([job], pool, clock, lambda _: self._tell())
                self._state = job.value or self._state
                self._tell(at_once=not self._shown or self._shown[0] is not self.best)
                if file:
                    file.write(self._state, only_if_due=kind != MEASURING)
        finally:
            if file:
                file.write(self._state)
        while pool.pending:
            pool.collect(1)

    def verify(self, store: Store) -> None:
        assert self.best is not None
        spec, codes = self._spec, [(self._like, _REFERENCE_SHARE), (self._finished(self.best), 1)]
        for code, share in ((code, share) for code, share in codes if code):
            self._doing = f"measuring {code.name}"
            self._tell(at_once=True)
            link = spec.link(code, spec.request.seed)
            self._verifications.append(Verification(link, spec.target, store, self._pool, self._tell))
            self._verifications[-1].draw(self._clock.part(share))
        for verification in self._verifications[:-1]:
            verification.settle(self._clock)
        for waiting, verification in reversed(list(enumerate(self._verifications, 1))):
            verification.sharpen(self._clock.part(1 / waiting))
        _warn_of_one_orbit(self._verifications[-1].points, self.best.shape.lifting, spec.target)

    def _points(self) -> list[FloorPoint]:
        return [point for each in self._verifications for point in each.points]

    def _finished(self, candidate: Candidate) -> Code:
        """The same object, for as long as the candidate is."""
        if self._shown and self._shown[0] is candidate:
            return self._shown[1]
        code, like, spec = candidate.code(), self._like, self._spec
        name = f"designed-{code.sent}-{code.k}"
        asked: dict[str, Any] = vars(spec.request) | {"like": like and like.name}
        asked |= {"time_limit": None} if spec.request.budget else {}
        origin = {"method": "design", **{key: value for key, value in asked.items() if value is not None}}
        origin |= {"decoder": spec.decoder.describe()}
        if channel := stated(spec.link(code, 0).curve.transmission):
            origin |= {"channel": channel}
        name += "-new" * bool(like and like.name == name)
        self._shown = candidate, code.replace(name=spec.request.name or name, origin=origin)
        return self._shown[1]

    def _tell(self, *, at_once: bool = False) -> None:
        if self._progress is None or (time.monotonic() - self._told < 1 and not at_once):
            return
        best, self._told = self.best, time.monotonic()
        standing = Standing(self._doing, self._state.drafts, self._points())
        if best:
            standing = standing._replace(
                code=self._finished(best), waterfall_db=best.waterfall.ebn0_db, target_db=best.model.ebn0_db
            )
        self._progress(standing, max(min(self._clock.left, self._counted_left / max(self._pool.cores, 1)), 0))

    def result(self, *, interrupted: bool) -> Design:
        assert self.best is not None
        points, target = self._points(), self._spec.target
        waterfalls = required_ebn0(points, WATERFALL_FER) if target < WATERFALL_FER else []
        return Design(
            self._finished(self.best), points, waterfalls + required_ebn0(points, target), interrupted
        )


def _warn_of_one_orbit(points: list[FloorPoint], lifting: int, target: float) -> None:
    for worst in (point.classes[0] for point in bracketing(points, target)[1:] if point.classes):
        if worst.a and worst.share > 0.5 and 0 < (worst.total or worst.count) <= lifting:
            warnings.warn(
                f"{worst.share:.0%} of the winner's floor is one orbit of ({worst.a},{worst.b}) sets, "
                "which a longer search is likely to remove",
                stacklevel=5,
            )
