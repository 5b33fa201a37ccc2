"""The search for a code, as rounds that each follow from the one before and from the seed alone.

A round makes drafts, or gives steps of local search to good candidates, or measures the one that is predicted
to be the best. The kind that has had the least work for its share goes next.

A draft cannot beat a code whose exponents have long been optimised. So a candidate competes only within its
*tier*, with those that have had about as many steps, and each tier gets as many steps as any other (Hornby's
age layers, 2006). Predictions tend to be too good until a measurement corrects them, so the candidates that
have had one form a tier of their own. The winner is the best that has been measured. The least of many
estimates tends to be a lucky one, so it is measured again as they add up, each time with twice the work.

No round knows the budget, the clock or the workers, so a search that goes on from a saved one is the search
that a larger budget would have made.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcldpc.codes.code import Code
from qcldpc.errors import NotFoundError
from qcldpc.experiments.design.calibration import expected_seconds, measure
from qcldpc.experiments.design.candidate import Candidate, predicted
from qcldpc.experiments.design.lifting import step
from qcldpc.experiments.design.model import (
    MODEL,
    Waterfall,
    bend_waterfall,
    place_waterfall,
    shannon_limit_db,
)
from qcldpc.experiments.design.objective import allowed_threshold
from qcldpc.experiments.design.parameters import first_parameters, random_parameters, varied_parameters
from qcldpc.experiments.design.protographs import draft
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work
from qcldpc.workers.pool import Pool
from qcldpc.workers.stages import Stages

DRAFTING, LIFTING, MEASURING = range(3)


class _Constants(NamedTuple):
    #: Fitted: the share of the work for each kind of round.
    shares: tuple[float, float, float] = (0.35, 0.2, 0.45)
    #: Fitted: the effort starts here, and is full after so many seconds.
    first_effort: float = 0.1
    full_effort: float = 20
    #: Derived from keeping two cores busy and then many: a round has a task for so many seconds of all the
    #: work so far, within these.
    seconds_per_task: float = 100
    tasks: tuple[int, int] = (4, 128)
    #: First choices: each tier starts at this many times the steps of the one before, and keeps so many
    #: candidates. That of rank r in its tier is chosen with odds exp(-r / this), for a variation and for a
    #: step.
    tier_ratio: int = 4
    kept: int = 5
    parent_rank: float = 2
    step_rank: float = 0.8
    #: Fitted to designs of 576 and 1,944 bits, whose steps gained at most 0.4 dB: none is kept this far
    #: behind the best.
    behind_db: float = 0.5
    #: Derived from the standard error of one measurement: a code with the work of m first measurements counts
    #: as this over the root of m worse, in dB. The winner is measured again each time that all measurements
    #: grow this many times.
    luck_db: float = 0.07
    again: int = 4
    #: First choice: the scale of new drafts is a running mean over about so many measurements.
    scale_memory: int = 4
    #: The first round makes so many drafts, at little effort. Their parameters are then tried again.
    quick_drafts: int = 2
    #: Fitted: so many drafts are drawn at random, and then this share.
    random_drafts: int = 24
    random_share: float = 0.2
    #: Derived from 0.015 dB: the failures that place the reference code's waterfall.
    reference_failures: int = 800
    #: Fitted: waterfalls lie about this far from where their thresholds suggest, so the ceiling varies by it.
    ceiling_spread_db: float = 0.02
    most_failed_drafts: int = 60


_SEARCH = _Constants()


class State(NamedTuple):
    """All that a search goes on from."""

    rounds: int = 0
    #: The counted seconds of each kind of round, and those of the last measurement.
    spent: tuple[float, ...] = (0.0, 0.0, 0.0)
    last_measurement: float = 0.0
    drafts: int = 0
    measurements: int = 0
    #: The best of each tier, and the best that have been measured. Both have the best first.
    candidates: Sequence[Candidate] = ()
    finalists: Sequence[Candidate] = ()
    #: That of the model, as the last measurements have it. Candidates take it until they are measured.
    scale: float = MODEL.scale
    reference_db: float | None = None

    @property
    def best(self) -> Candidate | None:
        return next(iter(self.finalists or self.candidates), None)


def _tiers(candidates: Sequence[Candidate]) -> dict[int, list[int]]:
    """The places of each one's candidates."""
    tiers: dict[int, list[int]] = {}
    for at, each in enumerate(candidates):
        tier = next(tier for tier in itertools.count() if each.steps < _SEARCH.tier_ratio**tier)
        tiers.setdefault(-1 if each.calibrated else tier, []).append(at)
    return tiers


