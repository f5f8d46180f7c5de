"""The bounds of a direct sum of codes, from those of its summands."""

from collections.abc import Sequence

from farm.codes.distance import Bounds


def deciding(parts: Sequence[Bounds]) -> list[Bounds]:
    """The summands whose least distance is that of the sum. A word outside C has a part outside its own
    summand of C, so self-dual summands count only if there are no others."""
    return [part for part in parts if 2 * part.dimension < len(part.witness)] or list(parts)


def purity(parts: Sequence[Bounds]) -> bool | None:
    """Whether no non-zero word of C is lighter than the distance; None if the bounds do not tell."""
    if all(2 * part.dimension == len(part.witness) for part in parts):
        return True
    counted = deciding(parts)
    lower, upper = min(part.lower for part in counted), min(part.upper for part in counted)
    # The witness of a self-dual summand lies in C.
    lightest = min(part.stabiliser if part in counted else part.upper for part in parts)
    if lightest < lower:
        return False
    return True if min(lightest, *(part.lower for part in parts)) >= upper else None
