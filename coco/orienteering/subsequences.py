"""Choosing among the cities of a route, which keep their order, under a limit on its time."""

import math
from typing import NamedTuple

import numpy as np

from coco.orienteering._subsequences import Subsequences, with_outsiders
from coco.orienteering.deadline_packing import least_gain
from coco.orienteering.loading import Loading
from coco.orienteering.route_map import Member, RouteMap
from coco.support.arrays import Ints

MOST_CUTS = 30  # the most prices that are tried
FITTING_WIDTH = 256  # the number of gains that a fit tells apart
FITTING_RANGE = 16  # those gains span the worth of at least this many cities


class Choice(NamedTuple):
    gain: float
    time: float
    places: Ints


def around_limit(
    choices: Subsequences, limit: float, tolerance: float = 0
) -> tuple[Choice, Choice, float]:
    """Returns the two choices on either side of a time limit that tie at one price, and that price.

    They are the same choice if it settles the matter: the best of all, if that is on time, the
    quickest, if that is late, or one that is within the `tolerance` of the limit.
    """
    late = Choice(*choices.at_price(0))
    if late.time <= limit:
        return late, late, 0
    price = 1e6 * (abs(late.gain) or 1) / late.time
    if (early := Choice(*choices.at_price(price))).time > limit:
        return early, early, price
    for _ in range(MOST_CUTS):
        price = (late.gain - early.gain) / (late.time - early.time)
        middle = Choice(*choices.at_price(price))
        if math.isclose(middle.time, limit, rel_tol=tolerance):
            return middle, middle, price
        if not early.time < middle.time < late.time:
            break
        early, late = (middle, late) if middle.time <= limit else (early, middle)
    return early, late, price


def fitted(
    route_map: RouteMap, member: Member, to_beat: float, random: np.random.Generator
) -> tuple[Member, int]:
    """Returns the best choice that is on time among the route's cities and those near it.

    Paces and the prices of weight stay as they are on the route, so with loads the result still
    needs packing. The work that it took is returned too.
    """
    problem, is_old = route_map.problem, route_map.is_on(member.route)
    outsiders = random.permutation(np.flatnonzero(~is_old)).astype(np.intc)
    route = with_outsiders(problem, route_map.neighbours, member.route, outsiders)
    stops, loading = route_map.stops_of(route), Loading(route_map, member.route, member.plan)
    old_place = np.cumsum(is_old[stops]) - 1
    prices = np.zeros(problem.cities)
    prices[route] = loading.delays[old_place[: len(route)]]
    prices = member.prices[1] + (problem.renting_rate + member.prices[0]) * prices
    worth = route_map.worth_at(prices)
    setting = loading.paces[old_place], problem.renting_rate, is_old[stops].view(np.uint8)
    choices = Subsequences(problem, route_map.neighbours, stops, worth, *setting)
    early, late, price = around_limit(choices, problem.deadline)
    # Worth is profit less the price of weight, so a gain in our terms is this much lower.
    charge = float((prices[route_map.item_city] * route_map.weight) @ member.plan)
    unit, places = least_gain(problem), early.places
    wanted = max(early.gain, to_beat - charge) + unit * (1 - 1e-6)
    step = max(unit * (not charge), FITTING_RANGE * worth[member.route].mean() / FITTING_WIDTH)
    bound = early.gain + price * (problem.deadline - early.time)
    if early is not late and step and wanted <= bound:
        better = choices.within(problem.deadline, wanted, step, FITTING_WIDTH)
        places = places if better is None else better
    route = route_map.route_of(stops[places])
    is_visited = route_map.is_on(route)[route_map.item_city]
    pays = is_visited & (route_map.ratio >= prices[route_map.item_city])
    return Member(route, pays.view(np.uint8), member.prices), choices.work
