import json
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from construct import lifted

import qcldpc
from qcldpc.analyze.sets.set_list import supports
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.known import known_protographs
from qcldpc.construct.protographs.shapes import Shape
from qcldpc.experiments.design import saved
from qcldpc.experiments.design.calibration import calibrated, measure
from qcldpc.experiments.design.candidate import Candidate, searched, with_sets
from qcldpc.experiments.design.lifting import local_search
from qcldpc.experiments.design.model import MODEL, Model, SetFers, Waterfall, bent_through
from qcldpc.experiments.design.parameters import Parameters
from qcldpc.experiments.design.protographs import draft
from qcldpc.experiments.design.saved import DesignFile
from qcldpc.experiments.design.search import State, next_round
from qcldpc.experiments.design.settings import DesignRequest
from qcldpc.experiments.design.specification import read_specification
from qcldpc.experiments.design.work import Work
from qcldpc.experiments.settings import Transmission
from qcldpc.workers.stages import run_here
from qcldpc.workers.start import open_pool

BASE, SHAPE = BaseGraph.from_table([[[None]] * 6] * 3), Shape(3, 6, 17, 0, 0)
DECODER = qcldpc.Decoder(iterations=20)
SMALL = {"length": 96, "rate": 0.5, "lifting": 8, "target_fer": 2e-2, "decoder": DECODER}
WORDS = "design --length 96 --rate 0.5 --lifting 8 --target-fer 2e-2 --iterations 20 --workers 1"


def specification(target, **channel):
    request = DesignRequest(length=102, rate=0.5, target_fer=target)
    return read_specification(request, None, DECODER, Transmission(**channel))


def array_code(spec):
    """It has girth 6 and words of weight 6."""
    exponents = np.multiply(BASE.rows, BASE.columns)
    start = Candidate(
        Parameters(SHAPE), SHAPE, BASE, exponents, Waterfall(3, 1, 1e-6), Model(5, 30), supports([], 102)
    )
    return replace(with_sets(start, spec._replace(effort=0.12), Work()), model=start.model)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A design on one worker, and the state in which its search ended."""
    path = tmp_path_factory.mktemp("design") / "search.json"
    code = qcldpc.design_code(**SMALL, budget=0.04, workers=1, resume=path).code
    return code, json.loads(path.read_text())["state"]


@pytest.mark.parametrize("where", [{"workers": 2}, {"workers": 2, "ray": "local"}], ids=["threads", "ray"])
def test_a_budget_gives_one_code_on_any_workers(whole, where):
    if "ray" in where:
        pytest.importorskip("ray")
    assert all(whole[1]["spent"]) and whole[1]["finalists"][0]["measured"]
    assert qcldpc.design_code(**SMALL, budget=0.04, **where).code.digest == whole[0].digest


KILLED = """
import os, runpy
from qcldpc.construct.search import resuming
from qcldpc.experiments.design import run

