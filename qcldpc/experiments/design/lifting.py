"""Optimises the exponents of a candidate, by local search.

A move takes an edge with odds in proportion to the predicted FER of the listed sets that use it, and a new
exponent that closes only light cycles. Those sets are then gone, and every new set passes through that edge,
so a search from there finds what the move has cost. It is accepted if

    FER of the new sets < FER of those that are gone + slack * the whole FER * an exponential draw,

which is Metropolis's rule. That search misses some sets, so a *step* of many moves is kept only if a wide
search of the whole graph agrees.
"""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcldpc.construct.search.cycle_weights import cycle_weights, open_edges, weigh_base
from qcldpc.experiments.design.candidate import (
    Candidate,
    listed,
    merged,
    search_from,
    with_sets,
    with_waterfall,
)
from qcldpc.experiments.design.model import SetFers
from qcldpc.experiments.design.specification import Specification
from qcldpc.experiments.design.work import Work


class _Constants(NamedTuple):
    #: Fitted: the widths of the searches that judge a move, narrow first.
    move_widths: tuple[int, ...] = (2, 10, 50)
    #: Fitted: a move tries so many exponents, from this share with the lightest cycles.
    tried: int = 4
    lightest: float = 0.2
    slack: float = 0.02
    #: Fitted: a step's counted seconds are drawn from this range.
    step_seconds: tuple[float, float] = (0.3, 3.0)
    #: Derived from Wi-Fi's codes, for which those are: the ones of H over the root of its checks.
    usual_size: float = 200
    #: Fitted: the waterfall is measured again after every other step at first, and half as often after
    #: these.
    waterfall_steps: int = 2


_LIFTING = _Constants()


def local_search(candidate: Candidate, seconds: float, seed: int, work: Work) -> Candidate:
    """The best lifting met in that much counted time, with its sets. Its prediction is not renewed."""
    rng, set_fers = np.random.default_rng(seed), SetFers(lifted := candidate.lifted(), candidate.model)
    found, edges, weighted = (
        merged(listed(lifted, set_fers, candidate.sets)),
        open_edges(lifted.base),
        weigh_base(lifted.base),
    )
    least, end = found.fers.sum(), work.seconds + seconds
    while work.seconds < end and (by_edge := found.fers @ found.used[:, edges]).sum() > 0:
        edge = rng.choice(edges, p=by_edge / by_edge.sum())
        old, gone = lifted.exponents[edge], found.used[:, edge]
        limit = found.fers[gone].sum() + _LIFTING.slack * rng.exponential() * found.fers.sum()
        weights = cycle_weights(weighted, lifted.exponents, lifted.shape.lifting, edge)
        work.weighing(1, len(lifted.kinds))
        values = np.argsort(weights)[: 2 + int(_LIFTING.lightest * len(weights))]
        values = values[(values != old) & (weights[values] < weights[old] + 50)]
        for value in values[
            np.unique((len(values) * rng.random(_LIFTING.tried) ** 2).astype(int))[: len(values)]
        ]:
            lifted.place(edge, value)
            roots = lifted.pairs_through(edge)
            searches = (
                search_from(lifted, set_fers, roots, width, limit, work) for width in _LIFTING.move_widths
            )
            new = list(itertools.takewhile(lambda each: each is not None, searches))
            if len(new) == len(_LIFTING.move_widths):
                found = merged(*filter(None, new), found.only(np.flatnonzero(~gone)))
                break
        else:
            lifted.place(edge, old)
        if found.fers.sum() < least:
            least, candidate = (
                found.fers.sum(),
                replace(candidate, exponents=lifted.exponents.copy(), sets=found.sets),
            )
    return candidate


def step(candidate: Candidate, spec: Specification, seed: int) -> tuple[Candidate, float]:
    """The candidate after one step, and its work."""
    rng, work = np.random.default_rng(seed), Work()
    candidate = improved(candidate, spec, math.exp(rng.uniform(*np.log(_LIFTING.step_seconds))), seed, work)
    odds = _LIFTING.waterfall_steps / (_LIFTING.waterfall_steps + candidate.steps) / 2
    if not candidate.calibrated and rng.random() < odds:
        candidate = with_waterfall(candidate, spec, 1, seed, work)
    return candidate, work.seconds


def improved(candidate: Candidate, spec: Specification, seconds: float, seed: int, work: Work) -> Candidate:
    """By a local search of so many seconds, or longer where the sets are slow to find."""
    graph = candidate.lifted()
    seconds *= spec.effort * max(len(graph.kinds) / math.sqrt(graph.tanner.graph.m) / _LIFTING.usual_size, 1)
    if (moved := local_search(candidate, seconds, seed, work)) is candidate or not moved.encodes(spec):
        return candidate
    moved = with_sets(replace(moved, measured=0), spec, work)
    return min(candidate, moved, key=lambda each: each.model.ebn0_db)
