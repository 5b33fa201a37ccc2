import json

import numpy as np
import pytest
from construct import lifted

import qcldpc
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.lifted_graph import LiftedGraph
from qcldpc.construct.protographs.shapes import Shape


def test_a_design_is_verified_beside_the_reference_code(cli):
    like = qcldpc.load_code("tanner-155")
    words = "--like", "tanner-155", "--target-fer", "9e-3", "--budget", 0.02, "--iterations", 20
    found = cli("design", *words, "-o", "code.json", "--store", "points.db", "--json").json
    code = qcldpc.load_code("code.json")
    assert (found["sent"], found["n"], found["k"], found["ones"]) == (155, code.n, code.k, code.ones)
    assert code.sent == 155 and code.k >= like.k and code.ones <= like.ones
    assert {point.code for point in qcldpc.read_floors("points.db")} == {"tanner-155", code.name}
    first, own = (each for each in found["required"] if each["fer"] == 1e-2)
    assert own["gain_db"] == pytest.approx(first["ebn0_db"] - own["ebn0_db"])
    (point,) = qcldpc.sweep(
        code, own["ebn0_db"], decoder=qcldpc.Decoder(iterations=20), min_errors=200, seed=9
    )
    assert 0.5e-2 < point.fer < 2e-2


def test_an_interruption_keeps_the_best_code_of_a_prime_length():
    def interrupt(state, seconds_left):
        if state.code:
            raise KeyboardInterrupt

    found = qcldpc.design_code(length=211, rate="2/3", encodable=True, time_limit=30, progress=interrupt)
    assert found.interrupted and found.code.sent == 211 and found.code.k >= 141 and not found.required
    word = qcldpc.Encoder(found.code).encode(np.ones(found.code.k, int))
    assert not (lifted.expand(found.code.exponents, found.code.lifting) @ word % 2).any()


def test_an_experiment_file_designs_its_code_once(cli, tmp_path):
    text = "[[codes]]\ndesign = { length = 96, rate = 0.5, target-fer = 0.05, time-limit = 0.5 }\n"
    (tmp_path / "study.toml").write_text(text + "[sweep]\nebn0 = 2\nmin-errors = 5\n")
    first = cli("run", "study.toml", "-o", "out", "--json").json["points"]
    (kept,) = (tmp_path / "out/constructed").iterdir()
    assert json.loads(kept.read_text())["origin"]["method"] == "design" and qcldpc.load_code(kept).sent == 96
    assert cli("run", "study.toml", "-o", "out", "--json").json["points"] == first
    (tmp_path / "study.toml").write_text(text.replace("0.5,", "0.5, max-ones = 9,") + "[sweep]\nebn0 = 2\n")
    assert cli("run", "study.toml").refused("code 1: design: 9 ones are too few")


def test_an_experiment_file_designs_for_a_table_and_again_once_that_is_edited(cli, tmp_path):
    request = "length = 96, rate = 0.5, target-fer = 0.02, budget = 0.001, table = 'cells.csv'"
    (folder := tmp_path / "beside").mkdir()
    (folder / "study.toml").write_text(f"[[codes]]\ndesign = {{ {request} }}\n[sweep]\nebn0 = 0\n")
    for wrong in 0.04, 0.05:
        (folder / "cells.csv").write_text(f"{wrong},{1 - wrong}\n{1 - wrong},{wrong}\n")
        assert cli("run", "beside/study.toml", "-o", "out").status == 0
    origins = [json.loads(kept.read_text())["origin"] for kept in (tmp_path / "out/constructed").iterdir()]
    assert sorted(np.min(json.loads(each["channel"]["table"])) for each in origins) == [0.04, 0.05]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "--length and --rate, or --like"),
        ("--length 100", "--length and --rate, or --like"),
        ("--like tanner-155 --rate 0.5", "--length and --rate, or --like"),
        ("--length 64801 --rate 0.5", "the length"),
        ("--length 100 --rate 1", "the rate must be from"),
        ("--length 100 --rate half", "a number or a fraction"),
        ("--length 100 --rate 0.97", "corrects even one error"),
        ("--length 100 --rate 0.5 --max-ones 200", "too few"),
        ("--length 100 --rate 0.5 --target-fer 2", "target-fer"),
        ("--length 100 --rate 0.5 -o code.txt", "a code file ends in"),
        ("--length 100 --rate 0.5 --budget 1 --time-limit 5", "not both"),
        ("--length 100 --rate 0.5 --lifting 51", "more than the code's 50 checks"),
        ("--length 1000 --rate 0.5 --lifting 4", "N must be at least 5"),
        ("--length 100 --rate 0.5 --lifting 25 --no-sums", "needs 3 block rows"),
        ("--length 100 --rate 0.5 --max-column-weight 2", "max-column-weight"),
        ("--length 100 --rate 0.5 --modulation 8psk", "no multiple of the 3"),
        ("--length 100 --rate 0.5 --outer-t 60", "below the 50 information bits"),
        ("--length 100 --rate 0.5 --schedule layered --layer-order 2,1", "belong to one code"),
        ("--length 100 --rate 0.5 --resume a.json -o a.json", "also the search"),
        ("--length 100 --rate 0.5 --gap 2", "goes with --encodable"),
        ("--length 100 --rate 0.5 --encodable --gap 2 --lifting 25", "needs more block rows"),
        ("--like wifi-1944-973", "did you mean"),
    ],
)
def test_an_impossible_request_gets_one_line(cli, words, cause):
    assert cli("design", *words.split()).refused(cause)


def test_a_graph_changed_in_place_is_the_lifted_one():
    base = BaseGraph.from_table([[[None, None], [None], []], [[None], [None], [None]]])
    graph = LiftedGraph(base, Shape(2, 3, 7, 0, 0), np.arange(6))
    graph.place(1, 5)
    nodes, h = graph.tanner.graph, lifted.expand(base.lift(graph.exponents, 7).exponents, 7)
    for check, row in enumerate(np.split(nodes.variables, nodes.check_starts[1:-1])):
        assert sorted(row) == np.flatnonzero(h[check]).tolist()
    for variable, column in enumerate(np.split(nodes.checks, nodes.variable_starts[1:-1])):
        assert sorted(column) == np.flatnonzero(h[:, variable]).tolist()


@pytest.mark.parametrize("entry", qcldpc.list_codes("designed"), ids=lambda entry: entry["name"])
def test_a_designed_code_of_the_catalogue_meets_its_command(entry):
    words, code = entry["origin"]["command"].split(), qcldpc.load_code(entry["name"])
    like = qcldpc.load_code(words[words.index("--like") + 1])
    assert entry["name"].startswith(f"designed/{code.sent}-{code.k}")
    assert code.sent == like.sent and code.k >= like.k and code.ones <= 1.1 * like.ones
    assert code.ones <= (int(words[words.index("--max-ones") + 1]) if "--max-ones" in words else like.ones)
    if "--encodable" in words:
        h, m = lifted.expand(code.exponents, code.lifting), code.n - code.k
        assert code.ones <= like.ones and qcldpc.Code.from_matrix(h[:, -m:]).k == 0
        assert not np.triu(h[:, -m:], code.lifting + 1).any()
