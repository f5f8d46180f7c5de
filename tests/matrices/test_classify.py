import itertools
import math

import numpy as np
import pynauty
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

import farm
from farm.matrices import graph
from farm.matrices.canonical import key_of, normal_copy, variants
from farm.matrices.dephase import dephase
from farm.matrices.profile import row_colours
from farm.matrices.symmetry import special_members
from tests.support import committed, fourier, scrambled

W5 = farm.circulant(3, [None, 0, 1, 1, 0])
SMALL = [m for pattern in ("?-*", "1?-*", "2[01]-*") for m in committed("sweep-80", pattern)]
(CHIRAL,) = committed("sweep-80", "15-7-3-*")
seeds = st.integers(0, 10**6)


def family(k, a, b):
    """Diţă's BH(6,k), whose two parameters give many classes with small groups."""
    entries = farm.kronecker(fourier(2), fourier(3)).with_phase(k).exponents.copy()
    entries[np.ix_([1, 4], [3, 4, 5])] += a
    entries[np.ix_([2, 5], [3, 4, 5])] += b
    return farm.Matrix(k, entries % k)


def papers_digraph(matrix):
    n, k = matrix.order, matrix.phase
    arcs = {v: [v - v % k + (v + 1) % k] for v in range(2 * n * k)}
    for (i, j), b in itertools.product(np.argwhere(matrix.support).tolist(), range(k)):
        arcs[i * k + b].append((n + j) * k + (b + int(matrix.exponents[i, j])) % k)
    return pynauty.Graph(2 * n * k, True, arcs, [set(range(n * k))])


@settings(max_examples=60)
@given(st.sampled_from(SMALL), seeds, st.integers(1, 3))
def test_scrambling_keeps_the_class(matrix, seed, multiple):
    (found,) = farm.classify([scrambled(matrix, seed, multiple=multiple)])
    assert found.key == key_of(matrix)


@settings(max_examples=40)
@given(st.sampled_from([*SMALL, farm.direct_sum(CHIRAL, CHIRAL.galois(2))]), seeds, st.booleans())
def test_the_witness_holds_over_the_complex_numbers(matrix, seed, extended):
    a, b = scrambled(matrix, seed, extended, 2), scrambled(matrix, seed + 1, extended, 3)
    witness = farm.equivalent(a, b, "extended" if extended else "classical")
    image = a.with_phase(witness.p.phase).galois(witness.galois).to_complex()
    p, q = witness.p.to_matrix().to_complex(), witness.q.to_matrix().to_complex()
    assert np.allclose(p @ (image.T if witness.transposed else image) @ q.conj().T, b.to_complex())
    assert extended or (witness.galois, witness.transposed) == (1, False)


@pytest.mark.parametrize("nauty_vertices", [0, 10**6])
def test_classes_agree_with_the_papers_digraph(nauty_vertices, monkeypatch):
    monkeypatch.setattr(graph, "NAUTY_VERTICES", nauty_vertices)
    matrices = [family(12, a, b) for a in range(12) for b in range(4)]
    matrices += [m.transpose() for m in matrices[::3]]
    certificates = [pynauty.certificate(papers_digraph(m)) for m in matrices]
    orbits = [frozenset(pynauty.certificate(papers_digraph(v(m))) for v in variants(12)) for m in matrices]
    for equivalence, labels in (("classical", certificates), ("extended", orbits)):
        classes = farm.classify(matrices, equivalence)
        assert {c.members for c in classes} == {tuple(i for i, x in enumerate(labels) if x == y) for y in labels}
        for entry in classes:
            assert entry.classical_classes == len(orbits[entry.members[0]])
            assert entry.aut_order * 12 // entry.k == pynauty.autgrp(papers_digraph(matrices[entry.members[0]]))[1]
    assert len(set(certificates)) > len(set(orbits)) > 2


@pytest.mark.parametrize("matrix", [fourier(2), fourier(4), W5, farm.paley_conference(3), farm.paley_conference(4, 3)])
def test_automorphisms_agree_with_brute_force(matrix):
    orders = [list(order) for order in itertools.permutations(range(matrix.order))]
    target = dephase(matrix).matrix
    pairs = [
        (r, c)
        for r in orders
        for c in orders
        if np.array_equal(matrix.support[r][:, c], matrix.support)
        and dephase(farm.Matrix(matrix.phase, matrix.exponents[r][:, c])).matrix == target
    ]
    group = farm.automorphisms(matrix)
    assert group.order == len(pairs) * matrix.phase
    assert group.row_order == len({tuple(r) for r, _ in pairs})
    assert group.flag_orbits == len({min((r[i], c[j]) for r, c in pairs) for i, j in np.argwhere(matrix.support)})
    assert group.row_rank == len({min((r[i], r[j]) for r, _ in pairs) for i, j in np.ndindex(matrix.support.shape)})


