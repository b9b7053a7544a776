"""Which method an instance gets: a proof, a plain knapsack, or the race."""

import numpy as np

from coco._core import Problem
from coco.instance import Instance
from coco.packing.optimal import FIRST_WIDTH, pack_optimally
from coco.packing.priced import ROUGH_PRICES, pack_quickly
from coco.running.context import SolverContext
from coco.solvers import exact
from coco.solvers.auto.race import FEWEST_FOR_A_RACE, race
from coco.solvers.auto.tuning import DEFAULT_TUNING, Tuning


def solve(context: SolverContext, tuning: Tuning = DEFAULT_TUNING) -> None:
    if exact.prove_if_quick(context):
        return
    # Along the curve, cities that are near on the map are near in memory.
    problem = Problem(context.instance, context.curve_tour)
    route = context.first_route(problem)
    if context.initial:
        pack_optimally(route, context.stop, FIRST_WIDTH)
    else:
        pack_quickly(route, context.stop, ROUGH_PRICES)  # the curve may be all there is time for
    context.best.offer(route)
    if problem.renting_rate == 0 or _is_one_place(context.instance):
        # Travel is free, so what is left is a plain knapsack.
        bound = pack_optimally(route, context.stop)
        (context.best.offer_proven if bound <= route.gain else context.best.offer)(route)
    elif problem.cities < FEWEST_FOR_A_RACE:
        for tour in (route.copy_tour(), route.copy_tour()[::-1]):
            route.assign(tour)
            pack_optimally(route, context.stop)
            context.best.offer(route)
    elif not context.stop.due:
        race(context, problem, tuning)


def _is_one_place(instance: Instance) -> bool:
    if instance.distances is not None:
        return not instance.distances.any()
    return instance.distance_type != "GEO" and not np.ptp(instance.coordinates, axis=0).any()
