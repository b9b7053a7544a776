"""Orienteering's two benchmarks: the gaps to published profits, as a table.

python bench/routes.py FOLDER [--share 0.01] [--every 5] [--seed 1]
python bench/routes.py FOLDER --oplib [--every 5] [--seed 1]

A run gets that share of the papers' budget, but at least half a second. On OPLib it gets 1 s for
up to 400 cities, and otherwise 10 s.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import coco
from coco.datasets.published import published_on, published_values

SMALL = 400  # cities


def gain(options: argparse.Namespace, name: str) -> float:
    row = published_values()[name]
    (path,) = options.folder.rglob(f"{name}.oplib" if options.oplib else f"{name}.thop")
    if options.oplib:
        limit = 1.0 if int(row["cities"]) <= SMALL else 10.0
    else:
        limit = max(0.5, options.share * float(row["seconds"]))
    return coco.run(path, time_limit=limit, seed=options.seed, workers=1).gain


def groups_of(name: str) -> list[str]:
    if name in published_on("orienteering"):
        return [name.split("_")[0], "all"]
    size = "small" if int(published_on("oplib")[name]["cities"]) <= SMALL else "large"
    return [f"{size}, {name.split('-')[1]}", f"{size}, all"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--oplib", action="store_true")
    parser.add_argument("--share", type=float, default=0.01)
    parser.add_argument("--every", type=int, default=1, help="take every so many instances")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    published = published_on("oplib" if options.oplib else "orienteering")
    rows = dict(list(published.items())[:: options.every])
    with ProcessPoolExecutor(2) as pool:
        gains = dict(zip(rows, pool.map(partial(gain, options), rows), strict=True))
    for group in sorted({group for name in rows for group in groups_of(name)}):
        names = [name for name in rows if group in groups_of(name)]
        gaps = [gains[name] / float(rows[name]["record"]) - 1 for name in names]
        figures = [mean(gaps), min(gaps), max(gaps)]
        if not options.oplib:
            figures.append(mean(gains[name] / float(rows[name]["best_mean"]) - 1 for name in names))
        reached = f"{sum(gap >= 0 for gap in gaps)} of {len(gaps)}"
        print("|", " | ".join([group, reached, *(f"{gap:+.2%}" for gap in figures)]), "|")


if __name__ == "__main__":
    main()
