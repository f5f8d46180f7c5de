"""The phases that make a group's generators a monomial representation, projective or true."""

import random

import numpy as np

from farm.arrays import Ints
from farm.errors import InputError
from farm.groups.action import Action
from farm.groups.chain import Chain
from farm.groups.modular import restrict

# A chain adds phases in 32 bits.
MAX_MODULUS = 2**30
# The dense solution basis has about this many rows and columns.
MAX_UNKNOWNS = 13_000
# While a chain would hold more phases than this, it pays to try many more powers first.
_CHAIN_ENTRIES = 20_000_000


def solve(action: Action, free: Ints, gauge: Ints | None, modulus: int) -> Ints:
    """Generators of the group of phases mod `modulus`, supported on the `free` edges, for which each
    relator is 1. With `gauge` equations, which they must satisfy too, a relator may be any scalar."""
    if modulus > MAX_MODULUS or len(free) > MAX_UNKNOWNS:
        raise InputError(
            f"{action.id}: its characters need {len(free)} unknowns modulo {modulus}, "
            f"past the limits of {MAX_UNKNOWNS} and {MAX_MODULUS}"
        )
    projective = gauge is not None
    solutions: Ints = np.eye(len(free), dtype=np.int64)[: len(free) * (modulus > 1)]
    if gauge is not None:
        solutions = restrict(solutions, gauge[:, free].T[: len(solutions)], modulus)
    # Powers of words are cheap and leave few solutions, so that the chain has little to carry.
    rng = random.Random(0)
    length = idle = 0
    while len(solutions):
        before, forms = len(solutions), []
        while sum(map(len, forms)) < min(before + 8, 400) and len(forms) < (40 if before > 6 else 3):
            length += 1
            word = [rng.randrange(len(action.generators)) for _ in range(1 + min(length // 2, 24))]
            forms.append(_power_equations(action.generators, word, projective, modulus)[:, free])
        solutions = restrict(solutions, _product(solutions, np.vstack(forms).T, modulus), modulus)
        idle = idle + 1 if len(solutions) == before else 0
        heavy = len(solutions) * action.degree**2 > _CHAIN_ENTRIES
        if len(solutions) <= 3 or idle > (20 if heavy else 0):
            break
    if not len(solutions):
        return solutions
    return _product(_chain_kernel(action, free, solutions, projective, modulus), solutions, modulus)


def _product(left: Ints, right: Ints, modulus: int) -> Ints:
    """left·right mod `modulus`, exactly; by BLAS when doubles hold every partial sum."""
    if modulus * int(np.abs(right).sum(axis=0).max(initial=0)) < 2**53:
        return (left.astype(np.float64) @ right.astype(np.float64)).astype(np.int64) % modulus
    return np.array(left.astype(object) @ right.astype(object) % modulus, dtype=np.int64)


def _power_equations(generators: Ints, word: list[int], projective: bool, modulus: int) -> Ints:
    """The relator w^order has one phase on each cycle of w: these are equal, or are all 0."""
    count, n = generators.shape
    image = np.arange(n)
    edges = np.empty((len(word), n), dtype=np.int64)
    for step, g in enumerate(word):
        edges[step] = g * n + image
        image = generators[g][image]
    least = np.arange(n)
    for _ in range(n.bit_length()):
        least, image = np.minimum(least, least[image]), image[image]
    lengths = np.bincount(least)
    cycle = (np.cumsum(lengths > 0) - 1)[least]
    lengths = lengths[lengths > 0]
    order = np.lcm.reduce(lengths.astype(object))
    rows = np.bincount((cycle * count * n + edges).ravel(), minlength=len(lengths) * count * n)
    rows = rows.reshape(len(lengths), -1) * (order // lengths.astype(object) % modulus).astype(int)[:, None]
    return np.asarray(rows[1:] - rows[0] if projective else rows)


def _chain_kernel(action: Action, free: Ints, solutions: Ints, projective: bool, modulus: int) -> Ints:
    """The combinations of `solutions` that satisfy a defining set of relators."""
    count, n = action.generators.shape
    phases = np.zeros((count * n, len(solutions)), dtype=np.int32)
    phases[free] = solutions.T
    chain = Chain(np.dstack([action.generators, phases.reshape(count, n, -1)]), modulus, action.order)
    kernel: Ints = np.eye(len(solutions), dtype=np.int64)
    for values in chain.relators():
        values = ((values[:, 1:] - values[:, :1]) if projective else values).reshape(-1, len(solutions))
        if values.any():
            kernel = restrict(kernel, _product(kernel, values[values.any(axis=1)].T, modulus), modulus)
            if not len(kernel):
                break
    return kernel
