"""How often a solver reaches proven optima.

    python bench/tiny.py FOLDER OPTIMA.csv --algorithm auto --time-limit 1

The table has the columns instance (a file name), cities and optimal_objective.
"""

import argparse
import csv
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby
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
    return ["instances", verdict, *(["proven"] if result.optimal else [])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("optima", type=Path)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    rows = list(csv.DictReader(options.optima.read_text().splitlines()))
    rows.sort(key=lambda row: int(row["cities"]))
    total: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        outcomes = zip(rows, pool.map(partial(outcome, options), rows), strict=True)
        for cities, group in groupby(outcomes, key=lambda pair: pair[0]["cities"]):
            counts = Counter(word for _, words in group for word in words)
            print(f"{cities} cities: {dict(counts)}", flush=True)
            total += counts
    print(f"all: {dict(total)}")


if __name__ == "__main__":
    main()
