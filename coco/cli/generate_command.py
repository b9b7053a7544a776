"""`coco generate`."""

import argparse

from coco.cli.common import DONE, Commands, add_command
from coco.formats.ttp_writer import instance_text, write_instance
from coco.generator import KINDS, LAYOUTS, generate


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "generate", "make a random instance", main)
    add = parser.add_argument
    add("--cities", type=int, default=100, metavar="N", help="default: 100")
    add("--items-per-city", type=int, default=5, metavar="N", help="default: 5")
    add("--kind", choices=KINDS, default="uncorr", help="of knapsack (default: uncorr)")
    add("--capacity-level", type=int, default=5, metavar="1..10", help="default: 5")
    add("--layout", choices=LAYOUTS, default="uniform", help="of the cities (default: uniform)")
    add("--seed", type=int, default=1, metavar="N", help="default: 1")
    add("--output", metavar="FILE", help="default: standard output")


def main(options: argparse.Namespace) -> int:
    instance = generate(
        options.cities,
        options.items_per_city,
        options.kind,
        options.capacity_level,
        layout=options.layout,
        seed=options.seed,
    )
    if options.output is None:
        print(instance_text(instance), end="")
    else:
        write_instance(instance, options.output)
    return DONE
