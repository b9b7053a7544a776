"""Handing jobs to a pool, and storing what comes back."""

import re
import time
import warnings
from collections import Counter, deque
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait

from coco.experiments.cluster_pool import ClusterPool
from coco.experiments.job import Job, Outcome
from coco.experiments.local_pool import LocalPool
from coco.records.folder import Folder
from coco.running.progress import ProgressLine, duration

COLLECT_SECONDS = 0.25
MOST_LOSSES = 3  # times that the cluster may lose one job; then the job is the likely cause


class Dispatcher:
    def __init__(self, pool: LocalPool | ClusterPool, folder: Folder, line: ProgressLine) -> None:
        self.pool, self.folder, self.line = pool, folder, line
        self.waiting: deque[Job] = deque()
        self.running: dict[Future[Outcome], tuple[Job, float]] = {}
        self.durations: list[float] = []
        self.failed = 0
        self.losses: Counter[int] = Counter()
        self.warned: set[object] = set()

    def run_all(self, jobs: list[Job], total: int) -> None:
        self.waiting.extend(jobs)
        try:
            while self.waiting or self.running:
                slots = self.pool.slots()
                while self.waiting and len(self.running) < slots:
                    job = self.waiting.popleft()
                    self.running[self._submit(job)] = job, time.perf_counter()
                for future in wait(self.running, COLLECT_SECONDS, FIRST_COMPLETED).done:
                    self._collect(future)
                self._show(total, slots, jobs[0].budget["time_limit"])
        finally:
            for future in list(self.running):
                if future.done() and not future.cancelled() and not future.exception():
                    self._collect(future)

    def _submit(self, job: Job) -> Future[Outcome]:
        try:
            return self.pool.submit(job)
        except FileNotFoundError as error:  # moved since the start: that job's failure alone
            failure: Future[Outcome] = Future()
            failure.set_exception(error)
            return failure

    def _collect(self, future: Future[Outcome]) -> None:
        job, started = self.running[future]
        if self.pool.has_lost(future) and self.losses[id(job)] < MOST_LOSSES:
            self.losses[id(job)] += 1
            self.waiting.appendleft(self.running.pop(future)[0])
            return
        try:
            run, solution, log = future.result()
        except (Exception, CancelledError) as error:
            run = job.stamped(job.row(error=f"{type(error).__name__}: {error}"))
            solution = log = ""
        self.folder.save(run, solution, log)
        del self.running[future]
        self.failed += bool(run.error)
        if not run.error:
            self.durations.append(time.perf_counter() - started)
        place = f"{run.algorithm} on {run.instance}"
        for message in run.warning.splitlines():
            self._warn(_kind_of(message), f"{place}: {message}")
        if run.error:
            see = f"; see {self.folder.log_of(run)}" if log else ""
            self._warn((run.algorithm, _kind_of(run.error)), f"{place} failed: {run.error}{see}")
        if run.overrun:
            took = f"took {run.runtime:.2f} s of {run.time_limit:g}"
            self._warn((run.algorithm, "late"), f"{place} overran its time limit: it {took}")

    def _warn(self, cause: object, message: str) -> None:
        if cause not in self.warned:
            self.warned.add(cause)
            self.line.close()
            # With no registry, Python does not take the next bench's warning for a repeat.
            warnings.warn_explicit(message, UserWarning, __file__, 0, __name__)

    def _show(self, total: int, slots: int, guess: float | None) -> None:
        left = len(self.waiting) + len(self.running)
        text = f"{total - left} of {total} runs"
        if self.failed:
            text += f", {self.failed} failed"
        if each := sum(self.durations) / len(self.durations) if self.durations else guess:
            spent = sum(time.perf_counter() - started for _, started in self.running.values())
            seconds = max(0, left * each - spent) / max(1, min(slots, left))
            text += f" | about {duration(seconds)} left"
        self.line.show(text, 1 - left / total)


def _kind_of(message: str) -> str:
    """Returns the message without the figures that differ from run to run.

    The number of a line stays, since it tells causes apart.
    """
    return re.sub(r"(?<!line )(?<![\w.])-?\d[\d.,]*(e[-+]?\d+)?", "#", message)
