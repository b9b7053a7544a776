"""Pictures of fronts."""

import os

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from coco.errors import InputError
from coco.formats.front_files import paths_of, read_values
from coco.front_result import Front
from coco.fronts.hypervolume import undominated
from coco.model.checks import real_array
from coco.plotting.canvas import axes_or_new, plain_legend
from coco.support.files import PathLike

MARKERS = "os^Dv<>"
MOST_MARKED = 300  # points


def plot_front(
    front: Front | PathLike | ArrayLike, ax: Axes | None = None, *, label: str | None = None
) -> Axes:
    """Profit against time, of a `Front`, an .f file, or (time, profit) rows.

    Draw several on one `ax` to compare them. The steps bound what each dominates.
    """
    if isinstance(front, Front):
        points = np.column_stack([front.times, front.profits])
    elif isinstance(front, str | os.PathLike):
        path = (
            front
            if os.path.isfile(front) and not str(front).endswith(".x")
            else paths_of(front)[-1]
        )
        points, label = read_values(path)[0], label or os.path.basename(path).removesuffix(".f")
    elif (points := real_array(front, "profits", "a value")).shape[1:] != (2,) or not len(points):
        raise InputError(f"a front has rows of time and profit, not the shape {points.shape}")
    ax = axes_or_new(ax, (7, 4.6))
    count, (times, profits) = len(ax.get_lines()), points[undominated(*points.T)].T
    marker = MARKERS[count % len(MARKERS)] if len(times) <= MOST_MARKED else ""
    name = label or f"front {count + 1}"
    ax.step(times, profits, where="post", marker=marker, ms=3.5, lw=0.9, mfc="none", gid=name)
    ax.set(xlabel="travel time", ylabel="profit")
    lines = {str(line.get_gid()): line for line in ax.get_lines() if line.get_gid()}
    plain_legend(ax, lines, loc="lower right")
    return ax
