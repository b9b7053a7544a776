"""Start routes for orienteering. Some shrink from a tour of all cities, and some grow."""

import numpy as np

from coco.orienteering._subsequences import Subsequences
from coco.orienteering.loading import Loader
from coco.orienteering.route_map import Member, RouteMap
from coco.orienteering.route_tuning import RouteTuning
from coco.orienteering.subsequences import around_limit
from coco.support._control import Stop
from coco.support.arrays import Floats, Ints

SHRINKING_WORK = (200_000, 3000, 20)  # of one step: fixed, per city and per item


def through_waypoints(
    route_map: RouteMap, random: np.random.Generator, tuning: RouteTuning
) -> Ints:
    """Returns the direct route, bent through rich cities as far as time allows."""
    problem, route = route_map.problem, route_map.direct
    count = int(random.integers(tuning.most_waypoints + 1))
    longest = min(tuning.waypoints_share * problem.deadline * problem.max_speed, problem.missing)
    odds = np.cumsum(route_map.worth)
    for city in np.searchsorted(odds, odds[-1] * random.random(4 * count)):
        if city not in route and len(route) < len(route_map.direct) + count:
            bent = np.insert(route, random.integers(1, len(route) + 1 - problem.is_open), city)
            if route_map.lengths(bent).sum() < longest:
                route = bent
    return route


class Shrinker:
    """Makes starts for one thread. Each step keeps the best part of a route, and shortens that."""

    def __init__(
        self, route_map: RouteMap, random: np.random.Generator, stop: Stop, tuning: RouteTuning
    ) -> None:
        self.route_map, self.random, self.stop, self.tuning = route_map, random, stop, tuning
        self.work = 0

    def start(self, reference: Member) -> Member | None:
        """Returns a route that is a little late and packed like the reference, or None."""
        route_map, problem, random = self.route_map, self.route_map.problem, self.random
        loader, rent = Loader(route_map, reference), problem.renting_rate
        tuning, worth_factors = self.tuning, self._worth_factors()
        blur = tuning.greedy_blur * random.random()
        route = route_map.greedy_route(np.arange(problem.cities), random, blur)
        rents = [share * rent for share in (tuning.rent_steps if rent else [1])]
        while len(route) > 1 and not self.stop.due:
            route = route_map.shortened(route, random, self.stop)
            self.work += int(np.dot(SHRINKING_WORK, (1, len(route), problem.items)))
            loading, prices = loader.pack(route)
            start, stops = Member(route, loading.plan, reference.prices), route_map.stops_of(route)
            latest = (tuning.lateness + tuning.time_tolerance) * problem.deadline
            if loading.time <= latest and not rents:
                return start
            setting = loading.paces, rents.pop(0) if rents else rent, np.zeros(len(stops), np.uint8)
            worth = worth_factors * route_map.worth_at(prices)
            choices = Subsequences(problem, route_map.neighbours, stops, worth, *setting)
            limit = max(tuning.kept_time * loading.time, tuning.lateness * problem.deadline)
            places = _choose(choices, limit, tuning)
            self.work += choices.work
            if len(places) == len(stops) and not rents:
                return start
            route = route_map.route_of(stops[places])
        return None

    def _worth_factors(self) -> Floats:
        """Returns a smooth random factor for each city's worth."""
        tuning, points = self.tuning, np.asarray(self.route_map.problem.point)
        waves = self.random.uniform(-1, 1, (2, tuning.waves)) * 2 * np.pi * tuning.wave_crests
        phases = points @ waves / (np.ptp(points, axis=0).max() or 1)
        heights = tuning.wave_height * self.random.random() * self.random.random(tuning.waves)
        phases += 2 * np.pi * self.random.random(tuning.waves)
        worth_factors: Floats = np.exp(np.sin(phases) @ heights)
        return worth_factors


def _choose(choices: Subsequences, limit: float, tuning: RouteTuning) -> Ints:
    """Returns the places of a good choice that takes about this time."""
    early, late, price = around_limit(choices, limit, tuning.time_tolerance)
    if early.time >= (1 - 3 * tuning.time_tolerance) * limit or late.gain <= early.gain:
        return early.places
    # No price gives a route of about the right time, as when a rich cluster lies far off.
    step = 2 * (late.gain - early.gain) / tuning.coarse_width
    wanted = early.gain + price * (limit - early.time) / 2
    better = choices.within(limit, wanted, step, tuning.coarse_width)
    return early.places if better is None else better
