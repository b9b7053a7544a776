"""Gain against time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from coco.plotting.canvas import axes_or_new, plain_legend
from coco.result import Result


def plot_convergence(
    run: Result | Sequence[Sequence[float]], ax: Axes | None = None, *, label: str | None = None
) -> Axes:
    """Gain against time, of a `Result` or a history. Curves with one label share one colour."""
    ax = axes_or_new(ax, (8, 5))
    history = [*run.history, (run.runtime, run.gain)] if isinstance(run, Result) else run
    if label is None:
        label = run.algorithm if isinstance(run, Result) else "gain"
    seconds, gains = np.array(history, float).T
    twin = next((line for line in ax.get_lines() if line.get_gid() == label), None)
    ax.step(seconds, gains, where="post", gid=label, color=twin.get_color() if twin else None)
    frame_the_climb(ax)
    return ax


def frame_the_climb(ax: Axes) -> None:
    ax.set(xscale="log", xlabel="seconds", ylabel="gain")
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")

    # The first gains are far below the rest, so the axis shows only the top of the climb.
    finals = [float(np.asarray(line.get_ydata())[-1]) for line in ax.get_lines()]
    margin = max(0.08 * abs(max(finals)), max(finals) - min(finals)) or 1.0
    ax.set_ylim(min(finals) - margin, max(finals) + 0.1 * margin)
    curves = [np.asarray(line.get_xydata()) for line in ax.get_lines()]
    shown = np.concatenate([curve[curve[:, 1] >= min(finals) - margin, 0] for curve in curves])
    ax.set_xlim(max(shown.min(), 1e-4) / 1.3, max(shown.max(), 1e-4) * 1.1)
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    lines = {str(line.get_gid()): line for line in ax.get_lines() if line.get_gid()}
    plain_legend(ax, lines, loc="lower right")
