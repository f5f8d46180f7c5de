"""The two uses of a group, against lists of all its elements and all sets of points."""

import itertools

import numpy as np
import pytest
from sympy.combinatorics import Permutation, PermutationGroup

from farm.codes.averaging import Averages, Orbits
from farm.codes.branches import root

GROUPS = {
    "trivial": [list(range(8))],
    "cyclic": [[*range(1, 10), 0]],
    "three orbits": [[1, 2, 3, 0, 5, 6, 7, 4, 9, 8]],
    "PSL(2,11)": [[*range(1, 11), 0, 11], [11, *(-pow(x, -1, 11) % 11 for x in range(1, 11)), 0]],
    "S3 wr S2": [[1, 2, 0, 4, 5, 3, 7, 8, 6], [1, 0, 2, 4, 3, 5, 7, 6, 8], [0, 3, 6, 1, 4, 7, 2, 5, 8]],
}


@pytest.fixture(params=GROUPS.values(), ids=GROUPS)
def group(request):
    """Generators, and for each set of points as a bit mask, its images."""
    elements = np.array([g.array_form for g in PermutationGroup(*map(Permutation, request.param)).generate()])
    n = elements.shape[1]
    members = np.arange(2**n)[:, None] >> np.arange(n) & 1
    return np.array(request.param), members @ (1 << elements).T


def mask(points):
    return sum(1 << int(x) for x in points)


def test_a_covered_weight_has_an_image_in_the_search(group):
    generators, images = group
    n, rng = generators.shape[1], np.random.default_rng(0)
    weights = np.bitwise_count(images[:, 0])
    for dimension in [(n + 1) // 2] * 4 + [n // 2 + 1, n - 2]:
        order = rng.permutation(n)
        first, second = order[:dimension], order[-dimension:]
        averages = Averages(Orbits.of(generators), first, second)
        a, b = (np.bitwise_count(images & mask(s)).min(axis=1) for s in (first, second))
        for u, s, t in itertools.product(range(1, n + 1), range(dimension + 1), range(dimension + 1)):
            assert not averages.covers(u, s, t) or ((a <= s) | (b <= t))[weights == u].all()


def test_variance_reaches_past_brouwer_zimmermann():
    halves = np.arange(6), np.arange(6, 12)
    assert Averages(Orbits.of(np.arange(12)[None, :]), *halves).reach(2) == 6
    assert Averages(Orbits.of(np.array(GROUPS["PSL(2,11)"])), *halves).reach(2) == 8


def test_every_set_has_an_image_in_some_branch(group):
    generators, images = group
    branches, random = [root(generators)], np.random.RandomState(0)
    every = np.arange(len(images))
    for depth in range(1, 5):
        branches = [child for b in branches if b.free for child in b.split(b.orbits(), random)]
        held = np.zeros(len(images), dtype=bool)
        for branch in branches:
            fixed, allowed = mask(branch.order[:depth]), mask(branch.order)
            held |= (every & fixed == fixed) & (every & ~allowed == 0)
        assert held[images].any(axis=1)[np.bitwise_count(every) >= depth].all()
