"""A code in the making: its exponents, its worst sets and its predicted curve."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcldpc.analyze.sets.beam import beam_from
from qcldpc.analyze.sets.leaves import without_leaves
from qcldpc.analyze.sets.orbits import orbit_keys
from qcldpc.codes.code import Code
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.lifted_graph import LiftedGraph
from qcldpc.construct.protographs.parity_part import has_full_rank
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.construct.protographs.unavoidable import unavoidable_words
from qcldpc.experiments.design.model import (
    Model,
    SetFers,
    Waterfall,
    bend_waterfall,
    needed_ebn0,
    place_waterfall,
)
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work


class _Constants(NamedTuple):
    #: Derived from the 0.1 dB that `--like` allows, less the error of placing both: a waterfall may trail the
    #: reference code's by this many dB.
    allowed_db: float = 0.08
    #: Fitted: each further dB counts as so many.
    penalty: float = 6
    #: Fitted, at full effort: the failures that place a waterfall, and the edges of all runs that bend it.
    failures: int = 100
    split_edges: int = 50_000
    #: Fitted: the width of the search that judges a lifting, at full effort, and the orbits of sets that it
    #: keeps.
    width: int = 250
    listed: int = 3000


CANDIDATE = _Constants()


class Listed(NamedTuple):
    """One set of each orbit, with its key and what `SetFers` gives."""

    sets: sparse.csr_array
    keys: np.ndarray
    fers: np.ndarray
    used: np.ndarray
    classes: np.ndarray

    def only(self, rows: np.ndarray) -> "Listed":
        return Listed(*(part[rows] for part in self))


def merged(*lists: Listed) -> Listed:
    """The orbits of the largest FER, as the earliest list gives each."""
    sets, *arrays = zip(*lists, strict=True)
    found = Listed(sparse.vstack(sets, format="csr"), *map(np.concatenate, arrays))
    firsts = np.unique(found.keys, return_index=True)[1]
    return found.only(firsts[np.argsort(-found.fers[firsts])[: CANDIDATE.listed]])


def search_from(
    lifted: LiftedGraph, set_fers: SetFers, roots: np.ndarray, width: int, limit: float, work: Work
) -> Listed | None:
    """The dense sets that hold a root, or None once their FER passes the limit."""
    parts = []
    for keys, sets in beam_from(lifted.tanner, roots, width):
        count, size = sets.shape
        work.extending(count, lifted.tanner.graph.m, len(lifted.kinds))
        fers, *facts = set_fers.of_rows(size * np.arange(count + 1), sets.ravel())
        if (limit := limit - fers.sum()) < 0:
            return None
        parts.append((sets.ravel(), np.full(count, size), keys, fers, *facts))
    variables, sizes, *rest = map(np.concatenate, zip(*parts, strict=True))
    arrays = np.ones(len(variables), np.int32), variables, np.append(0, np.cumsum(sizes))
    return Listed(sparse.csr_array(arrays, shape=(len(sizes), lifted.tanner.graph.n)), *rest)


def listed(lifted: LiftedGraph, set_fers: SetFers, sets: sparse.csr_array) -> Listed:
    """Without their leaves, which change with the exponents of edges that close none of their cycles."""
    sets = without_leaves(lifted.tanner.graph, sets)
    sets = sets[np.flatnonzero(np.diff(sets.indptr))]
    return Listed(sets, orbit_keys(lifted.tanner.symmetry, sets)[0], *set_fers.of(sets))


@dataclass(frozen=True, eq=False)
class Candidate:
    parameters: Parameters
    shape: Shape
    base: BaseGraph
    exponents: np.ndarray
    waterfall: Waterfall
    #: At the Eb/N0 that the target is predicted to need.
    model: Model
    #: One of each orbit of sets, the worst first.
    sets: sparse.csr_array
    #: The steps of local search so far.
    steps: int = 0
    #: Whether a floor has been measured, and how often that of these exponents has.
    calibrated: bool = False
    measured: int = 0

    def code(self) -> Code:
        return self.base.lift(self.exponents, self.shape.lifting).replace(**self.shape.left_out())

    def lifted(self) -> LiftedGraph:
        return LiftedGraph(self.base, self.shape, self.exponents)

    def unavoidable_words(self) -> sparse.csr_array:
        return unavoidable_words(self.base, self.code())

    def encodes(self, spec: Specification) -> bool:
        """Only with a gap does that depend on the exponents."""
        return not spec.request.gap or has_full_rank(self.code().matrix)

    def cost(self, spec: Specification) -> float:
        """What the design minimises, in dB."""
        trailing = max(self.waterfall.ebn0_db - spec.reference_db - CANDIDATE.allowed_db, 0)
        return self.model.ebn0_db + CANDIDATE.penalty * trailing


def searched(candidate: Candidate, more: sparse.csr_array, width: int, work: Work) -> Listed:
    """Its sets, `more`, and what a search of the whole graph adds."""
    set_fers = SetFers(lifted := candidate.lifted(), candidate.model)
    roots = np.arange(0, lifted.tanner.graph.n, lifted.shape.lifting, dtype=np.int32).reshape(-1, 1)
    found = search_from(lifted, set_fers, roots, width, math.inf, work)
    assert found is not None
    return merged(found, listed(lifted, set_fers, sparse.vstack([candidate.sets, more], "csr")))


def with_sets(candidate: Candidate, spec: Specification, work: Work) -> Candidate:
    """With the sets that a wide search adds, and the prediction that follows."""
    work.finding_words()
    found = searched(candidate, candidate.unavoidable_words(), math.ceil(CANDIDATE.width * spec.effort), work)
    return predicted(replace(candidate, sets=found.sets), spec, work)


def with_waterfall(
    candidate: Candidate, spec: Specification, weight: float, seed: int, work: Work
) -> Candidate:
    """Measured anew. The last measure counts with that weight, since new exponents change it little."""
    link, earlier = spec.link(candidate.code(), seed), candidate.waterfall

    def on_sets(level: float) -> float:
        return (
            SetFers(candidate.lifted(), candidate.model._replace(ebn0_db=level)).of(candidate.sets)[0].sum()
        )

    placed = place_waterfall(spec, link, earlier, math.ceil(CANDIDATE.failures * spec.effort), work)
    runs = min(math.ceil(spec.effort * CANDIDATE.split_edges / link.code.ones), 12)
    found = bend_waterfall(spec, link, placed, on_sets, runs, work)
    found = Waterfall(*np.average([earlier, found], axis=0, weights=[weight, 1]).tolist())
    return predicted(replace(candidate, waterfall=found), spec, work)


def predicted(candidate: Candidate, spec: Specification, work: Work) -> Candidate:
    model = candidate.model
    needed = needed_ebn0(candidate.lifted(), candidate.sets, model, candidate.waterfall, spec.target)
    work.predicting()
    return replace(candidate, model=model._replace(ebn0_db=needed))
