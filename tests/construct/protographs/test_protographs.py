import functools
import itertools
from math import comb, prod

import numpy as np
import pytest
from construct import lifted
from hypothesis import given
from hypothesis import strategies as st

from qcldpc.analyze.threshold.evolution import decoding_threshold
from qcldpc.analyze.threshold.reciprocal import evolve, reciprocals, threshold_between
from qcldpc.construct.protographs.annealing import Objective, anneal, threshold_of
from qcldpc.construct.protographs.base_graph import BaseGraph
from qcldpc.construct.protographs.crowding import crowding
from qcldpc.construct.protographs.parity_part import edge_table, encodable_frame, free_frame
from qcldpc.construct.protographs.shapes import Shape, fitting_shapes, with_punctured
from qcldpc.construct.protographs.two_step import prelift
from qcldpc.construct.protographs.unavoidable import unavoidable_words
from qcldpc.construct.search.cycle_weights import lift_lightly

REGULAR = BaseGraph.from_table([[[None]] * 6] * 3)
TASTE = Objective(caution=0.1, weight=10, iterations=100, least_degree=2, most_degree=9, most_edges=44)


@given(st.integers(16, 64_800), st.floats(0.05, 0.95))
def test_every_shape_sends_the_length_at_the_rate(length, rate):
    dimension = min(max(int(length * rate), 1), length - 5)
    shapes = fitting_shapes(length, dimension)
    assert shapes
    for shape in shapes + [with_punctured(shapes[0], 2)]:
        kept = shape.columns * shape.lifting - len(shape.left_out()["shortened"])
        assert kept - len(shape.left_out()["punctured"]) == length
        assert kept - shape.rows * shape.lifting >= dimension


def test_the_quick_threshold_of_the_regular_ensemble_is_the_published_one():
    edges = Shape(3, 6, 100, 0, 0).edges(np.array(REGULAR.rows), np.array(REGULAR.columns))
    assert threshold_between(reciprocals(), edges, 2000, -5, 5) + 3.0103 == pytest.approx(1.10, abs=0.05)
    assert not evolve(reciprocals(), edges, np.nan, 10, np.zeros((0, 0, 0)))


def test_annealing_beats_the_regular_ensemble_by_full_density_evolution():
    shape, rng = Shape(6, 12, 50, 0, 0), np.random.default_rng(0)
    found = anneal(shape, free_frame(shape)[0], TASTE, 4000, rng)
    base = BaseGraph.from_table(edge_table(found.counts, {}))
    code = base.lift(lift_lightly(base, 50, 5, rng), 50)
    assert found.counts.sum() <= TASTE.most_edges and lifted.code_meets(code, 6)
    assert decoding_threshold(code).db < min(found.threshold + 0.05, 0.9)


def edges_of(shape, counts):
    return shape.edges(*(np.repeat(each.ravel(), np.ravel(counts)) for each in np.indices(shape[:2])))


@pytest.mark.parametrize(
    ("counts", "punctured", "distance"),
    [(REGULAR.counts, 0, 0.023), ([[2, 1, 0, 0, 0], [3, 0, 1, 1, 1], [1, 0, 2, 2, 1]], 1, 0.015)],
    ids=["Gallager's (3,6)", "AR4JA"],
)
def test_words_become_common_at_the_published_relative_distance(counts, punctured, distance):
    shape = Shape(*np.shape(counts), 1000, punctured, 0)
    weight = distance * (shape.columns - punctured) * 1000
    below, above = (crowding(edges_of(shape, counts), 1000, share * weight) for share in (0.85, 1.15))
    assert below < 0 < above


def mean_words(counts, lifting, weight):
    """Exactly, over all liftings by permutations: a sum over the ones that each column holds."""

    @functools.cache
    def krawtchouk(ones):
        return [
            sum((-1) ** i * comb(j, i) * comb(lifting - j, ones - i) for i in range(ones + 1))
            for j in range(lifting + 1)
        ]

    @functools.cache
    def even(*ones):
        """The chance that columns with so many ones satisfy every copy of a check."""
        rows = enumerate(zip(*map(krawtchouk, ones), strict=True))
        return sum(comb(lifting, j) * prod(row) for j, row in rows) / (
            2**lifting * prod(comb(lifting, w) for w in ones)
        )

    cuts = itertools.combinations_with_replacement(range(weight + 1), counts.shape[1] - 1)
    return sum(
        prod(comb(lifting, w) for w in ones.tolist())
        * prod(even(*sorted(ones[row > 0].tolist())) for row in counts)
        for ones in (np.diff([0, *each, weight]) for each in cuts)
        if not (counts @ ones % 2).any()
    )


