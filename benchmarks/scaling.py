"""The sweep's memory, its start-up, and what a second thread gains.

python benchmarks/scaling.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import qcldpc


def command(words: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one `qcldpc` command."""
    started = time.monotonic()
    process = subprocess.Popen([sys.executable, "-m", "qcldpc", *words.split()], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return time.monotonic() - started, usage.ru_maxrss / 1024


def frame_rate(workers: int) -> float:
    started = time.monotonic()
    (point,) = qcldpc.sweep("tanner-155", 5, min_errors=10**9, time_limit=3, workers=workers)
    return point.frames / (time.monotonic() - started)


def main() -> None:
    small = "sweep tanner-155 --ebn0 1:3:1"
    command(small)
    print(f"--help: {command('--help')[0]:.2f} s; {small}: {command(small)[0]:.2f} s")
    for frames in (10**5, 10**7):
        peak = command(f"sweep tanner-155 --ebn0 6 --max-frames {frames}")[1]
        print(f"peak memory over {frames:,} frames: {peak:.0f} MB")
    long = qcldpc.construct_code(rows=3, cols=6, girth=8, lifting=10_800).code
    with tempfile.TemporaryDirectory() as folder:
        qcldpc.save_code(long, file := Path(folder, "long.json"))
        print(f"peak memory at 64,800 bits: {command(f'sweep {file} --ebn0 1.5 --max-frames 500')[1]:.0f} MB")

    gains = sorted(frame_rate(2) / frame_rate(1) for _ in range(7))
    print(f"two threads over one: {gains[3]:.2f} (from {gains[0]:.2f} to {gains[-1]:.2f})")


if __name__ == "__main__":
    main()
