"""Rough plans for routes that are still too long, so that their cities can be compared.

A route that takes s times the deadline is packed as if the knapsack and the deadline were both s
times as large. Its cities are then worth about what they will be once it has shrunk.
"""

import numpy as np

from coco.orienteering.route_map import Member, Plan, RouteMap
from coco.support.arrays import Floats, Ints
from coco.support.sorting import rough_order


class Loading:
    """How a plan slows the thief along a route, if the knapsack is `scale` times as large."""

    def __init__(self, route_map: RouteMap, route: Ints, plan: Plan, scale: float = 1) -> None:
        problem, self.plan = route_map.problem, plan
        self.lengths = lengths = route_map.lengths(route)
        weights = np.bincount(route_map.item_city, plan * route_map.weight, problem.cities)
        room = problem.capacity - np.cumsum(weights[route_map.stops_of(route)]) / scale
        self.paces = 1 / (problem.min_speed + problem.slowdown * np.maximum(room, 0))  # by stop
        self.time = float(lengths @ self.paces[:-1])
        squares = np.append(lengths, 0) * self.paces**2
        # By stop: the time that one more unit of weight costs, at the scale of the deadline.
        self.delays = problem.slowdown / scale * np.cumsum(squares[::-1])[::-1]


class Loader:
    """Packs routes like a reference route: at its price of time, and up to its load."""

    def __init__(self, route_map: RouteMap, reference: Member) -> None:
        self.route_map, problem = route_map, route_map.problem
        self.reference = Loading(route_map, reference.route, reference.plan)
        self.time_price = problem.renting_rate + reference.prices[0]
        self.load = min(float(reference.plan @ route_map.weight), problem.load_limit)

    def pack(self, route: Ints) -> tuple[Loading, Floats]:
        """Returns the route's loading, and the price of weight in each city."""
        route_map, problem, reference = self.route_map, self.route_map.problem, self.reference
        lengths = route_map.lengths(route)
        shares, reference_shares = _shares_before(lengths), _shares_before(reference.lengths)
        time = float(lengths @ np.interp(shares[:-1], reference_shares, reference.paces))
        scale = max(1, time / (problem.deadline or 1))
        prices = np.zeros(problem.cities)
        delays = np.interp(shares, reference_shares, reference.delays)
        prices[route] = self.time_price * delays[: len(route)]
        # All prices then rise alike, until the items that pay are no heavier than the load.
        margins = route_map.ratio - prices[route_map.item_city]
        items = np.flatnonzero(route_map.is_on(route)[route_map.item_city] & (margins >= 0))
        items = items[rough_order(-margins[items])]
        loads = np.cumsum(route_map.weight[items])
        fitting = int(np.searchsorted(loads, scale * self.load, "right"))
        if fitting < len(items):
            prices += margins[items[fitting]]
        plan = np.zeros(problem.items, np.uint8)
        plan[items[:fitting]] = True
        return Loading(route_map, route, plan, scale), prices


def _shares_before(lengths: Floats) -> Floats:
    """Returns the share of a route's length that lies before each stop."""
    sums = np.append(0, np.cumsum(lengths))
    shares: Floats = sums / (sums[-1] or 1)
    return shares
