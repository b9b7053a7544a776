"""`coco bench`."""

import argparse
from collections import Counter

from coco.cli.common import DONE, SOME_RUNS_FAILED, Commands, add_command, add_front_flags, tell
from coco.errors import InputError, excerpt
from coco.experiments.bench import bench

ALGORITHM_HELP = (
    "ours, as in auto or auto:workers=2, or a function, as in solver.py:mine; repeat it"
)
COMMAND_HELP = "a program, with {instance}, {seconds}, {seed} and {output}; repeat it"


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "bench", "run an experiment, or resume one", main)
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="instance files, or folders of .ttp files")
    add("--out", required=True, metavar="DIR", help="the experiment folder")
    add("--algorithm", action="append", metavar="[LABEL=]A", help=ALGORITHM_HELP)
    add("--command", action="append", default=[], metavar="LABEL=TEMPLATE", help=COMMAND_HELP)
    add("--kill-after", type=float, metavar="S", help="for others' solvers (default: 2 limits + 5)")
    add("--front", action="store_true", help="compare fronts, by their hypervolume")
    add_front_flags(parser)
    add("--seeds", type=int, default=10, metavar="N", help="run seeds 1 to N (default: 10)")
    add("--time-limit", type=float, metavar="S", help="seconds per run (default: 10)")
    add("--max-iterations", type=int, metavar="N", help="per run")
    add("--jobs", type=int, metavar="K", help="runs at once (default: one per CPU or thread)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask cluster")


def main(options: argparse.Namespace) -> int:
    commands: dict[str, str] = {}
    for command in options.command:
        label, has_label, template = command.partition("=")
        if not has_label or "{" in label or label in commands:
            raise InputError(
                f"write --command LABEL=TEMPLATE with a new label, not {excerpt(command)}"
            )
        commands[label] = template
    runs = bench(
        options.paths,
        out=options.out,
        algorithms=options.algorithm or ([] if commands else "auto"),
        commands=commands,
        front=options.front,
        size=options.size,
        max_time=options.max_time,
        kill_after=options.kill_after,
        seeds=options.seeds,
        time_limit=options.time_limit,
        max_iterations=options.max_iterations,
        jobs=options.jobs,
        scheduler=options.scheduler,
        progress=True,
    )
    failed = [run for run in runs if run.error]
    for cause in dict.fromkeys(f"{run.algorithm} on {run.instance}: {run.error}" for run in failed):
        tell(f"failed: {cause}")
    for label, count in Counter(run.algorithm for run in runs if run.overrun).items():
        tell(f"warning: {label} overran its time limit in {count} runs")
    print(f"{len(runs) - len(failed)} runs done, {len(failed)} failed, in {options.out}")
    return SOME_RUNS_FAILED if failed else DONE
