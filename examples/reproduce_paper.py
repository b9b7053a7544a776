"""Runs the experiments of the CoCo paper, and writes its tables with its values beside ours.

    python examples/reproduce_paper.py --time-limit 600 --seeds 10

That takes 700 hours of one core. If it is stopped, the same command goes on. paper_tables.csv holds
Tables 1 to 4 of Namazi, Sanderson, Newton and Sattar (2019), "A Cooperative Coordination Solver for
Travelling Thief Problems", with four columns for each category.
"""

import argparse
import csv
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import coco

CATEGORIES = {
    "A": (1, "bounded-strongly-corr_01"),
    "B": (5, "uncorr-similar-weights_05"),
    "C": (10, "uncorr_10"),
}
NAMES = {"solver1": "Solver 1", "solver2": "Solver 2", "solver3": "Solver 3", "coco": "CoCo"}
NAMES |= {"matls": "MATLS", "s5": "S5", "cs2sa": "CS2SA\\*", "mea2p": "MEA2P"}
FIGURES = {"rdi": "", "reversal_length": " length %", "reversals": " moves", "runtime": " time"}
MEA2P_MEMBERS = 50  # its iterations begin with these
LEGEND = (
    "Each cell has our value, and the paper's in brackets. CoCo is the paper's Solver 4. RDI is "
    "100 (mean - min) / (max - min), over all runs of the table's solvers on the instance. A star "
    "marks a best mean that leads the next at p < 0.05. The paper had ten runs of 600 s on a Xeon "
    "X5650, and its averages are over all 20 maps."
)


class Layout(NamedTuple):
    title: str
    solvers: list[str]
    figures: list[str]
    has_stars: bool = False


TABLES = {
    "1": Layout("RDI of the four variants", ["solver1", "solver2", "solver3", "coco"], ["rdi"]),
    "2": Layout("Accepted reversals", ["solver2", "coco"], ["reversal_length", "reversals"]),
    "3": Layout("RDI against the rivals", ["matls", "s5", "cs2sa", "coco"], ["rdi"], True),
    "4": Layout("RDI and time against MEA2P", ["mea2p", "coco"], ["rdi", "runtime"], True),
}


def published(table: str) -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("paper_tables.csv").open(encoding="utf-8") as file:
        return {row["map"]: row for row in csv.DictReader(file) if row["table"] == table}


def instance_name(map_name: str, category: str) -> str:
    per_city, kind = CATEGORIES[category]
    cities = int("".join(filter(str.isdigit, map_name)))
    return f"{map_name}_n{per_city * (cities - 1)}_{kind}"


def figures_of(
    runs: list[coco.Run], solvers: list[str], names: list[str]
) -> tuple[dict[tuple[str, str], dict[str, str]], str]:
    """Returns the figures by instance and solver, and the solver whose average has a star."""
    chosen = {"algorithms": solvers, "instances": names, "format": "csv"}
    rows = csv.DictReader(coco.report(runs, **chosen).splitlines())
    figures = {(row["instance"], row["algorithm"]): row for row in rows}
    for key, row in figures.items():
        times = [
            run.runtime for run in runs if (run.instance, run.algorithm) == key and run.runtime
        ]
        row["runtime"] = str(fmean(times)) if times else ""
    *_, average = csv.DictReader(coco.report(runs, tables="rdi", **chosen).splitlines())
    is_significant = float(average["t p"] or 1) < 0.05
    return figures, max(solvers, key=lambda one: float(average.get(one) or 0)) * is_significant


def cell(ours: str | float, paper: str, has_star: bool = False, unit: str = "") -> str:
    text = "-" if ours == "" else f"{'*' * has_star}{float(ours):.1f}{unit}"
    return f"{text} ({paper})".replace("*", "\\*")


