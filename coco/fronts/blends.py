"""Filling a front with blends of neighbouring plans, where packing every point takes too long.

A blend takes a random share of the changes that lead from one plan to another on the same tour.
Time is convex in the load, so it lies about on the line between the two points, or above it.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from coco._core import Problem
from coco.fronts.archive import objectives
from coco.fronts.rates import Packer
from coco.support._control import Stop
from coco.support.arrays import Bools

SURPLUS = 1.1  # blends for each point that is wanted, since some turn out to be dominated


def fill_with_blends(packer: Packer, stop: Stop) -> None:
    """Adds blends between the anchors, as many as the front has room for."""
    archive, route = packer.archive, packer.route
    anchors, rates, _ = packer.own_rates()
    fastest, *_, slowest = archive.points()[0], archive.points()[-1]
    points, rates = [fastest, *anchors, slowest], np.r_[RATE_AT_ENDS * rates[0], rates, 0]
    times, profits = objectives(points)
    # The hypervolume is largest if each gap gets points in proportion to the root of its area.
    roots = np.sqrt(np.diff(times) * np.diff(profits))
    within = np.diff(times.clip(max=archive.max_time or np.inf)) / np.diff(times).clip(min=1e-300)
    density = SURPLUS * archive.size / (roots @ within or np.inf)
    for gap, ends in enumerate(pairwise(zip(points, rates, strict=True))):
        steps = int(np.ceil(density * roots[gap]))
        if steps < 2:
            continue
        (low, _), (high, _) = ends
        for tour in [low.tour] if np.array_equal(low.tour, high.tour) else [low.tour, high.tour]:
            route.assign(packer.our_city[tour])
            plans = []
            for point, rate in ends:
                if np.array_equal(point.tour, tour):
                    plans.append(packer.plan_of(point))
                else:
                    packer.pack(rate, stop)
                    plans.append(route.copy_plan())
            for plan in blends(packer.problem, plans[0], plans[1], steps, packer.random):
                if stop.due:
                    return
                route.assign(plan=plan)
                archive.admit(route)
                if route.time() > (archive.max_time or np.inf):
                    break


RATE_AT_ENDS = 8


def blends(
    problem: Problem, start: Bools, end: Bools, steps: int, random: np.random.Generator
) -> Iterator[Bools]:
    """Yields the plans after each of that many equal steps but the last. All of them fit."""
    weight, plan = np.asarray(problem.weight), start.copy()
    dropped = random.permutation(np.flatnonzero(start & ~end))
    taken = random.permutation(np.flatnonzero(end & ~start))
    room = problem.load_limit - weight @ start + np.append(0, np.cumsum(weight[dropped]))
    added = np.cumsum(weight[taken])
    for step in range(1, steps):
        drops = len(dropped) * step // steps
        takes = min(len(taken) * step // steps, int(np.searchsorted(added, room[drops], "right")))
        plan[dropped[:drops]], plan[taken[:takes]] = False, True
        yield plan
