"""Judges what a paper says of the foot of a BER curve: where a floor begins, and where a BER is reached."""

import itertools
import math
from dataclasses import dataclass
from statistics import NormalDist, linear_regression

from qcldpc.experiments.counts import Point
from qcldpc.experiments.floor.point import AT_LEAST, MEASURED, FloorPoint
from qcldpc.papers.claims import Claim, Statement
from qcldpc.papers.figures import Measured

#: The factor by which an extrapolated waterfall may be off.
_MARGIN = 3
_TOLERANCE_DB = 0.05
_TOO_FEW = "too few errors to fit the waterfall"


@dataclass(frozen=True)
class Waterfall:
    """The scaling law FER = Q(slope * Eb/N0 + intercept), with a fixed share of wrong bits in a failure."""

    slope: float
    intercept: float
    wrong_share: float

    def ber(self, ebn0_db: float) -> float:
        return self.wrong_share * math.erfc((self.slope * ebn0_db + self.intercept) / math.sqrt(2)) / 2

    def level(self, ber: float) -> float:
        return (-NormalDist().inv_cdf(ber / self.wrong_share) - self.intercept) / self.slope


def _is_sharp(point: Point | FloorPoint) -> bool:
    """As from ten errors or more."""
    return point.fer_high < 4 * point.fer_low


def fit_waterfall(curve: Measured) -> Waterfall | None:
    """Through the points with a FER from 0.2 to 1e-4, which lie above any floor that is in question."""
    points = {x: p for x, p in _quotable(curve).items() if _is_sharp(p) and 1e-4 <= p.fer <= 0.2}
    if len(points) < 2:
        return None
    line = linear_regression(list(points), [-NormalDist().inv_cdf(p.fer) for p in points.values()])
    last = points[max(points)]
    return Waterfall(line.slope, line.intercept, last.ber / last.fer) if line.slope > 0 else None


def _ber_interval(point: Point | FloorPoint, waterfall: Waterfall) -> tuple[float, float]:
    """Its own, or else the FER's, scaled by the share of wrong bits in a failed frame."""
    if point.ber_low and point.ber_high:
        return point.ber_low, point.ber_high
    share = point.ber / point.fer if point.fer else waterfall.wrong_share
    return point.fer_low * share, point.fer_high * share


def _quotable(curve: Measured) -> dict[float, Point | FloorPoint]:
    """By rising Eb/N0, the narrower of a sweep's point and a measured estimate."""
    known: list[tuple[float, Point | FloorPoint]] = list(curve.points.items())
    known += [(x, each) for x, each in curve.floors.items() if each.status == MEASURED]
    by_width = sorted(known, key=lambda item: item[1].fer_low / item[1].fer_high)
    return dict(sorted(dict(by_width).items()))


def _raised(curve: Measured, waterfall: Waterfall) -> list[tuple[float, float]]:
    """The Eb/N0 and least BER of each point that lies clearly above the waterfall."""
    bounds = [(x, each) for x, each in curve.floors.items() if each.status == AT_LEAST]
    lows = [(x, _ber_interval(point, waterfall)[0]) for x, point in [*_quotable(curve).items(), *bounds]]
    return sorted((x, low) for x, low in lows if low > _MARGIN * waterfall.ber(x))


def _describe(curve: Measured, waterfall: Waterfall, level: float) -> str:
    """What is known at the last measured Eb/N0 up to `level`."""
    x, point = [item for item in _quotable(curve).items() if item[0] <= level][-1]
    low, high = _ber_interval(point, waterfall)
    found = f"{point.ber:.1e} ({low:.1e} to {high:.1e})" if point.fer else f"below {high:.0e}"
    return f"the BER at {x:g} dB is {found}, and the waterfall's would be {waterfall.ber(x):.0e}"


def judge_floor(statement: Statement, curve: Measured, level: float) -> Claim:
    """That the curve has left its waterfall by `level`."""
    if (waterfall := fit_waterfall(curve)) is None:
        return statement.judge(_TOO_FEW, None)
    found, point = _describe(curve, waterfall, level), _quotable(curve).get(level)
    if any(x <= level for x, _ in _raised(curve, waterfall)):
        return statement.judge(found, True)
    on_it = point is not None and _ber_interval(point, waterfall)[1] <= _MARGIN * waterfall.ber(level)
    return statement.judge(found, False if on_it else None, found)


def judge_no_floor(statement: Statement, curve: Measured, ber: float) -> Claim:
    """That the curve follows its waterfall down to `ber`."""
    if (waterfall := fit_waterfall(curve)) is None:
        return statement.judge(_TOO_FEW, None)
    for x in (x for x, low in _raised(curve, waterfall) if low > ber):
        return statement.judge(found := _describe(curve, waterfall, x), False, found)
    for x, point in _quotable(curve).items():
        if (high := _ber_interval(point, waterfall)[1]) <= ber and high <= _MARGIN * waterfall.ber(x):
            return statement.judge(_describe(curve, waterfall, x), True)
    return statement.judge(_describe(curve, waterfall, waterfall.level(ber)), None)


def judge_crossing(statement: Statement, curve: Measured, ber: float, threshold: float) -> Claim:
    """That `ber` is reached the claimed number of dB above `threshold`. Extrapolation settles nothing."""
    seen = [(x, point.ber) for x, point in _quotable(curve).items() if _is_sharp(point)]
    for (left, above), (right, below) in itertools.pairwise(seen):
        if above > ber >= below:
            gap = left + (right - left) * math.log(above / ber) / math.log(above / below) - threshold
            witness = f"the BER is {above:.1e} at {left:g} dB and {below:.1e} at {right:g} dB"
            return statement.judge(round(gap, 2), abs(gap - statement.claimed) <= _TOLERANCE_DB, witness)
    if (waterfall := fit_waterfall(curve)) is None:
        return statement.judge(_TOO_FEW, None)
    last, reached = seen[-1]
    found = f"{waterfall.level(ber) - threshold:.2f} (extrapolated); the BER is {reached:.0e} at {last:g} dB"
    return statement.judge(found, None)
