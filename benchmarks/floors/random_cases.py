"""Looks for silent misses: floors of random codes, decoders and channels, beside a truth from elsewhere.

python benchmarks/floors/random_cases.py [--seed S] [--cases 30] [--workers W] [--folder DIR]

The truth is Monte Carlo at the lowest FER that it can afford, where a low clip or a short word brings the
floor within reach. For a disguised code it is the floor of the same code in quasi-cyclic order, far deeper.
Each case is estimated under a short time limit and under two minutes. The run resumes from its folder, and
prints every case, misses included.
"""

import argparse
import json
import math
import warnings
from dataclasses import asdict
from pathlib import Path

import numpy as np
from disguise import disguised
from scipy import sparse

import qcldpc
from qcldpc import Code, Decoder
from qcldpc.results.labels import settings_label

#: Monte Carlo's errors, and the frames times edges that it may spend on them.
ERRORS, BUDGET = 50, 4e9
SHORT_LIMITS, LONG_LIMIT, PRECISION = (5, 10, 20), 120, 0.25
#: By column weight, the shapes of the base. Weight 0 stands for an irregular one.
SHAPES = {
    3: [(3, 6), (3, 9), (3, 15)],
    4: [(4, 8), (4, 16)],
    5: [(5, 15), (5, 20)],
    6: [(6, 18), (6, 24)],
    0: [(6, 12), (6, 18)],
}


def irregular_base(rows, cols, rng):
    """A staircase of degree 2, a quarter of heavy columns, and degree 3 for the rest."""
    base = np.zeros((rows, cols), int)
    for column in range(cols):
        degree = rows if column < cols // 4 else 3
        chosen = (
            [cols - 1 - column, cols - column]
            if column > cols - rows
            else rng.choice(rows, degree, replace=False)
        )
        base[chosen, column] = 1
    return base


def unstructured(base, lifting, rng):
    """Random permutations in place of circulants, mended until few 4-cycles are left."""
    blocks = np.argwhere(base)
    checks = (blocks[:, :1] * lifting + np.arange(lifting)).ravel()
    columns = blocks[:, 1:] * lifting + rng.permuted(np.tile(np.arange(lifting), (len(blocks), 1)), axis=1)
    for _ in range(60):
        matrix = sparse.csr_array((np.ones(len(checks), int), (checks, columns.ravel())))
        shared = sparse.triu(matrix.T @ matrix, 1).tocoo()
        for column in np.unique(shared.col[shared.data > 1]):
            block, place = rng.choice(np.argwhere(columns == column))
            other = rng.integers(lifting)
            columns[block, [place, other]] = columns[block, [other, place]]
    return Code.from_matrix(sparse.csr_array((np.ones(len(checks), int), (checks, columns.ravel()))))


def draw_case(seed, number):
    """Weights and forms come in turn, so that each pair of them is met; all else is random."""
    rng = np.random.default_rng([seed, number])
    weight, form = (3, 4, 0, 5, 6)[number % 5], ("QC", "disguised", "unstructured")[number % 3]
    rows, cols = SHAPES[weight][rng.integers(len(SHAPES[weight]))]
    base = np.ones((rows, cols), int) if weight else irregular_base(rows, cols, rng)
    lifting = max(round(500 * 16 ** rng.random() / cols), 3 * cols)
    if form == "unstructured":
        code = unstructured(base, lifting, rng)
    else:
        code = qcldpc.construct_code(base=base.tolist(), lifting=lifting, method="random", seed=number).code
    schedule, iterations = str(rng.choice(["flooding", "layered"])), int(rng.choice([20, 50]))
    clip = float(rng.integers(8, 16) if form == "disguised" else rng.integers(4, 9))
    decoder = [
        Decoder(schedule=schedule, iterations=iterations, clip=clip),
        Decoder(rule="min-sum", scale=0.75, schedule=schedule, iterations=iterations, clip=clip),
        Decoder(
            rule="min-sum", scale=0.75, schedule=schedule, iterations=iterations, bits=int(rng.integers(4, 6))
        ),
    ][rng.choice(3, p=[0.45, 0.15, 0.4])]
    link = {"decoder": decoder, "channel": str(rng.choice(["awgn", "bsc"], p=[0.6, 0.4]))}
    return code, link, {"weight": weight or "irregular", "form": form, "short": int(rng.choice(SHORT_LIMITS))}


def level_of(link, decibels):
    """For the BSC, the hard decisions of a channel at that Es/N0."""
    if link["channel"] == "awgn":
        return {"ebn0": round(decibels, 2)}
    return {"probability": max(float(f"{math.erfc(10 ** (decibels / 20)) / 2:.3g}"), 1e-6)}


