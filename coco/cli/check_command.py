"""`coco check`."""

import argparse
import json
from dataclasses import asdict
from typing import Any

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
from coco.errors import InfeasibleError
from coco.figures import figure
from coco.formats.instances import read
from coco.formats.listings import Listing
from coco.formats.solutions import SolutionFile
from coco.instance import Instance
from coco.solution import measure


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "check", "verify a solution and print its exact gain", main)
    add_instance(parser)
    parser.add_argument("solution", help="a file of one or more solutions, or -")
    add_items_flag(parser)
    add_json_flag(parser)


def main(options: argparse.Namespace) -> int:
    check_streams(options, options.instance, options.solution)
    instance, file = read(options.instance), SolutionFile(options.solution, options.items)
    verdicts = [_verdict(file, entry, instance) for entry in file.entries(instance, many=True)]
    is_feasible = all(verdict["feasible"] for verdict in verdicts)
    if len(verdicts) > 1:
        best = max((v["gain"] for v in verdicts if v["feasible"]), default=None)
        lines = [f"solution {k}: {_line(verdict)}" for k, verdict in enumerate(verdicts, 1)]
        fields = {"feasible": is_feasible, "gain": best, "solutions": verdicts}
        show(options, fields, "\n".join(lines))
    elif is_feasible:
        values = list(verdicts[0].items())[1:]
        lines = [f"{name:<10} {figure(value)}" for name, value in values]
        show(options, verdicts[0], "\n".join(["feasible", *lines]))
    elif options.json:
        print(json.dumps(verdicts[0]))
    return DONE if is_feasible else INFEASIBLE


def _verdict(file: SolutionFile, entry: list[Listing], instance: Instance) -> dict[str, Any]:
    try:
        return {"feasible": True, **asdict(measure(instance, file.feasible(entry, instance)))}
    except InfeasibleError as error:
        tell(f"infeasible: {error}")
        return {"feasible": False, "gain": None, "cause": str(error)}


def _line(verdict: dict[str, Any]) -> str:
    if not verdict["feasible"]:
        return "infeasible"
    return "feasible, " + ", ".join(f"{n} {figure(verdict[n])}" for n in ("gain", "time", "profit"))
