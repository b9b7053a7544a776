"""Published gains on the paper's 60 instances, for reports only. No solver reads them.

The columns of published.csv named for algorithms are the means in Namazi et al. (2019).
`best_mean` and `record` are the highest mean and the highest single gain in any of SOURCES.
"""

import csv
from functools import cache
from importlib.resources import files

PUBLISHED_ALGORITHMS = ("solver1", "solver2", "solver3", "coco", "matls", "s5", "cs2sa", "mea2p")
SOURCES = {
    "Namazi 2019": "Namazi, Sanderson, Newton, Sattar: A Cooperative Coordination Solver for "
    "Travelling Thief Problems, with the values that it quotes",
    "Namazi 2023": "Solving travelling thief problems using coordination based methods",
    "Nguyen 2023": "SAVI, simulated annealing with vertex insertion",
    "Chebil 2026": "Chebil, Khemakhem, Lahyani: Load-Aware Packing, Coordinated Moves and Racing "
    "for the Traveling Thief Problem (submitted)",
}


@cache
def published_values() -> dict[str, dict[str, str]]:
    """By instance name."""
    text = files("coco.reports").joinpath("published.csv").read_text(encoding="utf-8")
    return {row["instance"]: row for row in csv.DictReader(text.splitlines())}
