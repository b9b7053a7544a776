"""The nine instances of the EMO and GECCO 2019 competitions. No solver reads this.

In competition.csv, `size` and the ideal and nadir points are the competition's. `best` is the
highest hypervolume in FRONT_SOURCES, `competition_best` the best entry's, and `wsm_600s` that of
Chagas 2022 at 600 s.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from coco.fronts.hypervolume import Box
from coco.instance import Instance
from coco.records.checksums import checksum, known_checksums

FRONT_SOURCES = {
    "HPI 2019": "team HPI's competition entry (GitHub julesy89/gecco19-thief)",
    "Chagas 2021": "Chagas, Blank, Wagner, Souza, Deb: NDS-BRKGA",
    "Chagas 2022": "Chagas and Wagner's weighted-sum method (GitHub jonatasbcchagas/wsm_bittp)",
}


@dataclass(frozen=True)
class Task:
    size: int
    box: Box
    best: float
    best_source: str


@cache
def tasks() -> dict[str, Task]:
    """Returns the competition's tasks, by the names of their instances."""
    text = files("coco.records").joinpath("competition.csv").read_text(encoding="utf-8")
    return {
        row["instance"]: Task(
            int(row["size"]),
            Box(*(float(row[key]) for key in ("ideal_time", "ideal_profit", "nadir_time"))),
            float(row["best"]),
            row["best_source"],
        )
        for row in csv.DictReader(text.splitlines())
    }


def task_of(instance: Instance) -> Task | None:
    """Returns the task of this instance, which is known by its numbers and not by its name."""
    own = checksum(instance)
    return next((task for name, task in tasks().items() if known_checksums()[name] == own), None)
