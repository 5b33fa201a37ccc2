"""The figures of "Designed codes" in docs/validation.md. Each run is kept in FOLDER, and goes on from there.

python benchmarks/designs.py FOLDER levels CODE...       what each code needs for 1e-2 and for its target
python benchmarks/designs.py FOLDER monte-carlo CODE...  its floor against ten CPU minutes of Monte Carlo
python benchmarks/designs.py FOLDER seeds 0 1 2 3 4      one request of 576 bits, as its budget doubles

A CODE is a file or a catalogue name, or `peg-SEED` for a PEG lifting of a drive's code. With --drive, the
link is three reads and layered 5-bit min-sum, and the target is an UBER of 1e-15.
"""

import argparse
from pathlib import Path

import numpy as np

import qcldpc
from qcldpc import Code, Decoder
from qcldpc.experiments.design.saved import DesignFile
from qcldpc.experiments.design.search import next_round
from qcldpc.experiments.design.selection import Verification
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.design.specification import read_specification
from qcldpc.experiments.link import Link
from qcldpc.experiments.required import required_ebn0
from qcldpc.experiments.settings import Transmission
from qcldpc.experiments.store.files import open_store
from qcldpc.workers.clock import Clock
from qcldpc.workers.jobs import run_jobs
from qcldpc.workers.stages import StagedJob
from qcldpc.workers.start import open_pool

BUDGETS = 1, 2, 4, 8
AWGN = {"decoder": Decoder()}, 1e-9
DRIVE = (
    {
        "decoder": Decoder(rule="min-sum", scale=0.75, schedule="layered", bits=5, step=1, iterations=15),
        "reads": 3,
        "read_llrs": (-7, -2, 2, 7),
    },
    16_384 * 1e-15,
)


def peg_code(seed: int, rows: int = 16, columns: int = 144, weight: int = 4) -> Code:
    """Each edge of the base goes to a lightest row, and of those to one that its column's rows meet least."""
    rng, base = np.random.default_rng(seed), np.zeros((rows, columns), int)
    for column in np.repeat(np.arange(columns), weight):
        costs = 1e6 * base[:, column] + 1e3 * base.sum(axis=1) + base @ base.T @ base[:, column]
        base[np.argmin(costs + rng.random(rows)), column] = 1
    built = qcldpc.construct_code(base=base, lifting=128, method="peg", seed=seed, workers=1)
    return built.code.replace(name=f"peg-{seed}")


def named(name: str) -> Code:
    return peg_code(int(name[4:])) if name.startswith("peg-") else qcldpc.load_code(name)


def curve(code: Code, seed: int = 0, narrowing: float = 0) -> list[qcldpc.FloorPoint]:
    """As `design` verifies it, with so many CPU minutes for the last narrowing of the interval."""
    verification = Verification(Link(code, seed=seed, **link), target, store, pool, lambda: None)
    verification.draw(Clock(60 * options.minutes / options.workers))
    if narrowing:
        verification.sharpen(Clock(60 * narrowing / options.workers))
    return verification.points


def levels(points: list[qcldpc.FloorPoint]) -> str:
    waterfall, floor = required_ebn0(points, 1e-2)[-1], required_ebn0(points, target)[-1]
    if floor.ebn0_db is None:
        return f"{waterfall.ebn0_db:.3f} | not reached"
    raw = f" | {floor.raw_ber:.4e} ({floor.raw_ber_low:.4e} to {floor.raw_ber_high:.4e})" * options.drive
    return (
        f"{waterfall.ebn0_db:.3f} | {floor.ebn0_db:.3f} ({floor.ebn0_low:.3f} to {floor.ebn0_high:.3f}) | "
        f"{floor.status}{raw}"
    )


def monte_carlo(code: Code) -> str:
    """At the level where the curve promises about 50 errors in that time."""
    points, run = curve(code), {"workers": options.workers, "seed": 7, **link}

    def sent(fer: float, seconds: float) -> qcldpc.Point:
        level = round(required_ebn0(points, fer)[-1].ebn0_db, 2)
        limit = seconds / options.workers
        return qcldpc.sweep(code, level, min_errors=10**6, max_frames=10**12, time_limit=limit, **run)[0]

    counted = sent(50 / (sent(1e-6, 5).frames * 600 / 5), 600)
    (floor,) = qcldpc.estimate_floor(code, counted.ebn0_db, precision=0.3, **run)
    both = (f"{p.fer:.2e} ({p.fer_low:.2e} to {p.fer_high:.2e})" for p in (floor, counted))
    return " | ".join(
        [f"{counted.ebn0_db:g}", *both, str(counted.frame_errors), floor.status, floor.estimator]
    )


def seeds(seed: int) -> None:
    """The codes of `design --like wimax-576-288 --encodable --seed SEED --budget B`."""
    like = qcldpc.load_code("wimax-576-288")
    request = DesignRequest(like=like.name, encodable=True, seed=seed)
    spec = read_specification(request, like, Decoder(), Transmission())
    for budget in BUDGETS:
        state = (file := DesignFile(options.folder / f"seed-{seed}-{budget}.json", spec, like)).read()
        if not state.rounds and budget > BUDGETS[0]:
            state = DesignFile(options.folder / f"seed-{seed}-{budget // 2}.json", spec, like).read()
        while sum(state.spent) < 60 * budget:
            run_jobs([job := StagedJob(next_round(spec, like, state, pool))], pool, Clock(), lambda _: None)
            state = job.value
        file.write(state)
        points = curve(state.best.code(), seed, options.narrowing * (budget == BUDGETS[-1]))
        print(f"| {seed} | {budget} | {levels(points)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", choices=["levels", "monte-carlo", "seeds"])
    parser.add_argument("rows", nargs="+")
    parser.add_argument("--drive", action="store_true")
    parser.add_argument("--minutes", type=float, default=60, help="the most CPU minutes for one curve")
    parser.add_argument("--narrowing", type=float, default=3, help="further ones, to narrow its interval")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    link, target = DRIVE if options.drive else AWGN
    with (
        open_store(options.folder / "designs.db", write=True) as store,
        open_pool(options.workers, None) as pool,
    ):
        for row in options.rows:
            if options.table == "seeds":
                seeds(int(row))
            else:
                code = named(row)
                figures = (
                    levels(curve(code, 0, options.narrowing))
                    if options.table == "levels"
                    else monte_carlo(code)
                )
                print(f"| {code.name} | {code.ones} | {figures} |", flush=True)
