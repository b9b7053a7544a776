"""The race: a population of tours is annealed, bred and thinned, in rounds that grow longer."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from coco._core import Problem
from coco.solvers.budget import Budget
from coco.solvers.context import Search
from coco.solvers.racer import C, Entrant, Racer

T = TypeVar("T")

WORK_PER_CITY = 20_000  # in one iteration


class Race:
    def __init__(self, search: Search, problem: Problem) -> None:
        self.search, self.problem = search, problem
        self.racers = [Racer(worker) for worker in search.hire(problem)]
        self.random = np.random.default_rng([search.seed, 1])

    def run(self) -> None:
        cities, workers = self.problem.cities, len(self.racers)
        work = (self.search.max_iterations or math.inf) * WORK_PER_CITY * cities / workers
        reserve = 4e-7 * self.problem.items + 0.005
        budget = Budget(max(0, self.search.stop.seconds_left - reserve), work)
        races = max(1, int(budget.expected_work * workers / (C["cap"] * max(cities, 100) ** 2)))
        winners: list[Entrant] = []
        for left in range(races, 0, -1):
            if self.search.stop.due:
                return
            winners += self.race(budget.portion(1 / races, 1 / left), winners[-30:] if left == 1 else [])
            winners.sort(key=lambda e: e.value)

    def race(self, budget: Budget, veterans: list[Entrant]) -> list[Entrant]:
        cities, workers = self.problem.cities, len(self.racers)
        effort = budget.expected_work * workers / cities
        size = int(min(C["maxp"], max(1, effort * C["found"] / (C["first"] * (1 + cities / C["n0"])))))
        sizes = [size]
        while sizes[-1] > C["last"]:
            sizes.append(math.ceil(sizes[-1] / C["keep"]))
        sizes = [workers * math.ceil(size / workers) for size in sizes]
        rest = (1 - C["found"]) / max(1, len(sizes) - 1)
        shares = [C["found"] if len(sizes) > 1 else 1.0] + [rest] * (len(sizes) - 1)
        field: list[Entrant] = []
        for index, (size, share) in enumerate(zip(sizes, shares, strict=True)):
            turn = budget.portion(share, share / sum(shares[index:]))
            breeding = C["breed"] if size > 1 else 0
            heats = turn.portion(1 - breeding, 1 - breeding)
            if index == 0:
                field = self.spread(partial(Racer.found, alone=len(sizes) == 1), [None] * size, heats)
            else:
                field = self.spread(partial(Racer.reheat), [field[k % len(field)] for k in range(size)], heats)
            if index == len(sizes) - 2:
                field += veterans
            field = ranked(field)
            self.log("heats", field)
            if not field:
                break
            field = ranked(self.breed(field, turn.portion(breeding, 1)))
            self.log("bred", field)
        return field[:1]

    def log(self, what, field):
        if C["v"]:
            print(f"  {self.search.stop.seconds_left:.1f} {what} N{len(field)}", *(f"{e.value:.0f}({e.temperature:.2f})" for e in field[:5]), f"med {field[len(field)//2].value:.0f}")

    def breed(self, field: list[Entrant], budget: Budget) -> list[Entrant]:
        start, idle = self.work(), 0
        while len(field) > 1 and idle < 3 and budget.spent(self.work() - start) < 1:
            order = self.random.permutation(len(field))
            pairs = [(field[a], field[b]) for a, b in zip(order, np.roll(order, 1), strict=True)]
            children = self.spread(Racer.cross, pairs, budget)
            if len(children) < len(pairs):
                break
            idle = idle + 1 if all(c is p for c, (p, _) in zip(children, pairs, strict=True)) else 0
            field = children
        self.racers[0].hand_in(max(field, key=lambda e: e.value))
        return field

    def work(self) -> int:
        return max(racer.work for racer in self.racers)

    def spread(self, task: Callable[[Racer, T, Budget], Entrant], jobs: Sequence[T], budget: Budget) -> list[Entrant]:
        results: dict[int, Entrant] = {}

        def work(racer: Racer) -> None:
            mine = range(racer.worker.index, len(jobs), len(self.racers))
            with racer.worker.tours:
                for done, job in enumerate(mine):
                    if not self.search.stop.due:
                        results[job] = task(racer, jobs[job], budget.portion(1 / len(mine), 1 / (len(mine) - done)))

        self.search.in_parallel(work, self.racers)
        return [results[job] for job in sorted(results)]


def ranked(field: list[Entrant]) -> list[Entrant]:
    distinct = {float(f"{entrant.value:.10g}"): entrant for entrant in field}
    return sorted(distinct.values(), key=lambda entrant: -entrant.value)
