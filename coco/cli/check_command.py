"""`coco check`."""

import argparse
import json
from dataclasses import asdict

from coco.cli.common import (
    DONE,
    INFEASIBLE,
    Commands,
    add_command,
    add_instance,
    add_items_flag,
    add_json_flag,
    check_streams,
    show,
    tell,
)
from coco.cli.front_check import Verdict, companions, mark_dominated, size_of_front, wrong_values
from coco.errors import InfeasibleError
from coco.formats.instances import read
from coco.formats.listings import Listing
from coco.formats.solutions import SolutionFile
from coco.fronts.settings import check_max_time
from coco.instance import Instance, require_all_cities
from coco.solution import Solution, measure
from coco.support.numerals import figure


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "check", "verify a solution or a front, exactly", main)
    add_instance(parser)
    parser.add_argument("solution", help="a file of one or more solutions, or -")
    parser.add_argument("values", nargs="?", help="a front's .f file (default: the one beside it)")
    parser.add_argument("--max-time", type=float, metavar="T", help="for a front's hypervolume")
    add_items_flag(parser)
    add_json_flag(parser)


def main(options: argparse.Namespace) -> int:
    check_streams(options, options.instance, options.solution, options.values)
    path, values = companions(options.solution)
    values, max_time = options.values or values, check_max_time(options.max_time)
    instance, file = read(options.instance), SolutionFile(path, options.items)
    checked = [_checked(file, entry, instance) for entry in file.entries(instance, many=True)]
    verdicts = [verdict for _, verdict in checked]
    is_feasible = all(verdict["feasible"] for verdict in verdicts)
    if len(verdicts) == 1 and not values and not max_time:
        _show_one(options, verdicts[0])
        return DONE if is_feasible else INFEASIBLE

    if values or max_time:
        require_all_cities(instance, "a front")
    dominated = mark_dominated(verdicts)
    wrong = wrong_values(values, instance, [solution for solution, _ in checked]) if values else []
    for fault in (*dominated, *wrong):
        tell(fault)
    size, summary = size_of_front(instance, verdicts, max_time)
    best = max((verdict["gain"] for verdict in verdicts if verdict["feasible"]), default=None)
    fields = {"feasible": is_feasible, "gain": best, "solutions": verdicts, **size}
    lines = [f"solution {number}: {_line(verdict)}" for number, verdict in enumerate(verdicts, 1)]
    show(options, fields | {"faults": dominated + wrong}, "\n".join(lines + summary))
    return DONE if is_feasible and not wrong else INFEASIBLE


def _checked(
    file: SolutionFile, entry: list[Listing], instance: Instance
) -> tuple[Solution | None, Verdict]:
    try:
        solution = file.feasible(entry, instance)
    except InfeasibleError as error:
        tell(f"infeasible: {error}")
        return None, {"feasible": False, "gain": None, "cause": str(error)}
    return solution, {"feasible": True, **asdict(measure(instance, solution))}


def _show_one(options: argparse.Namespace, verdict: Verdict) -> None:
    if verdict["feasible"]:
        lines = [f"{name:<10} {figure(value)}" for name, value in list(verdict.items())[1:]]
        show(options, verdict, "\n".join(["feasible", *lines]))
    elif options.json:
        print(json.dumps(verdict))


def _line(verdict: Verdict) -> str:
    if not verdict["feasible"]:
        return "infeasible"
    values = [f"{name} {figure(verdict[name])}" for name in ("gain", "time", "profit")]
    return ", ".join(["feasible", *values, *["dominated"] * verdict["dominated"]])
