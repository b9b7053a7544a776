"""Which method an instance gets: a proof, a plain knapsack, or the race."""

import numpy as np

from coco._core import Problem
from coco.packing._prices import Prices
from coco.packing.optimal import pack_optimally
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
    else:
        Prices(route).pack()
    search.best.offer(route)
    if problem.renting_rate == 0 or not np.ptp(search.instance.coordinates, axis=0).any():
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
