"""Sharing jobs among the workers, in an order that timing cannot change."""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from coco.running.best import BestSoFar
from coco.running.budget import ITERATION_WORK, Budget
from coco.running.context import Context
from coco.running.threads import in_parallel

SURVIVORS = 0.25  # the share of a round that goes on to the next

Member = TypeVar("Member")
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


def share_out(
    context: Context[BestSoFar],
    members: Sequence[Member],
    task: Callable[[Member, Job, Budget], Outcome],
    jobs: Sequence[Job],
    budget: Budget,
    around: Callable[[Member], AbstractContextManager[object]] = nullcontext,
) -> list[Outcome]:
    """Do each job with an equal part of its member's budget. A stop leaves some out."""
    results: dict[int, Outcome] = {}

    def work(index: int) -> None:
        mine = range(index, len(jobs), len(members))
        with around(members[index]):
            for done, job in enumerate(mine):
                if not context.stop.due:
                    part = budget.portion(1 / len(mine), 1 / (len(mine) - done))
                    results[job] = task(members[index], jobs[job], part)

    in_parallel(work, range(min(len(members), max(1, len(jobs)))), context.halt)
    return [results[job] for job in sorted(results)]


def rounds_of(founders: float, workers: int) -> list[int]:
    """Returns the size of each round that narrows a population. All workers are kept busy."""
    sizes = [round(founders)]
    while (survivors := round(sizes[-1] * SURVIVORS)) > 1:
        sizes.append(survivors)
    return [workers * math.ceil(size / workers) for size in sizes]


def count_iterations(context: Context[BestSoFar], work: int, cities: int) -> None:
    if not context.stop.due:
        iterations = work // (ITERATION_WORK * cities)
        context.tally.iterations = min(iterations, context.max_iterations or iterations)
