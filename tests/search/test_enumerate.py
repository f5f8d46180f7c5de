import dataclasses
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import farm
from farm.algebra.centraliser import algebra_of
from farm.algebra.characters import characters, stabiliser_characters, trivial
from farm.groups.analysis import action_of
from farm.groups.orbitals import orbitals_of
from farm.search import bounds
from farm.search import enumerate as enumeration
from farm.search.enumerate import search
from farm.search.space import candidate_count, search_phase
from farm.search.supports import Fate, Problem, Rules
from farm.search.walk import Walk
from tests.support import fourier, relabelled

IMPRIMITIVE = {
    "C4": [[1, 2, 3, 0]],
    "V4": [[1, 0, 3, 2], [2, 3, 0, 1]],
    "S3": [[1, 2, 0, 4, 5, 3], [3, 5, 4, 0, 2, 1]],
    "D4": [[1, 2, 3, 0], [0, 3, 2, 1]],
    "D6": [[1, 2, 3, 4, 5, 0], [0, 5, 4, 3, 2, 1]],
    "S3xS3": [
        [3, 4, 5, 6, 7, 8, 0, 1, 2],
        [3, 4, 5, 0, 1, 2, 6, 7, 8],
        [1, 2, 0, 4, 5, 3, 7, 8, 6],
        [1, 0, 2, 4, 3, 5, 7, 6, 8],
    ],
}
OTHERS = [action_of(np.array(generators), name) for name, generators in IMPRIMITIVE.items()]
SMALL = farm.list_groups("2-16", "2-5") + OTHERS


def problems(action, ks, two_sided=False, most=math.inf):
    orbitals = orbitals_of(action.generators)
    for character in characters(action):
        for psi in stabiliser_characters(action) if two_sided else [trivial(action)]:
            algebra = algebra_of(orbitals, character, psi)
            for phase in {search_phase(action, k, math.lcm(character.order, psi.order)) for k in ks}:
                if algebra.orientable[1:].any() and candidate_count(int(algebra.orientable.sum()), phase) <= most:
                    yield Problem(algebra, phase)


def brute_force(problem):
    """Form every W, and multiply."""
    algebra, k = problem.algebra, problem.phase
    basis = np.array([algebra.basis_matrix(i).to_complex() for i in problem.order])
    vectors = np.array(list(itertools.product(range(-1, k), repeat=len(basis)))[1:])
    # One of each scalar multiple: the first non-zero coefficient is 1.
    vectors = vectors[vectors[np.arange(len(vectors)), (vectors >= 0).argmax(axis=1)] == 0]
    assert len(vectors) == candidate_count(len(basis), k)
    matrices = np.tensordot(np.exp(2j * np.pi * vectors / k) * (vectors >= 0), basis, 1)
    grams = matrices @ matrices.conj().transpose(0, 2, 1)
    scalar = abs(grams - grams[:, :1, :1] * np.eye(len(basis[0]))).max(axis=(1, 2)) < 1e-9
    return sorted(vectors[scalar & (grams[:, 0, 0].real > 1.5)].tolist())


def listed(problem, *arguments):
    return sorted(search(problem, *arguments)[:, problem.order].tolist())


@pytest.mark.parametrize("two_sided", [False, True])
def test_the_search_returns_what_multiplying_every_matrix_does(two_sided):
    found = 0
    for action in SMALL:
        for problem in problems(action, (2, 3) if two_sided else range(2, 7), two_sided, most=6000):
            expected = brute_force(problem)
            assert listed(problem) == expected, (action.id, problem.phase)
            found += len(expected)
    assert found > 500


HARD = [p for g in ("16.1", "21.1", "25.2", "27.1", "64.6") for p in problems(farm.load_group(g), (4, 6), most=3e5)]
NONE = Rules(**{rule.name: False for rule in dataclasses.fields(Rules)})


