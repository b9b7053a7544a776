"""Dominance and hypervolume of (time, profit) points, by moocore, and choosing among them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coco.fronts._choice import best_subset
from coco.support.arrays import Bools, Floats, Ints

MAXIMISE = [False, True]
BEYOND = 0.1  # the share of the range of times that is added, so that the slowest point counts too


@dataclass(frozen=True)
class Box:
    """The ideal point and the nadir. The hypervolume is a share of this box."""

    ideal_time: float
    ideal_profit: float
    nadir_time: float
    nadir_profit: float = 0.0

    def share_of(self, times: ArrayLike, profits: ArrayLike) -> float:
        size = (self.nadir_time - self.ideal_time) * (self.ideal_profit - self.nadir_profit)
        above = np.subtract(profits, self.nadir_profit)
        return hypervolume(times, above, self.nadir_time) / size if size > 0 else 0.0


def box_around(points: ArrayLike, max_time: float | None) -> Box:
    """Returns the box that these (time, profit) rows span, dominated or not."""
    times, profits = np.asarray(points, float).T
    beyond = times.max() + BEYOND * (np.ptp(times) or times.max())
    return Box(float(times.min()), float(profits.max()), max_time or float(beyond))


def hypervolume(times: ArrayLike, profits: ArrayLike, max_time: float) -> float:
    """Returns the area that the points dominate, up to `max_time` and down to a profit of 0."""
    import moocore

    if not len(points := np.column_stack([times, profits])):
        return 0.0
    return float(moocore.hypervolume(points, ref=[max_time, 0], maximise=MAXIMISE))


def is_undominated(times: ArrayLike, profits: ArrayLike) -> Bools:
    """Returns whether each point is undominated. Of equal points, only the first is."""
    import moocore

    if len(points := np.column_stack([times, profits])) < 2:
        return np.ones(len(points), bool)
    kept = np.flatnonzero(moocore.is_nondominated(points, maximise=MAXIMISE, keep_weakly=True))
    mask = np.zeros(len(points), bool)
    mask[kept[np.unique(points[kept, 0], return_index=True)[1]]] = True
    return mask


def undominated(times: Floats, profits: Floats) -> Ints:
    """Returns the indices of the undominated points, by rising time."""
    kept = np.flatnonzero(is_undominated(times, profits))
    return kept[np.argsort(times[kept])]


def choose(times: Floats, profits: Floats, size: int, max_time: float | None) -> Ints:
    """Returns the undominated points that have the largest hypervolume, by rising time.

    Without `max_time`, both ends are among them. With it, so is the fastest if all are too slow.
    """
    if max_time is not None:
        count = max(1, int(np.searchsorted(times, max_time, "right")))
        return best_subset(max_time - times[:count], profits[:count].copy(), size)
    if len(times) <= size or size == 1:
        return best_subset(times[-1] - times, profits.copy(), size)
    inner = (times[-1] - times[1:-1], profits[1:-1] - profits[0])
    between = best_subset(*inner, size - 2) if size > 2 else np.zeros(0, int)
    return np.concatenate([[0], 1 + between, [len(times) - 1]])