def _as_of(spec: Specification, state: State) -> Specification:
    effort = min(_SEARCH.first_effort + sum(state.spent) / _SEARCH.full_effort, 1)
    return spec._replace(
        effort=effort, reference_db=math.inf if state.reference_db is None else state.reference_db
    )


def next_kind(spec: Specification, state: State) -> int:
    """A measurement is long, so it waits until its share can pay for it."""
    unmeasured = any(not each.measured for each in state.candidates)
    ahead = (state.last_measurement or expected_seconds(_as_of(spec, state))) if unmeasured else math.inf
    due = np.add(state.spent, [0, 0, ahead]) / _SEARCH.shares
    return int(due.argmin()) if state.candidates else DRAFTING


def next_round(spec: Specification, like: Code | None, state: State, pool: Pool) -> Stages[State]:
    rng, kind = np.random.default_rng([spec.request.seed, state.rounds]), next_kind(spec, state)
    if like and state.reference_db is None:
        (level,) = yield [(_reference_db, spec, like, int(rng.integers(2**48)))]
        state = state._replace(reference_db=level)
    spec = _as_of(spec, state)
    tasks = 2 * int(np.clip(sum(state.spent) / _SEARCH.seconds_per_task, *_SEARCH.tasks) // 2)
    if kind == DRAFTING:
        state, seconds = yield from _drafts(
            spec, like, state, tasks if state.rounds else _SEARCH.quick_drafts, rng
        )
    elif kind == LIFTING:
        state, seconds = yield from _steps(spec, state, tasks, rng)
    else:
        state, seconds = yield from _measurement(spec, state, pool, rng)
    return state._replace(
        rounds=state.rounds + 1,
        spent=tuple(before + seconds * (at == kind) for at, before in enumerate(state.spent)),
        candidates=_kept(spec, state.candidates),
    )


def _bar(costs: dict[Candidate, float], calibrated: bool) -> float:
    """Predictions that a measurement has corrected are not comparable with the others."""
    return (
        min((costs[each] for each in costs if each.calibrated == calibrated), default=math.inf)
        + _SEARCH.behind_db
    )


def _kept(spec: Specification, candidates: Sequence[Candidate]) -> list[Candidate]:
    costs = {each: each.cost(spec) for each in candidates}
    bars = [_bar(costs, calibrated) for calibrated in (False, True)]
    ranked = sorted((each for each in costs if costs[each] <= bars[each.calibrated]), key=costs.__getitem__)
    return [
        ranked[at] for at in sorted(at for tier in _tiers(ranked).values() for at in tier[: _SEARCH.kept])
    ]


def _reference_db(spec: Specification, like: Code, seed: int) -> float:
    guess = Waterfall.usual(shannon_limit_db(like.rate) + 2, like.k)
    placed = place_waterfall(spec, link := spec.link(like, seed), guess, _SEARCH.reference_failures, Work())
    # A straight one is placed at a higher FER, so its level depends on its slope.
    return (placed if placed.bend else bend_waterfall(spec, link, placed, lambda _: 0, 2, Work())).ebn0_db


def _drawn(candidates: Sequence[Candidate], mean_rank: float, rng: np.random.Generator) -> int:
    """The place of a good candidate of any tier."""
    tiers = list(_tiers(candidates).values())
    tier = tiers[rng.integers(len(tiers))]
    return tier[math.floor(rng.exponential(mean_rank)) % len(tier)]


def _drafts(
    spec: Specification, like: Code | None, state: State, count: int, rng: np.random.Generator
) -> Stages[tuple[State, float]]:
    first = first_parameters(spec, like) if state.drafts < _SEARCH.random_drafts else []
    first = first[max(state.drafts - _SEARCH.quick_drafts, 0) :][:count]
    #: Each with its ceiling: a variation has that of its parent, and the others that of all candidates.
    usual = allowed_threshold(spec, state.candidates)
    chosen = [(each, usual) for each in first]
    while len(chosen) < count:
        if (
            state.drafts < _SEARCH.random_drafts
            or not state.candidates
            or rng.random() < _SEARCH.random_share
        ):
            chosen.append((random_parameters(spec, rng), usual))
        else:
            among = state.finalists if state.finalists and rng.random() < 0.5 else state.candidates
            parent = among[_drawn(among, _SEARCH.parent_rank, rng)]
            chosen.append(
                (varied_parameters(parent.parameters, spec, rng), allowed_threshold(spec, [parent]))
            )
    costs = {each: each.cost(spec) for each in state.candidates}
    last = [costs[state.candidates[at]] for at in _tiers(state.candidates).get(0, [])[_SEARCH.kept - 1 :]]
    bar = min([_bar(costs, False), *last])
    tasks = []
    for each, allowed in chosen:
        ceiling = allowed + rng.normal(0, _SEARCH.ceiling_spread_db)
        tasks.append(
            (draft, spec._replace(ceiling_db=ceiling), each, state.scale, int(rng.integers(2**48)), bar)
        )
    made = yield tasks
    candidates = [*state.candidates, *(each for each, _ in made if each)]
    if not candidates and state.drafts >= _SEARCH.most_failed_drafts:
        raise NotFoundError(
            f"no code was found that meets the request with {spec.max_ones:,} ones; raise --max-ones"
        )
    return state._replace(drafts=state.drafts + count, candidates=candidates), sum(work for _, work in made)


def _steps(
    spec: Specification, state: State, count: int, rng: np.random.Generator
) -> Stages[tuple[State, float]]:
    """A candidate that is drawn twice keeps the better of its two steps."""
    candidates = list(state.candidates)
    places = [_drawn(candidates, _SEARCH.step_rank, rng) for _ in range(count)]
    made = yield [(step, candidates[place], spec, int(rng.integers(2**48))) for place in places]
    for place, times in Counter(places).items():
        own = (each for at, (each, _) in zip(places, made, strict=True) if at == place)
        candidates[place] = replace(
            min(own, key=lambda each: each.cost(spec)), steps=candidates[place].steps + times
        )
    return state._replace(candidates=candidates), sum(work for _, work in made)


def _cautious_cost(spec: Specification, finalist: Candidate) -> float:
    return finalist.cost(spec) + _SEARCH.luck_db / math.sqrt(2**finalist.measured - 1 or 0.1)


def _measurement(
    spec: Specification, state: State, pool: Pool, rng: np.random.Generator
) -> Stages[tuple[State, float]]:
    """At least every other one goes to a new protograph, since steps gain less than they are predicted to.

    The code then has a step at once, or one orbit that the model missed would cost it its place.
    """
    if state.finalists and _SEARCH.again ** state.finalists[0].measured <= state.measurements:
        chosen = state.finalists[0]
    else:
        waiting = [each for each in state.candidates if not each.measured]
        bar = (
            _cautious_cost(spec, state.finalists[0])
            if state.finalists and state.measurements % 2
            else -math.inf
        )
        hopeful = [each for each in waiting if each.calibrated and each.cost(spec) + _SEARCH.luck_db < bar]
        chosen = min(hopeful or waiting, key=lambda each: each.calibrated)
    found, seconds = yield from measure(chosen, spec, pool, int(rng.integers(2**48)))

    def same(each: Candidate) -> bool:
        return each.base == chosen.base and np.array_equal(each.exponents, chosen.exponents)

    finalists, count = [found, *itertools.filterfalse(same, state.finalists)], state.measurements + 1
    finalists.sort(key=lambda each: _cautious_cost(spec, each))
    state = state._replace(
        finalists=finalists[: _SEARCH.kept],
        measurements=count,
        scale=state.scale * (found.model.scale / state.scale) ** (1 / min(count, _SEARCH.scale_memory)),
        last_measurement=seconds,
    )
    ((mended, stepping),) = yield [(step, found, spec, int(rng.integers(2**48)))]
    candidates = [replace(mended, steps=each.steps + 1) if same(each) else each for each in state.candidates]
    work = Work()
    renewed = [
        each
        if each.calibrated
        else predicted(replace(each, model=each.model._replace(scale=state.scale)), spec, work)
        for each in candidates
    ]
    return state._replace(candidates=renewed), seconds + stepping + work.seconds
