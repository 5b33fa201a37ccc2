import fcntl
import gc
import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from qcldpc.cli.main import main

gc.set_threshold(50_000)  # numba and matplotlib make many objects that live long
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Path of a reference file beside the checkout; the test is skipped where it is absent."""

    def find(name):
        path = Path(__file__).resolve().parents[2] / "shared" / name
        if not path.exists():
            pytest.skip(f"reference data ../shared/{name} is absent")
        return path

    return find


@pytest.fixture
def one_ray_at_a_time(tmp_path_factory):
    """`--ray auto` sees every Ray on the machine, so its test takes turns with those that start their own."""
    with open(tmp_path_factory.getbasetemp().parent / "ray.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, cause):
        """Exit status 2, nothing on standard output, and one line that names the cause."""
        return self.status == 2 and not self.out and self.err.count("\n") == 1 and cause in self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return run
