"""Optimised exponents against the best of random liftings, in equal time. For docs/validation.md.

python benchmarks/exponents.py [CODE] [--ebn0 DB] [--seconds S] [--seed K]

Each side has one core. The random side draws liftings of girth 6 for half its time and ranks them by the
model that design uses, which is far quicker than a floor. It then estimates the floors of the best four.
The optimisation starts from the first of those draws. Both winners are then measured on fresh samples.
"""

import argparse
from dataclasses import replace

import numpy as np

import qcldpc
from qcldpc.analyze.sets.set_list import supports
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.experiments.design.calibration import measure
from qcldpc.experiments.design.candidate import Candidate, searched, with_sets
from qcldpc.experiments.design.lifting import step
from qcldpc.experiments.design.model import Model, Waterfall
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.design.specification import read_specification
from qcldpc.experiments.design.work import Work
from qcldpc.experiments.settings import Transmission
from qcldpc.workers.clock import Clock
from qcldpc.workers.stages import run_here
from qcldpc.workers.start import open_pool

FINALISTS, WIDTH = 4, 120


def random_exponents(base, lifting, rng):
    code = qcldpc.construct_code(
        base=base.counts, lifting=lifting, method="random", seed=int(rng.integers(2**40)), workers=1
    ).code
    return np.array(
        [code.exponents[row][column] for row, column in zip(base.rows, base.columns, strict=True)]
    )


def best_random(start, seconds, rng):
    clock, drawn, model = Clock(seconds), [], start.model
    while not clock.past(0.5):
        each = replace(start, exponents=random_exponents(start.base, start.shape.lifting, rng))
        drawn.append((searched(each, each.sets, WIDTH, Work()).fers.sum(), each.code()))
    codes = [code for _, code in sorted(drawn, key=lambda each: each[0])[:FINALISTS]]
    points = qcldpc.estimate_floor(codes, model.ebn0_db, precision=0.3, time_limit=clock.left, workers=1)
    print(f"{len(drawn)} random liftings; the best four have", *(f"{point.fer:.1e}" for point in points))
    return min(zip(points, codes, strict=True), key=lambda pair: pair[0].fer)[1]


def optimised(start, spec, seconds, rng):
    clock, best = Clock(seconds), with_sets(start, spec, Work())
    with open_pool(1, None) as pool:
        while clock.left > 0:
            best = replace(step(best, spec, int(rng.integers(2**48)))[0], steps=best.steps + 1)
            if clock.past(0.4) and not best.calibrated:
                best = run_here(measure(best, spec._replace(effort=0.3), pool, int(rng.integers(2**48))))[0]
    return best.code()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "code", nargs="?", default="wifi-1944-972", help="gives the base, of single circulants"
    )
    parser.add_argument("--ebn0", type=float, default=4.2)
    parser.add_argument("--target", type=float, default=1e-12, help="the FER that the optimisation aims at")
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    like, decoder = qcldpc.load_code(options.code), qcldpc.Decoder()
    base = BaseGraph.from_table([[[None] * (p != -1) for p in row] for row in like.exponents])
    shape, model = Shape(*base.shape, like.lifting, 0, 0), Model(options.ebn0, decoder.saturation)
    spec = read_specification(
        DesignRequest(like=like, target_fer=options.target), like, decoder, Transmission()
    )
    exponents = random_exponents(base, like.lifting, np.random.default_rng(options.seed))
    line = Waterfall.usual(qcldpc.decoding_threshold(like).db + 0.7, like.k)
    start = Candidate(Parameters(shape), shape, base, exponents, line, model, supports([], like.n))
    winners = {
        "best random": best_random(start, options.seconds, np.random.default_rng(options.seed)),
        "optimised": optimised(start, spec, options.seconds, np.random.default_rng(options.seed)),
    }
    for name, code in winners.items():
        (p,) = qcldpc.estimate_floor(code, options.ebn0, precision=0.4, seed=options.seed + 1, workers=1)
        print(f"{name}: {p.fer:.2e} ({p.fer_low:.1e} to {p.fer_high:.1e}), {p.status}", flush=True)


if __name__ == "__main__":
    main()
