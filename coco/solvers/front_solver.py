"""The bi-objective solver. docs/fronts.md explains it.

It races for a tour at a few renting rates, and then improves the front stretch by stretch. Each
stretch's best tour is reheated at its own rate, and then packed for the stretches around it.
"""

import math

import numpy as np

from coco._core import Problem
from coco.front_result import Point
from coco.fronts.archive import Archive
from coco.fronts.mutation import Mutator
from coco.fronts.rates import Packer, own_rates
from coco.running.budget import Budget
from coco.running.context import Context
from coco.running.limits import open_ended
from coco.solvers.auto.race import FEWEST_FOR_A_RACE, Race
from coco.solvers.auto.team import Team
from coco.solvers.auto.tour_searcher import Member
from coco.support._control import Stop

# These are shares of the time.
FIRST_TOUR = 0.3  # for the first tour, at most
FRONT_PACKING = 0.1  # for packing one tour all along the front, at most
FULL_FRONT_PACKING = 0.4  # for packing the shortest tour, which fills the front
SHORT_TOUR = 0.12  # for making the shortest tour
QUICK_SHORTENING = 1.0  # seconds; if that takes longer, the first tour makes a front before it
RACES = 0.5  # for all races together
ONLY_RACES = 0.9  # in its place, where there is no time for FEWEST_CYCLES
FEWEST_CYCLES = 20  # with time for fewer, improving the stretches does not pay
MOST_PROFITABLE = 0.02  # for the plan with the most profit
REPACKING = 0.04  # for the last repacking of all points
LONGEST_REPACKING = 1.0  # seconds
RACE_WORK = 1e5  # per city, times the square of the number of races
MOST_RACES = 9  # an odd number, so that one race is in the middle
FEWEST_STRETCHES = 7  # in one pass along the front
# The share of the time for mutation, by the most cities plus items. A tiny instance needs little
# else.
MUTATION = ((40, 0.7), (150, 0.3), (1000, 0.12), (5000, 0.04))


def solve(context: Context[Archive], reserve: float) -> None:
    """Searches for a front. It ends `reserve` seconds early, so that there is time to save it."""
    solver = FrontSolver(context)
    seconds = context.stop.seconds_left
    if seconds < math.inf:
        solver.run(context.stop.within(max(0.5 * seconds, seconds - reserve)))
        return
    for seconds in open_ended():
        if context.stop.due:
            return
        solver.run(context.stop.within(seconds))


