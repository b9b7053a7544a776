"""Renting rates turn a part of the front into the single-objective problem."""

import heapq
from itertools import pairwise

import numpy as np

from coco._core import Problem, Route
from coco.front_result import Point
from coco.fronts.archive import Archive, objectives
from coco.packing._prices import Prices
from coco.packing.optimal import pack_optimally
from coco.support._control import Stop
from coco.support.arrays import Bools, Floats, Ints

# The dynamic programme's width is this number divided by the items, up to the larger of WIDTHS. If
# that is under the smaller, packing by prices is as good.
STATES = 15_000
WIDTHS = (8, 512)
PRECISION = 1e-4  # the relative precision of prices
MISSES = 2  # failures in a row, after which a tour is not tried at rates further from its own
END_FACTOR = 4  # by which the rate at an end of the front goes beyond its last slope


def own_rates(archive: Archive, count: int) -> tuple[list[Point], Floats, Floats]:
    """Returns the best `count` points, each one's rate, and its share of the search effort.

    Its rate is the one at which it adds most to the hypervolume. What it adds is
    (next time - its time) * (its profit - the profit before).
    """
    points = archive.best_of(count)
    times, profits = objectives(points)
    end = times[-1] if archive.max_time is None else archive.max_time
    rises, runs = np.diff(profits, prepend=0), np.diff(times, append=end)
    typical = (profits[-1] or archive.instance.profits.max(initial=0) or 1) / (times[-1] or 1)
    rates = np.divide(rises, runs, out=np.zeros_like(runs), where=runs > 0)
    if rates[0] <= 0:
        rates[0] = END_FACTOR * (rises[1] / runs[0] if len(points) > 1 else typical)
    if rates[-1] <= 0:
        rates[-1] = rises[-1] / runs[-2] / END_FACTOR
    weights = np.maximum(rises, 0) * times
    weights += 0.2 * weights.mean() or 1.0  # the ends matter too, though they add nothing
    return points, np.maximum(rates, 1e-12 * typical), weights / weights.sum()


class Packer:
    """Packs tours at many rates, for the archive. It changes its problem's rate as it goes."""

    def __init__(self, problem: Problem, archive: Archive, random: np.random.Generator) -> None:
        self.problem, self.archive, self.random = problem, archive, random
        self.route, self.our_city = Route(problem), np.argsort(problem.source_city).astype(np.intc)
        self.prices = Prices(self.route)
        self.width = min(WIDTHS[1], STATES // max(1, problem.items))
        self.anchors = archive.size  # the points that it packs for; blends lie between them

    def own_rates(self) -> tuple[list[Point], Floats, Floats]:
        return own_rates(self.archive, self.anchors)

    def set_rate(self, rate: float) -> None:
        self.problem.renting_rate = rate / self.problem.gain_unit

    def tour_of(self, point: Point) -> Ints:
        return self.our_city[point.tour]

    def plan_of(self, point: Point) -> Bools:
        return point.plan(len(self.archive.instance.profits))[self.problem.source_item]

    def pack(self, rate: float, stop: Stop) -> bool:
        """Packs the route's tour at this rate. Returns whether that gave an undominated point."""
        self.set_rate(rate)
        self.prices.pack(PRECISION)
        if self.width >= WIDTHS[0]:
            pack_optimally(self.route, stop, self.width)
        return self.archive.admit(self.route)

    def repacked(self, point: Point, rate: float, stop: Stop) -> Point:
        """Returns the point's tour with its plan for this rate, whether dominated or not."""
        self.route.assign(self.tour_of(point))
        self.pack(rate, stop)
        return self.archive.point_at(self.route)

    def pack_whole_front(self, tour: Ints, points: int, stop: Stop) -> int:
        """Makes a whole front from one tour. Returns for how many points the time was enough.

        It packs again and again, each time at the slope of the widest gap between its points.
        """
        self.route.assign(tour, np.zeros(self.problem.items, bool))
        self.archive.admit(self.route)
        fastest, limit = self._objectives(), self.archive.max_time or np.inf
        self.pack(0, stop)
        gaps: list[tuple[float, float, int, Floats, Floats]] = []
        line = [fastest, self._objectives()]
        for done in range(points):
            for low, high in pairwise(line):
                if (high > low).all() and low[0] < limit:
                    area = (min(high[0], limit) - low[0]) * (high[1] - low[1])
                    heapq.heappush(gaps, (-area, low[0], done, low, high))
            if stop.due:
                return done
            if not gaps:
                break
            *_, low, high = heapq.heappop(gaps)
            self.pack((high[1] - low[1]) / (high[0] - low[0]), stop)
            middle = self._objectives()
            line = [low, middle, high] if (low < middle).all() and (middle < high).all() else []
        return points

    def pack_around(self, tour: Ints, rate: float, stop: Stop) -> None:
        """Packs a new tour for the chosen points on both sides of its rate, while it beats them."""
        points, rates, _ = self.own_rates()
        centre = int(np.argmin(np.abs(np.log(rates / rate))))
        self.route.assign(tour)
        for side in (range(centre, len(points)), range(centre - 1, -1, -1)):
            misses = 0
            for place in side:
                if stop.due or misses == MISSES:
                    break
                self.pack(rates[place], stop)
                time, profit = self._objectives()
                lead = profit - points[place].profit - rates[place] * (time - points[place].time)
                misses = 0 if lead > 0 else misses + 1

    def repack_points(self, stop: Stop, with_jitter: bool) -> None:
        """Moves each chosen point towards where it adds most, given its neighbours."""
        points, rates, _ = self.own_rates()
        steps = np.abs(np.gradient(np.log(rates))) if len(rates) > 1 else np.ones(1)
        if with_jitter:
            rates = rates * np.exp(0.3 * steps * self.random.standard_normal(len(rates)))
        for point, rate in zip(points, rates, strict=True):
            if not stop.due:
                self.route.assign(self.tour_of(point))
                self.pack(rate, stop)

    def add_most_profitable(self, stop: Stop) -> None:
        """Adds the most profitable plan that it can find, on the tours of the slowest points."""
        self.set_rate(0)
        points = self.archive.points()
        self.route.assign(self.tour_of(points[-1]), self.plan_of(points[-1]))
        pack_optimally(self.route, stop)
        for point in points[-2:]:
            self.route.assign(self.tour_of(point))
            self.archive.admit(self.route)

    def _objectives(self) -> Floats:
        return np.array([self.route.time(), self.route.profit * self.problem.gain_unit])