@pytest.mark.parametrize("rule", [rule.name for rule in dataclasses.fields(Rules)])
def test_a_rule_prunes_and_loses_no_solution(rule, monkeypatch):

    visited, children = [], Walk._children
    monkeypatch.setattr(Walk, "_children", lambda *a: (visited.append(a[1].shape[1]), children(*a))[1])
    # Bounds under Galois maps only add equations to the triangle rules.
    base = dataclasses.replace(NONE, prefix_triangle=rule == "galois_bounds")
    results, work = [], []
    for rules in (base, dataclasses.replace(base, **{rule: True})):
        visited.clear()
        results.append([listed(dataclasses.replace(problem, rules=rules)) for problem in HARD])
        work.append(sum(visited))
    assert results[0] == results[1]
    assert any(results[0])
    assert work[1] < work[0]


def test_the_exact_test_needs_no_filter(monkeypatch):

    expected = [listed(problem) for problem in HARD[:3]]
    bounds._equations.cache_clear()
    monkeypatch.setattr(bounds, "ROUNDING", 1e6)
    try:
        assert [listed(Problem(p.algebra, p.phase)) for p in HARD[:3]] == expected
    finally:
        bounds._equations.cache_clear()


@settings(max_examples=40)
@given(st.sampled_from(HARD), st.lists(st.floats(0, 1), max_size=5))
def test_ranges_share_out_the_solutions(problem, fractions):
    count = candidate_count(len(problem.order), problem.phase)
    cuts = sorted({0, count, *(int(count**f) for f in fractions)})
    assert sorted(hit for cut in itertools.pairwise(cuts) for hit in listed(problem, *cut)) == listed(problem)


def test_weights_select_solutions():
    problem = next(p for p in problems(farm.load_group("8.4"), [2]) if len(p.order) == 2 and len(search(p)))
    weights = {tuple(hit): problem.algebra.matrix(hit, problem.phase).weight for hit in search(problem)}
    assert set(weights.values()) == {7, 8}
    assert {tuple(hit) for hit in search(problem, weights=[8])} == {hit for hit, w in weights.items() if w == 8}


def test_too_many_hits_are_refused_not_cut(monkeypatch):
    monkeypatch.setattr(enumeration, "MAX_HITS", 3)
    with pytest.raises(farm.InputError, match="more than 3 matrices"):
        search(next(problems(farm.load_group("16.1"), [2])))


def test_lam_leung_goes_by_the_support_and_not_by_mu():
    # The Paley graph of order 9 has mu = 2, which rules out the graph's support but not BH(9,3).
    supports = [s for c in farm.explain(farm.load_group("9.1"), 3).characters for s in c.spaces[0].supports]
    assert any("CGW(9,9;3)" in s.detail for s in supports)
    problem = Problem(next(problems(farm.load_group("9.1"), [3])).algebra, 3)
    assert problem.fates(np.array([1, 7])).tolist()[0] == Fate.LAM_LEUNG != problem.fates(np.array([7]))[0]


def classes(action, two_sided):
    found = [p.algebra.matrix(hit, p.phase) for p in problems(action, (2, 3), two_sided) for hit in search(p)]
    return {entry.id for entry in farm.classify(found)}


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(
    "action", [*map(farm.load_group, ("6.1", "9.1", "10.2", "16.4")), *OTHERS[3:]], ids=lambda a: a.id
)
def test_other_generators_and_labels_give_the_same_classes(action, two_sided):
    expected = classes(action, two_sided)
    assert expected
    assert all(classes(action_of(relabelled(action, seed)), two_sided) == expected for seed in range(2))


@pytest.mark.parametrize(
    ("n", "k", "matrix"), [(4, 2, farm.paley_conference(3)), (4, 4, fourier(4)), (6, 2, farm.paley_conference(5))]
)
def test_a_cyclic_group_finds_negacyclic_matrices(n, k, matrix):
    cyclic = action_of(np.roll(np.arange(n), 1)[None])
    found = [p.algebra.matrix(hit, p.phase) for p in problems(cyclic, [k]) for hit in search(p)]
    assert any(farm.equivalent(matrix, other) for other in found)
