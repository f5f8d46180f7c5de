"""What is known of one quantum code."""

from dataclasses import dataclass


@dataclass(frozen=True)
class QuantumCode:
    """An [[n, logical, d]]_q stabiliser code, with distance ≤ d ≤ distance_upper proved.

    It comes from the code C of the given `dimension` that the rows of φ(W) span over GF(q²), where W is
    `source_matrix(matrix, q, galois, transposed)`. The `witness` is a word of weight `distance_upper` in
    C^⊥H \\ C, or in C when `logical` is 0. Its integer Σ c_i·p^i stands for Σ c_i·Z(q²)^i.

    `pure` says whether C has no non-zero word lighter than d, and is None if the bounds leave that open.
    `mds` says that d = dimension + 1 is proved. `method` lists what proved the lower bound.
    """

    n: int
    q: int
    galois: int
    transposed: bool
    dimension: int
    logical: int
    distance: int
    distance_upper: int
    witness: tuple[int, ...]
    pure: bool | None
    mds: bool
    method: str

    def __post_init__(self) -> None:
        # JSON gives back a list.
        object.__setattr__(self, "witness", tuple(self.witness))

    @property
    def exact(self) -> bool:
        return self.distance == self.distance_upper

    def __str__(self) -> str:
        d = self.distance if self.exact else f"{self.distance}..{self.distance_upper}"
        return f"[[{self.n},{self.logical},{d}]]_{self.q}"
