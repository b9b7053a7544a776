"""The orienteering solver: a field of routes is narrowed. docs/orienteering.md explains it."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from coco.orienteering.country import Country
from coco.orienteering.deadline_packing import pack_on_time, route_along
from coco.orienteering.proofs import take_the_knapsack, try_every_route
from coco.orienteering.scout import Find, Scout
from coco.running.budget import Budget, budgets_of
from coco.running.context import SolverContext
from coco.running.sharing import count_iterations, rounds_of, share_out

# Shares of the budget. The rounds that narrow the field get the rest.
FOUNDERS_SHARE = 0.25
REHEATS_SHARE = 0.15  # of the best route, if that pays for one
MOST_STARTS = 100  # for each worker
FOUNDER_WORK = 9e4  # per city on the route, for a founder; a reheat gets twice that
PACKING_WORK = 500  # per item, besides
FEWEST_CITIES = 10  # that a route counts as having
MOST_REHEATS = 400  # in a row, for each worker; past this, they get longer
LAST_WIDTH = 1024

T = TypeVar("T")


def solve(context: SolverContext) -> None:
    context.tally.begin("first route")
    instance, best = context.instance, context.best
    route = route_along(instance, best.solution.tour, best.solution.plan)
    pack_on_time(route, context.stop, LAST_WIDTH)
    best.offer(route)
    country = Country(instance, context.curve_tour)
    if not country.problem.items or country.problem.cities == 1:
        is_shortest = instance.distance_type != "EUC_2D" or not instance.renting_rate
        route = route_along(instance, instance._shortest_route[0])
        is_proven = pack_on_time(route, context.stop) <= route.gain and is_shortest
        (best.offer_proven if is_proven else best.offer)(route)
        return
    search = RouteSearch(context, country)
    first = search.first_route()
    search.bound = take_the_knapsack(context, country)
    if not search.is_over and try_every_route(context, country):
        search.bound = best.gain
    for budget in budgets_of(context, country.problem, len(search.scouts)):
        if search.is_over:
            break
        first = search.run(first, budget)
    if not search.is_over:
        context.tally.begin("pack")
        search.scouts[0].hand_in(first, LAST_WIDTH)
    if search.is_proven:
        best.note_proof()


class RouteSearch:
    def __init__(self, context: SolverContext, country: Country) -> None:
        self.context, self.country = context, country
        seeds = np.random.SeedSequence(context.seed).spawn(context.workers)
        self.scouts = [Scout(context, country, seed) for seed in seeds]
        self.bound = math.inf  # on the gain

    @property
    def is_proven(self) -> bool:
        return self.context.best.gain >= self.bound - 1e-13 * abs(self.bound)

    @property
    def is_over(self) -> bool:
        return self.is_proven or self.context.stop.due

    def first_route(self) -> Find:
        """Grown from the direct one, or the user's if that is better."""
        scout, problem = self.scouts[0], self.country.problem
        finds = [scout.hand_in(scout.grown(self.country.direct))]
        if finds[0].gain == -math.inf:  # it grew past the deadline, and no plan can mend that
            finds = [scout.hand_in(Find(*scout.judge.best(), scout.judge.prices))]
        if self.context.initial:
            places = {city: k for k, city in enumerate(problem.source_city.tolist())}
            route = [places[city] for city in self.context.initial[0].tolist() if city in places]
            empty = np.zeros(problem.items, np.uint8)
            finds.append(scout.hand_in(Find(np.array(route, np.intc), empty, finds[0].prices)))
        return max(finds, key=lambda find: find.gain)

    def run(self, first: Find, budget: Budget) -> Find:
        workers, items = len(self.scouts), self.country.problem.items
        brief = FOUNDER_WORK * (len(first.route) + FEWEST_CITIES) + PACKING_WORK * items
        founders = min(MOST_STARTS, FOUNDERS_SHARE * budget.expected_work / brief) * workers
        count, *later = [*rounds_of(max(1, founders), workers), workers]
        starts = [(number, first) for number in range(max(2, count))]
        field = self.step(
            "found", Scout.found, starts, budget.portion(FOUNDERS_SHARE, FOUNDERS_SHARE), first
        )
        left = 1 - FOUNDERS_SHARE
        reheats = int(min(MOST_REHEATS, REHEATS_SHARE * budget.expected_work / (2 * brief)))
        share = (left - REHEATS_SHARE * bool(reheats)) / len(later)
        for count in later:
            part, left = budget.portion(share, share / left), left - share
            field = self.step("anneal", Scout.reheat, (field * count)[:count], part, field[0])
        if reheats and not self.is_over:
            self.context.tally.begin("reheat")
        for done in range(reheats):
            part = budget.portion(left / reheats, 1 / (reheats - done))
            field = self.step("", Scout.reheat, field[:1] * workers, part, field[0])
        return field[0]

    def step(
        self,
        name: str,
        task: Callable[[Scout, T, Budget], Find],
        jobs: Sequence[T],
        budget: Budget,
        best: Find,
    ) -> list[Find]:
        """The new field: best first, and without duplicates."""
        if self.is_over:
            return [best]
        if name:
            self.context.tally.begin(name + f" {len(jobs)}" * (len(jobs) > 1))
        finds = [best, *share_out(self.context, self.scouts, task, jobs, budget)]
        work = sum(scout.work for scout in self.scouts)
        count_iterations(self.context, work, self.country.problem.cities)
        return sorted({find.gain: find for find in finds}.values(), key=lambda find: -find.gain)
