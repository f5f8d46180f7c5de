import csv
import functools
import itertools
import math

import numpy as np
import pytest

import farm
from tests.support import ROOT, fourier

EDGE = farm.circulant(2, [None, 0])
BASES = {
    "edge": (EDGE, 8),
    "triangle": (farm.circulant(1, [None, 0, 0]), 4),
    "cycle": (farm.circulant(1, [None, 0, None]), 3),
    "square": (farm.circulant(1, [None, 0, None, 0]), 3),
    "K4": (farm.circulant(1, [None, 0, 0, 0]), 4),
    "paley 3": (farm.paley_conference(3), 4),
    "paley 4": (farm.paley_conference(4, 3), 3),
    "paley 5": (farm.paley_conference(5), 3),
    "paley 13": (farm.paley_conference(13), 2),
}


def multiplied(base, d, k):
    """The solutions, from the n × n matrices M_j: first row 0 of WW*, then all of it."""
    c, phase = base.to_complex(), math.lcm(k, base.phase)
    basis = np.zeros((d + 1, base.order**d, base.order**d), dtype=complex)
    for choice in itertools.product((0, 1), repeat=d):
        basis[sum(choice)] += functools.reduce(np.kron, [c if used else np.eye(len(c)) for used in choice])
    vectors = np.array(list(itertools.product(range(-1, phase), repeat=d + 1))[1:])
    vectors = vectors[vectors[np.arange(len(vectors)), (vectors >= 0).argmax(axis=1)] == 0]
    alphas = np.exp(2j * np.pi * vectors / phase) * (vectors >= 0)
    tops = np.einsum(
        "va,vb,aby->vy", alphas, alphas.conj(), np.einsum("ax,byx->aby", basis[:, 0], basis.conj()), optimize=True
    )
    found = []
    for alpha in alphas[(abs(tops[:, 1:]).max(axis=1) < 1e-9) & (tops[:, 0].real > 1.5)]:
        w = np.tensordot(alpha, basis, 1)
        if np.allclose(gram := w @ w.conj().T, gram[0, 0] * np.eye(len(w))):
            found.append(w)
    return found


@pytest.mark.parametrize("name", BASES)
def test_the_eigenvalues_give_what_multiplication_gives(name):
    base, most = BASES[name]
    for d, k in itertools.product(range(1, most + 1), (2, 3, 4)):
        if (math.lcm(k, base.phase) + 1) ** (d + 1) < 30_000:
            expected, found = multiplied(base, d, k), farm.hamming(base, d, k)
            assert len(found) == len(expected)
            for entry in found:
                matrix = entry.matrix()
                assert (matrix.order, matrix.weight) == (entry.n, entry.w)
                assert any(np.allclose(matrix.to_complex(), w) for w in expected)


def supports(base, d, size):
    found = {tuple(j for j, c in enumerate(m.coefficients) if c is not None) for m in farm.hamming(base, d)}
    return {support for support in found if len(support) == size}


@pytest.mark.parametrize("q", [3, 5, 7, 9, 11, 13])
def test_the_papers_theorems_hold_for_real_conference_bases(q):
    base = farm.paley_conference(q)
    assert all(supports(base, d, 1) == {(d,)} for d in range(2, 6))
    assert supports(base, 3, 2) == {(0, 3)}


def test_the_binary_cube_has_two_more_sums():
    assert supports(EDGE, 3, 2) == {(0, 3), (0, 2), (1, 3)}


@pytest.mark.parametrize("q", [3, 4, 5])
def test_the_plain_hamming_scheme_has_no_single_relation_or_pair(q):
    base = farm.circulant(1, [None] + [0] * (q - 1))
    assert supports(base, 3, 1) == supports(base, 3, 2) == set()


def test_odd_q_is_possible_when_the_base_has_more_than_two_eigenvalues():
    assert supports(farm.paley_conference(4, 3), 3, 1) == {(3,)}


def test_the_committed_table_is_current():
    with (ROOT / "results/hamming.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["base"] == "paley:3"]
    found = [(str(d), str(m.phase), m.formula) for d in range(1, 7) for m in farm.hamming(farm.paley_conference(3), d)]
    assert [(row["d"], row["phase"], row["coefficients"]) for row in rows] == found


@pytest.mark.parametrize(
    ("base", "d", "message"),
    [
        (fourier(2), 2, "zero diagonal"),
        (farm.Matrix.from_rows(2, [[None, 0], [None, None]]), 2, "not normal"),
        (EDGE, 0, "d must be from 1"),
        (farm.paley_conference(13), 12, "past the limit"),
    ],
)
def test_bad_bases_are_refused(base, d, message):
    with pytest.raises(farm.InputError, match=message):
        farm.hamming(base, d)
