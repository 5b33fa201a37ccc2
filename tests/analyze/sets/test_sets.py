import numpy as np
import pytest
from scipy import sparse

from qcldpc import Code, load_code, trapping_sets
from qcldpc.analyze.orbits import shifts
from qcldpc.analyze.sets.beam import beam_search
from qcldpc.analyze.sets.copies import find_copies
from qcldpc.analyze.sets.leaves import without_leaves
from qcldpc.analyze.sets.search import SetSearch, symmetric_graph
from qcldpc.experiments.monte_carlo.failures import _judge
from qcldpc.workers.stages import run_here

TANNER = load_code("tanner-155")


def disguised(code, swap):
    """In random order and, with `swap`, with two edges exchanged so that no symmetry is left."""
    ones, rng = code.matrix.tocoo(), np.random.default_rng(1)
    columns = ones.col.copy()
    if swap:
        columns[[0, -7]] = columns[[-7, 0]]
    places = rng.permutation(code.m)[ones.row], rng.permutation(code.n)[columns]
    return Code.from_matrix(sparse.coo_array((ones.data, places), shape=ones.shape))


def counts(sets):
    return {
        (a, b): sets.size[(sets.a == a) & (sets.b == b)].sum()
        for a, b in set(zip(sets.a, sets.b, strict=True))
    }


def test_orbits_and_odd_checks_agree_with_brute_force():
    code, rng = Code([[0, 1, [2, 3]], [4, -1, 0]], 6), np.random.default_rng(0)
    supports = [rng.choice(18, rng.integers(1, 5), replace=False) for _ in range(400)] + [[0, 3], [0, 2, 4]]
    sets, keys = symmetric_graph(code).listed(supports), {}
    for support, key, size, b in zip(supports, sets.key, sets.size, sets.b, strict=True):
        orbit = frozenset(map(frozenset, shifts(np.array(support), 6).tolist()))
        assert keys.setdefault(orbit, key) == key and size == len(orbit)
        assert b == (code.matrix[:, list(support)].sum(axis=1) % 2).sum()
    assert len(set(keys.values())) == len(keys)


@pytest.mark.parametrize("code", [TANNER, disguised(TANNER, swap=False)], ids=["in order", "shuffled"])
def test_the_beam_finds_the_published_classes_of_the_tanner_code(code):
    tanner = symmetric_graph(code)
    found = counts(run_here(beam_search(tanner, tanner, 150, np.random.default_rng(0))))
    assert tanner.symmetry.lifting == 31
    assert [found[each] for each in ((4, 4), (5, 3), (7, 3), (8, 2), (10, 2))] == [465, 155, 930, 465, 1395]


def test_copies_are_found_and_counted_without_any_symmetry():
    code = disguised(TANNER, swap=True)
    tanner, exact = symmetric_graph(code), trapping_sets(code, 8, 2, workers=1)
    assert tanner.symmetry.lifting == 1 and not len(tanner.symmetry.generators)
    every = tanner.listed(orbit.variables for orbit in exact.orbits if orbit.a == 8)
    shapes, sizes = np.unique(every.shape, return_counts=True)
    alike = every[every.shape == shapes[sizes.argmax()]]
    whole = find_copies(tanner, alike.variables(0), 10**9)
    assert whole.complete and set(whole.sets.key) == set(alike.key) and whole.total == len(alike) > 300
    part = find_copies(tanner, alike.variables(0), whole.candidates // 8)
    assert not part.complete and len(part.sets) < len(alike)
    assert part.total == pytest.approx(len(alike), rel=0.2)


def test_one_set_of_margulis_code_gives_its_published_class(shared):
    tanner = symmetric_graph(load_code(shared("matrices/margulis_2640_1320.alist")))
    sets = run_here(beam_search(tanner, tanner, 10, np.random.default_rng(0)))
    assert find_copies(tanner, sets[(sets.a == 4) & (sets.b == 4)].variables(0), 10**8).total == 1320


def test_floors_and_replayed_failures_mean_the_same_by_a_trapping_set():
    tanner, rng, seen = symmetric_graph(TANNER), np.random.default_rng(0), set()
    near, degrees = (TANNER.matrix.T @ TANNER.matrix).toarray() > 0, np.full(155, 3)
    for _ in range(300):
        word = np.arange(155) == 0
        for _ in range(rng.integers(1, 7)):
            word[rng.choice(np.flatnonzero(near[word].any(axis=0) & ~word))] = True
        one = tanner.listed([np.flatnonzero(word)])
        kind, _ = _judge(word[None].astype(np.uint8), one.a, one.b, degrees)
        assert (kind == "oscillation") == one.trapping[0]
        seen.add((one.a[0], one.b[0], kind))
    assert {(4, 6, "oscillation"), (3, 5, "not converged")} <= seen


def test_the_beam_follows_its_seed_and_names_its_limits():
    tanner = symmetric_graph(TANNER)
    one, same, other = (
        set(run_here(beam_search(tanner, tanner, 5, np.random.default_rng(seed))).key) for seed in (0, 0, 1)
    )
    assert one == same != other
    short, long = SetSearch(TANNER, None, 0), SetSearch(load_code("dvbs2-16200-7200"), None, 0)
    short.tanner, long.tanner = tanner, symmetric_graph(load_code("dvbs2-16200-7200"))
    assert not short.limits(1) and short.limits(6) == ["the beam is at its greatest width"]
    assert long.limits(1) == ["the code is too long for information sets"]


def test_the_beam_finds_every_small_set_of_a_core_and_adds_its_leaves():
    """Tanner's code, with a further check on each of its first 31 bits that ends on a new bit."""
    table = [[*row, -1] for row in TANNER.exponents] + [[0, -1, -1, -1, -1, 0]]
    tanner, exact = symmetric_graph(Code(table, 31)), trapping_sets(TANNER, 8, 2, workers=1)
    cores = [np.array(orbit.variables) for orbit in exact.orbits]
    whole = tanner.listed(np.append(core, core[core < 31] + 155) for core in cores)
    found = run_here(beam_search(tanner, tanner, 150, np.random.default_rng(0)))
    assert set(whole.b) == {2} and whole.a.max() > 8 and set(whole.key) <= set(found.key)
    assert not ((tanner.incidence[93:] @ found.support.T).toarray() % 2).any()
    bare = without_leaves(tanner.graph, whole.support)
    assert tanner.describe(bare).key.tolist() == tanner.listed(cores).key.tolist()
