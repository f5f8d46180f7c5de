"""The orbits of a transitive group on ordered pairs of points."""

from dataclasses import dataclass

import numpy as np

from farm.arrays import Ints
from farm.groups.schreier import Tree, schreier_tree
from farm.matrices.orbits import orbit_minima


@dataclass(frozen=True, eq=False)
class Orbitals:
    """`numbers[x, y]` is the orbital of (x, y). Orbital i holds (0, representatives[i]), the least
    such pair, so the diagonal is orbital 0.

    `transversal[x]` is the element t_x, along `tree`, that takes 0 to x. The Schreier generators
    t_x·g·t_xg⁻¹ for the pairs (x, g) in `edges` are the rows of `stabiliser`; they are enough to
    reach every suborbit.
    """

    generators: Ints
    tree: Tree
    transversal: Ints
    numbers: Ints
    representatives: Ints
    edges: Ints
    stabiliser: Ints

    @property
    def rank(self) -> int:
        return len(self.representatives)

    @property
    def subdegrees(self) -> Ints:
        return np.bincount(self.numbers[0])


def orbitals_of(generators: Ints) -> Orbitals:
    n = generators.shape[1]
    tree = schreier_tree(generators, 0)
    transversal = tree.transversal(generators[:, :, None], 1)[np.argsort(tree.points), :, 0]
    edges: list[tuple[int, int]] = []
    stabiliser: list[Ints] = []
    numbers = np.empty((n, n), dtype=np.int16)
    for g, image in enumerate(generators):
        while True:
            representatives, suborbits = np.unique(orbit_minima(n, stabiliser), return_inverse=True)
            np.put_along_axis(numbers, transversal, suborbits[None, :].astype(np.int16), axis=1)
            # Row x is off exactly when its Schreier generator joins two of the present suborbits.
            off = np.flatnonzero((numbers[image][:, image] != numbers).any(axis=1))
            if not off.size:
                break
            x = int(off[-1])
            edges.append((x, g))
            stabiliser.append(np.argsort(transversal[image[x]])[image[transversal[x]]])
    pairs, elements = np.array(edges, dtype=int).reshape(-1, 2), np.array(stabiliser, dtype=int)
    return Orbitals(generators, tree, transversal, numbers, representatives, pairs, elements.reshape(-1, n))
