"""`coco fetch`."""

import argparse
import sys

from coco.cli.common import DONE, Commands, add_command
from coco.datasets import fetch


def add_to(commands: Commands) -> None:
    parser = add_command(
        commands, "fetch", "download benchmark instances, and print their paths", main
    )
    add = parser.add_argument
    add("names", nargs="+", metavar="NAME", help="an instance, or paper for the paper's 60")
    add("--folder", metavar="DIR", help="default: $COCO_CACHE, or the user's cache")
    add("--mirror", metavar="URL", help="default: $COCO_MIRROR, or ttplib's")


def main(options: argparse.Namespace) -> int:
    progress = sys.stderr.isatty()
    paths = fetch(options.names, folder=options.folder, mirror=options.mirror, progress=progress)
    print(*paths, sep="\n")
    return DONE
