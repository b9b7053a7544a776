"""What all workers know of an orienteering instance: the cities worth a look, and start routes."""

from functools import cached_property

import numpy as np

from coco._core import Problem
from coco.annealing._neighbours import neighbour_table
from coco.instance import Instance
from coco.solution import edge_lengths, lengths_between
from coco.support._control import Random, Stop
from coco.support.arrays import Bools, Ints
from coco.tours._lin_kernighan import LinKernighan
from coco.tours.candidates import find_candidates
from coco.tours.quick import greedy_tour, guide_of

NEAR_NEIGHBOURS = 4  # neighbours, besides the nearest in each quadrant
CITIES_PER_KICK = 20
WAYPOINTS_SHARE = 0.7  # of the deadline, which the way through them may take when empty


class Country:
    def __init__(self, instance: Instance, curve: Ints) -> None:
        self.problem = problem = Problem(instance, curve[_is_useful(instance)[curve]])
        our_city = np.zeros(len(curve), np.intc)
        our_city[problem.source_city] = np.arange(problem.cities)
        self.direct = our_city[instance._shortest_route[0]]
        # The plain knapsack, with divisible items, gives the scale of all prices.
        weight, profit, ratio = map(np.asarray, (problem.weight, problem.profit, problem.ratio))
        order = np.argsort(-ratio)
        fitting = int(np.searchsorted(np.cumsum(weight[order]), problem.load_limit, "right"))
        self.load_price = float(ratio[order[fitting]]) if fitting < len(order) else 0.0
        self.most_profit = float(profit[order[: fitting + 1]].sum())
        worth = np.maximum(profit - self.load_price / 2 * weight, 0)
        self._worth = np.bincount(problem.item_city, worth, problem.cities)

    @cached_property
    def neighbours(self) -> object:
        return neighbour_table(
            self.problem, find_candidates(self.problem, NEAR_NEIGHBOURS, quickly=True)
        )

    def through_waypoints(self, count: int, random: np.random.Generator) -> Ints:
        """The direct route, bent through rich cities as far as time allows. They set its shape."""
        problem, route = self.problem, self.direct
        longest = min(WAYPOINTS_SHARE * problem.deadline * problem.max_speed, problem.missing)
        odds = np.cumsum(self._worth)
        for city in np.searchsorted(odds, odds[-1] * random.random(4 * count)):
            if city not in route and len(route) < len(self.direct) + count:
                bent = np.insert(route, random.integers(1, len(route) + 1 - problem.is_open), city)
                if edge_lengths(problem.instance, problem.source_city[bent]).sum() < longest:
                    route = bent
        return route

    def richest(self, count: int, random: np.random.Generator) -> Ints:
        """About so many cities, with both ends. Where roads are missing, all are needed."""
        count = count if self.problem.missing == np.inf else self.problem.cities
        worth = self._worth * random.uniform(1, 2, self.problem.cities)
        return np.union1d(np.argsort(-worth, kind="stable")[:count], self.direct)

    def short_route(self, cities: Ints, random: np.random.Generator, stop: Stop) -> Ints:
        """A tour of these from the end city, which is joined from city 0 while travel is quick."""
        end = self.direct[-1]
        if len(cities) > 3:
            guide = guide_of(Problem(self.problem.instance, self.problem.source_city[cities]))
            candidates = find_candidates(guide, quickly=True)
            search = LinKernighan(guide, candidates, Random(int(random.integers(2**63))))
            tour = greedy_tour(guide, candidates, random)
            cities = cities[search.improve(tour, len(cities) // CITIES_PER_KICK, stop)]
        between = np.roll(cities, -int(np.argmax(cities == end)))[1:][:: random.choice([1, -1])]
        return np.array([0, *between[between > 0], *[end] * bool(end)], np.intc)


def _is_useful(instance: Instance) -> Bools:
    """By city. Where no detour can be a short cut, it needs an item, and must be within reach."""
    cities, end = np.arange(len(instance.coordinates)), instance.end_city or 0
    if instance.distance_type in ("EXPLICIT", "EUC_2D"):
        return np.ones(len(cities), bool)
    is_useful = np.isin(cities, instance.item_cities[instance.profits > 0])
    way = sum(lengths_between(instance, cities, np.full_like(cities, one)) for one in (0, end))
    is_useful &= way / instance.max_speed <= instance._deadline * (1 + 1e-9)
    is_useful[[0, end]] = True
    return is_useful
