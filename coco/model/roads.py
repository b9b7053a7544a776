"""What a matrix says about its map. Road networks give a missing road a huge length."""

import math
from dataclasses import dataclass

import numpy as np

from coco.model._paths import grow_tree, octaves
from coco.model.distances import LANDMARKS, layout
from coco.support.arrays import Floats, Ints

# A leap in the sizes of the entries marks the missing roads: a small one only if many lie beyond.
CLEAR_LEAP = 30
LEAST_LEAP = 2.05  # no metric has more than 2, past the longest edge of its spanning tree
LONGEST_DETOUR = 1.25  # times the shortest path, in a matrix that can be laid out as it is
PATH_WORK = 3e8  # entries that a layout by shortest paths may read
FEWEST_LANDMARKS = 6


@dataclass(frozen=True)
class Roads:
    plane: Floats  # a likeness of the map
    parents: Ints  # in a shortest spanning tree, whose root is city 0
    missing: float  # entries from this size on are no roads; infinite if there are none
    longest: float  # of the others
    is_metric: bool  # nearly


def roads_of(matrix: Floats) -> Roads:
    cities = len(matrix)
    parents, edges = grow_tree(matrix, 0, math.inf, False)
    longest, missing = _leap(matrix, float(edges.max()))

    def paths_from(city: int) -> Floats:
        lengths = grow_tree(matrix, city, missing, True)[1]
        return np.minimum(lengths, 2 * lengths[lengths < math.inf].max() or longest)  # islands

    paths = paths_from(0)
    is_direct = matrix[0] <= LONGEST_DETOUR * paths + 0.02 * paths.max()
    if missing == math.inf and is_direct.all() and longest <= LEAST_LEAP * paths.max():
        return Roads(layout(matrix.__getitem__, cities), parents, missing, longest, True)
    landmarks = int(np.clip(PATH_WORK / cities**2, FEWEST_LANDMARKS, LANDMARKS))
    return Roads(layout(paths_from, cities, landmarks), parents, missing, longest, False)


def _leap(matrix: Floats, needed: float) -> tuple[float, float]:
    """The longest road and the shortest missing one. Edges up to `needed` connect the cities."""
    least, greatest, counts = octaves(matrix)
    leaps = least[1:] / greatest[:-1]
    is_many = np.cumsum(counts[::-1])[::-1][1:] >= len(matrix)
    is_marked = (leaps >= CLEAR_LEAP) | ((leaps > LEAST_LEAP) & is_many)
    places = np.flatnonzero(is_marked & (greatest[:-1] >= needed))
    # If the roads leave islands, only one huge value that stands for all gaps gives them away.
    if not len(places) and len(leaps) and leaps[-1] >= CLEAR_LEAP and least[-1] == greatest[-1]:
        places = np.flatnonzero(counts[:-1].sum() >= len(matrix) / 2 > 1) + len(leaps) - 1
    if not len(places):
        return float(greatest.max(initial=0)), math.inf
    place = places[np.minimum(leaps[places], CLEAR_LEAP).argmax()]
    return float(greatest[place]), float(least[place + 1])
