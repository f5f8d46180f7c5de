"""Regenerate farm/groups/catalogue.npz from GAP's PrimGrp library. Needs the `gap` extra."""

import json
import sys
from dataclasses import asdict

import numpy as np

from farm.groups import gap
from farm.groups.action import MAX_DEGREE, Action
from farm.groups.catalogue import ALL_RANKS_DEGREE, LOW_RANKS, LOW_RANKS_DEGREE, PATH

# The two M12:2 of rank 8, and He and He:2, as (degree, order).
SPORADIC = [(495, 190080), (2058, 4030387200), (2058, 8060774400)]


def actions_of(degree: int) -> list[Action]:
    ranks = range(MAX_DEGREE + 1) if degree <= ALL_RANKS_DEGREE else LOW_RANKS
    found = list(gap.primitive_groups(degree, ranks))
    for number in range(1, gap.count(degree) + 1):
        if (degree, int(gap.session().PrimitiveGroup(degree, number).Size())) in SPORADIC:
            found.append(gap.primitive_group(degree, number))
    unique = {action.id: action for action in found}
    ordered = sorted(unique.values(), key=lambda action: int(action.id.split(".")[1]))
    return ordered + list(gap.imprimitive_socles(degree, ranks))


def main() -> None:
    index, arrays = [], {}
    for degree in [*range(2, LOW_RANKS_DEGREE + 1), 2058]:
        actions = actions_of(degree)
        print(degree, len(actions), file=sys.stderr)
        row = 0
        for action in actions:
            rows = [row, row := row + len(action.generators)]
            entry = asdict(action) | {"degree": degree, "rows": rows}
            del entry["generators"]
            index.append(entry)
        if actions:
            arrays[str(degree)] = np.concatenate([a.generators for a in actions]).astype("<u2")
    arrays["index"] = np.frombuffer(json.dumps(index).encode(), dtype=np.uint8)
    np.savez_compressed(PATH, **arrays)


if __name__ == "__main__":
    main()