resuming._SECONDS_BETWEEN_SAVES, usual = -1, run.next_round
run.next_round = lambda *given: os._exit(9) if given[2].rounds == 2 else usual(*given)
runpy.run_module("qcldpc", run_name="__main__")
"""


def test_a_killed_design_leaves_its_best_code_and_goes_on_with_a_larger_budget(whole, cli, tmp_path):
    words, path = f"{WORDS} --resume search.json -o best.json --json".split(), tmp_path / "search.json"
    killed = subprocess.run(
        [sys.executable, "-c", KILLED, *words, "--budget", "0.038"], cwd=tmp_path, check=False
    )
    assert killed.returncode == 9 and qcldpc.load_code("best.json").sent == 96
    assert json.loads(path.read_text())["state"]["rounds"] == 2 < whole[1]["rounds"]
    cli(*words, "--budget", 0.04)
    assert json.loads(text := path.read_text())["state"] == whole[1]
    assert qcldpc.load_code("best.json").digest == whole[0].digest
    assert cli(*words, "--reads", 1).refused("another request or seed") and path.read_text() == text
    path.write_text(text.replace('"rounds": ', '"rounds": 1'))
    assert cli(*words).refused("damaged")


def test_a_design_beats_random_liftings_of_its_base():
    request = DesignRequest(length=102, rate=0.5, lifting=17, target_fer=1e-4)
    spec, state = read_specification(request, None, DECODER, Transmission()), State()
    with open_pool(1, None) as pool:
        while sum(state.spent) < 2:
            state = run_here(next_round(spec, None, state, pool))
    code = state.best.code()
    others = [
        qcldpc.construct_code(like=code, method="random", girth=4, seed=seed, workers=1).code
        for seed in range(3)
    ]
    own, *random = qcldpc.sweep([code, *others], 5, decoder=DECODER, min_errors=150)
    assert all(own.fer_high < each.fer_low for each in random)


def test_every_constraint_is_met_at_once_with_reads_and_an_outer_code():
    limits = {"max_column_weight": 4, "no_sums": True, "no_puncturing": True, "encodable": True}
    found = qcldpc.design_code(**SMALL, **limits, reads=3, outer_t=1, budget=0.005)
    code, h = found.code, lifted.expand(found.code.exponents, 8)
    assert (code.lifting, code.n, code.sent) == (8, 96, 96) and h.sum(axis=0).max() <= 4
    assert all(isinstance(block, int) for row in code.exponents for block in row)
    assert qcldpc.Code.from_matrix(h[:, 48:]).k == 0
    assert {(point.settings["reads"], point.settings["outer_t"]) for point in found.points} == {(3, 1)}


@pytest.mark.parametrize("lifting", [8, 6], ids=["a power of 2", "exponents decide the rank"])
def test_a_gap_leaves_a_triangle_of_full_rank_and_no_light_column(lifting):
    request = DesignRequest(length=96, rate=0.5, target_fer=2e-2, encodable=True, gap=2, lifting=lifting)
    spec, side = (
        read_specification(request, None, DECODER, Transmission())._replace(effort=0.02),
        48 - 2 * lifting,
    )
    drafts = [draft(spec, Parameters(spec.shapes[0]), 1, seed)[0] for seed in range(6)]
    assert any(drafts)
    for each in filter(None, drafts):
        h = lifted.expand(each.code().exponents, lifting)
        assert (np.triu(h[:side, -side:]) == np.eye(side)).all() and (h.sum(axis=0) < 3).sum() <= lifting
        assert qcldpc.Encoder(each.code()).information.tolist() == list(range(48))


@pytest.mark.parametrize("channel", ["bsc", "erasure"])
def test_a_design_for_a_discrete_channel_has_the_fer_that_it_reports(channel):
    found = qcldpc.design_code(**SMALL, channel=channel, budget=0.003)
    level = found.required[-1].probability
    (point,) = qcldpc.sweep(found.code, probability=level, channel=channel, decoder=DECODER, seed=7)
    assert point.fer == pytest.approx(2e-2, rel=0.5, abs=0)


def test_the_equivalent_level_has_the_same_capacity():
    """At rate 1/2 the limits are 0.187 dB, a flip in 0.11, and an erasure in two."""
    for channel, limit in ("bsc", 0.110), ("erasure", 0.5):
        assert specification(1e-5, channel=channel).nearest(0.187)[0] == pytest.approx(limit, rel=0.01)
    assert specification(1e-5).nearest(3.5) == (3.5, 3.5)


def test_local_search_lowers_what_monte_carlo_counts():
    start = array_code(specification(1e-5))
    found = local_search(start, 0.5, 0, Work())
    before, after = qcldpc.sweep([start.code(), found.code()], 5, min_errors=100, max_frames=300_000)
    assert after.fer_high < before.fer_low / 2


def test_a_measurement_corrects_a_model_that_misses_what_fails():
    spec = specification(1e-4)._replace(effort=0.3)
    start = array_code(spec)
    blind = replace(start, sets=supports([], 102), model=start.model._replace(scale=MODEL.scale / 100))
    with open_pool(1, None) as pool:
        far, _ = run_here(measure(blind, spec, pool, 0))
        found, seconds = run_here(measure(far, spec, pool, 1))
    (point,) = qcldpc.sweep(start.code(), found.model.ebn0_db, decoder=DECODER, min_errors=300)
    assert point.fer == pytest.approx(1e-4, rel=0.6, abs=0) and seconds > 0
    worst = searched(found, found.sets, 1, Work()).classes[0]
    assert np.unravel_index(worst, MODEL.classes) == (6, 0)


def test_a_measurement_that_sees_no_failure_lowers_the_level_and_is_made_again():
    spec = specification(1e-4)._replace(effort=0.3)
    start = array_code(spec)
    nothing = SimpleNamespace(fer=0.0, classes=[])
    found, _ = calibrated(replace(start, model=Model(7, 30)), spec, nothing, start.sets, 0)
    assert found.model.ebn0_db < 6.5 and not found.measured


@pytest.mark.parametrize(("dimension", "fitted"), [(1000, "bend"), (16_000, "slope")])
def test_a_waterfall_passes_through_a_measured_point(dimension, fitted):
    usual = Waterfall.usual(2, dimension)
    found = bent_through(usual, level := usual.level(1e-9), 1e-7, 0.2)
    assert found.fer(level) == pytest.approx(1e-7, rel=1e-3, abs=0) and found.level(1e-7) == pytest.approx(
        level
    )
    assert found.level(0.2) == pytest.approx(usual.level(0.2))
    assert [name for name in ("slope", "bend") if getattr(found, name) != getattr(usual, name)] == [fitted]


def test_sets_without_enough_information_bits_count_little_where_only_those_count():
    start = array_code(specification(1e-4))
    sets = supports([[0, 17, 60], [0, 60, 70], [60, 70, 90]], 102)
    every, information, outer = (
        SetFers(start.lifted(), Model(-3, 30, corrected=t)).of(sets)[0] for t in (None, 0, 1)
    )
    assert (information < every / 10).tolist() == [False, False, True]
    assert (outer < every / 10).tolist() == [False, True, True]


def test_known_protographs_fit_the_request_with_the_reference_first():
    like = qcldpc.load_code("ar4ja-2048-1024")
    found = list(known_protographs(2048, 1024, like))
    assert found[0][0] == Shape(12, 20, 128, 4, 0) and found[0][1].sum() * 128 == like.ones
    assert found[0][1].sum(axis=0)[:4].tolist() == [6] * 4 and len(found) > 3
    assert all((shape.columns - shape.punctured) * shape.lifting == 2048 for shape, _ in found)


def test_a_saved_design_is_refused_once_the_users_channel_is_edited(tmp_path):
    def file(gain):
        def llrs(bits, ebn0_db, rate, normals):
            return gain * (1 - 2.0 * bits + normals[0] / 10 ** (ebn0_db / 20))

        return DesignFile(
            tmp_path / "search.json", specification(1e-3, channel=qcldpc.NormalChannel(llrs)), None
        )

    file(2).write(State(rounds=3))
    assert file(2).read().rounds == 3
    with pytest.raises(qcldpc.InputError, match="another request"):
        file(3).read()


def test_a_lucky_winner_is_measured_again_and_loses_its_place():
    spec = specification(1e-3)
    start = replace(array_code(spec), steps=1)
    with open_pool(1, None) as pool:
        true, _ = run_here(measure(start, spec, pool, 0))
        lucky = replace(true, model=true.model._replace(ebn0_db=true.model.ebn0_db - 0.5), measured=1)
        second = replace(lucky, exponents=2 * lucky.exponents % 17)
        second = replace(second, model=true.model._replace(ebn0_db=lucky.model.ebn0_db + 0.05))
        state = State(spent=(99, 99, 0), measurements=4, candidates=[start], finalists=[lucky, second])
        after = run_here(next_round(spec, None, state, pool))
    assert after.best is second and after.finalists[1].measured == 2
    assert after.finalists[1].model.ebn0_db == pytest.approx(true.model.ebn0_db - 0.25, abs=0.15)


def test_drafts_keep_their_places_beside_better_codes_that_have_had_more_steps():
    spec = specification(2e-2)
    start = array_code(spec)
    (fresh, *_) = run_here(next_round(spec, None, State(rounds=1, spent=(0, 0.5, 0.5)), None)).candidates
    levels = fresh.cost(spec) - np.linspace(0.05, 0.3, 9)
    old = [replace(start, steps=20, measured=1, model=start.model._replace(ebn0_db=at)) for at in levels]
    state = State(rounds=1, spent=(0, 0.5, 0.5), candidates=old)
    after = run_here(next_round(spec, None, state, None))
    assert [each.steps for each in after.candidates][:6] == [20] * 5 + [0]


def test_a_measured_protograph_keeps_its_place_among_drafts_with_better_predictions():
    spec = specification(2e-2)
    start = array_code(spec)
    drafts = [replace(start, model=start.model._replace(ebn0_db=at)) for at in np.linspace(1, 1.1, 6)]
    known = replace(start, calibrated=True, model=start.model._replace(ebn0_db=1.3))
    state = State(rounds=1, spent=(0, 0.5, 0.5), candidates=[*drafts, known])
    assert run_here(next_round(spec, None, state, None)).candidates == [*drafts[:5], known]


def test_a_design_that_was_saved_with_fewer_parameters_is_read(tmp_path, monkeypatch):
    spec, write = specification(1e-3), saved._write_candidate

    def older(candidate):
        held = write(candidate)
        del held["parameters"]["iterations"], held["parameters"]["weight"], held["model"][4]
        return held

    monkeypatch.setattr(saved, "_write_candidate", older)
    DesignFile(tmp_path / "search.json", spec, None).write(State(candidates=[start := array_code(spec)]))
    (found,) = DesignFile(tmp_path / "search.json", spec, None).read().candidates
    assert found.parameters == start.parameters and found.model.corrected is None
    assert found.code().digest == start.code().digest and (found.sets != start.sets).nnz == 0
