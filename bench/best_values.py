"""Raises the package's best known values, lowers its bounds, and checks them.

    python bench/best_values.py search --maps DIR [--match REGEX] [--seconds 2]
    python bench/best_values.py prove --maps DIR --match '^eil51_' --seconds 60
    python bench/best_values.py add --maps DIR --solutions NAME.sol...
    python bench/best_values.py verify --maps DIR --files FOLDER...
    python bench/best_values.py table

`search` gives each instance on the 30 small maps one run of `auto`, and then shares the tours of
each map among its instances. `prove` runs `exact` on those with no bound. Both save as they go,
and skip what they have done. `--files` are folders with instances that are not in the suite.
"""

import argparse
import csv
import io
import lzma
import math
import re
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import coco
from coco.datasets import suite
from coco.datasets.best_values import known_as, stored_tours
from coco.datasets.fetching import SuiteSource
from coco.datasets.packaged import packaged_rows
from coco.datasets.published import OURS, published_values
from coco.formats.contents import content_of
from coco.solution import solution_text
from coco.support.files import write_atomically

DATASETS = Path(suite.__file__).parent
SINGLE_RUNS = Path(__file__).with_name("single_runs.csv")  # the gain of each first run of `search`
SOLUTIONS = Path(__file__).with_name("solutions")  # for maps whose tours are not in the package
COLUMNS = ("instance", "benchmark", "cities", "content", "source", "gain", "upper_bound", "tour")
SMALL_MAPS = [name for name, one in suite.maps().items() if one.cities <= 200 or name == "a280"]
MOST_STORED_CITIES = 280
SHARED_TOURS = 3  # the best of other instances' tours, by a quick plan, that get the best plan


class Finding(NamedTuple):
    row: dict[str, str]  # its tour is the cities themselves
    run_gain: float = math.nan


class Store:
    """Our own values. Offering one can only raise a gain or lower a bound."""

    def __init__(self) -> None:
        self.rows = {row["instance"]: row for row in packaged_rows("own.csv")}
        for row in self.rows.values():
            row["tour"] = row["tour"] and stored_tours()[int(row["tour"])]
        lines = SINGLE_RUNS.read_text().splitlines()[1:]
        self.single_runs = {name: float(gain) for name, gain in csv.reader(lines)}

    def offer(self, new: dict[str, str]) -> None:
        old = self.rows.get(new["instance"], new)
        best = new if float(new["gain"]) > float(old["gain"]) else old
        bound = min(
            (row["upper_bound"] for row in (old, new) if row["upper_bound"]), key=float, default=""
        )
        room = (float(bound or math.inf) - float(best["gain"])) / max(1, abs(float(best["gain"])))
        if room < -1e-11:
            raise SystemExit(f"{new['instance']}: {best['gain']} is above the bound {bound}")
        self.rows[new["instance"]] = best | {"upper_bound": best["gain"] if room < 1e-11 else bound}

    def save(self) -> None:
        rows = sorted(self.rows.values(), key=lambda row: (int(row["cities"]), row["instance"]))
        tours = {
            tour: line
            for line, tour in enumerate(dict.fromkeys(r["tour"] for r in rows if r["tour"]))
        }
        cells = ([(row | {"tour": tours.get(row["tour"], "")})[k] for k in COLUMNS] for row in rows)
        write_atomically(DATASETS / "tours.xz", lzma.compress("\n".join(tours).encode()))
        _write_csv(DATASETS / "own.csv", [COLUMNS, *cells])
        _write_csv(SINGLE_RUNS, [("instance", "gain"), *sorted(self.single_runs.items())])


def _write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    write_atomically(path, text.getvalue().encode())


@cache
def _suite_source(maps: Path | None) -> SuiteSource:
    return SuiteSource(maps)


def instance_of(options: argparse.Namespace, name: str) -> coco.Instance:
    if name in suite.recipes():
        return _suite_source(options.maps).built(name)
    paths = [path for folder in options.files for path in folder.glob(f"{name}.ttp")]
    if not paths:
        raise SystemExit(f"{name} is not in the suite; give its folder with --files")
    return coco.read(paths[0])


