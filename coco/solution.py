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
        tour: The 0-based cities in their order, from city 0.
        plan: One truth value per item.
        item_numbers: The instance's, for `write`. Default: 1, 2, 3 and so on.
    """

    tour: Ints
    plan: Bools
    item_numbers: Ints = field(repr=False)

    def __init__(
        self, tour: ArrayLike, plan: ArrayLike, item_numbers: ArrayLike | None = None
    ) -> None:
        is_bool = isinstance(plan, np.ndarray) and plan.dtype == bool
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


def solution_text(solution: Solution) -> str:
    items = whole_array(solution.item_numbers[solution.plan], "item_numbers", "the item number")
    return f"[{comma_separated(solution.tour + 1)}]\n[{comma_separated(items)}]\n"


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
    check_permutation(solution.tour, len(instance.coordinates), first_number=0)
    if solution.tour[0] != 0:
        raise InfeasibleError(f"the tour starts at city {solution.tour[0]}, not at city 0")
    if len(solution.plan) != len(instance.profits):
        raise InfeasibleError(
            f"the plan has {len(solution.plan)} entries for {len(instance.profits)} items"
        )
    picked = np.flatnonzero(solution.plan)
    weight = float(instance.weights[picked].sum())
    if instance._knapsack.weights[picked].sum() > instance._knapsack.limit:
        raise InfeasibleError(
            f"the items weigh {weight:.15g}, which is {weight - instance.capacity:.12g} "
            f"over the capacity of {instance.capacity:.15g}"
        )
    length = edge_lengths(instance, solution.tour)
    time = float((length / speeds(instance, loads(instance, solution))).sum())
    profit = float(instance.profits[picked].sum())
    gain = profit - instance.renting_rate * time
    return Evaluation(gain, profit, weight, float(length.sum()), time)


def loads(instance: Instance, solution: Solution) -> Floats:
    """By position: the load on leaving it."""
    cities = len(instance.coordinates)
    picked = np.flatnonzero(solution.plan)
    by_city = np.bincount(instance.item_cities[picked], instance.weights[picked], cities)
    return np.cumsum(by_city[solution.tour], dtype=np.float64)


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
    if instance.distances is not None:
        return instance.distances[tour, np.roll(tour, -1)]
    return by_formula(instance.distance_type, instance.coordinates, tour, np.roll(tour, -1))


def check_tour(tour: ArrayLike, cities: int, first_number: int = 0) -> Ints:
    """A tour in any rotation, with or without its closing city, as a 0-based one from city 0."""
    tour = whole_array(tour, "tour", "the city")
    if len(tour) > 1 and tour[0] == tour[-1]:
        tour = tour[:-1]
    check_permutation(tour, cities, first_number)
    return from_city_zero(tour - first_number)


def from_city_zero(tour: Ints) -> Ints:
    """The same round trip, rotated."""
    return np.roll(tour, -int(tour.argmin()))


def check_permutation(tour: Ints, cities: int, first_number: int) -> None:
    last_number = first_number + cities - 1
    if (index := first_true((tour < first_number) | (tour > last_number))) is not None:
        raise InfeasibleError(
            f"the tour has an unknown city {tour[index]}; "
            f"cities run from {first_number} to {last_number}"
        )
    visits = np.bincount(tour - first_number, minlength=cities)
    faults = []
    if visits.max() > 1:
        faults.append(f"city {tour[first_repeat(tour)]} is repeated")
    if len(missing := np.flatnonzero(visits == 0)):
        others = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        faults.append(f"city {missing[0] + first_number} is missing{others}")
    if faults:
        raise InfeasibleError(f"{' and '.join(faults)} in the tour")
