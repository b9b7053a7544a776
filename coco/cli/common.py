"""What the commands share."""

import argparse
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

DONE, INFEASIBLE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
SOME_RUNS_FAILED = 1

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_command(
    commands: Commands, name: str, purpose: str, main: Callable[[argparse.Namespace], int]
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(name, help=purpose, description=purpose)
    parser.set_defaults(main=main)
    return parser


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", help="a .ttp or ttplib JSON file, plain or compressed")


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def show(options: argparse.Namespace, fields: dict[str, Any], text: str) -> None:
    print(json.dumps(fields) if options.json else text)


def tell(message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        print("coco:", " ".join(message.splitlines()), file=sys.stderr)
