"""`coco plot`."""

import argparse
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from coco.cli.common import DONE, Commands, add_command, add_items_flag, check_streams
from coco.errors import InputError, located
from coco.experiments.store import Folder
from coco.files import check_writable, write_atomically
from coco.formats.instances import read
from coco.formats.solutions import SolutionFile, as_solution
from coco.formats.text import read_blocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DOTS_PER_INCH = 150


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "plot", "draw a solution, or how runs converged", main)
    add = parser.add_argument
    add("source", help="an instance; for convergence, an experiment folder or solve's JSON output")
    add("solution", nargs="?", help="a solution of that instance")
    add("--kind", choices=("tour", "profitability", "convergence"), help="default: by the files")
    add("--instance", metavar="NAME", help="which instance of an experiment to draw")
    add_items_flag(parser)
    add("--output", required=True, metavar="FILE", help="a .png, .pdf or .svg file")


def main(options: argparse.Namespace) -> int:
    kind = options.kind or ("tour" if options.solution else "convergence")
    if (kind == "convergence") == bool(options.solution):
        raise InputError(f"--kind {kind} {'takes no' if options.solution else 'needs a'} solution")
    check_streams(options, options.source, options.solution)
    check_writable(options.output)
    from coco import plotting

    plotting.pyplot.switch_backend("agg")  # type: ignore[attr-defined]
    if kind == "convergence":
        ax = _convergence(options.source, options.instance)
    else:
        instance = read(options.source)
        draw = plotting.plot_tour if kind == "tour" else plotting.plot_profitability
        ax = draw(instance, as_solution(SolutionFile(options.solution, options.items), instance))
    canvas, picture = ax.figure.canvas, io.BytesIO()
    file_type = Path(options.output).suffix[1:].lower() or "png"
    if file_type not in canvas.get_supported_filetypes():
        raise InputError(
            located(options.output, None, "unknown picture type; use .png, .pdf or .svg")
        )
    canvas.print_figure(picture, format=file_type, dpi=DOTS_PER_INCH)
    write_atomically(options.output, picture.getvalue())
    return DONE


def _convergence(source: str, name: str | None) -> "Axes":
    from coco.plotting import plot_convergence

    if not Path(source).is_dir():
        try:
            run = json.loads("".join(read_blocks(source)))
            history = np.array([*run["history"], [run["runtime"], run["gain"]]], float)
            return plot_convergence(history.tolist(), label=str(run["algorithm"]))
        except (ValueError, KeyError, TypeError):
            cause = "this is not the JSON of a run; to draw an instance, also give a solution"
            raise InputError(located(source, None, cause)) from None
    runs = [run for run in Folder(source).runs() if not run.error]
    names = sorted({run.instance for run in runs})
    name = names[0] if name is None and len(names) == 1 else name
    ax = None
    for run in runs:
        if run.instance == name:
            last = [run.runtime or 0.0, run.history[-1][1]]
            ax = plot_convergence([*run.history, last], ax, label=run.algorithm)
    if ax is None:
        choice = ", ".join(names[:5]) + ", ..." * (len(names) > 5)
        cause = (
            f"choose an instance with --instance: {choice}" if names else "it has no results yet"
        )
        raise InputError(located(source, None, cause))
    ax.set_title(str(name), parse_math=False)
    return ax
