"""What a solver is given: the instance, its budget, workers, and the best solution so far."""

import itertools
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from coco._control import Random, Stop
from coco._core import Problem, Route
from coco.arrays import Bools, Ints
from coco.instance import Instance
from coco.result import Result
from coco.search._reversals import Reversals
from coco.solution import Solution, evaluate
from coco.tours.quick import hilbert_tour
from coco.tours.starts import Map, StartTours

T = TypeVar("T")


class Search:
    """Shared by all threads of one run. It holds a feasible solution from the start."""

    def __init__(
        self,
        instance: Instance,
        algorithm: str,
        seed: int,
        workers: int,
        max_iterations: int | None,
        initial: tuple[Ints, Bools | None] | None,
        stop: Stop,
        started: float,
    ) -> None:
        self.instance, self.algorithm, self.seed = instance, algorithm, seed
        self.worker_count, self.max_iterations = workers, max_iterations
        self.initial, self.stop, self.started = initial, stop, started
        self.on_improvement: Callable[[], None] | None = None
        self.warnings: list[str] = []
        self.iterations = 0
        self.optimal = self.is_closed = False
        self._counts: Counter[str] = Counter()
        self._maps: list[Map] = []
        self._offer_lock, self._state_lock = threading.Lock(), threading.Lock()

        self.curve_tour = hilbert_tour(instance.coordinates)
        tour, plan = initial or (self.curve_tour, None)
        plan = np.zeros(len(instance.profits), bool) if plan is None else plan
        first = Solution(tour, plan, instance.item_numbers)
        self.best = evaluate(instance, first).gain, first
        self._history = [(time.monotonic() - started, self.best[0])]

    def offer(self, route: Route) -> None:
        """Record the route if its exact objective is the best so far."""
        if route.gain < self.best[0] - 1e-9 * (route.profit + route.rent):
            return
        solution = solution_of(route)
        gain = evaluate(self.instance, solution).gain
        with self._offer_lock:
            with self._state_lock:
                best_gain, best = self.best
                # Ties go by content, so that the timing of threads does not choose.
                is_tie = gain == best_gain and _key(solution) < _key(best)
                if self.is_closed or not (gain > best_gain or is_tie):
                    return
                self.best = gain, solution
                if not is_tie:
                    self._history.append((time.monotonic() - self.started, gain))
            if not is_tie and (announce := self.on_improvement):
                announce()

    def count(self, iterations: int = 0, **statistics: int) -> None:
        with self._state_lock:
            self.iterations += iterations
            self._counts.update(statistics)

    def first_route(self, problem: Problem) -> Route:
        """The user's start if there is one, or else a space-filling curve with no items."""
        tour, plan = self.initial or (self.curve_tour, None)
        route = Route(problem, np.argsort(problem.source_city)[tour])
        if plan is not None:
            route.assign(plan=plan[problem.source_item])
        return route

    def offer_first(self, problem: Problem, pack: Callable[[Route], object]) -> None:
        """Pack the first route by the solver's own rule: something to show while LKH works."""
        route = self.first_route(problem)
        pack(route)
        self.offer(route)

    def hire(self, problem: Problem) -> list["Worker"]:
        """The run's workers, each with its own random numbers and its own LKH."""
        shared = Map(problem, self.stop, self.warnings.append)
        self._maps.append(shared)
        seeds = np.random.SeedSequence(self.seed).spawn(self.worker_count)
        return [Worker(self, shared, index, seed) for index, seed in enumerate(seeds)]

    def in_parallel(self, task: Callable[[T], None], workers: Sequence[T]) -> None:
        """Run `task` once per worker, each in a thread. A failure stops the others."""
        failures: list[BaseException] = []

        def work(worker: T) -> None:
            try:
                task(worker)
            except BaseException as error:
                failures.append(error)
                self.halt()

        threads = [threading.Thread(target=work, args=(w,), daemon=True) for w in workers[1:]]
        for thread in threads:
            thread.start()
        work(workers[0])
        for thread in threads:
            thread.join()
        if failures:
            raise failures[0]

    def independently(self, problem: Problem, task: Callable[["Worker"], None]) -> None:
        """Run the same search on every worker. They share only the best solution."""

        def work(worker: Worker) -> None:
            with worker.tours:
                task(worker)

        self.in_parallel(work, self.hire(problem)[: self.max_iterations])

    def halt(self) -> None:
        """Ask the workers to hand in and end."""
        self.stop.request()
        for shared in self._maps:
            shared.close()

    def close(self) -> None:
        """Halt, and accept nothing more."""
        with self._state_lock:
            self.is_closed = True
        self.halt()

    def result(self) -> Result:
        with self._state_lock:
            counts = dict(self._counts)
            counts["start_tours"] = sum(shared.tours_made for shared in self._maps)
            counts["distinct_start_tours"] = sum(len(shared.seen) for shared in self._maps)
            return Result(
                solution=self.best[1],
                gain=self.best[0],
                runtime=time.monotonic() - self.started,
                history=list(self._history),
                algorithm=self.algorithm,
                seed=self.seed,
                workers=self.worker_count,
                iterations=self.iterations,
                optimal=self.optimal,
                statistics=counts,
            )


class Worker:
    """What belongs to one thread."""

    def __init__(
        self, search: Search, shared: Map, index: int, seed: np.random.SeedSequence
    ) -> None:
        self.search, self.map, self.index = search, shared, index
        self.problem, self.stop = shared.problem, search.stop
        self.generator = np.random.default_rng(seed)
        self.random = Random(int(self.generator.integers(2**63)))
        self.tours = StartTours(shared, self.generator)
        # The first worker begins from the user's start.
        self._has_initial = index == 0 and search.initial is not None

    def iterations(self) -> Iterator[int]:
        """Counts through this worker's share of `max_iterations`, until the run stops."""
        limit = self.search.max_iterations
        for number in itertools.count(self.index, self.search.worker_count):
            if self.stop.due or (limit is not None and number >= limit):
                return
            yield number
            self.search.count(iterations=1)

    def count_ascent(self, reversals: Reversals) -> None:
        self.search.count(
            ascents=1, reversals=reversals.accepted, reversed_cities=reversals.reversed_cities
        )

    def next_start(self) -> Route:
        """A route on a new Lin-Kernighan tour, with no items, or once on the user's start."""
        if self._has_initial:
            self._has_initial = False
            return self.search.first_route(self.problem)
        # LKH always gives a tour the same way round, and that may be the bad way for the thief.
        return Route(self.problem, self.tours.next()[:: 1 - 2 * self.random.draw_below(2)])


def solution_of(route: Route) -> Solution:
    """The route in the instance's own numbering."""
    problem = route.problem
    plan = np.zeros(len(problem.instance.profits), bool)
    plan[problem.source_item] = route.picked
    return Solution(problem.source_city[route.copy_tour()], plan, problem.instance.item_numbers)


def _key(solution: Solution) -> tuple[bytes, bytes]:
    return solution.tour.tobytes(), solution.plan.tobytes()
