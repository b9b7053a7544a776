"""`run`: a solver works in threads while the calling thread keeps time and reports."""

import math
import os
import queue
import secrets
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from coco._control import Stop
from coco.checks import seconds, whole_number
from coco.errors import InputError
from coco.files import PathLike
from coco.formats.instances import as_instance
from coco.formats.solutions import TourSource, as_start
from coco.instance import Instance
from coco.result import Interrupted, Result
from coco.running.context import Search
from coco.running.output import OutputFile
from coco.running.progress import ProgressLine, duration
from coco.solvers import find_solver

DEFAULT_SECONDS = 10.0
MAX_WORKERS = 1024
POLL_SECONDS = 0.02
# After the stop, workers get this long to hand in what they hold. One that is inside a library
# call is left to end by itself.
GRACE_SECONDS = 0.1

Callback = Callable[[Result], object]


def run(
    instance: Instance | PathLike,
    *,
    time_limit: float | None = None,
    seed: int | None = None,
    algorithm: str = "auto",
    workers: int | None = None,
    max_iterations: int | None = None,
    initial: TourSource | None = None,
    callback: Callback | None = None,
    output: PathLike | None = None,
    progress: bool = False,
) -> Result:
    """Solve an instance, or the file at a path, and return the best solution found.

    time_limit: seconds from this call. Default: 10, or none if `max_iterations` is given.
    seed: default: a fresh one, reported in the result.
    algorithm: "auto" is our best and "coco" the paper's; docs/algorithms.md lists all.
    workers: threads. Default: the CPUs available.
    max_iterations: with no time limit, the same seed and workers give the same solution.
    initial: a `Solution`, a 0-based tour, or a file of either. The result is never worse.
    callback: gets a `Result` for each new best, in this thread. Return `True` to stop.
    output: a solution file, rewritten atomically as the best improves.
    progress: show a status line on standard error.

    Ctrl-C raises `Interrupted`, whose `result` holds the best solution.
    """
    started = time.monotonic()
    time_limit, max_iterations = resolve_limits(time_limit, max_iterations)
    stop = Stop(seconds(time_limit))
    seed = secrets.randbits(31) if seed is None else whole_number(seed, "seed", 0)
    workers = whole_number(
        available_cpus() if workers is None else workers, "workers", 1, MAX_WORKERS
    )
    solve = find_solver(algorithm)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    output_file = None if output is None else OutputFile(output, source=instance)

    instance = as_instance(instance)
    start = None if initial is None else as_start(initial, instance)
    search = Search(instance, algorithm, seed, workers, max_iterations, start, stop, started)
    try:
        Supervisor(search, callback, output_file, progress).see_through(solve)
    except KeyboardInterrupt:
        raise Interrupted(search.result()) from None
    return search.result()


def resolve_limits(
    time_limit: float | None, max_iterations: int | None
) -> tuple[float | None, int | None]:
    """The default time limit applies only when there is no other limit."""
    if max_iterations is not None:
        max_iterations = whole_number(max_iterations, "max_iterations", 1)
    elif time_limit is None:
        time_limit = DEFAULT_SECONDS
    return time_limit, max_iterations


def available_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_WORKERS)
    return os.cpu_count() or 1


class Supervisor:
    """All that happens in the calling thread: signals, callbacks, warnings and output."""

    def __init__(
        self, search: Search, callback: Callback | None, output: OutputFile | None, progress: bool
    ) -> None:
        self.search, self.callback, self.output = search, callback, output
        self.line = ProgressLine(progress)
        # A worker with a new best waits for its event, so a slow callback builds no backlog.
        self.news: queue.SimpleQueue[threading.Event | None] = queue.SimpleQueue()
        self.failure: BaseException | None = None
        self.is_done = False
        self.give_up = math.inf

    def see_through(self, solve: Callable[[Search], None]) -> None:
        thread = threading.Thread(target=self._solve, args=(solve,), name="coco", daemon=True)
        try:
            if self.callback:
                self.search.on_improvement = self._announce
                self._call_back()
            thread.start()
            self._watch()
        finally:
            self.search.on_improvement = None
            self._halt()
            self.line.close()
            try:
                if thread.is_alive():
                    thread.join(max(0.0, self.give_up - time.monotonic()))
            finally:
                self.search.close()
                if self.output:
                    self.output.finish(self.search.result().solution)
        self._pass_on_warnings()
        if self.failure:
            raise self.failure

    def _solve(self, solve: Callable[[Search], None]) -> None:
        try:
            if not self.search.is_closed:
                solve(self.search)
        except BaseException as error:
            self.failure = error
        finally:
            self.is_done = True
            self.news.put(None)

    def _watch(self) -> None:
        while not self.is_done and not self.search.is_closed and time.monotonic() < self.give_up:
            if self.search.stop.due:
                self._halt()
            handled = None
            with suppress(queue.Empty):
                handled = self.news.get(timeout=POLL_SECONDS)
            if handled:
                try:
                    self._call_back()
                finally:
                    handled.set()
            self._report()

    def _halt(self) -> None:
        self.give_up = min(self.give_up, time.monotonic() + GRACE_SECONDS)
        self.search.halt()

    def _announce(self) -> None:
        handled = threading.Event()
        self.news.put(handled)
        while not handled.wait(POLL_SECONDS) and self.search.on_improvement:
            pass

    def _call_back(self) -> None:
        answer = self.callback(self.search.result()) if self.callback else None
        if answer is True or answer is np.True_:  # not the count that a file's write() returns
            self.search.close()

    def _report(self) -> None:
        self._pass_on_warnings()
        gain, solution = self.search.best
        if self.output and not self.search.stop.due:
            self.output.update(solution)
        left = self.search.stop.seconds_left
        clock = duration(time.monotonic() - self.search.started)
        clock += f", {duration(left)} left" if left < math.inf else ""
        self.line.show(f"gain {gain:.2f} | {clock} | iterations {self.search.iterations}")

    def _pass_on_warnings(self) -> None:
        while self.search.warnings:
            self.line.close()
            warnings.warn(self.search.warnings.pop(0), stacklevel=2)
