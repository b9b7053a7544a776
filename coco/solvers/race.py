"""The race: how the default solver spends its budget.

On some maps the best tours come from one long anneal, and on others from breeding many short
ones. So the race tries both, and gives the second half of its time to whichever won.
"""

import math

from coco._core import Problem, Route
from coco.packing.optimal import pack_optimally
from coco.solvers.budget import Budget
from coco.solvers.context import Search
from coco.solvers.racer import Entrant, Racer, Style, ranked
from coco.solvers.team import ITERATION_WORK, Team

# Shares of the whole budget. What they leave goes to the winning method.
FIRST_HEAT = 0.33
TRIAL = 0.08
POLISH = 0.03
STARTS = 0.12  # where there is time for only one anneal

# Shares of one heat.
FOUNDING = 0.5
BREEDING = 0.35
FINALISTS = 1 / 6  # of the field, which is annealed again and bred in the rest of the time

# A founder gets at least FOUNDER_WORK per city, and as much again for each FOUNDER_CITIES: a larger
# map needs a longer anneal before breeding helps.
FOUNDER_WORK = 3e4
FOUNDER_CITIES = 1500
FEWEST_FOUNDERS = 5  # a smaller field is not worth breeding
MOST_FOUNDERS = 300  # past this, their anneals get longer
HEAT_WORK = 1e5  # times cities squared: past this, several heats beat one longer one

# First temperatures, in mean edge rents. Hotter forgets more of the start, and needs more time.
FOUNDER_TEMPERATURES = (0.3, 1.1)
FINALIST_TEMPERATURES = (0.12, 0.6)
LONG_ANNEAL = Style(temperature=0.55)
COLD_ANNEAL = Style(temperature=0.1, is_exact=True)

PACKING_SECONDS = 5e-7  # per item, kept back for the last packing
LAST_WIDTH = 2048


class Race:
    def __init__(self, search: Search, problem: Problem) -> None:
        self.search, self.problem, self.team = search, problem, Team(search, problem)
        work = (search.max_iterations or math.inf) * ITERATION_WORK * problem.cities
        seconds = search.stop.seconds_left
        seconds -= min(0.1 * seconds, 0.01 + PACKING_SECONDS * problem.items)
        self.budget = Budget(seconds, work / self.team.size)
        self.share_left = 1.0
        self.best: list[Entrant] = []

    def run(self) -> None:
        if self.search.initial:
            self.keep(
                [self.team.racers[0].enter(self.search.first_route(self.problem).copy_tour())]
            )
        if self.founders(FIRST_HEAT * self.budget.expected_work) < FEWEST_FOUNDERS:
            self.find_starts(self.take(STARTS))
            self.anneal_best(LONG_ANNEAL, self.take(self.share_left - POLISH))
        else:
            self.heats(self.take(FIRST_HEAT))
            trial_won = self.anneal_best(LONG_ANNEAL, self.take(TRIAL))
            rest = self.take(self.share_left - 2 * POLISH)
            if trial_won:
                self.anneal_best(LONG_ANNEAL, rest)
            else:
                self.heats(rest)
            self.keep(self.team.breed(self.best, self.take(POLISH)))
        self.anneal_best(COLD_ANNEAL, self.take(self.share_left / 2))
        self.keep(self.team.breed(self.best[:4], self.take(self.share_left)))
        if self.best and not self.search.stop.due:
            route = Route(self.problem, self.best[0].tour)
            pack_optimally(route, self.search.stop, LAST_WIDTH)
            self.search.offer(route)
            if not self.budget.is_timed:
                self.search.iterations = self.search.max_iterations or 0

    def take(self, share: float) -> Budget:
        """Time that an earlier step left over is spread over the later ones."""
        part = self.budget.portion(share, share / self.share_left)
        self.share_left -= share
        return part

    def keep(self, field: list[Entrant]) -> None:
        self.best = ranked(self.best + field)[:30]

    def founders(self, work: float) -> int:
        cities = self.problem.cities
        each = FOUNDER_WORK * max(cities, 30) * (1 + cities / FOUNDER_CITIES)
        return int(min(MOST_FOUNDERS, FOUNDING * work * self.team.size / each))

    def find_starts(self, budget: Budget) -> None:
        def best_start(racer: Racer, _: int, part: Budget) -> Entrant:
            starts = [racer.new_start()]
            while not self.search.stop.due and part.has_room_for_another(
                len(starts), racer.start_work
            ):
                starts.append(racer.new_start())
            return ranked(starts)[0]

        self.keep(self.team.spread(best_start, range(self.team.size), budget))

    def anneal_best(self, style: Style, budget: Budget) -> bool:
        """Each worker anneals the best tour. Returns whether that alone improved it."""
        if not self.best:
            return False
        before = self.best[0]
        jobs = [before] * self.team.size
        self.keep(
            self.team.spread(lambda racer, job, part: racer.anneal(job, style, part), jobs, budget)
        )
        return self.best[0].value > before.value + 1e-4 * abs(before.value)

    def heats(self, budget: Budget) -> None:
        longest = HEAT_WORK * max(self.problem.cities, 100) ** 2
        count = max(1, int(budget.expected_work * self.team.size / longest))
        for left in range(count, 0, -1):
            if self.search.stop.due:
                return
            self.keep(self.heat(budget.portion(1 / count, 1 / left))[:5])

    def heat(self, budget: Budget) -> list[Entrant]:
        """Many short anneals from varied starts, bred; then the best of them once more."""

        def found(racer: Racer, _: int, part: Budget) -> Entrant:
            style = racer.random_style(*FOUNDER_TEMPERATURES)
            start = racer.start(part)
            return racer.anneal(start, style, Budget(0.7 * part.seconds, 0.7 * part.work))

        def reheat(racer: Racer, entrant: Entrant, part: Budget) -> Entrant:
            return racer.anneal(entrant, racer.random_style(*FINALIST_TEMPERATURES), part)

        team, rest = self.team, 1 - FOUNDING - BREEDING
        size = team.size * math.ceil(max(1, self.founders(budget.expected_work)) / team.size)
        field = team.spread(found, range(size), budget.portion(FOUNDING, FOUNDING))
        field = team.breed(field, budget.portion(BREEDING, BREEDING / (1 - FOUNDING)))
        field = field[: team.size * math.ceil(FINALISTS * size / team.size)]
        field += team.spread(reheat, field, budget.portion(0.6 * rest, 0.6))
        return team.breed(field, budget.portion(0.4 * rest, 1))
