"""Turns the evidence on a point into what is reported, pooled over seeds and set beside Monte Carlo."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcldpc.experiments.counts import Point, binomial_interval, code_facts
from qcldpc.experiments.curve import Curve
from qcldpc.experiments.floor.evidence import Evidence
from qcldpc.experiments.floor.joining import Part, spread
from qcldpc.experiments.floor.listed_sets import older_point
from qcldpc.experiments.floor.point import Doubt, FloorClass, FloorPoint
from qcldpc.experiments.floor.verdict import Verdict, differ, judge, status_of
from qcldpc.experiments.store.pooling import Stores, pool_stores, read_points, versions

#: An estimator is named if its term is this share of the FER.
_NAMED_SHARE = 0.01


def _standing(verdict: Verdict) -> int:
    return ("at-most", "unsettled", "at-least", "measured").index(
        status_of(verdict.joined.fer, verdict.doubts)
    )


def _classes(runs: Sequence[tuple[Evidence, Verdict]], weights: Sequence[float]) -> tuple[FloorClass, ...]:
    fers: dict[tuple[int, int], float] = {}
    for (_, verdict), weight in zip(runs, weights, strict=True):
        for name, fer in verdict.joined.classes.items():
            fers[name] = fers.get(name, 0.0) + weight * fer
    listed = {each[:2]: each for _, verdict in reversed(runs) for each in verdict.samples.classes}
    examples = {name: lead for evidence, _ in runs for name, lead in evidence.examples.items()}
    total, classes = math.fsum(fers.values()), []
    for (a, b), fer in sorted(fers.items(), key=lambda item: -item[1]):
        if fer > 0:
            count, known = listed[a, b][2:] if (a, b) in listed else (0, None)
            example = tuple(examples[f"{a},{b}"].variables) if a else ()
            classes.append(FloorClass(a or None, b if a else None, count, fer, fer / total, example, known))
    return tuple(classes)


def _estimator(verdicts: Sequence[Verdict]) -> str:
    if not any(verdict.samples.passes for verdict in verdicts):
        return "monte-carlo"
    terms = {
        "sets": sum(each.joined.sampled.fer for each in verdicts),
        "splitting": sum(each.joined.rest.fer for each in verdicts),
    }
    return "+".join(name for name, fer in terms.items() if fer >= _NAMED_SHARE * sum(terms.values()))


def _ber_keys(pairs: Sequence[tuple[float, Verdict]], counted_bits: int) -> dict[str, Any]:
    """From the runs with their weights. Where nothing failed, the FER's bound is all that is known."""
    parts = [(weight * each.joined.bits.fer / counted_bits, each.joined.bits) for weight, each in pairs]
    if not (ber := sum(term for term, _ in parts)):
        return {"ber": 0.0}
    width = math.hypot(*(term * spread(part) for term, part in parts if term)) / ber
    high = ber * math.exp(width) * max(each.allowance for _, each in pairs)
    return {"ber": ber, "ber_low": ber * math.exp(-width), "ber_high": max(min(high, 1.0), ber)}


