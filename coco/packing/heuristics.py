"""The two constructive plans of the literature: PackIterative and Insertion."""

import numpy as np

from coco._core import Route
from coco.packing._greedy import insert_in_order, pack_in_order
from coco.support._control import Stop
from coco.support.arrays import Floats
from coco.support.sorting import rough_order

# PackIterative's search for its exponent, as published.
FIRST_EXPONENT = 5.0
FIRST_SPREAD = 2.5
ROUNDS = 20
FLAT_GAIN = 0.1


def pack_iterative(route: Route, stop: Stop) -> None:
    """Packs as Faulkner et al. (2015) do, who rank items by ratio ** exponent / distance left."""
    with np.errstate(divide="ignore"):
        log_ratio = np.log(np.maximum(route.problem.ratio, np.finfo(float).tiny))
        log_distance = np.log(distance_left(route))
    best_gain, best_plan = -np.inf, None

    def gain_at(exponent: float) -> float:
        nonlocal best_gain, best_plan
        pack_in_order(route, rough_order(log_distance - exponent * log_ratio))
        if route.gain > best_gain:
            best_gain, best_plan = route.gain, route.copy_plan()
        return route.gain

    centre, spread = FIRST_EXPONENT, FIRST_SPREAD
    gain = gain_at(centre)
    for _ in range(ROUNDS):
        if stop.due:
            break
        sides = [(gain_at(exponent), exponent) for exponent in (centre - spread, centre + spread)]
        if all(abs(side - gain) <= FLAT_GAIN for side, _ in sides):
            break
        if max(sides)[0] > gain:
            gain, centre = max(sides)
        spread /= 2
    route.assign(plan=best_plan)


def insertion(route: Route) -> None:
    """Packs as Mei, Li and Yao (2014) do, who rank items by best-case gain per unit of weight."""
    problem = route.problem
    weight, distance = np.asarray(problem.weight), distance_left(route)
    speed = np.maximum(problem.max_speed - problem.slowdown * weight, problem.min_speed)
    best_case = distance * (1 / speed - 1 / problem.max_speed)
    with np.errstate(divide="ignore", over="ignore"):
        priority = (np.asarray(problem.profit) - problem.renting_rate * best_case) / weight
    insert_in_order(route, np.argsort(-priority), distance)


def better_of_both(route: Route, stop: Stop) -> None:
    """Packs by the better of the two heuristics. This is the paper's InitCollectionPlan."""
    insertion(route)
    gain, plan = route.gain, route.copy_plan()
    pack_iterative(route, stop)
    if gain > route.gain:
        route.assign(plan=plan)


def distance_left(route: Route) -> Floats:
    """Returns for each item the distance from its city to the end of the tour."""
    by_position = np.cumsum(np.asarray(route.edge_length)[::-1])[::-1]
    by_item: Floats = by_position[np.asarray(route.position)[np.asarray(route.problem.item_city)]]
    return by_item
