"""Start routes for orienteering. Some shrink from a tour of all cities, and some grow."""

import numpy as np

from coco.orienteering._subsequences import Subsequences
from coco.orienteering.loading import Loader
from coco.orienteering.route_map import Member, RouteMap
from coco.orienteering.subsequences import around_limit
from coco.support._control import Stop
from coco.support.arrays import Floats, Ints

WAYPOINTS_SHARE = 0.7  # the share of the deadline that the empty thief may take through them

SHRINKING = 0.7  # the share of its time that a route keeps in one step
LATENESS = 1.04  # times the deadline, at which it stops shrinking
TOLERANCE = 0.02  # of the time that a step aims at
RENT_STEPS = (0.5, 0.75, 1.0)  # the shares of the rent that the first steps charge
BLUR = 0.2  # the largest share by which lengths are blurred in the greedy tour
# For variety, random waves make some regions look richer than they are.
WAVES = 4
WAVE_HEIGHT = 0.2  # at most, as a share of a city's worth
WAVE_COUNT = 3  # crests across the map, at most
COARSE_WIDTH = 24  # gains that a step tells apart, where no price gives the right time
SHRINKING_WORK = (200_000, 3000, 20)  # of one step: in any case, per city and per item


def through_waypoints(route_map: RouteMap, count: int, random: np.random.Generator) -> Ints:
    """Returns the direct route, bent through rich cities as far as time allows."""
    problem, route = route_map.problem, route_map.direct
    longest = min(WAYPOINTS_SHARE * problem.deadline * problem.max_speed, problem.missing)
    odds = np.cumsum(route_map.worth)
    for city in np.searchsorted(odds, odds[-1] * random.random(4 * count)):
        if city not in route and len(route) < len(route_map.direct) + count:
            bent = np.insert(route, random.integers(1, len(route) + 1 - problem.is_open), city)
            if route_map.lengths(bent).sum() < longest:
                route = bent
    return route


class Shrinker:
    """Makes starts for one thread. Each step keeps the best part of a route, and shortens that."""

    def __init__(self, route_map: RouteMap, random: np.random.Generator, stop: Stop) -> None:
        self.route_map, self.random, self.stop = route_map, random, stop
        self.work = 0

    def start(self, reference: Member) -> Member | None:
        """Returns a route that is a little late and packed like the reference, or None."""
        route_map, problem, random = self.route_map, self.route_map.problem, self.random
        loader, rent = Loader(route_map, reference), problem.renting_rate
        worth_factors = self._worth_factors()
        route = route_map.greedy_route(np.arange(problem.cities), random, BLUR * random.random())
        rents = [share * rent for share in (RENT_STEPS if rent else [1])]
        while len(route) > 1 and not self.stop.due:
            route = route_map.shortened(route, random, self.stop)
            self.work += int(np.dot(SHRINKING_WORK, (1, len(route), problem.items)))
            loading, prices = loader.pack(route)
            start, stops = Member(route, loading.plan, reference.prices), route_map.stops_of(route)
            if loading.time <= (LATENESS + TOLERANCE) * problem.deadline and not rents:
                return start
            setting = loading.paces, rents.pop(0) if rents else rent, np.zeros(len(stops), np.uint8)
            worth = worth_factors * route_map.worth_at(prices)
            choices = Subsequences(problem, route_map.neighbours, stops, worth, *setting)
            places = _choose(choices, max(SHRINKING * loading.time, LATENESS * problem.deadline))
            self.work += choices.work
            if len(places) == len(stops) and not rents:
                return start
            route = route_map.route_of(stops[places])
        return None

    def _worth_factors(self) -> Floats:
        """Returns a smooth random factor for each city's worth."""
        points = np.asarray(self.route_map.problem.point)
        waves = self.random.uniform(-1, 1, (2, WAVES)) * 2 * np.pi * WAVE_COUNT
        phases = points @ waves / (np.ptp(points, axis=0).max() or 1)
        heights = WAVE_HEIGHT * self.random.random() * self.random.random(WAVES)
        worth_factors: Floats = np.exp(
            np.sin(phases + 2 * np.pi * self.random.random(WAVES)) @ heights
        )
        return worth_factors


def _choose(choices: Subsequences, limit: float) -> Ints:
    """Returns the places of a good choice that takes about this time."""
    early, late, price = around_limit(choices, limit, TOLERANCE)
    if early.time >= (1 - 3 * TOLERANCE) * limit or late.gain <= early.gain:
        return early.places
    # No price gives a route of about the right time, as when a rich cluster lies far off.
    step = 2 * (late.gain - early.gain) / COARSE_WIDTH
    better = choices.within(
        limit, early.gain + price * (limit - early.time) / 2, step, COARSE_WIDTH
    )
    return early.places if better is None else better
