"""Crossing a population of routes until it has nothing left to share.

The deadline and the capacity are soft, and each has a price that keeps the median member at that
limit. They stiffen with each generation, so that the last members are close to them.
"""

from collections.abc import Sequence

import numpy as np

from coco.orienteering._population import Population
from coco.orienteering.route_map import Member
from coco.orienteering.route_searcher import RouteSearcher
from coco.running.budget import Budget
from coco.running.threads import in_parallel

# These three are in units of profit / limit².
FIRST_STIFFNESS = 8.0  # how the price of a limit rises with a member's excess
LAST_STIFFNESS = 2000.0
DRIFT = 1.0  # how the price moves in one generation with the median excess

STIFFENING = 1.05  # the factor on the stiffness in each generation
IDLE_PACE = 4  # a generation counts as this many once most members stay as they are
IDLE_LIMIT = 12  # generations without a better mean fitness, after which breeding ends
LEAST_RENT = 1e-4  # of the profit, so that no time is wasted
NO_LIMIT = 1e150
SHARED_SIZE = 20_000  # members times cities, from which threads pay

# The least fit members are cut, so that the others converge within the budget.
GENERATIONS = 25  # the generations for which the budget must last
FEWEST_GENERATIONS = 5  # for which the rest of the budget must always last
CUTTING_SHARE = 0.8  # the last share of the budget, in which the population shrinks in any case
SMALLEST_CUT = 0.8  # a cut leaves at most this share of the members
FEWEST_MEMBERS = 8  # that a cut leaves


def breed(
    searchers: Sequence[RouteSearcher], population: list[Member], budget: Budget
) -> list[Member]:
    """Returns the distinct members at the end, fittest first. They may be a little late."""
    members = [member for member in population if len(member.route) > 2]  # a shorter one is no ring
    if len(members) < 2:
        return population
    breeding = Breeding(searchers, members)
    breeding.run(budget)
    if breeding.best.gain > searchers[0].best.gain:
        searchers[0].submit(breeding.best)
    return breeding.ranked()


class Breeding:
    def __init__(self, searchers: Sequence[RouteSearcher], members: list[Member]) -> None:
        self.searcher, self.problem = searchers[0], searchers[0].problem
        self.searchers = (
            searchers if self.problem.cities * len(members) >= SHARED_SIZE else searchers[:1]
        )
        self.limits = np.array([min(self.problem.deadline, NO_LIMIT), self.problem.load_limit])
        self.prices = np.median([one.prices for one in members], axis=0)
        self.stiffness, self.best = FIRST_STIFFNESS, Member(members[0].route, members[0].plan)
        self._set_members(members)

    def run(self, budget: Budget) -> None:
        first_size, started = self.population.size, self._work()
        generations, idle, spent, record = 0, 0, 0.0, -np.inf
        while idle < IDLE_LIMIT and spent < 1 and not self.searcher.context.stop.due:
            changed, size, generations = self._generation(), self.population.size, generations + 1
            mean = self.population.fitnesses().mean()
            idle = 0 if mean > record + 1e-6 * self.profit else idle + (1 if changed else IDLE_PACE)
            record = max(record, mean)
            if self.stiffness < LAST_STIFFNESS:
                self.stiffness *= STIFFENING ** (1 if 2 * changed > size else IDLE_PACE)
                idle, record = 0, -np.inf
            before, spent = spent, budget.spent(self._work() - started)
            needed = (spent - before) * max(FEWEST_GENERATIONS, GENERATIONS - generations)
            room = min(
                size * (1 - spent) / max(needed, 1e-9),
                first_size * ((1 - spent) / CUTTING_SHARE) ** 2,
            )
            if spent < 1 and size > FEWEST_MEMBERS and room < SMALLEST_CUT * size:
                self._set_members(self.ranked()[: max(FEWEST_MEMBERS, size // 2, int(room))])

    def ranked(self) -> list[Member]:
        _, distinct = np.unique(self.population.fitnesses(), return_index=True)
        return [self._member(index) for index in distinct[::-1]]

    def _member(self, index: int, gain: float = -np.inf) -> Member:
        return Member(*self.population.member(index), (self.prices[0], self.prices[1]), gain)

    def _set_members(self, members: list[Member]) -> None:
        routes, plans = [one.route for one in members], [one.plan for one in members]
        self.population = Population(self.problem, routes, plans)
        self.searcher.breeder.measure(self.population)
        self.totals = self.population.totals_array
        self.profit = float(self.totals["profit"].max())
        least_rent = LEAST_RENT * self.profit / (self.totals["time"].max() or 1)
        self.population.rate = max(self.problem.renting_rate, least_rent)
        self._update_prices()

    def _generation(self) -> int:
        """Crosses each member with its neighbour in a random ring. Returns how many changed."""
        ring, workers = self.searcher.random.permutation(self.population.size), len(self.searchers)
        donors = np.roll(ring, 1)

        def cross(index: int) -> None:
            mine = slice(index, None, workers)
            self.searchers[index].breeder.cross(self.population, ring[mine], donors[mine])

        in_parallel(cross, range(workers), self.searcher.context.halt)
        changed, totals = self.population.commit(), self.totals
        self._update_prices()
        gains = totals["profit"] - self.problem.renting_rate * totals["time"]
        gains[(totals["time"] > self.limits[0]) | (totals["load"] > self.limits[1])] = -np.inf
        if gains.max() > self.best.gain:
            self.best = self._member(int(gains.argmax()), gains.max())
        return changed

    def _update_prices(self) -> None:
        units = self.profit / np.maximum(self.limits**2, 1 / NO_LIMIT)
        excess = [np.median(self.totals["time"]), np.median(self.totals["load"])] - self.limits
        self.prices = np.maximum(0, self.prices + DRIFT * units * excess)
        self.population.time, self.population.load = (
            {"most": most, "price": price, "stiffness": self.stiffness * unit}
            for most, price, unit in zip(self.limits, self.prices, units, strict=True)
        )

    def _work(self) -> float:
        return sum(searcher.work for searcher in self.searchers) / len(self.searchers)
