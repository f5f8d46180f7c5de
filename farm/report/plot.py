"""The geometry of the report's plot of n against w."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from farm.sweep.classes import CensusClass

SIDE = 480


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    published: bool
    classes: tuple[CensusClass, ...]


@dataclass(frozen=True)
class Scatter:
    """Both axes run from 0 to `side`, with the same `ticks`: (value, distance from the origin)."""

    side: int
    ticks: list[tuple[int, float]]
    points: list[Point]


def scatter(classes: Sequence[CensusClass], published: Collection[str]) -> Scatter:
    """One point for each pair (n, w)."""
    largest = max((entry.n for entry in classes), default=1)
    step = next(s for power in range(5) for m in (1, 2, 5) if 8 * (s := m * 10**power) >= largest)
    top = -(-largest // step) * step
    pairs: dict[tuple[int, int], list[CensusClass]] = {}
    for entry in classes:
        pairs.setdefault((entry.n, entry.w), []).append(entry)
    points = [
        Point(round(SIDE * n / top, 1), round(SIDE * w / top, 1), any(e.id in published for e in at), tuple(at))
        for (n, w), at in pairs.items()
    ]
    return Scatter(SIDE, [(value, round(SIDE * value / top, 1)) for value in range(0, top + 1, step)], points)
