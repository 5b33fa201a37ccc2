"""One iteration under each schedule, for either way of filling the lanes.

With a frame in each lane, the nodes of `graph` are those of the Tanner graph. With one frame in all lanes,
each is a strip of like nodes, and the graph's own methods say where its vectors lie.
"""

from typing import Any, NamedTuple

import numpy as np

from qcldpc.decode.graph import span
from qcldpc.decode.rules.rule import (
    SCRATCH_ROWS,
    absorb,
    begin,
    combine,
    emit,
    extrinsic,
    method,
    revise,
    turn,
    update,
)
from qcldpc.lanes import Lanes, Pointer
from qcldpc.lanes.kernels import inline, pasted
from qcldpc.lanes.memory import local_rows

_LONGEST_UNROLLED = 8
_LOCAL_ROWS = SCRATCH_ROWS * _LONGEST_UNROLLED


class Memory(NamedTuple):
    """The decoder's state. Arrays in Python and pointers in kernels."""

    channel: Any
    posteriors: Any
    #: From check to variable, and what the rule remembers, by edge.
    messages: Any
    remembered: Any
    #: For a check whose degree is not unrolled.
    scratch: Any
    extrinsics: Any


@method
def edge_at(graph: Any, edge: int) -> int:
    return edge


@method
def variable_at(graph: Any, variable: int) -> int:
    return variable


@method
def for_check(graph: Any, values: Pointer, check: int) -> Pointer:
    """`values` as vectors, of which this check can write only its own lanes."""
    return values


@method
def for_variables(graph: Any, values: Pointer) -> Pointer:
    """`values` as vectors, for a pass in rising order."""
    return values


@method
def hold(schedule: Any, extrinsics: Pointer, k: int, sent: Any) -> None:
    """Keep what a variable sends along a check's edge `k`, if `deliver` needs it."""


@method
def deliver(schedule: Any, rule: Any, posteriors: Pointer, variable: int, sent: Lanes, reply: Lanes) -> None:
    """What a variable does as soon as a check replies to what it `sent`."""


@method
def update_variables(schedule: Any, rule: Any, graph: Any, memory: Memory) -> None:
    """What the variables do after all checks."""


@method
def reads_channel(schedule: Any) -> bool:
    return False


class Flooding(NamedTuple):
    """All checks, then all variables."""

    def reads_channel(self) -> bool:
        return True

    def update_variables(self, rule: Any, graph: Any, memory: Memory) -> None:
        channel, messages = for_variables(graph, memory.channel), for_variables(graph, memory.messages)
        posteriors = for_variables(graph, memory.posteriors)
        for variable in range(graph.n):
            start, stop = span(graph.variable_starts, variable)
            at = variable_at(graph, variable)
            posteriors[at] = combine(rule, channel[at], messages, graph.edges, start, stop)


class Layered(NamedTuple):
    """One check after another, in the order of H's rows. Each updates its variables at once.

    The posterior takes back the unclipped extrinsic value, so the clip loses nothing that it had.
    """

    def hold(self, extrinsics: Pointer, k: int, sent: Lanes) -> None:
        extrinsics[k] = sent

    def deliver(self, rule: Any, posteriors: Pointer, variable: int, sent: Lanes, reply: Lanes) -> None:
        posteriors[variable] = update(rule, sent, reply)


@inline
def _update_check(task: Any, degree: int, scratch: Pointer, extrinsics: Pointer) -> None:
    schedule, rule, graph, memory, keep, check, start = task
    messages, remembered = for_check(graph, memory.messages, check), for_check(graph, memory.remembered, check)
    posteriors = for_check(graph, memory.posteriors, check)
    state = begin(rule, keep, degree)
    for k in range(degree):
        at = edge_at(graph, start + k)
        incoming = extrinsic(rule, posteriors[graph.variables[start + k]], messages[at], keep)
        hold(schedule, extrinsics, k, incoming)
        state = absorb(rule, state, revise(rule, incoming, remembered, at, keep), scratch, k)
    back = turn(rule, state)
    for k in range(degree - 1, -1, -1):
        back, message = emit(rule, back, scratch, k)
        messages[edge_at(graph, start + k)] = message
        deliver(schedule, rule, posteriors, graph.variables[start + k], extrinsics[k], message)


@pasted
def iterate(schedule: Any, rule: Any, graph: Any, memory: Memory, keep: Lanes) -> None:
    """The common degrees each get their own unrolled code, in which a check's inputs stay in registers."""
    scratch, extrinsics = local_rows(keep, _LOCAL_ROWS), local_rows(keep, _LONGEST_UNROLLED)
    for check in range(graph.m):
        start, stop = span(graph.check_starts, check)
        task, degree = (schedule, rule, graph, memory, keep, check, start), stop - start
        if degree == 3:
            _update_check(task, np.int64(3), scratch, extrinsics)
        elif degree == 4:
            _update_check(task, np.int64(4), scratch, extrinsics)
        elif degree == 5:
            _update_check(task, np.int64(5), scratch, extrinsics)
        elif degree == 6:
            _update_check(task, np.int64(6), scratch, extrinsics)
        elif degree == 7:
            _update_check(task, np.int64(7), scratch, extrinsics)
        elif degree == 8:
            _update_check(task, np.int64(8), scratch, extrinsics)
        else:
            _update_check(task, degree, memory.scratch, memory.extrinsics)
    update_variables(schedule, rule, graph, memory)
