"""Linear algebra over ℤ/N, for any N up to 2³⁰."""

import itertools
from collections.abc import Iterator

import numpy as np

from farm.arrays import Ints


def eliminate(rows: Ints, columns: int, modulus: int) -> tuple[list[tuple[int, Ints]], Ints]:
    """Clear the first `columns` columns, in the manner of Howell's form.

    Returns the pivots, and rows that generate all of the row space that vanishes on those columns.
    A pivot (order, row) has a leading entry of that additive order, so each element of the row space
    is the rest plus Σ c·row for exactly one choice of 0 ≤ c < order.
    """
    work = rows.astype(np.int64) % modulus
    pivots: list[tuple[int, Ints]] = []
    # Reducing is most of the cost, so entries may grow for as long as 64 bits hold them.
    updates, patience = 0, max(1, 2**62 // modulus**2)
    for column in range(columns):
        entries = work[:, column] % modulus
        while (live := entries.nonzero()[0]).size:
            divisors = np.gcd(entries[live], modulus)
            best = divisors.argmin()
            pivot, divisor = live[best], int(divisors[best])
            order = modulus // divisor
            row = work[pivot] % modulus
            factors = entries[live] // divisor * pow(int(entries[pivot]) // divisor, -1, order) % order
            factors[best] = 0
            if len(row) > 1000:
                used = row.nonzero()[0]
                work[np.ix_(live, used)] -= factors[:, None] * row[used]
            else:
                work[live] -= factors[:, None] * row
            if (updates := updates + 1) % patience == 0:
                work %= modulus
            if divisor > 1 and (entries[live] % divisor).any():
                # The remainders are smaller than the divisor, so the next pivot's divisor is too.
                entries = work[:, column] % modulus
                continue
            pivots.append((order, row))
            work[pivot] = row * order % modulus
            break
    rest = work[:, columns:] % modulus
    return pivots, rest[rest.any(axis=1)]


def restrict(solutions: Ints, values: Ints, modulus: int) -> Ints:
    """Generators of the combinations of `solutions` on which some linear forms vanish.
    `values[i]` holds the forms' values on `solutions[i]`."""
    values = values % modulus
    values = values[:, values.any(axis=0)]
    while values.size:
        # A few forms at a time: most of the others then vanish too, and never enter the elimination.
        head = min(values.shape[1], len(solutions) + 8)
        both = eliminate(np.hstack([values, solutions]), head, modulus)[1]
        values, solutions = np.hsplit(both, [values.shape[1] - head])
        values = values[:, values.any(axis=0)]
    return solutions


def span(rows: Ints, modulus: int) -> Iterator[Ints]:
    """Every element of the row space, once."""
    pivots = eliminate(rows, rows.shape[1], modulus)[0] if len(rows) else []
    for multiples in itertools.product(*(range(order) for order, _ in pivots)):
        terms = (c * row % modulus for c, (_, row) in zip(multiples, pivots, strict=True))
        yield sum(terms, np.zeros(rows.shape[1], dtype=np.int64)) % modulus
