"""Filling a front with blends of neighbouring plans, where packing every point takes too long.

A blend takes a random share of the changes that lead from one plan to another on the same tour.
Time is convex in the load, so it lies about on the line between the two points, or above it.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from coco.front_result import Point
from coco.fronts.archive import objectives, point_of
from coco.fronts.rates import END_FACTOR, Packer
from coco.instance import Instance
from coco.solution import Solution, edge_lengths, speeds
from coco.support._control import Stop

SURPLUS = 1.2  # blends for each point that is wanted, since some turn out to be dominated


def fill_with_blends(packer: Packer, stop: Stop) -> None:
    """Adds blends between the packer's anchors, as many as the front has room for."""
    archive, (anchors, rates, _) = packer.archive, packer.own_rates()
    points = [archive.points()[0], *anchors, archive.points()[-1]]
    rates = np.r_[END_FACTOR * rates[0], rates, 0]
    times, profits = objectives(points)
    # The hypervolume is largest if each gap gets points in proportion to the root of its area.
    roots = np.sqrt(np.diff(times) * np.diff(profits))
    within = np.diff(times.clip(max=archive.max_time or np.inf)) / np.diff(times).clip(min=1e-300)
    counts = np.ceil(SURPLUS * archive.size * roots / (roots @ within or np.inf)).astype(int)
    stretches = zip(counts, pairwise(points), pairwise(rates), strict=True)
    for steps, (low, high), (low_rate, high_rate) in stretches:
        if steps < 2 or stop.due:
            continue
        pairs = [(low, high)]
        if not np.array_equal(low.tour, high.tour):
            pairs = [(low, packer.repacked(low, high_rate, stop))]
            pairs.append((packer.repacked(high, low_rate, stop), high))
        for start, end in pairs:
            for point in blends(archive.instance, start, end, steps, packer.random):
                if stop.due or point.time > (archive.max_time or np.inf):
                    break
                archive.add([point])


def blends(
    instance: Instance, start: Point, end: Point, steps: int, random: np.random.Generator
) -> Iterator[Point]:
    """Yields the points after each of that many equal steps but the last, on the start's tour.

    All of them fit. A step costs time for the cities and for its changes, but not for all items.
    """
    knapsack, tour = instance._knapsack, start.tour
    plan, goal = (point.plan(len(instance.profits)) for point in (start, end))
    dropped, taken = (random.permutation(np.flatnonzero(s)) for s in (plan & ~goal, goal & ~plan))
    by_city = np.bincount(instance.item_cities, knapsack.weights * plan, len(tour))
    room = knapsack.limit - by_city.sum() + np.append(0, np.cumsum(knapsack.weights[dropped]))
    fitting = np.searchsorted(np.cumsum(knapsack.weights[taken]), room, "right")
    drops = len(dropped) * np.arange(steps) // steps
    takes = np.minimum(len(taken) * np.arange(steps) // steps, fitting[drops])
    lengths, profit = edge_lengths(instance, tour), start.profit
    for dropping, taking in zip(pairwise(drops), pairwise(takes), strict=True):
        for items, sign in ((dropped[slice(*dropping)], -1), (taken[slice(*taking)], 1)):
            plan[items] = sign > 0
            np.add.at(by_city, instance.item_cities[items], sign * knapsack.weights[items])
            profit += sign * float(instance.profits[items].sum())
        if knapsack.weights is instance.weights:
            time = float((lengths / speeds(instance, np.cumsum(by_city[tour]))).sum())
            yield Point(time, profit, tour, np.packbits(plan))
        else:  # those weights are rounded
            yield point_of(instance, Solution(tour, plan))
