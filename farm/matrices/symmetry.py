"""Symmetric, skew and Hermitian members of a class, as far as scaling alone reaches them."""

import numpy as np

from farm.matrices.dephase import dephase
from farm.matrices.matrix import ZERO, Matrix

KINDS = ("symmetric", "skew", "hermitian")


def special_members(matrix: Matrix) -> dict[str, Matrix]:
    """The column scalings S of an indecomposable CGW, over its phase, with Sᵀ = S, Sᵀ = −S or S* = S.

    Any D₁WD₂ with one of these properties gives such an S, so the answer does not depend on the gauge.

    >>> sorted(special_members(Matrix.from_rows(2, [[0, 1], [0, 0]])))
    ['hermitian', 'symmetric']
    """
    k, entries, support = matrix.phase, matrix.exponents, matrix.support
    if not np.array_equal(support, support.T):
        return {}
    members = {}
    for kind, sign in zip(KINDS, (1, 1, -1), strict=True):
        if kind == "skew" and k % 2:
            continue
        # S = WD has the property when this quotient is d_j − d_i, up to the constant it must be.
        quotient = dephase(Matrix(k, np.where(support, (sign * entries.T - entries) % k, ZERO)))
        if quotient.matrix.phase > 1:
            continue
        scaled = (entries + quotient.columns[None, :]) % k
        gap = int((sign * scaled.T - scaled)[support][0]) % k
        if kind == "hermitian":
            if gap % 2 and k % 2 == 0:
                continue
            scaled = (scaled + (gap + gap % 2 * k) // 2) % k
        wanted = k // 2 if kind == "skew" else 0
        if np.all((sign * scaled.T - scaled)[support] % k == wanted):
            members[kind] = Matrix(k, np.where(support, scaled, ZERO))
    return members
