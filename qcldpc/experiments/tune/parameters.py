"""The decoders that a tuning may choose, as points of a space in which one unit is a fair step on any axis.

The first three coordinates move the step, the scale and the offset. Each column of weights then has two for
each iteration: one of smooth changes, which neighbouring iterations share, and one of that iteration alone.
Late iterations see few frames, and none of the waterfall's easy ones, so their weights move further.

A short word cannot both resolve the small messages of the waterfall and hold the large ones that undo a
trapping set. But with a channel weight g, a message's step stands for an LLR of step / g. The last
coordinates move that *message step* over the iterations, and the weights and the offset with it, so that
nothing changes but the rounding and the clip. No one weight leads there, as each alone spoils the waterfall.
"""

import itertools
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from qcldpc.decode.settings import Decoder
from qcldpc.decode.weights_table import as_columns
from qcldpc.errors import InputError
from qcldpc.experiments.tune.settings import BY_ITERATION, CONSTANTS

#: Chosen on `benchmarks/tuning.py published`: a unit of ln step, of the scale, and of the offset in steps.
_UNITS = np.array([0.08, 0.025, 0.1])
#: Chosen likewise: a unit of a weight in the first iteration and in the last, and its smooth part's reach as
#: a share of the iterations. An offset's unit, in steps, is `_OFFSET_UNIT` times a weight's.
_FIRST, _LAST, _REACH, _OFFSET_UNIT = 0.02, 0.12, 0.12, 2
#: First choices, tried on `benchmarks/tuning.py gain`: ln of the message step is linear between so many
#: iterations, and this is a unit of its change from one to the next.
_KNOTS, _MESSAGE_UNIT = 6, 0.1
#: Likewise: the scale makes up for the rounding of an offset, at a message of this LLR.
_TYPICAL_LLR = 3
#: Past so many iterations, the weights repeat their last row.
_MOST_ROWS = 100
#: The constant settings that are tried first: the step over its default, the scale, and the offset in steps.
_GRID = (0.5, 0.7, 1, 1.4, 2), (0.625, 0.75, 0.875, 1), (0, 1, 2)
#: In floating point, an offset's "step".
_FLOAT_STEP = 0.25


def allowed_weights(terms: int | None) -> np.ndarray:
    """Rising, from 0 to 3."""
    if terms is None:
        return np.arange(3 * 64 + 1) / 64
    parts = [0, *(sign * 2.0**power for sign in (1, -1) for power in range(-4, 2))]
    sums = np.unique([sum(each) for each in itertools.combinations_with_replacement(parts, terms)])
    return sums[(sums >= 0) & (sums <= 3)]


def given_settings(decoder: Decoder) -> list[str]:
    """Those of the settings that could be chosen which differ from their defaults."""
    plain = Decoder(rule="min-sum", bits=decoder.bits, clip=1e9)
    return [name for name in (*CONSTANTS, "weights") if getattr(decoder, name) != getattr(plain, name)]