def make_floor_point(
    curve: Curve,
    level: float,
    by_seed: dict[int, Evidence],
    swept: Sequence[Point],
    stopped: str | None = None,
) -> FloorPoint:
    """Only the runs of the best status are pooled.

    They are weighted by their work, since an estimate that is too low also tends to have too low a variance.
    """
    judged = {seed: (evidence, judge(evidence)) for seed, evidence in by_seed.items()}
    best = max(_standing(verdict) for _, verdict in judged.values())
    judged = {seed: run for seed, run in judged.items() if _standing(run[1]) == best}
    runs = sorted(judged.values(), key=lambda run: -run[1].samples.work)
    verdicts = [verdict for _, verdict in runs]
    weights = [each.samples.work / sum(other.samples.work for other in verdicts) for each in verdicts]
    pairs = list(zip(weights, verdicts, strict=True))
    fer = min(math.fsum(weight * each.joined.fer for weight, each in pairs), 1.0)
    frames = sum(each.samples.frames for each in verdicts)
    errors = sum(each.samples.failures for each in verdicts)
    whole = Part(fer, sum(weight**2 * each.joined.whole.variance for weight, each in pairs))
    doubts = list({doubt.kind: doubt for each in reversed(verdicts) for doubt in each.doubts}.values())
    low, high = verdicts[0].low, verdicts[0].high
    if len(runs) > 1 and not fer:
        low, high = binomial_interval(0, frames)
    elif len(runs) > 1:
        # The runs' random errors shrink when they are pooled, but what their lists may lack does not.
        width = (
            math.hypot(*(weight * each.joined.fer * spread(each.joined.whole) for weight, each in pairs))
            / fer
        )
        low, high = (
            fer * math.exp(-width),
            min(fer * math.exp(width) * max(each.allowance for each in verdicts), 1),
        )
        if any(
            differ(one.joined.whole, other.joined.whole) for one, other in itertools.combinations(verdicts, 2)
        ):
            fers = sorted(each.joined.fer for each in verdicts)
            doubts.append(
                Doubt("seeds-disagree", f"its seeds disagree: from {fers[0]:.1e} to {fers[-1]:.1e}")
            )
    point = FloorPoint(
        **curve.level_keys(level),
        esn0_db=curve.esn0_db(level),
        fer=fer,
        fer_low=min(low, fer),
        fer_high=high,
        **_ber_keys(pairs, curve.counted_bits),
        classes=_classes(runs, weights),
        frames=frames,
        frame_errors=errors,
        effective_samples=whole.worth,
        lower_bound=bool(doubts),
        warnings=(),
        monte_carlo_fer=None,
        seconds=sum(evidence.seconds for evidence, _ in runs),
        stopped=stopped,
        seeds=tuple(judged),
        settings=curve.settings,
        status=status_of(fer, doubts),
        doubts=tuple(doubts),
        estimator=_estimator(verdicts),
        **code_facts(curve.code),
    )
    return _beside_monte_carlo(point, swept)


def _beside_monte_carlo(point: FloorPoint, swept: Sequence[Point]) -> FloorPoint:
    """With the longest sweep of the same point, and a doubt if their intervals do not meet."""

    def place(each: Point | FloorPoint) -> tuple[object, ...]:
        return each.code_digest, each.ebn0_db, each.probability, each.settings | {"codewords": "zero"}

    plain = max(
        (each for each in swept if place(each) == place(point)), key=lambda each: each.frames, default=None
    )
    if plain is None:
        return point
    doubts = list(point.doubts)
    if plain.fer_low > point.fer_high or plain.fer_high < point.fer_low:
        kind = "below-monte-carlo" if plain.fer > point.fer else "above-monte-carlo"
        doubts.append(
            Doubt(kind, f"Monte Carlo disagrees: it gives {plain.fer_low:.2e} to {plain.fer_high:.2e}")
        )
    status = status_of(point.fer, doubts)
    return replace(point, monte_carlo_fer=plain.fer or None, doubts=tuple(doubts), status=status)


def read_floors(stores: Stores) -> list[FloorPoint]:
    """The floor estimates of one store or several, pooled over seeds.

    Where a point was estimated by several methods, "auto" is given. A figure of the older method is given
    only until the point is measured afresh.
    """
    pooled = pool_stores(stores)
    swept, points = read_points(pooled), []
    for curve, level, runs in pooled.floors:
        if current := {seed: run for seed, run in runs.items() if run.evidence}:
            method = min(run.method for run in current.values())
            current = {seed: run for seed, run in current.items() if run.method == method}
            by_seed = {seed: Evidence.from_json(run.evidence) for seed, run in current.items()}
            points.append(
                replace(make_floor_point(curve, level, by_seed, swept), versions=versions(current.values()))
            )
        elif older := older_point(curve, level, {seed: run.older for seed, run in runs.items()}):
            points.append(replace(_beside_monte_carlo(older, swept), versions=versions(runs.values())))
    return points
