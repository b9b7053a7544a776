"""`coco fetch`."""

import argparse
import sys

from coco.cli.arguments import Commands, add_command, keywords
from coco.cli.common import DONE
from coco.datasets.fetching import fetch


def add_to(commands: Commands) -> None:
    purpose = "build instances of the benchmark suite, and print their paths"
    add = add_command(commands, "fetch", purpose, main).add_argument
    names = "an instance, a quoted pattern such as 'a280_*_0[1-3]', or paper for the paper's 60"
    add("names", nargs="+", metavar="NAME", help=names)
    add("--folder", metavar="DIR", help="default: $COCO_CACHE, or the user's cache")
    maps = "has maps as .tsp, .tsp.gz or .ttp files; others are downloaded (default: $COCO_MAPS)"
    add("--maps", metavar="DIR", help=maps)
    add("--mirror", metavar="URL", help="serves whole instances (default: $COCO_MIRROR, or none)")


def main(options: argparse.Namespace) -> int:
    places = keywords(options, "folder", "maps", "mirror")
    print(*fetch(options.names, progress=sys.stderr.isatty(), **places), sep="\n")
    return DONE
