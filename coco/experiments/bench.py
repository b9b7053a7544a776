"""`bench`: every algorithm on every instance with every seed, resumable at any moment."""

import hashlib
import math
import os
import re
import time
from collections import deque
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from pathlib import Path

from coco.checks import seconds, whole_number
from coco.errors import InputError, located
from coco.experiments.job import Job, Outcome
from coco.experiments.pools import ClusterPool, LocalPool
from coco.experiments.store import Folder, Run
from coco.files import PathLike
from coco.running.limits import MAX_WORKERS, resolve_limits
from coco.running.progress import ProgressLine, duration
from coco.solvers import find_solver

INSTANCE_FILE = re.compile(r"[^.].*\.ttp(\.gz|\.xz)?", re.IGNORECASE)
EXTENSIONS = re.compile(r"(?<=[^.])(\.ttp|\.json|\.txt)?(\.gz|\.xz)?$", re.IGNORECASE)
POLL_SECONDS = 0.25


def bench(
    paths: PathLike | Iterable[PathLike],
    *,
    out: PathLike,
    algorithms: str | Iterable[str] = "auto",
    seeds: int = 10,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Run]:
    """Make the runs that the folder `out` still lacks, and return all that it holds.

    `paths` are instance files, or folders to search for .ttp files. Seeds count from 1. Each run
    has one worker, and `jobs` of them run at once (default: one per CPU, or per cluster thread).
    `scheduler` is the address of a Dask cluster. Failed runs are kept, and tried again next time.
    """
    algorithms = list(dict.fromkeys([algorithms] if isinstance(algorithms, str) else algorithms))
    if not algorithms:
        raise InputError("name at least one algorithm")
    for algorithm in algorithms:
        find_solver(algorithm)
    seeds = whole_number(seeds, "seeds", 1)
    jobs = None if jobs is None else whole_number(jobs, "jobs", 1, 1000 * MAX_WORKERS)
    time_limit, max_iterations = resolve_limits(time_limit, max_iterations)
    if time_limit is not None and math.isinf(time_limit := seconds(time_limit)):
        raise InputError("the time limit of an experiment must be finite")
    settings = {"time_limit": time_limit, "max_iterations": max_iterations, "workers": 1}
    instances = find_instances([paths] if isinstance(paths, str | os.PathLike) else paths)

    folder = Folder(out)
    with folder.opened(settings, {name: _checksum(path) for name, path in instances.items()}):
        done = {(run.instance, run.algorithm, run.seed) for run in folder.runs() if not run.error}
        waiting = deque(
            Job(name, str(path), algorithm, seed, settings)
            for name, path in instances.items()
            for seed in range(1, seeds + 1)
            for algorithm in algorithms
            if (name, algorithm, seed) not in done
        )
        try:
            if waiting:
                pool = LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)
                with closing(pool), closing(ProgressLine(progress)) as line:
                    _work_off(waiting, pool, folder, line, len(instances) * len(algorithms) * seeds)
        finally:
            folder.write_table(runs := folder.runs())
    return runs


def find_instances(paths: Iterable[PathLike]) -> dict[str, Path]:
    """By name: the file's, without its usual extensions."""
    found: dict[str, Path] = {}
    for given in map(Path, paths):
        files = [given]
        if given.is_dir():
            files = sorted(p for p in given.rglob("*") if INSTANCE_FILE.fullmatch(p.name))
            if not files:
                raise InputError(located(given, None, "the folder has no .ttp files"))
        for path in files:
            first = found.setdefault(name := EXTENSIONS.sub("", path.name), path.absolute())
            if not first.samefile(path):
                raise InputError(f"{first} and {path} would both be called {name}; rename one")
    if not found:
        raise InputError("name at least one instance")
    return found


def _work_off(
    waiting: deque[Job],
    pool: LocalPool | ClusterPool,
    folder: Folder,
    line: ProgressLine,
    total: int,
) -> None:
    running: dict[Future[Outcome], tuple[Job, float]] = {}
    durations, finished, failed = 0.0, 0, 0
    guess = waiting[0].settings["time_limit"]
    while waiting or running:
        slots = pool.slots()
        while waiting and len(running) < slots:
            job = waiting.popleft()
            running[_submit(pool, job)] = job, time.monotonic()
        for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
            job, started = running.pop(future)
            try:
                run, solution = future.result()
            except (Exception, CancelledError) as error:
                run, solution = job.row(error=f"{type(error).__name__}: {error}"), ""
            folder.save(run, solution)
            failed += bool(run.error)
            if not run.error:
                durations, finished = durations + time.monotonic() - started, finished + 1
        left = len(waiting) + len(running)
        text = f"{total - left} of {total} runs" + f", {failed} failed" * bool(failed)
        if each := durations / finished if finished else guess:
            spent = sum(time.monotonic() - started for _, started in running.values())
            seconds_left = max(0, left * each - spent) / max(1, min(slots, left))
            text += f" | about {duration(seconds_left)} left"
        line.show(text)


def _submit(pool: LocalPool | ClusterPool, job: Job) -> Future[Outcome]:
    try:
        return pool.submit(job)
    except FileNotFoundError as error:  # moved since the start, which is that job's failure alone
        failure: Future[Outcome] = Future()
        failure.set_exception(error)
        return failure


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
