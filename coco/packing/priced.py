"""A near-optimal plan in a few passes over the tour."""

import numpy as np

from coco._core import Problem, Route
from coco.packing._greedy import pack_in_order
from coco.packing._prices import FINE_PRICES, Prices
from coco.support._control import Stop
from coco.support.arrays import Bools, Floats, Ints

ROUGH_PRICES = 1e-4  # a precision that is enough to compare tours
SWAPS = 4
TOP_UPS = 8  # the most top-ups of one plan; each prices the items anew
WORTH_A_TOP_UP = 1e-5  # a top-up that gains less than this share of the profit is the last


def pack_quickly(route: Route, stop: Stop, precision: float = FINE_PRICES) -> None:
    """Packs by prices, and then tops the knapsack up with lighter items.

    Prices alone stop at the first item that is too heavy.
    """
    Prices(route).pack(precision)
    problem = route.problem
    weight, ratio = np.asarray(problem.weight), np.asarray(problem.ratio)
    for _ in range(TOP_UPS):
        before = route.gain
        room = problem.load_limit - np.asarray(route.load)[-1]
        wanted = np.flatnonzero((weight <= room) & ~route.copy_plan())
        if not len(wanted):
            return
        worth = ratio[wanted] - _slopes(route)[wanted]
        wanted, worth = wanted[worth > 0], worth[worth > 0]
        if stop.due or not len(wanted):
            return
        pack_in_order(route, wanted[np.argsort(-worth)], keep=True)
        if route.gain - before <= WORTH_A_TOP_UP * route.profit:
            return


def better_direction(problem: Problem, tour: Ints) -> Route:
    """Returns a route along the tour or against it, whichever prices favour, with their plan."""
    prices = Prices(route := Route(problem, tour))
    prices.pack(ROUGH_PRICES)
    gain, plan = route.gain, route.copy_plan()
    route.assign(tour[::-1])
    prices.pack(ROUGH_PRICES)
    if gain >= route.gain:
        route.assign(tour, plan)
    return route


def repair(route: Route) -> None:
    """Drops the items that gain least for their weight on this tour, until the plan fits."""
    problem, plan = route.problem, route.copy_plan()
    held, weight = np.flatnonzero(plan), np.asarray(problem.weight)
    # At the overload, every slope would be that of a standstill.
    share = min(1.0, problem.capacity / (weight[held].sum() or 1))
    worth = np.asarray(problem.ratio) - _slopes(route, share)
    held = held[np.argsort(-worth[held], kind="stable")]
    plan[held[np.cumsum(weight[held]) > problem.load_limit]] = False
    route.assign(plan=plan)


def swap_items(route: Route, stop: Stop) -> None:
    """Trades items for one that fills the knapsack better. Among ties, no price finds that."""
    weight, profit = np.asarray(route.problem.weight), np.asarray(route.problem.profit)
    by_weight = np.argsort(weight, kind="stable")
    for _ in range(SWAPS):
        plan, before, slopes = route.copy_plan(), route.gain, _slopes(route)
        if stop.due or not plan.any():
            return
        # Without its poorest item, a plan has room for a trade that would not fit otherwise.
        held, lighter = np.flatnonzero(plan), plan.copy()
        lighter[held[np.argmin((np.asarray(route.problem.ratio) - slopes)[held])]] = False
        for base in (plan, lighter):
            route.assign(plan=_best_trade(route, base, profit - weight * slopes, by_weight))
            if route.gain > before:
                break
        else:
            route.assign(plan=plan)
            return


def _best_trade(route: Route, plan: Bools, worth: Floats, by_weight: Ints) -> Bools:
    """Returns the plan with one item swapped for another, by their worth to first order."""
    weight = np.asarray(route.problem.weight)
    held, left, traded = np.flatnonzero(plan), by_weight[~plan[by_weight]], plan.copy()
    spare = route.problem.load_limit - weight[held].sum()
    fitting = np.searchsorted(weight[left], weight[held] + spare, "right")
    if fitting.any():
        best_so_far = np.append(-np.inf, np.maximum.accumulate(worth[left]))
        choice = int(np.argmax(best_so_far[fitting] - worth[held]))
        traded[[held[choice], left[worth[left[: fitting[choice]]].argmax()]]] = False, True
    return traded


def _slopes(route: Route, share_of_load: float = 1) -> Floats:
    """Returns for each item the rent that one more unit of weight costs from its city on."""
    problem = route.problem
    room = np.maximum(problem.capacity - share_of_load * np.asarray(route.load), 0)
    by_edge = np.asarray(route.edge_length) / (problem.min_speed + problem.slowdown * room) ** 2
    by_position = problem.renting_rate * problem.slowdown * np.cumsum(by_edge[::-1])[::-1]
    by_item: Floats = by_position[np.asarray(route.position)[np.asarray(problem.item_city)]]
    return by_item
