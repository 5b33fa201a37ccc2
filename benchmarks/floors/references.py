"""Floors beside published points too deep for Monte Carlo. Rebuilds that table of docs/validation.md.

python benchmarks/floors/references.py [NAME...] [--store FILE] [--workers W]

The points of DVB-S2 and of the long AR4JA code are from aff3ct/error_rate_references. The other two are from
palisurf/tt-ldpc-qb2-sim. With a store, the run resumes.
"""

import argparse
import math
from pathlib import Path

import qcldpc
from qcldpc import Decoder

LAYERED, UNCLIPPED = {"schedule": "layered"}, {"clip": 1e9}
#: name: (a catalogue name or a file in the matrices folder, decoder, bits counted, {Eb/N0: (FER, errors)})
CURVES = {
    "dvb-12600": (
        "dvbs2-16200-12600",
        Decoder(rule="min-sum", scale=0.75, iterations=30, **LAYERED, **UNCLIPPED),
        "info",
        {3.0: (2.43e-5, 100), 3.1: (1.39e-5, 100), 3.2: (7.49e-6, 100), 3.3: (4.96e-6, 100)},
    ),
    "dvb-14400": (
        "dvbs2-16200-14400",
        Decoder(iterations=10, clip=19),
        "info",
        {4.4: (6.59e-5, 100), 4.5: (2.01e-5, 100), 4.6: (9.42e-6, 100), 4.7: (3.36e-6, 89)},
    ),
    "dvb-11880": (
        "dvbs2-16200-11880",
        Decoder(iterations=50, clip=19, **LAYERED),
        "info",
        {2.6: (7.99e-5, 100), 2.8: (3.57e-5, 100), 3.0: (2.22e-5, 100), 3.2: (1.42e-5, 29)},
    ),
    "ar4ja-8192": ("ar4ja_8192_4096.qc", Decoder(rule="min-star", **UNCLIPPED), "info", {1.3: (3.58e-5, 89)}),
    "ar4ja-2048": (
        "ar4ja-2048-1024",
        Decoder(rule="min-star", iterations=200, **LAYERED, **UNCLIPPED),
        "code",
        {2.2: (8.26e-8, 25), 2.4: (6.3e-9, 25)},
    ),
}


def distance(point, fer, errors):
    """In standard errors of ln FER, theirs and ours on that side together."""
    ours = math.log((point.fer_high if fer > point.fer else point.fer_low) / point.fer) / 1.96
    return math.log(point.fer / fer) / math.hypot(ours, errors**-0.5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CURVES))
    parser.add_argument("--matrices", type=Path, default=Path("../shared/matrices"))
    parser.add_argument("--store", type=Path)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print("| Curve | Eb/N0 | Published | FER | 95% interval | Status | Ratio (z) | Main cause | CPU s |")
    for name in options.names or CURVES:
        source, decoder, count, published = CURVES[name]
        code = options.matrices / source if "_" in source else source
        run = {"precision": 0.3, "store": options.store, "workers": options.workers}
        for p in qcldpc.estimate_floor(code, list(published), decoder=decoder, count=count, **run):
            (fer, errors), main = published[p.ebn0_db], p.classes[0]
            print(
                f"| {name} | {p.ebn0_db:g} | {fer:.2e} ({errors}) | {p.fer:.2e} "
                f"| {p.fer_low:.2e} to {p.fer_high:.2e} | {p.status} "
                f"| {p.fer / fer:.2f} ({distance(p, fer, errors):+.1f}) "
                f"| {f'({main.a},{main.b})' if main.a else 'no set'} | {p.seconds:.0f} |",
                flush=True,
            )
