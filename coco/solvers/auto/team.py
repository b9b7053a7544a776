"""The steps of a race that all workers take together."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TypeVar

import numpy as np

from coco._core import Problem
from coco.annealing.regions import partitions, threads_per_anneal
from coco.running.best import BestSoFar
from coco.running.budget import Budget
from coco.running.context import Context
from coco.running.sharing import count_iterations, share_out
from coco.running.workers import hire
from coco.solvers.auto import tuning
from coco.solvers.auto.plan import brief_work, heat_for
from coco.solvers.auto.racer import Entrant, Racer, Style, both_ways, ranked
from coco.support.arrays import Ints

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


class Team:
    def __init__(self, context: Context[BestSoFar], problem: Problem) -> None:
        self.context, self.problem = context, problem
        self.racers = [Racer(worker) for worker in hire(context, problem)]
        self.size = len(self.racers)
        self.threads = threads_per_anneal(problem.cities, self.size)
        self._partitions = cache(partial(partitions, problem.point))
        self._random = np.random.default_rng([context.seed, 1])

    def spread(
        self, task: Callable[[Racer, Job, Budget], Outcome], jobs: Sequence[Job], budget: Budget
    ) -> list[Outcome]:
        found = share_out(
            self.context, self.racers, task, jobs, budget, lambda one: one.worker.tours
        )
        count_iterations(self.context, self._work(), self.problem.cities)
        return found

    def shorten(self, entrant: Entrant, budget: Budget) -> list[Entrant]:
        """On a large map, each worker kicks its own region of the tour, and the gains add up."""
        leader, kicks = self.racers[0], budget.work / tuning.KICK_WORK
        if self.threads == 1 or leader.worker.tours.is_thorough_lkh_wanted(budget.seconds, kicks):
            return self.spread(Racer.shortened, [entrant] * self.size, budget)

        def kick(racer: Racer, job: tuple[Ints, Ints], part: Budget) -> Ints:
            tour, region = job
            return racer.worker.tours.kicked(
                tour, part.seconds, part.work / tuning.KICK_WORK, region
            )

        tour, rounds = entrant.tour, tuning.SHORTENING_ROUNDS
        for done, partition in enumerate(self._partitions(self.size)[:rounds]):
            jobs = [(tour, region) for region in partition.members]
            variants = self.spread(kick, jobs, budget.portion(1 / rounds, 1 / (rounds - done)))
            tour = leader.assembly.combine(tour, variants)
        return self.spread(lambda racer, way, _: racer.enter(way), both_ways(tour), budget)

    def found_together(self, entrant: Entrant, budget: Budget) -> list[Entrant]:
        """Like `Racer.found`, with all workers on the one tour."""
        whole = Budget(budget.seconds * self.size, budget.work * self.size)
        started = self._work()
        directions = self.spread(Racer.descended, both_ways(entrant.tour), whole)
        rest = budget.rest((self._work() - started) / self.size)
        style = self.racers[0].random_style(
            heat_for(rest.expected_work * self.size, self.problem.cities)
        )
        return self.anneal(ranked(directions or [entrant])[0], style, rest)

    def anneal(self, entrant: Entrant, style: Style, budget: Budget) -> list[Entrant]:
        """All workers share one anneal, or on a small map make a few. Returns them, best first."""
        regions = self._partitions(self.threads) if self.threads > 1 else []

        def anneal(racer: Racer, _: int, part: Budget) -> Entrant:
            return racer.anneal(entrant, style, part, regions)

        return ranked(self.spread(anneal, range(self.size // self.threads), budget))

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
        whole_cycles = int(budget.expected_work / (2 * brief_work(self.problem.cities)))
        rounds = 1 if self.size == 1 else max(1, min(tuning.CYCLING_ROUNDS, whole_cycles))
        for left in range(rounds, 0, -1):
            part = budget.portion(1 / rounds, 1 / left)
            field = self.spread(Racer.cycle, [entrant] * self.size, part)
            entrant, *others = ranked(field) or [entrant]
            for other in others:
                entrant = self.racers[0].merge(entrant, other, part.anew(1 / rounds / len(others)))
        return entrant

    def _work(self) -> int:
        return sum(racer.work for racer in self.racers)
