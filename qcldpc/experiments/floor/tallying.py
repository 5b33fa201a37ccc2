"""The tasks that turn frames into evidence: a batch of samples, or the last failures of a run."""

import math
from typing import NamedTuple

import numpy as np

from qcldpc.experiments.floor.evidence import Lead, Tally, added
from qcldpc.experiments.floor.failures import Failures, find_failures, mean_on
from qcldpc.experiments.floor.operating_point import toss_coins
from qcldpc.experiments.floor.sampling.mixture import Mixture
from qcldpc.experiments.floor.splitting import CHAINS, States

#: A failure is out of the early sets' reach if they alone would weigh it this many times more.
_LATE = math.log(100)
_LEADS_OF_A_TASK = 16


class Tallied(NamedTuple):
    tally: Tally
    #: The heaviest failure of each class by "a,b", and the heaviest on sets that the plan lacks.
    examples: dict[str, Lead]
    leads: list[Lead]
    work: int


def _tally(mixture: Mixture, failures: Failures, masses: np.ndarray) -> Tallied:
    weighed, bit_errors, blamed, _, work = failures
    powers, a, b = np.floor(weighed.log_weights / math.log(2) + 1e-9), blamed.a, blamed.b
    late = weighed.log_early_weights - weighed.log_weights > _LATE
    sums = np.ones(len(masses)), masses, masses**2, masses * bit_errors, masses * late
    x = mean_on(blamed.support, weighed.x, mixture.point.latent.sent)

    def lead(row: int) -> Lead:
        return Lead(float(masses[row]), float(x[row]), sorted(blamed.variables(row).tolist()))

    order = np.argsort(-masses, kind="stable")
    order = order[a[order] > 0]
    firsts = order[np.unique(blamed.family[order] >> 1, return_index=True)[1]]
    unlisted = order[~mixture.lists(blamed.key[order])][:_LEADS_OF_A_TASK]
    examples = {f"{a[row]},{b[row]}": lead(row) for row in firsts}
    return Tallied(added(np.column_stack([powers, a, b, *sums])), examples, list(map(lead, unlisted)), work)


def tally_samples(mixture: Mixture, frames: int, seed: int) -> Tallied:
    rng = np.random.default_rng(seed)
    failures = find_failures(mixture, mixture.draw(frames, rng)[0], toss_coins(frames, rng))
    return _tally(mixture, failures, np.exp(failures.weighed.log_weights))


def tally_run(mixture: Mixture, states: States, fer: float) -> Tallied:
    failures = find_failures(mixture, *states)
    return _tally(mixture, failures, np.full(len(failures.bit_errors), fer / CHAINS))
