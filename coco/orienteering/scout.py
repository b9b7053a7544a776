"""One worker's part in orienteering: it grows routes, anneals them, and packs the best."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coco._core import Route
from coco.model.routes import solution_of
from coco.orienteering._route_annealer import RouteAnnealer
from coco.orienteering.country import Country
from coco.orienteering.deadline_packing import NARROWEST, is_feasible, pack_on_time, route_along
from coco.packing._prices import Prices
from coco.packing.priced import ROUGH_PRICES
from coco.running.budget import Budget
from coco.running.context import SolverContext
from coco.support._control import Random
from coco.support.arrays import Ints

OVERFULL_EVERY = 2  # founders
MOST_SPARE = 3.0  # times the cities that there is time for, in an overfull start
WAYPOINTS = 3  # at most, for a start that grows

# Temperatures are in what the time of a mean edge costs.
FIRST_HEAT = 0.5
REHEAT = 0.35  # of a finished route, give or take a factor of SPREAD
SPREAD = 2.5  # and likewise for the stiffness of the limits: no one setting suits all maps
SPREAD_SIZE = 1000  # cities: a longer route gets too few anneals to gamble with their heat
COOLING_FACTOR = 0.06  # by which an anneal cools
LAST_COOLING = 0.05  # the share of it over which the temperature then falls to nothing
STEPS = 30  # the fewest temperatures in an anneal
LONGEST_STEP = 1e7  # work at one of them

EXACT_SIZE = 20  # cities: up to here, every change is measured. On a longer route,
EXACT_SHARE = 0.1  # that is so only in this last share of an anneal,
EXACT_CITIES = 200  # which shrinks in proportion from here on
WORTH_PACKING = 0.005  # routes within this share of the best gain are packed properly


@dataclass(frozen=True)
class Find:
    """A route and its plan, in the country's numbering, and its gain if it is feasible."""

    route: Ints
    plan: NDArray[np.uint8]
    prices: tuple[float, float] = (0, 0)
    gain: float = -math.inf


class Scout:
    def __init__(
        self, context: SolverContext, country: Country, seed: np.random.SeedSequence
    ) -> None:
        self.context, self.country, self.problem = context, country, country.problem
        self.random = np.random.default_rng(seed)
        random, end = Random(int(self.random.integers(2**63))), int(country.direct[-1])
        self.annealer = RouteAnnealer(self.problem, end, country.neighbours, random, context.stop)
        self.judge, self.itinerary = self.annealer.judge, self.annealer.itinerary
        self._best_gain = -math.inf
        self._packed: set[int] = set()

    @property
    def work(self) -> int:
        return self.judge.work

    def grown(self, route: Ints) -> Find:
        """With all that pays at falling prices, until it just passes a limit."""
        problem, country = self.problem, self.country
        self.judge.start(route, np.zeros(problem.items, np.uint8))
        time_price = country.most_profit / problem.deadline if problem.deadline else 0
        load_price = country.load_price * self.random.random()
        self.annealer.grow(max(time_price, 2 * problem.renting_rate), load_price)
        return Find(*self.itinerary.state(), self.judge.prices)

    def overfull(self, model: Find, spare: float) -> Find:
        """A short route through more rich cities than the model has, packed at its prices."""
        country, problem = self.country, self.problem
        cities = country.richest(int(spare * len(model.route)), self.random)
        cities = country.short_route(cities, self.random, self.context.stop)
        route = route_along(problem.instance, problem.source_city[cities])
        if np.max(route.edge_length) >= problem.missing:
            return model
        route.problem.renting_rate += model.prices[0] * problem.gain_unit / route.problem.gain_unit
        Prices(route).pack(ROUGH_PRICES)
        return Find(cities, self._plan_of(route), model.prices)

    def found(self, job: tuple[int, Find], budget: Budget) -> Find:
        """An annealed start, by its number and a model for its size and prices.

        Starts that grow suit a short deadline, and those that shrink a long one.
        """
        (number, start), before = job, self.work
        if number % OVERFULL_EVERY == 0:
            start = self.overfull(
                start, self.random.uniform(1, MOST_SPARE) if number else MOST_SPARE
            )
        elif number > 1:
            count = self.random.integers(WAYPOINTS + 1)
            start = self.grown(self.country.through_waypoints(int(count), self.random))
        return self._anneal(start, FIRST_HEAT, budget.rest(self.work - before))

    def reheat(self, start: Find, budget: Budget) -> Find:
        heat = REHEAT * self._spread() if len(start.route) < SPREAD_SIZE else FIRST_HEAT
        return self._anneal(start, heat, budget)

    def hand_in(self, find: Find, width: int = NARROWEST) -> Find:
        """Pack it properly and offer it, unless it is late even when empty."""
        problem = self.problem
        plan = np.zeros(len(problem.instance.profits), bool)
        plan[problem.source_item] = find.plan
        route = route_along(problem.instance, problem.source_city[find.route], plan)
        if not is_feasible(route):
            route.assign(plan=np.zeros(route.problem.items, bool))
            if not is_feasible(route):
                return Find(find.route, find.plan, find.prices)
        unit = route.problem.gain_unit / problem.gain_unit
        pack_on_time(route, self.context.stop, width, self._best_gain / unit)
        self.context.best.offer(route)
        self._best_gain = max(self._best_gain, gain := route.gain * unit)
        return Find(find.route, self._plan_of(route), find.prices, gain)

    def _plan_of(self, route: Route) -> NDArray[np.uint8]:
        return solution_of(route).plan[self.problem.source_item].view(np.uint8)

    def _anneal(self, start: Find, heat: float, budget: Budget) -> Find:
        """Never worse than the start."""
        judge, started = self.judge, self.work
        judge.start(start.route, start.plan, start.prices, self._spread())
        step = min(LONGEST_STEP, 1 + budget.expected_work / STEPS)
        while (left := 1 - budget.spent(self.work - started)) > 0 and not self.context.stop.due:
            size = self.itinerary.size
            is_exact = size <= EXACT_SIZE or left < EXACT_SHARE * min(1, EXACT_CITIES / size)
            temperature = heat * COOLING_FACTOR ** (1 - left) * min(1, left / LAST_COOLING)
            self.annealer.anneal(step, temperature, is_exact)
        finds = [Find(*self.itinerary.state(), judge.prices)]
        if judge.best_gain > -math.inf:
            finds.insert(0, Find(*judge.best(), judge.prices, judge.best_gain))
        # The last state may be a little over a limit, and yet the better route.
        totals = self.itinerary.totals
        hope = max(judge.best_gain, totals["profit"] - self.problem.renting_rate * totals["time"])
        if hope > self._best_gain - WORTH_PACKING * abs(self._best_gain) or len(finds) == 1:
            finds = [self.hand_in(find) if self._is_news(find) else find for find in finds]
        return max([start, *finds] if start.gain > -math.inf else finds, key=lambda find: find.gain)

    def _is_news(self, find: Find) -> bool:
        """Small maps give the same few routes again and again."""
        before = len(self._packed)
        self._packed.add(hash(tuple(find.route.tolist())))
        return len(self._packed) > before or find.gain > self._best_gain

    def _spread(self) -> float:
        return float(SPREAD ** (2 * self.random.random() - 1))
