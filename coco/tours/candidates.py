"""Which cities count as neighbours. SciPy is imported late: it takes longer than a first tour."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coco.arrays import Floats, Ints

# Share of the map's size by which points are nudged, so that no two coincide.
NUDGE = 1e-10


@dataclass(frozen=True)
class Candidates:
    """City c's neighbours are `cities[first[c]:first[c + 1]]`, nearest first."""

    first: Ints
    cities: Ints


def unit_square(coordinates: ArrayLike) -> Floats:
    """The map scaled into the unit square, with duplicate cities nudged apart."""
    points = np.array(coordinates, float)
    points -= points.min(axis=0)
    points /= points.max() or 1.0
    return points + NUDGE * np.random.default_rng(0).random(points.shape)


def find_candidates(coordinates: ArrayLike, nearest: int = 0) -> Candidates:
    """The Delaunay neighbours of each city, and its `nearest` closest ones."""
    from scipy.spatial import Delaunay

    points = unit_square(coordinates)
    count = len(points)
    if count <= 3:
        tails, heads = np.nonzero(~np.eye(count, dtype=bool))
    else:
        # QJ makes every city a vertex, even on a line or a grid.
        first, heads = Delaunay(points, qhull_options="QJ Qbb").vertex_neighbor_vertices
        tails = np.repeat(np.arange(count), np.diff(first))
    if nearest:
        near_tails, near_heads = nearest_pairs(points, nearest)
        pairs = np.sort(np.concatenate([tails * count + heads, near_tails * count + near_heads]))
        tails, heads = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
    order = np.lexsort((np.hypot(*(points[tails] - points[heads]).T), tails))
    first = np.searchsorted(tails[order], np.arange(count + 1))
    return Candidates(first.astype(np.intc), heads[order].astype(np.intc))


def nearest_pairs(points: Floats, nearest: int) -> tuple[Ints, Ints]:
    """Each point paired with its `nearest` closest others."""
    from scipy.spatial import KDTree

    width = min(nearest + 1, len(points))
    heads = np.ravel(KDTree(points).query(points, width)[1])
    tails = np.repeat(np.arange(len(points)), width)
    return tails[tails != heads], heads[tails != heads]
