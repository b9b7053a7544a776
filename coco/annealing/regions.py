"""One anneal on several threads: each sweeps a region of the map, and the regions keep changing.

A thread touches only its own cities and draws its own random numbers, so timing has no say in the
result. A move across a border has to wait for a round in which that border lies elsewhere.
"""

from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike, NDArray

from coco.annealing._sweeper import Sweeper
from coco.support.arrays import Floats, Ints
from coco.support.background import Helper

PARTITIONS = 7  # each at another angle
CITIES_PER_THREAD = 1500  # with fewer, borders and waiting cost more than a thread adds


@dataclass(frozen=True)
class Partition:
    region_of: NDArray[np.uint16]  # by city
    members: list[Ints]  # by region


def partitions(coordinates: ArrayLike, regions: int) -> list[Partition]:
    points, found = np.asarray(coordinates), []
    for turn in range(PARTITIONS):
        angle = np.pi * (turn + 0.5) / PARTITIONS
        turned = points @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        members = _halved(turned, np.arange(len(points), dtype=np.intc), regions, turn % 2 == 1)
        region_of = np.zeros(len(points), np.uint16)
        for region, cities in enumerate(members):
            region_of[cities] = region
        found.append(Partition(region_of, members))
    return found


def _halved(points: Floats, cities: Ints, regions: int, is_uneven: bool) -> list[Ints]:
    """Into equal regions. Uneven cuts move the border that would always pass through the centre."""
    if regions == 1:
        return [np.sort(cities)]
    left = max(1, regions // 3 if is_uneven else regions // 2)
    count = len(cities) * left // regions
    order = cities[np.argpartition(points[cities, 0], count)]
    across = points[:, ::-1]
    return [
        *_halved(across, order[:count], left, False),
        *_halved(across, order[count:], regions - left, False),
    ]


class Crew:
    """The sweepers of one anneal. Use as a context: leaving it ends their threads."""

    def __init__(self, sweepers: list[Sweeper], partitions: list[Partition]) -> None:
        self.sweepers, self._partitions = sweepers, cycle(partitions)

    def __enter__(self) -> "Crew":
        self._helpers = [Helper() for _ in self.sweepers[1:]]
        return self

    def __exit__(self, *_: object) -> None:
        for helper in self._helpers:
            helper.dismiss()

    def sweep(self, temperature: float, sweeps: int, may_repick: bool) -> int:
        """Returns the work that they did."""
        partition = next(self._partitions)

        def sweep(region: int) -> int:
            return self.sweepers[region].sweep_region(
                partition.region_of,
                region,
                partition.members[region],
                temperature,
                sweeps,
                may_repick,
            )

        others = [one.submit(partial(sweep, k)) for k, one in enumerate(self._helpers, 1)]
        return sweep(0) + sum(other.result() for other in others)
