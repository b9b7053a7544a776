"""A solution, the rules it must keep, and its exact objective."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from coco.arrays import Bools, Floats, Ints
from coco.checks import first_repeat, first_true, real_array, whole_array
from coco.errors import InfeasibleError, InputError
from coco.files import PathLike, write_atomically
from coco.instance import Instance


@dataclass(frozen=True, init=False, eq=False)
class Solution:
    """A 0-based `tour` from city 0, and a `plan` with one truth value per item.

    `item_numbers` are the instance's, for `write`. They default to 1, 2, 3 and so on.
    """

    tour: Ints
    plan: Bools
    item_numbers: Ints = field(repr=False)

    def __init__(
        self, tour: ArrayLike, plan: ArrayLike, item_numbers: ArrayLike | None = None
    ) -> None:
        flags = real_array(plan, "plan", "the entry")
        if flags.ndim != 1 or ((flags != 0) & (flags != 1)).any():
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
        """Save in the competition format, 1-based. A failure leaves the old file as it was."""
        write_atomically(path, solution_text(self))


def solution_text(solution: Solution) -> str:
    lines = (solution.tour + 1, solution.item_numbers[solution.plan])
    return "".join(f"{line.tolist()}\n" for line in lines).replace(" ", "")


@dataclass(frozen=True)
class Evaluation:
    """`gain` is `profit` minus the renting rate times `time`."""

    gain: float
    profit: float
    weight: float
    distance: float
    time: float


def evaluate(instance: Instance, solution: Solution) -> Evaluation:
    """The exact objective. Raises `InfeasibleError` if the solution breaks a rule."""
    check_permutation(solution.tour, len(instance.coordinates), first_number=0)
    if solution.tour[0] != 0:
        raise InfeasibleError(f"the tour starts at city {solution.tour[0]}, not at city 0")
    if len(solution.plan) != len(instance.profits):
        raise InfeasibleError(
            f"the plan has {len(solution.plan)} entries for {len(instance.profits)} items"
        )
    load = loads(instance, solution)
    weight = float(instance.weights[solution.plan].sum())
    # Twice the room that the kernels take, since they add the weights in another order.
    if weight > 2 * instance._load_limit - instance.capacity:
        raise InfeasibleError(
            f"the items weigh {weight:.15g}, which is {weight - instance.capacity:.12g} "
            f"over the capacity of {instance.capacity:.15g}"
        )
    fullness = load / instance.capacity if instance.capacity else load
    speed = instance.max_speed - fullness * (instance.max_speed - instance.min_speed)
    length = edge_lengths(instance, solution.tour)
    time = float((length / np.maximum(speed, instance.min_speed)).sum())
    profit = float(instance.profits[solution.plan].sum())
    gain = profit - instance.renting_rate * time
    return Evaluation(gain, profit, weight, float(length.sum()), time)


def loads(instance: Instance, solution: Solution) -> Floats:
    """By position: the load on leaving it."""
    cities = len(instance.coordinates)
    by_city = np.bincount(instance.item_cities, instance.weights * solution.plan, cities)
    return np.cumsum(by_city[solution.tour], dtype=np.float64)


def edge_lengths(instance: Instance, tour: Ints) -> Floats:
    dx, dy = (instance.coordinates[tour] - instance.coordinates[np.roll(tour, -1)]).T
    exact = np.sqrt(dx * dx + dy * dy)
    rounded: Floats = (
        np.ceil(exact) if instance.distance_type == "CEIL_2D" else np.floor(exact + 0.5)
    )
    return rounded


def check_tour(tour: ArrayLike, cities: int, first_number: int = 0) -> Ints:
    """A tour in any rotation, with or without its closing city, as a 0-based one from city 0."""
    tour = whole_array(tour, "tour", "the city")
    if len(tour) > 1 and tour[0] == tour[-1]:
        tour = tour[:-1]
    check_permutation(tour, cities, first_number)
    return np.roll(tour, -int(tour.argmin())) - first_number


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