def table_text(number: str, runs: list[coco.Run], maps: list[str]) -> str:
    layout, paper = TABLES[number], published(number)
    columns, distinct_tours = [["Instance", *maps, "Average"]], []
    for category in CATEGORIES:
        names = [instance_name(one, category) for one in maps]
        figures, leader = figures_of(runs, layout.solvers, names)
        distinct_tours.append([figures[name, "coco"]["distinct_start_tours"] for name in names])
        pairs = [(figure, solver) for figure in layout.figures for solver in layout.solvers]
        for place, (figure, solver) in enumerate(pairs, 1):
            rows, key = [figures[name, solver] for name in names], f"{category}{place}"
            may_star, unit = layout.has_stars and figure == "rdi", "s" * (figure == "runtime")
            column = [f"{category}: {NAMES[solver]}{FIGURES[figure]}"]
            for one, row in zip(maps, rows, strict=True):
                has_star = may_star and row["significant"] == "True"
                column.append(cell(row[figure], paper[one][key], has_star, unit))
            if "Average" in paper:
                mean = mean_of([row[figure] for row in rows])
                column.append(cell(mean, paper["Average"][key], may_star and solver == leader))
            columns.append(column)
    if number == "4":
        shares = zip(maps, map(mean_of, zip(*distinct_tours, strict=True)), strict=True)
        cells = [cell(share, paper[one]["unique_tours"]) for one, share in shares]
        columns.insert(1, ["Unique start tours %", *cells])
    lines = [f"| {' | '.join(row)} |" for row in zip(*columns, strict=False)]
    lines.insert(1, "| --- |" + " ---: |" * (len(columns) - 1))
    return "\n".join([f"## Table {number}: {layout.title}", "", *lines, ""])


def mean_of(values: list[str]) -> str | float:
    return fmean(map(float, filter(None, values))) if any(values) else ""


def main() -> None:
    every_map = [name for name in published("1") if name != "Average"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--time-limit", type=float, default=600, help="seconds for each run (default: 600)")
    add("--seeds", type=int, default=10, help="runs of each solver on an instance (default: 10)")
    add("--out", type=Path, default=Path("paper"), help="the folder for all (default: paper)")
    add("--only", nargs="+", choices=every_map, metavar="MAP", help="some of the 20 maps")
    add("--maps", help="a folder with TSPLIB maps, so that nothing is downloaded")
    add("--jobs", type=int, help="runs at once (default: one for each CPU)")
    add("--table-4", action="store_true", help="add Table 4, which has no time limit")
    add("--restarts", type=int, default=2500, help="restarts and children in Table 4 (2500)")
    options = parser.parse_args()
    maps = [name for name in every_map if name in (options.only or every_map)]
    small_maps = [name for name in maps if name in published("4")]
    if options.table_4 and not small_maps:
        parser.error(f"Table 4 has only the maps {', '.join(published('4'))}")

    def bench(folder: str, chosen_maps: list[str], **settings: object) -> list[coco.Run]:
        names = [instance_name(one, category) for one in chosen_maps for category in CATEGORIES]
        paths = coco.fetch(names, folder=options.out / "instances", maps=options.maps)
        settings |= {"seeds": options.seeds, "jobs": options.jobs, "progress": True}
        return coco.bench(paths, out=options.out / folder, **settings)

    solvers = [name for name in NAMES if name != "mea2p"]
    runs = bench("runs", maps, algorithms=solvers, time_limit=options.time_limit)
    seeds = len({run.seed for run in runs})
    parts = [f"We had {options.time_limit:g} s for each run, and seeds: {seeds}. {LEGEND}\n"]
    parts += [table_text(number, runs, maps) for number in "123"]
    if options.table_4:
        rival = f"mea2p:max_iterations={MEA2P_MEMBERS + options.restarts}"
        pair = {"mea2p": rival, "coco": "coco"}
        runs = bench("runs-4", small_maps, algorithms=pair, max_iterations=options.restarts)
        parts.append(table_text("4", runs, small_maps))
    (path := options.out / "tables.md").write_text("\n".join(parts), encoding="utf-8")
    print(*parts, f"These tables are in {path}.", sep="\n")


if __name__ == "__main__":
    try:
        main()
    except (coco.InputError, OSError) as error:
        raise SystemExit(f"error: {error}") from None
    except KeyboardInterrupt:
        raise SystemExit("Stopped. The same command goes on from here.") from None
