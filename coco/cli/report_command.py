"""`coco report`."""

import argparse

from coco.cli.common import DONE, Commands, add_command
from coco.files import write_atomically
from coco.reports.report import FORMATS, report


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "report", "print the tables of an experiment", main)
    parser.add_argument("folder", metavar="DIR", help="the experiment folder")
    parser.add_argument("--format", choices=FORMATS, default="text", help="default: text")
    parser.add_argument("--output", metavar="FILE", help="default: standard output")


def main(options: argparse.Namespace) -> int:
    text = report(options.folder, format=options.format)
    if options.output is None:
        print(text, end="")
    else:
        write_atomically(options.output, text)
    return DONE
