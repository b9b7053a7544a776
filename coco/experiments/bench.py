"""`bench`: every algorithm on every instance with every seed, resumable at any moment."""

import math
import os
from collections.abc import Iterable
from contextlib import closing

from coco.checks import seconds, whole_number
from coco.errors import InputError
from coco.experiments.cluster_pool import ClusterPool
from coco.experiments.dispatcher import Dispatcher
from coco.experiments.instance_files import checksum, find_instances
from coco.experiments.job import Job
from coco.experiments.local_pool import LocalPool
from coco.experiments.store import Folder, Run
from coco.files import PathLike
from coco.running.limits import MAX_WORKERS, resolve_limits
from coco.running.progress import ProgressLine
from coco.solvers import find_solver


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
    with folder.opened(settings, {name: checksum(path) for name, path in instances.items()}):
        done = {(run.instance, run.algorithm, run.seed) for run in folder.runs() if not run.error}
        waiting = [
            Job(name, str(path), algorithm, seed, settings)
            for name, path in instances.items()
            for seed in range(1, seeds + 1)
            for algorithm in algorithms
            if (name, algorithm, seed) not in done
        ]
        try:
            if waiting:
                pool = LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)
                with closing(pool), closing(ProgressLine(progress)) as line:
                    Dispatcher(pool, folder, line).work_off(
                        waiting, len(instances) * len(algorithms) * seeds
                    )
        finally:
            folder.write_table(runs := folder.runs())
    return runs