def test_crowding_grows_as_the_exact_count_does_with_a_column_of_degree_one():
    """Bethe's count lacks a factor that changes slowly with the weight, so two weights are compared."""
    counts = np.array([[1, 1, 1, 0, 0], [1, 1, 1, 1, 0], [1, 0, 1, 1, 1]])
    edges = edges_of(Shape(3, 5, 300, 0, 0), counts)
    found = 20 * crowding(edges, 300, 20.0) - 12 * crowding(edges, 300, 12.0)
    assert found == pytest.approx(np.log(mean_words(counts, 300, 20) / mean_words(counts, 300, 12)), rel=0.15)


def test_a_ceiling_holds_the_threshold_down_whatever_the_caution():
    shape, taste = Shape(6, 12, 50, 0, 0), TASTE._replace(caution=4.0)
    free, held = (
        anneal(shape, free_frame(shape)[0], each, 3000, np.random.default_rng(0))
        for each in (taste, taste._replace(ceiling=0.8, penalty=30.0, limit=taste.iterations))
    )
    assert held.threshold < 0.82 < free.threshold - 0.1
    assert threshold_of(shape, held.counts, taste.iterations) == pytest.approx(held.threshold, abs=0.005)


@pytest.mark.parametrize(("core", "tail"), [(6, 0), (3, 2), (0, 0)])
def test_an_encodable_parity_part_is_solved_by_substitution(core, tail):
    shape, rng = Shape(6, 12, 20, 0, 0), np.random.default_rng(core)
    frame, pattern = encodable_frame(shape, core, tail)
    base = BaseGraph.from_table(edge_table(anneal(shape, frame, TASTE, 500, rng).counts, pattern))
    parity = lifted.expand(base.lift(lift_lightly(base, 20, 2, rng), 20).exponents, 20)[:, 120:]
    summed = parity[20 * (6 - tail - core) : 20 * (6 - tail)].reshape(core, 20, 120).sum(axis=0) % 2
    checks, unknown = np.vstack([parity, summed]), np.ones(120, bool)
    while len(solvable := np.flatnonzero(checks[:, unknown].sum(axis=1) == 1)):
        unknown &= ~checks[solvable].any(axis=0)
    assert not unknown.any()


def test_two_steps_pass_the_cap_of_one():
    """Circulants on a full 2 x 3 base always leave a word of weight 3! and a cycle of length 12."""
    base, rng = BaseGraph.from_table([[[None]] * 3] * 2), np.random.default_rng(1)
    larger = [prelift(base, 3, rng) for _ in range(6)]
    assert all(each.shape == (6, 9) and set(np.bincount(each.columns)) == {2} for each in larger)
    codes = [each.lift(lift_lightly(each, 31, 10, rng), 31) for each in larger]
    assert lifted.girth(lifted.expand(base.lift(lift_lightly(base, 93, 10, rng), 93).exponents, 93)) <= 12
    assert max(lifted.girth(lifted.expand(code.exponents, 31)) for code in codes) > 12


@pytest.mark.parametrize("seed", range(3))
def test_a_light_word_in_a_few_rows_of_a_tall_base_is_found_whatever_the_exponents(seed):
    """Three block columns on the same two block rows hold a word of weight 3! (MacKay and Davey)."""
    rng, counts, planted = np.random.default_rng(seed), np.zeros((20, 40), int), [7, 19, 33]
    for column in range(40):
        counts[[4, 11] if column in planted else rng.choice(20, 4, replace=False), column] = 1
    base = BaseGraph.from_table(edge_table(counts, {}))
    code = base.lift(rng.integers(101, size=base.size), 101)
    words = unavoidable_words(base, code).toarray()
    assert not (lifted.expand(code.exponents, 101) @ words.T % 2).any()
    assert (np.flatnonzero(words[0]) // 101).tolist() == np.repeat(planted, 2).tolist()
