"""`coco bench`."""

import argparse

from coco.cli.common import DONE, SOME_RUNS_FAILED, Commands, add_command, tell
from coco.experiments.bench import bench


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "bench", "run an experiment, or resume one", main)
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="instance files, or folders of .ttp files")
    add("--out", required=True, metavar="DIR", help="the experiment folder")
    add("--algorithm", action="append", metavar="A", help="repeat it to compare (default: auto)")
    add("--seeds", type=int, default=10, metavar="N", help="run seeds 1 to N (default: 10)")
    add("--time-limit", type=float, metavar="S", help="seconds per run (default: 10)")
    add("--max-iterations", type=int, metavar="N", help="per run")
    add("--jobs", type=int, metavar="K", help="runs at once (default: one per CPU or thread)")
    add("--scheduler", metavar="ADDRESS", help="send the runs to this Dask cluster")


def main(options: argparse.Namespace) -> int:
    runs = bench(
        options.paths,
        out=options.out,
        algorithms=options.algorithm or "auto",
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
    print(f"{len(runs) - len(failed)} runs done, {len(failed)} failed, in {options.out}")
    return SOME_RUNS_FAILED if failed else DONE