def deepest_in_reach(code, link, budget, run):
    """In dB: the last level at which a fifth of the budget shows a tenth of the errors."""
    decibels, step, limits = 0.0, 1.0, {"min_errors": ERRORS // 5, "max_frames": int(budget / 5 / code.ones)}
    while step > 0.1 and decibels < 10:  # a low clip can leave a floor that never falls
        (point,) = qcldpc.sweep(code, **level_of(link, decibels + step), **link, **limits, seed=1, **run)
        if point.frame_errors < ERRORS // 10:
            step /= 2
            continue
        decibels += step
        if point.frames > limits["max_frames"] / 3:
            break
    return decibels


def measure(seed, number, folder, workers, only_monte_carlo):
    code, link, case = draw_case(seed, number)
    run = {"workers": workers, "store": folder / f"sweeps-{seed}.db"}
    if case["form"] == "disguised":
        level = level_of(link, deepest_in_reach(code, link, BUDGET / 20, run) + 2)
        if only_monte_carlo:
            return None
        (truth,) = qcldpc.estimate_floor(
            code, **level, **link, precision=0.2, time_limit=LONG_LIMIT, seed=1, workers=workers
        )
        code = disguised(code, number)
    else:
        level = level_of(link, deepest_in_reach(code, link, BUDGET, run))
        (truth,) = qcldpc.sweep(
            code, **level, **link, min_errors=ERRORS, max_frames=int(2 * BUDGET / code.ones), **run
        )
        if only_monte_carlo:
            return None
    floors = [
        asdict(
            qcldpc.estimate_floor(
                code, **level, **link, precision=PRECISION, time_limit=limit, seed=limit, workers=workers
            )[0]
        )
        for limit in (case["short"], LONG_LIMIT)
    ]
    return case | {"truth": asdict(truth), "floors": floors}


def holds(floor, truth):
    """Whether the truth lies within the two intervals' half-widths on that side, added in quadrature."""
    side, other = ("fer_high", "fer_low") if truth["fer"] > floor["fer"] else ("fer_low", "fer_high")
    reach = math.hypot(math.log(floor[side] / floor["fer"]), math.log(truth[other] / truth["fer"]))
    return abs(math.log(truth["fer"] / floor["fer"])) <= reach


def show(cases):
    print(
        "| Bits | Weight | Form | Decoder | Level | Truth | Limit, s | Ratio | With 120 s | Main class |\n"
        + "|---" * 10
        + "|"
    )
    judged = []
    for case in cases:
        truth, cells = case["truth"], []
        known = truth["fer"] and truth.get("status", "measured") == "measured"
        for floor in case["floors"]:
            cell = f"{floor['fer'] / truth['fer']:.2f}" if truth["fer"] and floor["fer"] else "-"
            if floor["status"] == "measured" and known:
                judged.append((floor["fer"] / truth["fer"], holds(floor, truth)))
                cell += "" if judged[-1][1] else " (outside)"
            cells.append(cell if floor["status"] == "measured" else f"{cell} ({floor['status']})")
        level = f"p = {truth['probability']:g}" if truth["probability"] else f"{truth['ebn0_db']:g} dB"
        source = (
            f"{truth['frame_errors']} errors"
            if "status" not in truth
            else "twin"
            if known
            else f"twin, {truth['status']}"
        )
        main = next((f"({c['a']},{c['b']})" if c["a"] else "none" for c in floor["classes"]), "-")
        decoder = settings_label(
            {key: value for key, value in truth["settings"].items() if key not in ("channel", "step")}
        )
        print(
            f"| {truth['n']} | {case['weight']} | {case['form']} | {decoder} | {level} "
            f"| {truth['fer']:.1e} ({source}) "
            f"| {case['short']} | {' | '.join(cells)} | {main} |"
        )
    ratios, measured = (
        [ratio for ratio, _ in judged],
        sum(case["floors"][1]["status"] == "measured" for case in cases),
    )
    print(
        f"\n{len(judged)} measured points have a truth. "
        f"They are {min(ratios):.2f} to {max(ratios):.2f} times it,",
        end=" ",
    )
    print(
        f"and {sum(held for _, held in judged)} intervals hold. "
        f"With two minutes, {measured} of {len(cases)} cases are measured."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=30)
    parser.add_argument("--first", type=int, default=0, help="to share the cases among several runs")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--folder", type=Path, default=Path("out/random-floors"))
    parser.add_argument(
        "--only-monte-carlo", action="store_true", help="do only the part that no clock limits"
    )
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    files = {
        number: options.folder / f"case-{options.seed}-{number}.json"
        for number in range(options.first, options.cases)
    }
    for number, file in files.items():
        if not file.exists() and (
            case := measure(options.seed, number, options.folder, options.workers, options.only_monte_carlo)
        ):
            file.write_text(json.dumps(case))
    if not options.only_monte_carlo:
        show([json.loads(file.read_text()) for file in files.values()])
