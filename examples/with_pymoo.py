"""The problem in pymoo, and its NSGA-II in an experiment on fronts. Needs: pip install pymoo"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import coco


class Thief(Problem):
    """Random keys: the cities are visited in the order of theirs, and items over 0.5 are taken."""

    def __init__(self, kit: coco.Toolbox) -> None:
        self.kit, self.others = kit, len(kit.instance.coordinates) - 1
        keys = self.others + len(kit.instance.profits)
        super().__init__(n_var=keys, n_obj=2, n_ieq_constr=1, xl=0, xu=1)

    def decode(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        tours = np.pad(1 + keys[:, : self.others].argsort(axis=1), ((0, 0), (1, 0)))
        return tours, keys[:, self.others :] > 0.5

    def _evaluate(self, keys: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        scores = self.kit.evaluate(*self.decode(keys))
        out["F"] = np.column_stack([scores.time, -scores.profit])
        out["G"] = scores.weight - self.kit.instance.capacity


def nsga2(
    instance: coco.Instance, *, time_limit: float, seed: int, size: int
) -> list[coco.Solution]:
    problem, random = Thief(coco.Toolbox(instance, seed)), np.random.default_rng(seed)
    # Short tours, with plans from empty to half full.
    start = random.random((size, problem.n_var)) * np.linspace(0.5, 1, size)[:, None]
    for keys in start:
        keys[: problem.others] = problem.kit.start_tour()[1:].argsort() / problem.others
    search = NSGA2(pop_size=size, sampling=start)
    found = minimize(problem, search, TimeBasedTermination(time_limit), seed=seed)
    return list(map(coco.Solution, *problem.decode(found.X)))


if __name__ == "__main__":
    coco.write_instance(coco.generate(cities=100, items_per_city=3), "example.ttp")
    settings = {"front": True, "size": 50, "seeds": 1, "time_limit": 1}
    coco.bench("example.ttp", algorithms=[nsga2, "auto"], out="front-runs", **settings)
    print(coco.report("front-runs"))
