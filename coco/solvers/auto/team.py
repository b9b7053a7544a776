"""The steps of a race that all workers take together."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from coco._core import Problem
from coco.annealing.regions import CITIES_PER_THREAD, Crew, Partition, partitions
from coco.running.best import BestSoFar
from coco.running.budget import Budget
from coco.running.context import Context
from coco.running.sharing import count_iterations, share_out
from coco.running.workers import hire
from coco.solvers.auto import tuning
from coco.solvers.auto.racer import Entrant, Racer, Style, ranked
from coco.support._control import Random

T = TypeVar("T")


class Team:
    def __init__(self, context: Context[BestSoFar], problem: Problem) -> None:
        self.context, self.problem = context, problem
        self.racers = [Racer(worker) for worker in hire(context, problem)]
        self.size = len(self.racers)
        self._partitions: list[Partition] = []
        self._random = np.random.default_rng([context.seed, 1])

    def spread(
        self, task: Callable[[Racer, T, Budget], Entrant], jobs: Sequence[T], budget: Budget
    ) -> list[Entrant]:
        found = share_out(
            self.context, self.racers, task, jobs, budget, lambda one: one.worker.tours
        )
        count_iterations(self.context, self._work(), self.problem.cities)
        return found

    def anneal(self, entrant: Entrant, style: Style, budget: Budget) -> list[Entrant]:
        """All workers share one anneal, or on a small map make a few. Returns them, best first."""
        threads = max(1, min(self.size, self.problem.cities // CITIES_PER_THREAD))
        anneals = self.size // threads
        threads = self.size // anneals
        if threads > 1 and not self._partitions:
            self._partitions = partitions(self.problem.point, threads)

        def anneal(racer: Racer, _: int, part: Budget) -> Entrant:
            if threads == 1:
                return racer.anneal(entrant, style, part)
            seeds = racer.worker.generator.integers(2**63, size=threads).tolist()
            sweepers = [racer.annealer.new_sweeper(Random(seed)) for seed in seeds]
            with Crew(sweepers, self._partitions) as crew:
                return racer.anneal(entrant, style, part, crew)

        return ranked(self.spread(anneal, range(anneals), budget))

    def breed(self, field: list[Entrant], budget: Budget) -> list[Entrant]:
        """In each generation, every tour may take features from the next in a random ring."""
        field, idle = ranked(field), 0
        if len(field) < 2 or self.context.stop.due:
            return field
        started = self._work()
        while (
            idle < tuning.IDLE_GENERATIONS
            and budget.spent((self._work() - started) / self.size) < 1
        ):
            order = self._random.permutation(len(field))
            pairs = [(field[a], field[b]) for a, b in zip(order, np.roll(order, 1), strict=True)]
            children = self.spread(lambda racer, pair, _: racer.cross(*pair), pairs, budget)
            field = children + [parent for parent, _ in pairs[len(children) :]]
            gained = any(child is not pair[0] for child, pair in zip(field, pairs, strict=True))
            idle = 0 if gained else idle + 1
        field = ranked(field)
        self.racers[0].hand_in(field[0])
        return field

    def cycle(self, entrant: Entrant, budget: Budget) -> Entrant:
        """Each worker cycles the tour. They merge what they found after each of a few rounds."""
        rounds = 1 if self.size == 1 else tuning.CYCLING_ROUNDS
        for left in range(rounds, 0, -1):
            part = budget.portion(1 / rounds, 1 / left)
            field = self.spread(Racer.cycle, [entrant] * self.size, part)
            entrant, *others = ranked(field) or [entrant]
            for other in others:
                entrant = self.racers[0].merge(entrant, other, part.anew(1 / rounds / len(others)))
        return entrant

    def _work(self) -> int:
        return sum(racer.work for racer in self.racers)