class Parameters:
    def __init__(self, given: Decoder, kept: Collection[str], terms: int | None) -> None:
        uses = CONSTANTS if given.whole else given.check_rule.uses
        offsets = given.offset if "offset" in kept else 0
        # An LLR that stays as given must remain a multiple of the step.
        tied = offsets or given.post_process or ("weights" in kept and "offset" in as_columns(given.weights))
        kept = {*kept, *["step"] * bool(tied or not given.bits)}
        self.constants = [name for name in CONSTANTS if name in uses and name not in kept]
        weighted = "weights" in uses and "weights" not in kept and given.iterations > 0
        self.columns = [name for name in BY_ITERATION if weighted and name not in kept]
        self.columns += ["offset"] * (weighted and "offset" in self.constants)
        if not self.constants and not self.columns:
            raise InputError(
                f"{given.rule} has nothing to tune here; min-sum has a scale, an offset and weights"
            )
        self._given, self._allowed = given, allowed_weights(terms)
        rows = np.linspace(0, 1, min(given.most_iterations, _MOST_ROWS))
        smooth = np.exp(-(((rows[:, None] - rows) / _REACH) ** 2))
        parts = np.hstack([smooth / np.linalg.norm(smooth, axis=1, keepdims=True), np.eye(len(rows))])
        self._basis = (_FIRST + (_LAST - _FIRST) * rows[:, None]) * parts
        knots = np.arange(_KNOTS if given.bits and "channel" in self.columns else 0)
        self._rises = _MESSAGE_UNIT * np.clip((_KNOTS - 1) * rows[:, None] - knots + 1, 0, 1)
        self._ends = np.cumsum([len(CONSTANTS), len(self.columns) * parts.shape[1]])
        self.size = self._ends[-1] + len(knots)

    def _nearest(self, values: Any, most: float = np.inf) -> Any:
        allowed = self._allowed[self._allowed <= most]
        return allowed[np.abs(np.asarray(values)[..., None] - allowed).argmin(axis=-1)]

    def _constant(self, step: float, scale: float, steps: float) -> Decoder:
        """The given decoder with those constants, as far as they are to be chosen."""
        given = self._given
        chosen = {
            "step": min(float(f"{step:.3g}"), given.clip),
            "scale": float(self._nearest(scale, 1)) or 1 / 16,
        }
        values: dict[str, Any] = {name: chosen.get(name) for name in self.constants}
        if "offset" in values:
            values["offset"] = float(self._as_offsets(steps, values.get("step", given.step)))
        return replace(given, **values, weights=None if self.columns else given.weights)

    def _as_offsets(self, steps: Any, step: float | None) -> Any:
        steps = np.maximum(steps, 0)
        return np.round(np.rint(steps) * step if step else np.rint(16 * steps) * _FLOAT_STEP / 16, 9)

    def grid(self) -> list[Decoder]:
        step = Decoder(rule="min-sum", bits=self._given.bits, clip=1e9).step or 1
        every = (self._constant(factor * step, *rest) for factor, *rest in itertools.product(*_GRID))
        return list(dict.fromkeys([self._given, *every]))

    def decoder(self, start: Decoder, point: np.ndarray) -> Decoder:
        """That at `point`, where the origin is `start`, or the nearest to it that may be chosen."""
        constants, by_column, rises = np.split(point, self._ends)
        moved, unit = _UNITS * constants, start.step or _FLOAT_STEP
        step, scale, steps = unit * np.exp(moved[0]), start.scale + moved[1], start.offset / unit + moved[2]
        if not self.columns:
            return self._constant(step, scale, steps)
        plain, rows = self._constant(step, 1, 0), len(self._basis)
        change = dict(
            zip(self.columns, by_column.reshape(len(self.columns), -1) @ self._basis.T, strict=True)
        )
        held = {
            name: np.pad(each[:rows], (0, rows - len(each[:rows])), "edge")
            for name, each in as_columns(start.weights).items()
        }
        step = plain.step or _FLOAT_STEP
        message_step = unit * np.exp(self._rises @ rises) if rises.size else np.full(rows, step)
        # A message is read in the next iteration, or by a later layer, which is about half as far.
        lag = 1 if start.schedule == "flooding" else 0.5
        factor = (message_step / np.append(message_step[1:], message_step[-1])) ** lag * scale / plain.scale
        columns = {}
        if "offset" in change:
            wanted = np.maximum(unit * (steps + _OFFSET_UNIT * change["offset"]) + held.get("offset", 0), 0)
            columns["offset"] = self._as_offsets(wanted / message_step, plain.step)
            factor *= 1 + (columns["offset"] * message_step / step - wanted) / _TYPICAL_LLR
        if "channel" in change:
            columns["channel"] = self._nearest(
                (held.get("channel", 1) + change["channel"]) * step / message_step
            )
        signs = {"satisfied_check": -1, "unsatisfied_check": 1} if "unsatisfied" in change else {"check": 0}
        for name, sign in signs.items():
            weights = held.get(name, held.get("check", held.get("satisfied_check", 1)))
            columns[name] = self._nearest(
                factor * weights + change["check"] + sign * change.get("unsatisfied", 0)
            )
        return replace(plain, weights=columns)
