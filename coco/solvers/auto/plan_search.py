"""A memetic search over tours with their plans, for instances whose items are few and heavy.

Prices lead to the best tour for divisible items. Where single items matter, another tour may be
better, and only a search that holds whole plans can find it.
"""

import math
from collections.abc import Iterator

from coco._core import Route
from coco.packing.optimal import FIRST_WIDTH, pack_optimally
from coco.running.budget import Budget
from coco.search._plan_kicks import PlanKicks
from coco.solvers.auto.stages import cycle_work
from coco.solvers.auto.tour_searcher import Member, TourSearcher
from coco.solvers.population import Population, cross


def search_plans(searcher: TourSearcher, starts: list[Member], budget: Budget) -> Member:
    """Returns the best tour that it finds. The first population begins with the best starts."""
    worker, tuning, route = searcher.worker, searcher.tuning, Route(searcher.problem)
    kicks = PlanKicks(route, worker.map.candidates(), worker.random, worker.stop)
    started, best_gain, best_tour = searcher.work, -math.inf, starts[0].tour
    for _ in _new_members(searcher, route, starts[: tuning.plan_population], budget):
        work_left = budget.rest(kicks.work + searcher.work - started).expected_work
        kicks.improve(tuning.plan_kicks * searcher.problem.cities, work_left)
        if route.gain > best_gain:
            best_gain, best_tour = route.gain, route.copy_tour()
            worker.context.best.offer(route)
        if budget.spent(kicks.work + searcher.work - started) >= 1 or worker.stop.due:
            break
    searcher.plan_search_work += kicks.work
    return searcher.evaluate(best_tour)


def _new_members(
    searcher: TourSearcher, route: Route, starts: list[Member], budget: Budget
) -> Iterator[None]:
    """Puts one solution after another on the route, and admits what the caller makes of each."""
    worker, problem, random = searcher.worker, searcher.problem, searcher.worker.generator
    tuning = searcher.tuning
    while True:
        population, idle = Population(tuning.plan_population), 0
        for _ in range(population.size):
            brief = budget.portion(1, 1).capped(cycle_work(tuning, problem.cities))
            route.assign((starts.pop(0) if starts else searcher.initialise(0, brief)).tour)
            pack_optimally(route, worker.stop, FIRST_WIDTH)
            yield
            population.admit(route)
        while idle < tuning.idle_children:
            route.assign(*cross(problem, searcher.assembly, *population.parents(random), random))
            yield
            leader = population.members[0]
            population.admit(route)
            idle = idle + 1 if population.members[0] is leader else 0
