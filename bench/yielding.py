"""What yielding 1,000 times a second costs a solver, and the memory of the process that hears it.

python bench/yielding.py FILE
"""

import argparse
import tempfile
import time
from collections.abc import Iterator

import coco


def busy(instance: coco.Instance, *, time_limit: float, seed: int) -> Iterator[coco.Solution]:
    """Each answer takes a millisecond of its own work."""
    solution = coco.pack(instance, range(len(instance.coordinates)), time_limit=0.01).solution
    while True:
        done = time.perf_counter() + 0.001
        while time.perf_counter() < done:
            pass
        yield solution


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    path = parser.parse_args().instance
    import resource  # which Windows lacks

    for seconds in (2, 8):
        with tempfile.TemporaryDirectory() as out:
            (run,) = coco.bench(path, algorithms=busy, seeds=1, time_limit=seconds, out=out)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        lost = 1 - run.iterations / 1000 / seconds
        print(f"{seconds} s: {run.iterations} answers, {lost:.1%} lost, {peak:.0f} MB")