class FrontSolver:
    def __init__(self, context: Context[Archive]) -> None:
        self.context, self.archive = context, context.best
        self.problem = Problem(context.instance, context.curve_tour)
        self.team = Team(context, self.problem)
        self.random = np.random.default_rng([context.seed, 2])
        self.packer = Packer(self.problem, self.archive, self.random)
        size = len(context.instance.coordinates) + len(context.instance.profits)
        self.mutation = next((share for most, share in MUTATION if size <= most), 0.0)
        self.mutator = Mutator(self.archive, self.random) if self.mutation else None

    def run(self, stop: Stop) -> None:
        seconds = stop.seconds_left
        tour = self.team.first_tour(FIRST_TOUR * seconds)
        if SHORT_TOUR * seconds > QUICK_SHORTENING:  # for a run that is stopped early
            self.packer.pack_whole_front(
                tour, self.archive.size, stop.within(FRONT_PACKING * seconds)
            )
        # The fast end is a plain travelling salesman's tour, and all others start from it.
        tour = self.team.shortest_tour(tour, SHORT_TOUR * seconds)
        before = stop.seconds_left
        self.packer.pack_whole_front(
            tour, self.archive.size, stop.within(FULL_FRONT_PACKING * seconds)
        )
        one_pass = before - stop.seconds_left  # which the last tour will need too
        for share in (0.5, 0.0):
            self.packer.pack_around(
                tour[::-1], self.rate_at(share)[1], stop.within(FRONT_PACKING * seconds)
            )
        if self.archive.max_time is None:  # the most profitable end is promised, so it comes first
            self.packer.add_most_profitable(stop.within(MOST_PROFITABLE * seconds))
        work = stop.within(
            stop.seconds_left - max(one_pass, min(LONGEST_REPACKING, REPACKING * seconds))
        )
        if self.problem.cities >= FEWEST_FOR_A_RACE:
            can_cycle = self.cycles_in(work) > FEWEST_CYCLES
            self.race(
                work.within((RACES * (1 - self.mutation) if can_cycle else ONLY_RACES) * seconds)
            )
        if self.archive.max_time is None or self.archive.points()[-1].time < self.archive.max_time:
            self.packer.add_most_profitable(work.within(MOST_PROFITABLE * seconds))
        while not work.due:
            self.improve_stretches(work)
        self.packer.repack_points(stop, with_jitter=False)
        while not stop.due:
            self.packer.repack_points(stop, with_jitter=True)
            self.mutate(stop, 0.2 * stop.seconds_left + 0.002)

    def race(self, stop: Stop) -> None:
        work = Budget(stop.seconds_left, math.inf).expected_work * self.team.size
        count = min(MOST_RACES, int(math.sqrt(work / (RACE_WORK * self.problem.cities))) | 1)
        for left, share in zip(range(count, 0, -1), from_the_middle(count, 0.5), strict=True):
            if not stop.due:
                member, rate = self.move_to(share)
                # The first finds the shape that the others start from.
                seconds = stop.seconds_left * (2 / (count + 1) if left == count else 1 / left)
                budget = Budget(seconds, math.inf)
                best = Race(self.team, budget, member).run()
                self.packer.pack_around(best.tour, rate, self.context.stop)

    def improve_stretches(self, stop: Stop) -> None:
        """Improves as many stretches of the front as the time allows, up to one for each point."""
        cycles = self.cycles_in(stop)
        count = int(np.clip(cycles / 3, FEWEST_STRETCHES, max(FEWEST_STRETCHES, self.archive.size)))
        seconds = stop.seconds_left / count
        if cycles >= 6 * count:  # enough for a second pass
            seconds /= 2
        for share in from_the_middle(count, self.random.random()):
            if stop.due:
                return
            part = stop.within(seconds)
            self.mutate(part, self.mutation * seconds)
            if self.problem.cities >= FEWEST_FOR_A_RACE:
                member, rate = self.move_to(share)
                cycled = self.team.cycle(member, Budget(0.9 * part.seconds_left, math.inf))
                self.packer.pack_around(cycled.tour, rate, stop)
            else:  # there are at most two tours
                point, rate = self.rate_at(share)
                self.packer.pack_around(self.packer.tour_of(point)[::-1], rate, part)
                self.packer.repack_points(part, with_jitter=True)

    def cycles_in(self, stop: Stop) -> float:
        return self.team.cycles_in(Budget(stop.seconds_left, math.inf))

    def rate_at(self, share: float) -> tuple[Point, float]:
        """Returns the chosen point that lies this far along the front, and its own rate."""
        points, rates, weights = own_rates(self.archive)
        place = min(len(points) - 1, int(np.searchsorted(np.cumsum(weights), share)))
        return points[place], float(rates[place])

    def move_to(self, share: float) -> tuple[Member, float]:
        """Sets the rate of the point that lies this far along. Returns its tour, and that rate."""
        point, rate = self.rate_at(share)
        self.packer.set_rate(rate)
        return self.team.restart_from(self.packer.tour_of(point)), rate

    def mutate(self, stop: Stop, seconds: float) -> None:
        if self.mutator:
            self.mutator.work(stop.within(seconds))


def from_the_middle(count: int, offset: float) -> list[float]:
    """Returns evenly spaced shares from the middle outwards, so each can build on its neighbour."""
    return sorted(((k + offset) / count for k in range(count)), key=lambda share: abs(share - 0.5))
