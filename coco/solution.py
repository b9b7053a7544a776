"""A solution, the rules it must keep, and its exact objective."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from coco.errors import InfeasibleError, InputError
from coco.instance import Instance
from coco.model.checks import first_repeat, first_true, real_array, whole_array
from coco.model.distances import by_formula
from coco.support._digits import comma_separated
from coco.support.arrays import Bools, Floats, Ints
from coco.support.files import PathLike, write_atomically

CRAWL = 1e-3  # of the maximum speed


@dataclass(frozen=True, init=False, eq=False)
class Solution:
    """A tour and a plan. Whether they suit an instance is left to `evaluate`.

    Args:
        tour: The 0-based cities in their order, from city 0. In orienteering, those that are
            visited, with the end city last unless that is city 0.
        plan: One truth value per item.
        item_numbers: The instance's, for `write`. Default: 1, 2, 3 and so on.
    """

    tour: Ints
    plan: Bools
    item_numbers: Ints = field(repr=False)
    _listed = slice(None)  # the part of the tour that its file holds
    _cities = 0  # of its instance, if it is a route

    def __init__(
        self, tour: ArrayLike, plan: ArrayLike, item_numbers: ArrayLike | None = None
    ) -> None:
        is_bool = type(plan) is np.ndarray and plan.dtype == bool  # and so not masked
        flags = np.asarray(plan) if is_bool else real_array(plan, "plan", "the entry")
        if flags.ndim != 1 or not (is_bool or ((flags == 0) | (flags == 1)).all()):
            raise InputError("the plan must hold one truth value per item, not item numbers")
        numbers = np.arange(1, len(flags) + 1) if item_numbers is None else np.asarray(item_numbers)
        if numbers.shape != flags.shape:
            raise InputError(f"the plan has {len(flags)} entries for {numbers.size} item numbers")
        tour = whole_array(tour, "tour", "the city")
        vars(self).update(tour=tour, plan=flags.astype(bool), item_numbers=numbers)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Solution):
            return NotImplemented
        return np.array_equal(self.tour, other.tour) and np.array_equal(self.plan, other.plan)

    def write(self, path: PathLike) -> None:
        """Save in the competition format, 1-based. A failure leaves the old file as it was.

        Args:
            path: The file, or "-" for standard output.
        """
        write_atomically(path, solution_text(self))


def solution_for(instance: Instance, tour: ArrayLike, plan: ArrayLike) -> Solution:
    """One that writes itself as that instance's files do: a route's leave out both of its ends."""
    solution = Solution(tour, plan, instance.item_numbers)
    if not instance.visit_all:
        vars(solution).update(
            tour=unclosed(solution.tour),
            _listed=slice(1, -1 if instance.end_city else None),
            _cities=len(instance.coordinates),
        )
    return solution


def solution_text(solution: Solution) -> str:
    items = whole_array(solution.item_numbers[solution.plan], "item_numbers", "the item number")
    return f"[{comma_separated(solution.tour[solution._listed] + 1)}]\n[{comma_separated(items)}]\n"


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` returns.

    Attributes:
        gain: The profit, minus the renting rate times the time.
        profit: Of the picked items.
        weight: Of the picked items.
        distance: The tour's length.
        time: What the tour takes, with its load.
    """

    gain: float
    profit: float
    weight: float
    distance: float
    time: float


def measure(instance: Instance, solution: Solution) -> Evaluation:
    """The exact objective. Raises `InfeasibleError` if the solution breaks a rule."""
    tour = solution.tour
    if not instance.visit_all:
        tour = check_route(tour, instance)
    else:
        check_permutation(tour, len(instance.coordinates), first_number=0)
        if tour[0] != 0:
            raise InfeasibleError(f"the tour starts at city {tour[0]}, not at city 0")
    if len(solution.plan) != len(instance.profits):
        raise InfeasibleError(
            f"the plan has {len(solution.plan)} entries for {len(instance.profits)} items"
        )
    evaluation, fault = unchecked(instance, tour, solution.plan)
    if fault:
        raise InfeasibleError(fault)
    return evaluation


def unchecked(instance: Instance, tour: Ints, plan: Bools) -> tuple[Evaluation, str]:
    """The objective of any plan on a sound tour, and the first rule that it breaks."""
    picked, length = np.flatnonzero(plan), edge_lengths(instance, tour)
    weight, profit = float(instance.weights[picked].sum()), float(instance.profits[picked].sum())
    time = float((length / speeds(instance, _loads(instance, tour, picked))).sum())
    if instance._knapsack.weights[picked].sum() > instance._knapsack.limit:
        fault = f"the items weigh {weight:.15g}, which is {weight - instance.capacity:.12g} "
        fault += f"over the capacity of {instance.capacity:.15g}"
    else:
        fault = "" if instance.visit_all else _fault_of_route(instance, tour, picked, time)
    gain = profit - instance.renting_rate * time
    return Evaluation(gain, profit, weight, float(length.sum()), time), fault


