"""Compare several workers for a share of the time with one worker for all of it.

    python bench/workers.py FILE.ttp... --workers 2 --time-limit 60

`--alone` takes the one-worker gains from a folder of NAME.sol.xz files instead of making them.
"""

import argparse
from pathlib import Path
from statistics import mean

import coco


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--alone", type=Path, metavar="FOLDER")
    options = parser.parse_args()

    def gain(path: Path, workers: int) -> float:
        seconds = options.time_limit / workers
        return coco.run(path, time_limit=seconds, workers=workers, seed=options.seed).gain

    gaps = []
    for path in options.instances:
        if options.alone:
            instance = coco.read(path)
            solution = coco.read_solution(options.alone / f"{path.stem}.sol.xz", instance)
            alone = coco.evaluate(instance, solution).gain
        else:
            alone = gain(path, 1)
        gaps.append(gain(path, options.workers) / alone - 1)
        print(f"{path.stem:44} {gaps[-1]:+7.2%}", flush=True)
    print(f"{'mean':44} {mean(gaps):+7.2%}")


if __name__ == "__main__":
    main()
