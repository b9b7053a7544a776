"""A run's limits, seed and workers: their checks and their defaults."""

import os
import secrets

from coco.checks import whole_number

DEFAULT_SECONDS = 10.0
MAX_WORKERS = 1024


def resolve_seed(seed: int | None) -> int:
    return secrets.randbits(31) if seed is None else whole_number(seed, "seed", 0)


def resolve_workers(workers: int | None) -> int:
    return whole_number(available_cpus() if workers is None else workers, "workers", 1, MAX_WORKERS)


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
