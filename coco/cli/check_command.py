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
    add_json_flag,
    show,
    tell,
)
from coco.errors import InfeasibleError
from coco.formats.instances import read
from coco.formats.solutions import read_feasible
from coco.solution import evaluate


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "check", "verify a solution and print its exact gain", main)
    add_instance(parser)
    parser.add_argument("solution", help="a solution file in the competition format")
    add_json_flag(parser)


def main(options: argparse.Namespace) -> int:
    instance = read(options.instance)
    try:
        values = asdict(evaluate(instance, read_feasible(options.solution, instance)))
    except InfeasibleError as error:
        tell(f"infeasible: {error}")
        if options.json:
            print(json.dumps({"feasible": False, "gain": None, "cause": str(error)}))
        return INFEASIBLE
    lines = [f"{name:<10} {value:.2f}" for name, value in values.items()]
    show(options, {"feasible": True, **values}, "\n".join(["feasible", *lines]))
    return DONE
