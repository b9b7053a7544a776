"""The steady-state population of the memetic algorithms."""

from dataclasses import dataclass

import numpy as np

from coco._core import Route
from coco.support.arrays import Bools, Ints


@dataclass(frozen=True)
class Member:
    gain: float
    tour: Ints
    plan: Bools


class Population:
    def __init__(self, size: int) -> None:
        self.size = size
        self.members: list[Member] = []

    def admit(self, route: Route) -> None:
        """Add it, in place of the worst if full. A duplicate, known by its gain, is refused."""
        if all(abs(route.gain - member.gain) > 1e-12 * abs(route.gain) for member in self.members):
            self.members.append(Member(route.gain, route.copy_tour(), route.copy_plan()))
            self.members.sort(key=lambda member: -member.gain)
            del self.members[self.size :]

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        first, second = random.choice(len(self.members), 2, replace=len(self.members) < 2)
        return self.members[first], self.members[second]