def _fault_of_route(instance: Instance, route: Ints, picked: Ints, time: float) -> str:
    is_visited = np.zeros(len(instance.coordinates), bool)
    is_visited[route] = True
    if (index := first_true(~is_visited[instance.item_cities[picked]])) is not None:
        return f"item {instance.item_numbers[picked[index]]} is picked, but its city is not visited"
    if instance.max_time is not None and time > instance._deadline:
        late = f"{time - instance.max_time:.6g} past the deadline of {instance.max_time:.15g}"
        return f"the route takes {time:.15g}, which is {late}"
    return ""


def loads(instance: Instance, solution: Solution) -> Floats:
    """By position: the load on leaving it."""
    return _loads(instance, solution.tour, np.flatnonzero(solution.plan))


def _loads(instance: Instance, tour: Ints, picked: Ints) -> Floats:
    cities = len(instance.coordinates)
    by_city = np.bincount(instance.item_cities[picked], instance.weights[picked], cities)
    return np.cumsum(by_city[tour], dtype=np.float64)


def speeds(instance: Instance, load: Floats) -> Floats:
    if not instance.capacity:
        return np.full_like(load, instance.max_speed)
    span = instance.max_speed - instance.min_speed
    speed = np.maximum(instance.max_speed - load / instance.capacity * span, instance.min_speed)
    # Near a standstill that difference has no digits left, so count up from the minimum instead.
    crawls = speed < CRAWL * instance.max_speed
    room = np.maximum(instance.capacity - load[crawls], 0)
    speed[crawls] = instance.min_speed + room / instance.capacity * span
    return speed


def edge_lengths(instance: Instance, tour: Ints) -> Floats:
    """By position. A route that ends elsewhere than at home has 0 in the last."""
    heads = np.append(tour[1:], tour[-1] if instance.end_city else tour[0])
    return lengths_between(instance, tour, heads)


def lengths_between(instance: Instance, tails: Ints, heads: Ints) -> Floats:
    if instance.distances is not None:
        return instance.distances[tails, heads]
    return by_formula(instance.distance_type, instance.coordinates, tails, heads)


def check_route(route: ArrayLike, instance: Instance, first_number: int = 0) -> Ints:
    """An orienteering route, made 0-based. A round trip may have its closing city."""
    route, end = whole_array(route, "tour", "the city"), (instance.end_city or 0) + first_number
    route = route if instance.end_city else unclosed(route)
    _check_known(route, len(instance.coordinates), first_number)
    if not len(route) or route[0] != first_number:
        found = f"starts at city {route[0]}" if len(route) else "is empty"
        raise InfeasibleError(f"the route {found}, but must start at city {first_number}")
    if instance.end_city and route[-1] != end:
        raise InfeasibleError(f"the route ends at city {route[-1]}, not at city {end}")
    if (index := first_repeat(route)) is not None:
        raise InfeasibleError(f"city {route[index]} is repeated in the route")
    return route - first_number


def unclosed(tour: Ints) -> Ints:
    return tour[:-1] if len(tour) > 1 and tour[0] == tour[-1] else tour


def check_tour(tour: ArrayLike, cities: int, first_number: int = 0) -> Ints:
    """A tour in any rotation, with or without its closing city, as a 0-based one from city 0."""
    tour = unclosed(whole_array(tour, "tour", "the city"))
    check_permutation(tour, cities, first_number)
    return from_city_zero(tour - first_number)


def from_city_zero(tour: Ints) -> Ints:
    """The same round trip, rotated."""
    return np.roll(tour, -int(tour.argmin()))


def _check_known(tour: Ints, cities: int, first_number: int) -> None:
    last_number = first_number + cities - 1
    if (index := first_true((tour < first_number) | (tour > last_number))) is not None:
        raise InfeasibleError(
            f"the tour has an unknown city {tour[index]}; "
            f"cities run from {first_number} to {last_number}"
        )


def check_permutation(tour: Ints, cities: int, first_number: int) -> None:
    _check_known(tour, cities, first_number)
    visits = np.bincount(tour - first_number, minlength=cities)
    faults = []
    if visits.max() > 1:
        faults.append(f"city {tour[first_repeat(tour)]} is repeated")
    if len(missing := np.flatnonzero(visits == 0)):
        others = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        faults.append(f"city {missing[0] + first_number} is missing{others}")
    if faults:
        raise InfeasibleError(f"{' and '.join(faults)} in the tour")
