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
from coco.solvers.auto import tuning
from coco.solvers.auto.plan import brief_work
from coco.solvers.auto.racer import Entrant, Racer
from coco.solvers.population import Population, cross


def search_plans(racer: Racer, starts: list[Entrant], budget: Budget) -> Entrant:
    """Returns the best tour that it finds. The first population begins with the best starts."""
    worker, route = racer.worker, Route(racer.problem)
    kicks = PlanKicks(route, worker.map.candidates(), worker.random, worker.stop)
    started, best_gain, best_tour = racer.work, -math.inf, starts[0].tour
    for _ in _new_members(racer, route, starts[: tuning.PLAN_POPULATION], budget):
        work_left = budget.rest(kicks.work + racer.work - started).expected_work
        kicks.improve(tuning.PLAN_KICKS * racer.problem.cities, work_left)
        if route.gain > best_gain:
            best_gain, best_tour = route.gain, route.copy_tour()
            worker.context.best.offer(route)
        if budget.spent(kicks.work + racer.work - started) >= 1 or worker.stop.due:
            break
    racer.plan_search_work += kicks.work
    return racer.enter(best_tour)


def _new_members(
    racer: Racer, route: Route, starts: list[Entrant], budget: Budget
) -> Iterator[None]:
    """Puts one solution after another on the route, and admits what the caller makes of each."""
    worker, problem, random = racer.worker, racer.problem, racer.worker.generator
    while True:
        population, idle = Population(tuning.PLAN_POPULATION), 0
        for _ in range(population.size):
            brief = budget.portion(1, 1).capped(brief_work(problem.cities))
            route.assign((starts.pop(0) if starts else racer.found(0, brief)).tour)
            pack_optimally(route, worker.stop, FIRST_WIDTH)
            yield
            population.admit(route)
        while idle < tuning.IDLE_CHILDREN:
            route.assign(*cross(problem, racer.assembly, *population.parents(random), random))
            yield
            leader = population.members[0]
            population.admit(route)
            idle = idle + 1 if population.members[0] is leader else 0
