"""The steady-state population of the memetic algorithms, and the crossover of MEA2P."""

from dataclasses import dataclass

import numpy as np

from coco._core import Problem, Route
from coco.crossover._edge_assembly import EdgeAssembly
from coco.support.arrays import Bools, Ints

CYCLE_SHARE = 0.5  # the share of the AB-cycles that a child takes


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
        """Adds the route, in place of the worst if there is no room. An equal gain is refused."""
        if all(abs(route.gain - member.gain) > 1e-12 * abs(route.gain) for member in self.members):
            self.members.append(Member(route.gain, route.copy_tour(), route.copy_plan()))
            self.members.sort(key=lambda member: -member.gain)
            del self.members[self.size :]

    def parents(self, random: np.random.Generator) -> tuple[Member, Member]:
        first, second = random.choice(len(self.members), 2, replace=len(self.members) < 2)
        return self.members[first], self.members[second]


def cross(
    problem: Problem,
    assembly: EdgeAssembly,
    mother: Member,
    father: Member,
    random: np.random.Generator,
) -> tuple[Ints, Bools]:
    """Returns a child's tour, by edge assembly, and its plan, by two-point crossover."""
    tour = assembly.cross(mother.tour, father.tour, CYCLE_SHARE)
    return tour, two_point_crossover(problem, mother.plan, father.plan, random)


def two_point_crossover(
    problem: Problem, mother: Bools, father: Bools, random: np.random.Generator
) -> Bools:
    """Returns a child's plan. If that is too heavy, its least profitable items are dropped."""
    start, end = np.sort(random.integers(0, problem.items + 1, 2))
    plan = np.concatenate([mother[:start], father[start:end], mother[end:]])
    picked = np.flatnonzero(plan)
    picked = picked[np.argsort(-np.asarray(problem.ratio)[picked], kind="stable")]
    plan[picked[np.cumsum(np.asarray(problem.weight)[picked]) > problem.load_limit]] = False
    return plan
