"""Orienteering instances whose optimum can be proven: those with time to spare, and tiny ones."""

import math
from itertools import chain, permutations

import numpy as np

from coco._core import Route
from coco.orienteering.country import Country
from coco.orienteering.deadline_packing import is_feasible, pack_on_time, route_along
from coco.packing.optimal import MAX_WIDTH, pack_optimally
from coco.running.context import SolverContext
from coco.solution import edge_lengths

MOST_ENUMERATED = 6  # cities between the ends: 1,957 routes
ENUMERATED_ITEMS = 300  # for that, as each route is packed to a proof
KNAPSACK_WIDTH = 128


def take_the_knapsack(context: SolverContext, country: Country) -> float:
    """With no rent, nothing beats the best plain knapsack. Offers it if a short route is on time.

    Returns that bound, in the instance's money.
    """
    problem, instance = country.problem, context.instance
    if problem.renting_rate:
        return math.inf
    width = KNAPSACK_WIDTH if problem.deadline < math.inf else MAX_WIDTH
    stop = context.stop.within(context.stop.seconds_left / 2)
    bound = pack_optimally(everywhere := Route(problem), stop, width) * problem.gain_unit
    plan = np.zeros(len(instance.profits), bool)
    plan[problem.source_item] = everywhere.copy_plan()
    cities = np.union1d(np.asarray(problem.item_city)[everywhere.copy_plan()], country.direct)
    tour = country.short_route(cities, np.random.default_rng(context.seed), context.stop)
    if is_feasible(route := route_along(instance, problem.source_city[tour], plan)):
        context.best.offer(route)
    return bound


def try_every_route(context: SolverContext, country: Country) -> bool:
    """Returns whether the best so far is then proven."""
    problem, instance, best = country.problem, context.instance, context.best
    end = [instance.end_city] if instance.end_city else []
    between = [city for city in problem.source_city.tolist() if city not in (0, *end)]
    if len(between) > MOST_ENUMERATED or problem.items > ENUMERATED_ITEMS:
        return False
    riches = np.bincount(
        instance.item_cities, np.maximum(instance.profits, 0), len(instance.coordinates)
    )
    is_proven, stop = True, context.stop.within(context.stop.seconds_left / 2)
    for cities in chain.from_iterable(permutations(between, k) for k in range(len(between) + 1)):
        tour = np.array([0, *cities, *end])
        time = edge_lengths(instance, tour).sum() / instance.max_speed
        if (
            riches[tour].sum() - instance.renting_rate * time <= best.gain
            or time > problem.deadline
        ):
            continue
        if stop.due:
            return False
        if is_feasible(route := route_along(instance, tour)):
            floor = best.gain / route.problem.gain_unit
            bound = pack_on_time(route, stop, floor=floor)
            is_proven &= bound <= max(route.gain, floor)
            best.offer(route)
    return is_proven
