"""Orienteering's benchmark: the gaps to published profits, as a table by map.

python bench/routes.py FOLDER [--share 0.01] [--seed 1]

A run gets that share of the papers' budget, but at least half a second.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import coco
from coco.reports.published import published_routes


def gaps(options: argparse.Namespace, name: str) -> tuple[float, float]:
    """To the best known profit, and to ACO++'s mean."""
    row = published_routes()[name]
    (path,) = options.folder.rglob(f"{name}.thop")
    limit = max(0.5, options.share * float(row["seconds"]))
    gain = coco.run(path, time_limit=limit, seed=options.seed, workers=1).gain
    return gain / float(row["record"]) - 1, gain / float(row["best_mean"]) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--share", type=float, default=0.01)
    parser.add_argument("--seed", type=int, default=1)
    options, names = parser.parse_args(), list(published_routes())
    with ProcessPoolExecutor(2) as pool:
        found = dict(zip(names, pool.map(partial(gaps, options), names), strict=True))
    for group in (*dict.fromkeys(name.split("_")[0] for name in names), ""):
        best, means = zip(*(found[name] for name in names if name.startswith(group)), strict=True)
        figures = (f"{gap:+.2%}" for gap in (mean(best), min(best), max(best), mean(means)))
        reached = f"{sum(gap >= 0 for gap in best)} of {len(best)}"
        print("|", " | ".join([group or "all", reached, *figures]), "|")


if __name__ == "__main__":
    main()
