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
    points += NUDGE * np.random.default_rng(0).random(points.shape)
    return points


def find_candidates(coordinates: ArrayLike, nearest: int = 0) -> Candidates:
    """The Delaunay neighbours of each city, and its `nearest` closest ones."""
    points = unit_square(coordinates)
    count = len(points)
    links = [_delaunay_pairs(points), *([nearest_pairs(points, nearest)] if nearest else [])]
    pairs = np.sort(
        np.concatenate([tails.astype(np.int64) * count + heads for tails, heads in links])
    )
    tails, heads = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
    order = np.lexsort((np.hypot(*(points[tails] - points[heads]).T), tails))
    first = np.searchsorted(tails[order], np.arange(count + 1))
    return Candidates(first.astype(np.intc), heads[order].astype(np.intc))


def _delaunay_pairs(points: Floats) -> tuple[Ints, Ints]:
    """Symmetric and connected, which the kernels rely on."""
    from scipy.spatial import Delaunay

    if len(points) <= 3:
        rows, columns = np.nonzero(~np.eye(len(points), dtype=bool))
        return rows, columns
    # QJ copes with lines and grids.
    first, heads = Delaunay(points, qhull_options="QJ Qbb").vertex_neighbor_vertices
    tails = np.repeat(np.arange(len(points)), np.diff(first))
    # Qhull leaves out points that it cannot tell apart. Link each to those beside it in x.
    order = np.argsort(points[:, 0])
    is_left_out = np.diff(first)[order] == 0
    is_gap = is_left_out[:-1] | is_left_out[1:]
    left, right = order[:-1][is_gap], order[1:][is_gap]
    return np.concatenate([tails, left, right]), np.concatenate([heads, right, left])


def nearest_pairs(points: Floats, nearest: int) -> tuple[Ints, Ints]:
    """Each point paired with its `nearest` closest others."""
    from scipy.spatial import KDTree

    width = min(nearest + 1, len(points))
    heads = np.ravel(KDTree(points).query(points, width)[1])
    tails = np.repeat(np.arange(len(points)), width)
    return tails[tails != heads], heads[tails != heads]
