"""The evidence for weights, post-processing and `tune`, for docs/decoders.md.

python benchmarks/tuning.py published WEIGHTS.csv   Kwak et al.'s weights, beside ten minutes of `tune`
python benchmarks/tuning.py gain CODE               what `tune` gains at FER 1e-9 over the best of a grid
python benchmarks/tuning.py post-processing         the floor of 10GBASE-T, without and with it
python benchmarks/tuning.py speed                   what weights cost, from interleaved rounds on one core
"""

import argparse
import statistics
from dataclasses import replace

import numpy as np

import qcldpc
from qcldpc import Decoder

WIMAX, KWAK = "wimax-576-432b", Decoder(rule="min-sum", bits=5, iterations=50)
LAYERED = Decoder(rule="min-sum", schedule="layered", bits=5, iterations=15)
ZHANG = Decoder(rule="min-sum", bits=4, step=1, offset=1, iterations=20)


def show(name: str, point) -> None:
    status = getattr(point, "status", None) or f"{point.frame_errors} errors"
    interval = f"{point.fer_low:.2e} to {point.fer_high:.2e}"
    print(f"| {name} | {point.ebn0_db} | {point.fer:.2e} ({interval}) | {status} |", flush=True)


def published(weights: str, workers: int | None) -> None:
    theirs = replace(KWAK, weights=weights)
    as_printed = replace(theirs, ties="one")
    show("ties as errors, Monte Carlo", qcldpc.sweep(WIMAX, 4.2, decoder=as_printed, workers=workers)[0])
    for name, decoder in ("ties as errors", as_printed), ("ties by a coin", theirs):
        for point in qcldpc.estimate_floor(WIMAX, [4.2, 5], decoder=decoder, precision=0.2, workers=workers):
            show(name, point)
    tuning = qcldpc.tune_decoder(WIMAX, 5, decoder=KWAK, time_limit=600, workers=workers)
    show("untuned", tuning.before)
    show("tuned", tuning.after)
    for name, decoder in ("published", theirs), ("tuned", tuning.decoder):
        points = qcldpc.sweep(WIMAX, "3.1:3.5:0.1", decoder=decoder, min_errors=2000, workers=workers)
        print(f"{name}: FER 1e-2 at {qcldpc.required_ebn0(points, 1e-2)[-1].ebn0_db:.2f} dB")


def post_processing(workers: int | None) -> None:
    for name, decoder in ("without", ZHANG), ("with", replace(ZHANG, post_process="6,1")):
        options = {"decoder": decoder, "precision": 0.3, "time_limit": 600, "workers": workers}
        show(name, qcldpc.estimate_floor("ethernet-2048-1723", 4.8, **options)[0])


def gain(code: str, budget: float, loss: float, workers: int | None) -> None:
    """The grid is ranked by its floors, at the level where the tuned decoder has about 1e-9."""
    link = {"reads": 3, "workers": workers} if code.startswith("pon") else {"workers": workers}
    tuning = qcldpc.tune_decoder(
        code, target_fer=1e-9, decoder=LAYERED, budget=budget, waterfall_loss=loss, **link
    )
    print(tuning.decoder.describe(), flush=True)
    show("tuned", tuning.after)
    grid = [
        replace(LAYERED, step=step, scale=scale, offset=steps * step)
        for step in (0.5, 0.75, 1, 1.5, 2, 3)
        for scale, steps in ((0.75, 0), (0.875, 0), (1, 1))
    ]
    options = {"precision": 0.5, "time_limit": 60 * budget, "seed": 1}
    points = qcldpc.estimate_floor(code, tuning.after.ebn0_db, decoder=grid, **options, **link)
    for decoder, point in zip(grid, points, strict=True):
        show(f"step {decoder.step}, scale {decoder.scale}, offset {decoder.offset}", point)
    best = grid[np.argmin([point.fer or point.fer_high for point in points])]
    options = {"down_to": 1e-9, "precision": 0.3, "seed": 2}
    points = qcldpc.estimate_floor(code, decoder=[best, tuning.decoder], **options, **link)
    for need in qcldpc.required_ebn0(points, 1e-2) + qcldpc.required_ebn0(points, 1e-9)[2::3]:
        gained = need.gain_db and f"gain {need.gain_db:.2f} ({need.gain_low:.2f} to {need.gain_high:.2f})"
        print(f"FER {need.fer:g} at {need.ebn0_db:.2f} dB, {need.status}", gained or "", flush=True)


def speed() -> None:
    """Without early stop, so that every decoder does the same work."""
    values = np.linspace(0.7, 0.9, 15).round(2).tolist()
    tables = {
        "check": {"check": values},
        "and channel": {"check": values, "channel": values},
        "and unsatisfied": {"check": values, "channel": values, "unsatisfied_check": values[::-1]},
    }
    print("| Decoder | Speed over that without weights:", " | ".join(tables), "|")
    for schedule in "flooding", "layered":
        for bits in None, 5:
            plain = Decoder(rule="min-sum", schedule=schedule, bits=bits, iterations=15, early_stop=False)
            decoders = [
                replace(plain, scale=0.75),
                *(replace(plain, weights=each) for each in tables.values()),
            ]
            options = {"min_errors": 10**9, "max_frames": 8000 if bits else 4000, "workers": 1}
            rounds = [
                [qcldpc.sweep("wifi-1944-972", 3, decoder=each, **options)[0].seconds for each in decoders]
                for _ in range(5)
            ]
            ratios = (statistics.median(each[0] / each[at] for each in rounds) for at in (1, 2, 3))
            print(f"| {schedule}, {bits or 'float'} |", " | ".join(f"{each:.2f}" for each in ratios), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=("published", "gain", "post-processing", "speed"))
    parser.add_argument("subject", nargs="?", help="their table, as --weights takes it, or the code")
    parser.add_argument("--budget", type=float, default=6, help="for `gain`: that of the tuning")
    parser.add_argument("--waterfall-loss", type=float, default=0.2, help="likewise")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    if options.part == "published":
        published(options.subject or parser.error("name the table of weights"), options.workers)
    elif options.part == "gain":
        gain(
            options.subject or parser.error("name the code"),
            options.budget,
            options.waterfall_loss,
            options.workers,
        )
    elif options.part == "speed":
        speed()
    else:
        post_processing(options.workers)
