"""`coco report`."""

import argparse
from functools import partial
from pathlib import Path

from coco.cli.common import DONE, Commands, add_column_flag, add_command
from coco.errors import InputError, located
from coco.records.folder import Folder
from coco.reports.report import FORMATS, SUFFIXES, TABLE_NAMES, report
from coco.support.files import check_output, write_atomically


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "report", "print the tables of an experiment", main)
    parser.add_argument(
        "folder", nargs="+", metavar="SOURCE", help="an experiment folder, or a CSV file of results"
    )
    parser.add_argument(
        "--format", choices=FORMATS, help="default: by the output's suffix, or else text"
    )
    add = partial(parser.add_argument, action="append", metavar="NAME")
    add(
        "--table",
        choices=TABLE_NAMES,
        help=f"one of {', '.join(TABLE_NAMES)}; repeat it (default: all but wide)",
    )
    add("--algorithm", help="a label to compare; repeat it (default: all)")
    add("--instance", help="a name, perhaps with * in it; repeat it (default: all)")
    add_column_flag(parser)
    parser.add_argument("--output", metavar="FILE", help="default: standard output")


def main(options: argparse.Namespace) -> int:
    suffix = Path(options.output or "").suffix.lower()
    if options.output is not None:
        check_output(options.output, *options.folder)
        if any(Folder(source).holds(options.output) for source in options.folder):
            raise InputError(
                located(options.output, None, "the output would overwrite stored runs")
            )
    text = report(
        options.folder,
        format=options.format or SUFFIXES.get(suffix, "text"),
        tables=options.table,
        algorithms=options.algorithm,
        instances=options.instance,
        columns=dict(options.column or ()),
    )
    if options.output is None:
        print(text, end="")
    else:
        write_atomically(options.output, text)
    return DONE
