"""How often a solver reaches proven optima.

    python bench/tiny.py FOLDER OPTIMA.csv --algorithm auto --time-limit 1

The table has the columns instance (a file name), cities and optimal_objective.
"""

import argparse
import csv
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import coco

TOLERANCE = 1e-6


def outcome(options: argparse.Namespace, row: dict[str, str]) -> list[str]:
    settings = {"algorithm": options.algorithm, "time_limit": options.time_limit}
    try:
        result = coco.run(options.folder / row["instance"], seed=1, workers=1, **settings)
    except coco.InputError:
        return ["instances", "refused"]
    excess = result.gain - float(row["optimal_objective"])
    verdict = "reached" if abs(excess) <= TOLERANCE else "above" if excess > 0 else "missed"
    return ["instances", verdict, *["proven"] * result.optimal]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("optima", type=Path)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    rows = list(csv.DictReader(options.optima.read_text().splitlines()))
    by_size: dict[int, Counter[str]] = defaultdict(Counter)
    with ProcessPoolExecutor(options.jobs) as pool:
        for row, words in zip(rows, pool.map(partial(outcome, options), rows), strict=True):
            by_size[int(row["cities"])].update(words)
    for cities in sorted(by_size):
        print(f"{cities} cities: {dict(by_size[cities])}")
    print(f"all: {dict(sum(by_size.values(), Counter()))}")


if __name__ == "__main__":
    main()
