"""What the commands share."""

import argparse
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from coco.errors import InputError
from coco.formats.columns import NAMES
from coco.formats.plans import MEANINGS
from coco.support.files import STANDARD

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
    parser.add_argument(
        "instance", help="a .ttp, .thop, OPLib or ttplib JSON file, plain or compressed, or -"
    )


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="S", help="seconds (default: 10)")
    add("--seed", type=int, metavar="N", help="default: a fresh one, which is reported")
    add("--workers", type=int, metavar="K", help="threads (default: the CPUs available)")


def add_front_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--size", type=int, metavar="N", help="the most solutions of a front (default: 100)")
    add("--max-time", type=float, metavar="T", help="the hypervolume's reference time")


def add_items_flag(parser: argparse.ArgumentParser) -> None:
    meanings = ", or ".join(MEANINGS.values())
    parser.add_argument("--items", choices=MEANINGS, help=f"if the file is ambiguous: {meanings}")


def add_number_flag(parser: argparse.ArgumentParser) -> None:
    purpose = "which one of a file of several, such as a front's .x file, counted from 1"
    parser.add_argument("--solution", dest="number", type=int, metavar="N", help=purpose)


def add_column_flag(parser: argparse.ArgumentParser) -> None:
    def pair(text: str) -> tuple[str, ...]:
        if "=" not in text:
            raise argparse.ArgumentTypeError(f"write ROLE=NAME, not {text!r}")
        return text.partition("=")[::2]

    purpose = f"a CSV file's column for one of {', '.join(NAMES)}, or no NAME for none; repeat it"
    parser.add_argument("--column", action="append", type=pair, metavar="ROLE=NAME", help=purpose)


def check_streams(options: argparse.Namespace, *inputs: str | None) -> None:
    """Refuses to read standard input twice, or to write two things to standard output."""
    if inputs.count(STANDARD) > 1:
        raise InputError("only one file can come from standard input")
    if getattr(options, "output", None) == STANDARD and getattr(options, "json", False):
        raise InputError("--json and --output - both need standard output; choose one")


def show(options: argparse.Namespace, fields: dict[str, Any], text: str) -> None:
    is_taken = getattr(options, "output", None) == STANDARD
    print(json.dumps(fields) if options.json else text, file=sys.stderr if is_taken else None)


def tell(message: str) -> None:
    """Prints one line on standard error."""
    with suppress(OSError):
        print("coco:", " ".join(message.splitlines()), file=sys.stderr)


def spelt_out(error: UnicodeError) -> tuple[str | bytes, int]:
    """Spells a character that the terminal lacks: our dagger as +, and any other by its code."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name
        return bytes([ord(character) - 0xDC00]), error.start + 1
    return "+" if character == "\N{DAGGER}" else ascii(character)[1:-1], error.start + 1
