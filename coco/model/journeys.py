"""Orienteering's settings, and the one definition of being on time."""

import math
from typing import Any, NamedTuple

import numpy as np

from coco.errors import FieldError, InputError
from coco.model._paths import grow_tree
from coco.model.checks import whole_number
from coco.model.distances import by_formula
from coco.support.arrays import Floats, Ints

# A sum of times depends on the order of adding, so a route may be late by this share.
ROOM_FOR_ROUNDING = 2e-12


def latest_arrival(max_time: float | None) -> float:
    return math.inf if max_time is None else max_time * (1 + ROOM_FOR_ROUNDING)


class Journey(NamedTuple):
    visit_all: bool
    end_city: int | None
    max_time: float | None


def check_journey(visit_all: Any, end_city: Any, max_time: Any, cities: int) -> Journey:
    if not isinstance(visit_all, bool | np.bool_):
        raise FieldError(f"visit_all must be True or False, not {visit_all!r}", "visit_all")
    for name, value in (("end_city", end_city), ("max_time", max_time)):
        if visit_all and value is not None:
            raise FieldError(f"{name} is for orienteering, and needs visit_all=False", name)
    if visit_all:
        return Journey(True, None, None)
    try:
        end_city = whole_number(0 if end_city is None else end_city, "end_city", 0, cities - 1)
    except InputError as error:
        raise FieldError(str(error), "end_city") from None
    try:
        seconds = math.inf if max_time is None else float(max_time)
    except (TypeError, ValueError, OverflowError):
        seconds = math.nan
    if not seconds >= 0:
        raise FieldError(f"max_time must be a number of at least 0, not {max_time!r}", "max_time")
    return Journey(False, end_city, None if seconds == math.inf else seconds)


def shortest_route(
    distance_type: str, coordinates: Floats, matrix: Floats | None, end: int, enough: float
) -> tuple[Ints, float]:
    """From city 0 to `end`, with its length. By formula, a direct edge within `enough` does."""
    if end == 0:
        return np.array([0]), 0.0
    if matrix is not None:
        parents, reach = grow_tree(matrix, 0, math.inf, True)
    else:
        direct = by_formula(distance_type, coordinates, np.array([0]), np.array([end]))[0]
        # Only rounding to the nearest can make a detour shorter.
        if direct <= enough or distance_type != "EUC_2D":
            return np.array([0, end]), float(direct)
        parents, reach = _tree_by_formula(distance_type, coordinates, end)
    route = [end]
    while route[-1]:
        route.append(int(parents[route[-1]]))
    return np.array(route[::-1]), float(reach[end])


def _tree_by_formula(distance_type: str, coordinates: Floats, end: int) -> tuple[Ints, Floats]:
    """Dijkstra's, as far as `end`, with no table of distances."""
    parents, reach = np.zeros(len(coordinates), np.intp), np.full(len(coordinates), math.inf)
    city, reach[0], waiting = 0, 0, np.arange(1, len(coordinates))
    while city != end:
        here = np.full(len(waiting), city)
        through = reach[city] + by_formula(distance_type, coordinates, here, waiting)
        is_nearer = through < reach[waiting]
        parents[waiting[is_nearer]], reach[waiting[is_nearer]] = city, through[is_nearer]
        nearest = int(reach[waiting].argmin())
        city, waiting = int(waiting[nearest]), np.delete(waiting, nearest)
    return parents, reach
