"""A run's proof: it starts from the best solution so far, and reports to the run as it goes."""

import math
from collections.abc import Callable

from coco._core import Problem
from coco.exact.prover import Prover
from coco.formats.numbering import route_of
from coco.harness.budget import Budget
from coco.harness.context import SolverContext
from coco.harness.memory import memory_limit
from coco.harness.threads import in_parallel

MEMORY_SHARE = 0.5  # of the machine's, at most


class Proof:
    def __init__(
        self,
        context: SolverContext,
        problem: Problem,
        workers: int,
        most_bytes: float,
        most_seconds: float = math.inf,
    ) -> None:
        """After `most_seconds` it ends for good, even within a round, which can take long."""

        def parallel(task: Callable[[int], None], count: int) -> None:
            in_parallel(task, range(count), context.halt)

        self._context, self._unit, self._workers = context, problem.gain_unit, workers
        route = route_of(problem, context.best.solution.tour, context.best.solution.plan)
        self.prover = Prover(
            route,
            route.gain,
            context.stop.within(most_seconds),
            min(most_bytes, MEMORY_SHARE * memory_limit()),
            seed=context.seed,
            workers=workers,
            parallel=parallel,
        )
        self._rounds = self.prover.rounds()
        self.has_ended = False  # with a proof, or for want of memory or time

    def advance(
        self, budget: Budget, book: Callable[[int], None], widest_gap: float = math.inf
    ) -> None:
        """Works until the budget is spent, or tuning has left a wider gap than that many edges.

        `book` gets the work of each round.
        """
        prover, best = self.prover, self._context.best
        prover.known = max(prover.known, best.gain / self._unit)
        started, booked, offered = prover.work, prover.work, prover.found
        for _ in self._rounds:
            if prover.found and prover.found is not offered:
                best.offer(offered := prover.found)
            best.note_bound(prover.bound * self._unit)
            book(prover.work - booked)
            booked = prover.work
            is_unlikely = prover.is_tuned and prover.gap > widest_gap
            if prover.gap and (
                is_unlikely or budget.spent((booked - started) / self._workers) >= 1
            ):
                return
            if not prover.gap:
                best.note_proof()
                break
        self.has_ended = True
