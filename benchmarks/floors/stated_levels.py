"""Measures the FER at each level that docs/validation.md states for a code, on fresh samples.

python benchmarks/floors/stated_levels.py [WORD...] [--workers W]

With words, only the rows whose first column holds one of them are run. A point stops at ±30% or after ten CPU
minutes.
"""

import argparse

import qcldpc
from qcldpc import Decoder

ETHERNET = {"decoder": Decoder(rule="min-sum", scale=0.75, schedule="layered", bits=6)}
QAM = {"modulation": "16qam", "precision": 0.1}
TANNER = qcldpc.leave_out(qcldpc.load_code("tanner-155"), puncture="last:3")
#: (group, code, {Eb/N0: the FER stated there}, other arguments)
ROWS = [
    ("modulations", TANNER, {8: 7.0e-6}, QAM),
    ("modulations", TANNER, {11: 4.9e-5}, QAM | {"channel": "rayleigh"}),
    ("modulations", "nr-480-36", {4: 6.8e-5}, {"precision": 0.1}),
    ("gains", "wifi-1944-972", {3.59: 1e-9}, {}),
    ("gains", "designed/1944-972", {2.67: 1e-9}, {}),
    ("encodable", "designed/1944-972-e", {2.51: 1e-9}, {}),
    ("encodable", "designed/648-540-e", {5.89: 1e-9}, {}),
    ("encodable", "designed/576-288-e", {4.18: 1e-9}, {}),
    ("gains", "wifi-648-540", {6.58: 1e-9}, {}),
    ("gains", "designed/648-540", {5.95: 1e-9}, {}),
    ("gains", "wimax-576-288", {5.18: 1e-9}, {}),
    ("gains", "designed/576-288", {4.42: 1e-9}, {}),
    ("gains", "nr-1944-972", {4.02: 1e-9}, {}),
    ("gains", "designed/1944-972-nr", {2.99: 1e-9}, {}),
    ("gains", "designed/2048-1024", {2.98: 1e-9}, {}),
    ("ethernet", "ethernet-2048-1723", {6.1: 1e-12}, ETHERNET),
    ("ethernet", "designed/2048-1728", {5.65: 2.6e-13}, ETHERNET),
    ("ar4ja", "ar4ja-2048-1024", {2.14: 1e-6, 2.72: 1e-9}, {}),
    ("ar4ja", "designed/2048-1024-7680", {2.57: 1e-9}, {}),
    ("monte-carlo", "wifi-1944-972", {2.25: 7.5e-6}, {}),
    ("monte-carlo", "designed/1944-972", {2.15: 2.0e-6}, {}),
    ("monte-carlo", "wifi-648-540", {5.15: 1.7e-6}, {}),
    ("monte-carlo", "designed/648-540", {5.05: 1.3e-6}, {}),
    ("monte-carlo", "wimax-576-288", {3.55: 2.5e-6}, {}),
    ("monte-carlo", "designed/576-288", {3.4: 2.1e-6}, {}),
    ("standards", "wifi-1944-972", {2.55: 1e-6, 3.91: 1e-10}, {}),
    ("standards", "nr-1944-972", {2.47: 1e-6, 4.45: 1e-10}, {}),
    ("standards", "wimax-1920-960", {2.73: 1e-6, 3.77: 1e-9, 4.07: 1e-10}, {}),
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    print("| Group | Code | Eb/N0 | Stated FER | FER (95% interval) | Status | CPU s |")
    for group, code, stated, more in ROWS:
        run = {
            "precision": 0.3,
            "seed": 7,
            "workers": options.workers,
            "time_limit": 600 * len(stated) / options.workers,
        } | more
        for p in (
            qcldpc.estimate_floor(code, list(stated), **run) if group in (options.words or [group]) else ()
        ):
            print(
                f"| {group} | {p.code} | {p.ebn0_db:g} | {stated[p.ebn0_db]:.1e} | {p.fer:.2e} "
                f"({p.fer_low:.2e} to {p.fer_high:.2e}) | {p.status} | {p.seconds:.0f} |",
                *p.warnings,
                flush=True,
            )
