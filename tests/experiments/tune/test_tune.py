from pathlib import Path

import numpy as np
import pytest

import qcldpc
from qcldpc import Decoder
from qcldpc.decode.weights_table import as_columns
from qcldpc.experiments.tune.parameters import Parameters, allowed_weights

#: Its step saturates most of the channel's values, so it has a high floor.
DECODER = "--decoder", "min-sum", "--bits", 5, "--iterations", 12


def test_a_tuned_decoder_has_a_lower_floor_by_monte_carlo_and_keeps_its_cost(cli):
    words = "tune", "tanner-155", "--ebn0", 4.5, *DECODER, "--weight-terms", 2, "--budget", 0.02, "--json"
    found = cli(*words, "-o", "d.json", "--workers", 2).json
    tuned, before, after = qcldpc.load_decoder("d.json"), found["before"], found["after"]
    assert (tuned.rule, tuned.bits, tuned.iterations, tuned.schedule) == ("min-sum", 5, 12, "flooding")
    assert after["status"] == "measured" and after["fer_high"] < before["fer_low"]
    assert found["waterfall"][1]["ebn0_db"] < found["waterfall"][0]["ebn0_db"]
    (swept,) = qcldpc.sweep("tanner-155", 4.5, decoder=tuned, min_errors=30, seed=9)
    assert swept.fer_low < after["fer_high"] and after["fer_low"] < swept.fer_high
    weights = {
        each for name, column in as_columns(tuned.weights).items() if name != "offset" for each in column
    }
    assert len(weights) > 2 and weights <= set(allowed_weights(2))
    assert cli(*words, "--workers", 1).json["decoder"] == found["decoder"]


def test_weights_of_shifts_and_adds():
    assert allowed_weights(1).tolist() == [0, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2]
    assert {0.75, 0.875, 0.625, 1.25} < set(allowed_weights(2)) and 0.6875 not in allowed_weights(2)


def test_what_is_typed_is_kept_even_at_its_default_and_the_level_follows_the_target(cli):
    words = "--step", 0.5, "--keep", "weights", "--target-fer", "1e-5", "--budget", 0.02, "--json"
    found = cli("tune", "tanner-155", *DECODER, *words).json
    assert found["decoder"]["step"] == 0.5 and found["decoder"]["weights"] is None
    assert found["decoder"]["scale"] < 1 or found["decoder"]["offset"] > 0
    assert 1e-6 < found["after"]["fer"] < 1e-4 and found["before"]["ebn0_db"] == found["after"]["ebn0_db"]


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(standing, left):
        if standing.doing.startswith("generation") and not seen:
            seen.append(standing.decoder)
            raise KeyboardInterrupt

    seen, given = [], Decoder(rule="min-sum", bits=5, iterations=12)
    found = qcldpc.tune_decoder("tanner-155", 5, decoder=given, budget=1, progress=interrupt)
    assert found.interrupted and found.decoder == seen[0] != given and found.after is None


def test_a_study_measures_the_tuned_decoder_beside_the_given_one_and_tunes_once(cli):
    Path("study.toml").write_text(
        'codes = ["tanner-155"]\n[decoders]\ndecoder = "min-sum"\nbits = 5\niterations = 12\noffset = 0\n'
        "[tune]\nebn0 = 4\nbudget = 0.01\n[sweep]\nebn0 = 3\n"
    )
    given, tuned = cli("run", "study.toml", "--json").json["points"]
    assert tuned["fer"] < given["fer"] and tuned["settings"]["offset"] == 0
    (file,) = Path("study-results/decoders").iterdir()
    written = file.stat().st_mtime_ns
    assert (
        cli("run", "study.toml", "--json").json["points"][1] == tuned and file.stat().st_mtime_ns == written
    )


def test_requests_that_cannot_be_met_get_one_line(cli):
    words = "tune", "tanner-155"
    assert cli(*words, "--ebn0", 5).refused("sum-product has nothing to tune")
    assert cli(*words, *DECODER).refused("one noise level")
    assert cli(*words, *DECODER, "--ebn0", "4,5").refused("one noise level")
    assert cli(*words, *DECODER, "--ebn0", 5, "--budget", 1, "--time-limit", 5).refused("not both")
    assert cli(*words, *DECODER, "--ebn0", 5, "--keep", "clip").refused("what is kept must be one of")
    assert cli(*words, *DECODER, "--ebn0", 5, "-o", "no/d.json").refused("no folder")


@pytest.mark.parametrize("code, ties, level", [("tanner-155", "coin", 8), ("nr-120-20", "zero", 7)])
def test_hard_frames_fail_again_through_decode(cli, code, ties, level):
    options = "--ebn0", level, *DECODER, "--step", 1, "--ties", ties
    assert cli("hard-frames", code, *options, "--frames", 20, "-o", "bench").status == 0
    outcome = cli("decode", code, "bench/llrs.txt", "--decoder-file", "bench/decoder.json")
    table = np.genfromtxt("bench/frames.csv", delimiter=",", names=True)
    pairs = zip(outcome.out.split(), Path("bench/messages.txt").read_text().split(), strict=True)
    wrong = [sum(a != b for a, b in zip(*pair, strict=True)) for pair in pairs]
    assert len(table) >= 18 and wrong == table["wrong_bits"].tolist()
    assert outcome.err.count("no codeword") == table["detected"].sum()
    assert (table["detected"] + wrong > 0).all() and table["a"].max() > 0
    assert (np.loadtxt("bench/steps.txt") == np.loadtxt("bench/llrs.txt")).all()
    (floor,) = cli("floor", code, *options, "--precision", 0.3, "--json").json["points"]
    assert floor["fer"] < 1e-4 and 0.25 < table["probability"].sum() / floor["fer"] < 3


@pytest.mark.filterwarnings("ignore:.*saturate")
def test_a_coarser_message_step_lowers_the_floor_of_saturation_and_keeps_the_waterfall():
    start = Decoder(rule="min-sum", schedule="layered", bits=4, step=0.5, offset=0.5, iterations=12)
    parameters = Parameters(start, [], None)
    point = np.zeros(parameters.size)
    point[-4:-1] = 3
    moved = parameters.decoder(start, point)
    assert moved.step == 0.5 and as_columns(moved.weights)["channel"][-1] == pytest.approx(0.41, abs=0.01)
    for level, most in (2, 1.2), (4, 0.2):
        before, after = qcldpc.sweep("wimax-576-288", level, decoder=[start, moved], max_frames=5000)
        assert after.fer < most * before.fer
