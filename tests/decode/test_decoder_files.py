"""Files of weights and of whole decoders."""

from pathlib import Path

import pytest

import qcldpc
from qcldpc import Decoder

CLEAN = "iteration,check,channel\n1,0.75,1\n2,0.8125,0.9\n"
SWEEP = "sweep", "tanner-155", "--ebn0", 3, "--decoder", "min-sum", "--max-frames", 200, "--json"


@pytest.mark.parametrize(
    "saved",
    [
        ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode(),
        "sep=;\r\nIteration;Channel;Check;;\r\n1;1;0,75;;\r\n2;0,9;0,8125;;\r\n;;;;\r\n".encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        b'"iteration","check","channel"\n"1","7.5E-01","1.00"\n"2","0,8125","90%"',
        b"# trained weights\n,iteration,check,channel\n0,1.0,0.75,1\n1,2.0,0.8125,0.9\n\n",
    ],
)
def test_weights_from_a_spreadsheet_are_the_clean_ones(tmp_path, saved):
    (tmp_path / "saved.csv").write_bytes(saved)
    clean = Decoder(rule="min-sum", weights={"check": [0.75, 0.8125], "channel": [1, 0.9]})
    assert Decoder(rule="min-sum", weights=tmp_path / "saved.csv") == clean


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "it is empty"),
        ("iteration,check\n", "one or more columns"),
        (CLEAN.split("\n", 1)[1], "must be a heading"),
        (CLEAN.replace("channel", "chanel"), "did you mean 'channel'"),
        (CLEAN.replace("channel", "check"), "two columns are headed 'check'"),
        (CLEAN.replace("2,", "3,"), "line 3 is for iteration 3, where 2 is due"),
        (CLEAN.replace("0.9", "#DIV/0!"), "line 3: '#DIV/0!' under channel is not a number"),
        (CLEAN + "#N/A,1,1\n", "line 4: '#N/A' under iteration"),
        (CLEAN[:-5], "line 3 has 2 cells, and the heading has 3"),
        (CLEAN.replace("0.75", "0,75"), "line 2 has 4 cells"),
        (CLEAN.replace("0.75", "-0.75"), "check is -0.75 in iteration 1"),
        ("\0\1\2", "binary data"),
    ],
)
def test_damaged_weights_get_one_line(cli, text, cause):
    Path("w.csv").write_text(text)
    assert cli(*SWEEP, "--weights", "w.csv", "-o", "s.db").refused(cause) and not Path("s.db").exists()


def test_a_decoder_file_is_the_whole_decoder_and_typed_options_change_it(cli):
    Path("w.csv").write_text(CLEAN)
    decoder = Decoder(
        rule="min-sum", bits=5, step=0.8, iterations=7, ties="zero", weights="w.csv", early_stop=False
    )
    qcldpc.save_decoder(decoder, "d.json")
    Path("w.csv").unlink()
    assert qcldpc.load_decoder("d.json") == decoder
    words = "sweep", "tanner-155", "--ebn0", 3, "--max-frames", 200, "--json", "--decoder-file", "d.json"
    assert cli(*words).json["points"][0]["settings"].items() >= decoder.describe().items()
    changed = cli(*words, "--iterations", 100, "--early-stop").json["points"][0]["settings"]
    assert changed.items() >= (decoder.describe() | {"iterations": 100, "early_stop": True}).items()
    Path("study.toml").write_text(
        'codes = ["tanner-155"]\n[decoders]\ndecoder-file = "d.json"\n[sweep]\nebn0 = 1'
    )
    assert cli("run", "study.toml", "--json").json["points"][0]["settings"]["weights"] == decoder.weights
    assert cli("plot", "study-results/results.csv", "-o", "again.svg").status == 0
    for text, cause in {
        "{": "JSON is damaged",
        "[]": "no decoder file",
        '{"decoder": "min-sum", "scal": 1}': "did you mean 'scale'",
        '{"decoder": "min-sum", "bits": "many"}': "bits must be a whole number",
        '{"decoder": "min-sum", "format_version": 2}': "needs a newer qcldpc",
    }.items():
        Path("d.json").write_text(text)
        assert cli(*words).refused(cause)


def test_the_published_weights_come_near_a_separate_decoders_rate(shared):
    """That one gave 1.1e-5, without saturating the channel's values before their weight."""
    weights = shared("anchors/boosted_wimax_576_432_weights.csv")
    decoder = Decoder(rule="min-sum", bits=5, iterations=50, weights=weights, ties="one")
    with pytest.warns(match="every tie"):
        (point,) = qcldpc.estimate_floor("wimax-576-432b", 4.2, decoder=decoder, precision=0.3, workers=1)
    assert point.status == "measured" and 1.1e-5 / 2 < point.fer < 2 * 1.1e-5


def test_a_step_at_which_most_llrs_saturate_draws_a_warning(cli):
    words = "sweep", "wimax-576-432a", "--ebn0", 6, "--decoder", "min-sum", "--bits", 5, "--max-frames", 32
    assert "saturate at 7.5" in (err := cli(*words).err) and "--step" in err
    assert not cli(*words, "--step", 1).err
    Path("weights.csv").write_text("iteration,channel\n1,1\n2,0.5\n")
    assert not cli(*words, "--weights", "weights.csv").err


@pytest.mark.parametrize("given, cause", [({"step": 1e-320}, "too small"), ({"clip": 10**400}, "too large")])
def test_numbers_past_the_range_of_floats_are_refused(given, cause):
    with pytest.raises(qcldpc.InputError, match=cause):
        Decoder(rule="min-sum", bits=5, offset=0.5, **given)