def row_of(
    name: str, instance: coco.Instance, tour: np.ndarray, bound: float | None = None
) -> dict[str, str]:
    """Returns the row for this tour with its best plan."""
    cities, packing = len(tour), coco.pack(instance, tour, time_limit=math.inf)
    stored = " ".join(map(str, packing.solution.tour)) if cities <= MOST_STORED_CITIES else ""
    benchmark = "suite" if name in suite.recipes() else "tiny"
    cells = name, benchmark, cities, content_of(instance), OURS, packing.gain, bound, stored
    return {
        key: "" if cell is None else str(cell) for key, cell in zip(COLUMNS, cells, strict=True)
    }


def solved(options: argparse.Namespace, algorithm: str, job: tuple[str, str]) -> Finding:
    """Runs on the named instance, from the tour if there is one."""
    instance, start = instance_of(options, job[0]), np.array(job[1].split(), int)
    settings = {"time_limit": options.seconds, "seed": options.seed, "workers": 1}
    result = coco.run(
        instance, algorithm=algorithm, initial=start if len(start) else None, **settings
    )
    return Finding(row_of(job[0], instance, result.solution.tour, result.upper_bound), result.gain)


def best_shared(options: argparse.Namespace, tours: list[str], name: str) -> dict[str, str]:
    instance = instance_of(options, name)
    kit, arrays = coco.Toolbox(instance), [np.array(tour.split(), int) for tour in tours]
    arrays.sort(key=lambda tour: -float(kit.evaluate(tour, kit.pack(tour)).gain))
    rows = (row_of(name, instance, tour) for tour in arrays[:SHARED_TOURS])
    return max(rows, key=lambda row: float(row["gain"]))


def search(options: argparse.Namespace, store: Store, pool: ProcessPoolExecutor) -> None:
    for map_name in SMALL_MAPS:
        names = [name for name in _chosen(options) if name.startswith(f"{map_name}_")]
        if not (new := [name for name in names if name not in store.single_runs]):
            continue
        gains = {}
        for row, gain in pool.map(partial(solved, options, "auto"), [(name, "") for name in new]):
            store.offer(row)
            gains[row["instance"]] = gain
        tours = list(dict.fromkeys(store.rows[name]["tour"] for name in names))
        unproven = [name for name in names if not _is_proven(store.rows[name])]
        leads = []
        for row in pool.map(partial(best_shared, options, tours), unproven):
            if float(row["gain"]) > float(store.rows[row["instance"]]["gain"]) + 1e-6:
                store.offer(row)
                leads.append((row["instance"], row["tour"]))
        for row, _ in pool.map(partial(solved, options, "auto"), leads):
            store.offer(row)
        store.single_runs |= gains
        store.save()
        print(f"{map_name}: another instance's tour led on {len(leads)}", flush=True)


def prove(options: argparse.Namespace, store: Store, pool: ProcessPoolExecutor) -> None:
    files = [path.stem for folder in options.files for path in folder.glob("*.ttp")]
    rows = {name: store.rows.get(name, {}) for name in _chosen(options, files)}
    jobs = [(name, row.get("tour", "")) for name, row in rows.items() if not row.get("upper_bound")]
    for row, _ in pool.map(partial(solved, options, "exact"), jobs):
        store.offer(row)
        store.save()
        print(row["instance"], row["gain"], row["upper_bound"], flush=True)


def add(options: argparse.Namespace, store: Store, _: ProcessPoolExecutor) -> None:
    for path in options.solutions:
        instance = instance_of(options, name := path.name.partition(".")[0])
        tour = coco.read_solution(path, instance).tour
        store.offer(row := row_of(name, instance, tour))
        is_best = store.rows[name]["gain"] == row["gain"]
        if is_best and not row["tour"]:
            text = solution_text(coco.pack(instance, tour, time_limit=math.inf).solution)
            write_atomically(SOLUTIONS / f"{name}.sol.xz", lzma.compress(text.encode()))
        store.save()
        print(f"{name}: {row['gain']} is {'the' if is_best else 'below the'} best of ours")


