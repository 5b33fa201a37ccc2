"""Keeps a design's search in a file, so that a later one goes on from there."""

from pathlib import Path
from typing import Any

import numpy as np

from qcldpc.analyze.sets.set_list import supports
from qcldpc.codes.code import Code
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.construct.search.resuming import SavedState
from qcldpc.experiments.design.candidate import Candidate
from qcldpc.experiments.design.model import Model, Waterfall
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.search import State
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.store.keys import from_keys, to_keys
from qcldpc.settings import Settings, declared

_KIND, _VERSION = "qcldpc design", 1
_STATE = {
    key: key
    for key in ("rounds", "spent", "last_measurement", "drafts", "measurements", "scale", "reference_db")
}
_LISTS = "candidates", "finalists"
_CANDIDATE = {key: key for key in ("steps", "calibrated", "measured")}
_PARAMETERS = {
    key: key
    for key in (
        "punctured",
        "caution",
        "least_degree",
        "most_degree",
        "core",
        "tail",
        "start",
        "moves",
        "iterations",
        "weight",
    )
}
#: These do not change the course of a search.
_ASIDE = "like", "name", "budget", "time_limit"


def _write_candidate(each: Candidate) -> dict[str, Any]:
    base, model = each.base, each.model
    return to_keys(each, _CANDIDATE) | {
        "shape": each.shape,
        "edges": [base.rows, base.columns, base.fixed, each.exponents.tolist()],
        "waterfall": each.waterfall,
        "model": [model.ebn0_db, model.clip, model.scale, model.factors.tolist(), model.corrected],
        "sets": [row.tolist() for row in np.split(each.sets.indices, each.sets.indptr[1:])[:-1]],
        "parameters": to_keys(each.parameters, _PARAMETERS) | {"shape": each.parameters.shape},
    }


def _read_candidate(held: dict[str, Any]) -> Candidate:
    shape, (rows, columns, fixed, exponents) = Shape(*held["shape"]), held["edges"]
    level, clip, scale, factors, *corrected = held["model"]
    return Candidate(
        Parameters(
            Shape(*held["parameters"]["shape"]),
            **from_keys(Parameters._field_defaults | held["parameters"], _PARAMETERS),
        ),
        shape,
        BaseGraph((shape.rows, shape.columns), tuple(rows), tuple(columns), tuple(fixed)),
        np.array(exponents),
        Waterfall(*held["waterfall"]),
        Model(level, clip, scale, np.array(factors), *corrected),
        supports(held["sets"], shape.columns * shape.lifting),
        **from_keys(held, _CANDIDATE),
    )


def stated(group: Settings) -> dict[str, Any]:
    """The settings that are off their defaults, so that a new setting changes nothing."""
    return {
        each.key: value
        for each in declared(type(group))
        if (value := getattr(group, each.name)) != each.default
    }


class DesignFile:
    def __init__(self, path: Path, spec: Specification, like: Code | None) -> None:
        asked = {key: value for key, value in stated(spec.request).items() if key not in _ASIDE}
        self._file = SavedState(path, _KIND, _VERSION, [asked, spec.curve_settings, like and like.digest])

    def read(self) -> State:
        if (held := self._file.read()) is None:
            return State()
        lists: dict[str, Any] = {name: list(map(_read_candidate, held[name])) for name in _LISTS}
        return State(**from_keys(held, _STATE), **lists)

    def write(self, state: State, *, only_if_due: bool = False) -> None:
        if self._file.due or not only_if_due:
            lists = {name: list(map(_write_candidate, getattr(state, name))) for name in _LISTS}
            self._file.write(to_keys(state, _STATE) | lists)
