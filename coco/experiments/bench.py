"""`bench`: every algorithm on every instance with every seed, resumable at any moment."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any

from coco.errors import InputError
from coco.experiments.cluster_pool import ClusterPool
from coco.experiments.contenders import OURS, Algorithm, Contender, contenders_of
from coco.experiments.dispatcher import Dispatcher
from coco.experiments.instance_files import checksum, find_instances
from coco.experiments.job import Job
from coco.experiments.local_pool import LocalPool
from coco.experiments.store import Folder, Runs
from coco.fronts.settings import check_max_time, check_size
from coco.model.checks import seconds, whole_number
from coco.running.limits import MAX_WORKERS, resolve_limits
from coco.running.progress import ProgressLine
from coco.support.files import PathLike


def bench(
    paths: PathLike | Iterable[PathLike],
    *,
    out: PathLike,
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm] = "auto",
    commands: Mapping[str, str] | None = None,
    seeds: int = 10,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    kill_after: float | None = None,
    front: bool = False,
    size: int | None = None,
    max_time: float | None = None,
    progress: bool = False,
) -> Runs:
    """Make the runs that the folder `out` still lacks, and return all that it holds.

    `paths` are instance files, or folders to search for .ttp files. Seeds count from 1. Each run
    has one worker, and `jobs` of them run at once (default: one per CPU, or per cluster thread).
    `scheduler` is the address of a Dask cluster. Failed runs are kept, and tried again next time.

    `algorithms` are our names, or functions `f(instance, *, time_limit, seed)`, or a dictionary
    by label. `commands` are templates by label, with {instance}, {seconds}, {seed} and {output}.
    Those that are not ours are killed after `kill_after` seconds (default: two limits, plus 5).

    With `front`, the solvers give fronts. `size` and `max_time` are then as in `coco.front`, and on
    the competition's instances they default to its own.
    """
    contenders = contenders_of(algorithms, commands, travels=scheduler is not None)
    seeds = whole_number(seeds, "seeds", 1)
    jobs = None if jobs is None else whole_number(jobs, "jobs", 1, 1000 * MAX_WORKERS)
    time_limit, max_iterations = resolve_limits(time_limit, max_iterations)
    if time_limit is not None and math.isinf(time_limit := seconds(time_limit)):
        raise InputError("the time limit of an experiment must be finite")
    if time_limit is None and any(one.kind != OURS for one in contenders):
        raise InputError("a function or a program needs a time limit")
    kill_after = None if kill_after is None else seconds(kill_after)
    settings: dict[str, Any] = {
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "workers": 1,
    }
    if front:
        settings |= _front_settings(contenders, size, max_time, max_iterations)
    elif size is not None or max_time is not None:
        raise InputError("size and max_time are for fronts; add --front, or front=True")
    instances = find_instances([paths] if isinstance(paths, str | os.PathLike) else paths)

    folder = Folder(out)
    checksums = {name: checksum(path) for name, path in instances.items()}
    with folder.opened(settings, checksums, contenders):
        done = {(run.instance, run.algorithm, run.seed) for run in folder.runs() if not run.error}
        waiting = [
            Job(name, str(path), contender, seed, settings, kill_after)
            for name, path in instances.items()
            for seed in range(1, seeds + 1)
            for contender in contenders
            if (name, contender.label, seed) not in done
        ]
        try:
            if waiting:
                pool = LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)
                with closing(pool), closing(ProgressLine(progress)) as line:
                    Dispatcher(pool, folder, line).work_off(
                        waiting, len(instances) * len(contenders) * seeds
                    )
        finally:
            folder.write_table(runs := folder.runs())
    return runs


def _front_settings(
    contenders: list[Contender], size: int | None, max_time: float | None, iterations: int | None
) -> dict[str, Any]:
    ours = [one.details for one in contenders if one.kind == OURS]
    if any(one["algorithm"] != "auto" for one in ours):
        raise InputError("of our algorithms, only auto gives a front")
    if iterations or any("max_iterations" in one for one in ours):
        raise InputError("a front has a time limit, and no iterations")
    size = None if size is None else check_size(size)
    return {"front": True, "size": size, "max_time": check_max_time(max_time)}