def recomputed(options: argparse.Namespace, row: dict[str, str]) -> bool:
    instance = instance_of(options, row["instance"])
    if row["tour"]:
        tour = np.array(row["tour"].split(), int)
    else:
        tour = coco.read_solution(SOLUTIONS / f"{row['instance']}.sol.xz", instance).tour
    again = row_of(row["instance"], instance, tour)
    is_same = math.isclose(float(again["gain"]), float(row["gain"]), rel_tol=1e-11, abs_tol=1e-6)
    return is_same and again["content"] == row["content"]


def verify(options: argparse.Namespace, store: Store, pool: ProcessPoolExecutor) -> None:
    verdicts = pool.map(partial(recomputed, options), store.rows.values(), chunksize=8)
    wrong = [name for name, is_right in zip(store.rows, verdicts, strict=True) if not is_right]
    print(f"{len(store.rows) - len(wrong)} of {len(store.rows)} values are right", *wrong, sep="\n")
    sys.exit(bool(wrong))


def table(_: argparse.Namespace, store: Store, __: ProcessPoolExecutor) -> None:
    """Prints the manual's table, and how near the single runs came."""
    print("| map | our values | above the published | proven | median gap of the other bounds |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for label, names in _groups(store):
        known = [best for name in names if (best := known_as(name))]
        compared = [best for best in known if best.name in published_values()]
        above = sum(best.source == OURS for best in compared)
        open_ones = [best for best in known if best.upper_bound is not None and not best.optimal]
        gaps = [100 * (best.upper_bound / best.gain - 1) * np.sign(best.gain) for best in open_ones]
        gap = f"{median(gaps):.1f}% on {len(gaps)}" if gaps else ""
        lead = f"{above} of {len(compared)}" if compared else ""
        print(
            f"| {label} | {len(known)} | {lead} | {sum(best.optimal for best in known)} | {gap} |"
        )
    _print_single_runs(store)


def _print_single_runs(store: Store) -> None:
    shortfalls: dict[str, list[float]] = defaultdict(list)
    for name, gain in store.single_runs.items():
        final = float(store.rows[name]["gain"])
        map_name, items, kind, level = name.split("_")
        per_city = int(items[1:]) // (suite.maps()[map_name].cities - 1)
        for group in ("all", kind, f"{per_city:2} per city", f"level {level}", f"map {map_name}"):
            shortfalls[group].append((final - gain) / abs(final))
    print("\n| instances | first run within 0.1% | within 1% | worst |")
    print("| --- | ---: | ---: | ---: |")
    for group, found in sorted(shortfalls.items()):
        near, fair = (sum(one <= share for one in found) for share in (1e-3, 1e-2))
        print(f"| {group} | {near} of {len(found)} | {fair} | {-max(found):.2%} |")


def _groups(store: Store) -> Iterator[tuple[str, list[str]]]:
    groups: dict[str, list[str]] = {}
    for name, row in store.rows.items():
        label = name.split("_")[0] if row["tour"] else "larger maps"
        groups.setdefault(
            "Wu's open instances" if row["benchmark"] == "tiny" else label, []
        ).append(name)
    yield from groups.items()


def _chosen(options: argparse.Namespace, others: Iterable[str] = ()) -> list[str]:
    small = [name for name, recipe in suite.recipes().items() if recipe.map.name in SMALL_MAPS]
    return [name for name in (*small, *others) if re.search(options.match, name)]


def _is_proven(row: dict[str, str]) -> bool:
    return row["upper_bound"] == row["gain"]


def main() -> None:
    tasks = {task.__name__: task for task in (search, prove, add, verify, table)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("task", choices=tasks)
    parser.add_argument("--maps", type=Path)
    parser.add_argument("--files", type=Path, nargs="+", default=[])
    parser.add_argument("--solutions", type=Path, nargs="+", default=[])
    parser.add_argument("--match", default="")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(
        options.jobs, initializer=warnings.simplefilter, initargs=["ignore"]
    ) as pool:
        tasks[options.task](options, Store(), pool)


if __name__ == "__main__":
    main()