@pytest.mark.parametrize("matrix", SMALL[::4])
def test_the_generators_give_the_stated_orders(matrix):
    group, k = farm.automorphisms(matrix), matrix.phase
    rows = [p for p, _ in group.generators]
    lifted = [(p.permutation[:, None] * k + (p.exponents[:, None] + np.arange(k)) % k).ravel() for p in rows]
    assert PermutationGroup([Permutation(g.tolist()) for g in lifted]).order() == group.order
    on_rows = PermutationGroup([Permutation(p.permutation.tolist()) for p in rows])
    assert (on_rows.order(), on_rows.is_primitive(randomized=False)) == (group.row_order, group.row_primitive)


def test_a_galois_map_acts_on_all_summands_at_once():
    same, mixed = farm.direct_sum(CHIRAL, CHIRAL), farm.direct_sum(CHIRAL, CHIRAL.galois(2))
    assert farm.equivalent(CHIRAL, CHIRAL.galois(2), "classical") is None
    assert farm.equivalent(same, mixed) is None
    first, second = farm.classify([mixed, same, scrambled(same, 1)])
    assert (first.members, first.aut_order, first.classical_classes) == ((1, 2), 2 * 7560**2, 2)
    assert (second.members, second.aut_order, second.classical_classes) == ((0,), 7560**2, 1)
    assert first.blocks == second.blocks == (farm.classify([CHIRAL])[0].id,) * 2


@pytest.mark.parametrize("matrix", [farm.direct_sum(W5, fourier(4), W5), farm.direct_sum(*[fourier(2)] * 3)])
def test_a_direct_sums_group_agrees_with_its_whole_graph(matrix):
    (entry,), group = farm.classify([matrix]), farm.automorphisms(matrix)
    assert (entry.aut_order, entry.flag_orbits) == (group.order, group.flag_orbits)


def test_a_monomial_matrix_is_a_sum_of_points():
    (entry,) = farm.classify([farm.circulant(4, [None, 3, None, None, None])])
    assert (entry.k, entry.aut_order, len(entry.blocks)) == (1, math.factorial(5), 5)


def test_what_is_not_a_cgw_is_refused():
    with pytest.raises(farm.InputError, match="matrix 2: not a CGW: rows 1 and 2"):
        farm.classify([W5, farm.circulant(2, [0, 0])])


@given(st.integers(0, 11), st.integers(0, 11), seeds)
def test_row_colours_move_with_their_rows(a, b, seed):
    matrix = farm.direct_sum(family(12, a, b), fourier(6))
    order = np.random.default_rng(seed).permutation(12)
    moved = farm.Matrix(
        12, np.where(matrix.support, matrix.exponents + order[:, None], -12)[order] % 12 - ~matrix.support[order]
    )
    assert row_colours(moved.galois(5)).tolist() == row_colours(matrix)[order].tolist()


def test_row_colours_tell_summands_apart():
    assert len(set(row_colours(farm.direct_sum(family(12, 1, 0), fourier(6))).tolist())) > 1


@given(st.sampled_from(SMALL))
def test_plain_copies_share_a_normal_copy(matrix):
    assert len({normal_copy(dephase(variant(matrix)).matrix) for variant in variants(matrix.phase)}) == 1


@given(seeds)
def test_special_members_are_found_in_any_gauge(seed):
    rng = np.random.default_rng(seed)
    cases = [
        (farm.paley_conference(7), {"skew"}),
        (farm.paley_conference(5), {"symmetric", "hermitian"}),
        (farm.paley_conference(7).with_phase(4), {"skew", "hermitian"}),
        (fourier(5), {"symmetric"}),
    ]
    for matrix, kinds in cases:
        n, k = matrix.order, matrix.phase
        shifts = rng.integers(k, size=(n, 1)) + rng.integers(k, size=n)
        members = special_members(farm.Matrix(k, np.where(matrix.support, (matrix.exponents + shifts) % k, -1)))
        assert set(members) == kinds
        for kind, member in members.items():
            s = member.to_complex()
            assert np.allclose(s, {"symmetric": s.T, "skew": -s.T, "hermitian": s.conj().T}[kind])
            assert dephase(member).matrix == dephase(matrix).matrix
