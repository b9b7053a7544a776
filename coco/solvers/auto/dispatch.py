"""Which method an instance gets: a proof, a plain knapsack, or the race."""

import numpy as np

from coco._core import Problem
from coco.instance import Instance
from coco.packing.optimal import pack_optimally
from coco.packing.priced import ROUGH_PRICES, pack_quickly
from coco.running.context import Search
from coco.solvers import exact
from coco.solvers.auto.race import race

FEWEST_FOR_A_RACE = 4  # cities; fewer make at most two tours


def solve(search: Search) -> None:
    if exact.prove_if_quick(search):
        return
    # Along the curve, cities that are near on the map are near in memory.
    problem = Problem(search.instance, search.curve_tour)
    route = search.first_route(problem)
    if search.initial:
        pack_optimally(route, search.stop, max_width=32)
        search.best.offer(route)
    elif search.stop.seconds_left < _first_tour_seconds(problem):
        pack_quickly(route, search.stop, ROUGH_PRICES)  # the curve may be all there is time for
        search.best.offer(route)
    if problem.renting_rate == 0 or _is_one_place(search.instance):
        # Travel is free, so what is left is a plain knapsack.
        bound = pack_optimally(route, search.stop)
        (search.best.offer_proven if bound <= route.gain else search.best.offer)(route)
    elif problem.cities < FEWEST_FOR_A_RACE:
        for tour in (route.copy_tour(), route.copy_tour()[::-1]):
            route.assign(tour)
            pack_optimally(route, search.stop)
            search.best.offer(route)
    elif not search.stop.due:
        race(search, problem)


def _is_one_place(instance: Instance) -> bool:
    if instance.distances is not None:
        return not instance.distances.any()
    return instance.distance_type != "GEO" and not np.ptp(instance.coordinates, axis=0).any()


def _first_tour_seconds(problem: Problem) -> float:
    """On a slow core, until a greedy tour is packed."""
    return 0.01 + 4e-6 * problem.cities + 1e-7 * problem.items
