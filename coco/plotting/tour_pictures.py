"""Pictures of solutions and runs. They need Matplotlib, the `plot` extra.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from coco._core import Problem, Route, Trends
from coco.files import PathLike
from coco.formats.instances import as_instance
from coco.formats.solutions import SolutionSource, as_solution
from coco.instance import Instance
from coco.packing._prices import Prices
from coco.result import Result
from coco.solution import loads, measure

try:
    from matplotlib import pyplot
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap
except ImportError:
    raise ImportError('pictures need Matplotlib: pip install ".[plot]"') from None

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_convergence", "plot_profitability", "plot_tour"]

ARROWS = 12
FEW_CITIES = 300  # up to here, single cities are marked


def plot_tour(
    instance: Instance | PathLike, solution: SolutionSource, ax: "Axes | None" = None
) -> "Axes":
    """The tour coloured by load, with a star at the start and arrows for the direction."""
    instance = as_instance(instance)
    solution = as_solution(solution, instance)
    ax = _axes(ax, (8, 7))
    gain, cities = measure(instance, solution).gain, len(solution.tour)
    points = instance.coordinates[np.append(solution.tour, 0)]
    colours = ListedColormap(pyplot.get_cmap("plasma")(np.linspace(0, 0.88, 256)))  # no pale end
    edges = LineCollection(
        list(np.stack([points[:-1], points[1:]], axis=1)),
        array=100 * loads(instance, solution) / (instance.capacity or 1),
        cmap=colours,
        linewidth=float(np.clip(80 / np.sqrt(cities), 0.5, 2.5)),
        capstyle="round",
    )
    edges.set_clim(0, 100)
    ax.add_collection(edges)
    if cities <= FEW_CITIES:
        ax.scatter(points[:, 0], points[:, 1], s=8, color="0.25", zorder=3)
    for k in np.unique(np.linspace(0, cities, ARROWS, endpoint=False).astype(int)):
        # On a large map one edge is too short to show where the tour is heading.
        heading = points[min(cities, k + 1 + cities // 2000)] - points[k]
        if heading.any():
            tail = points[k] + 0.55 * (points[k + 1] - points[k])
            arrow = {"arrowstyle": "-|>", "color": "black", "mutation_scale": 16, "lw": 0}
            ax.annotate("", tuple(tail + 0.01 * heading), tuple(tail), arrowprops=arrow)
    ax.scatter(
        points[0, 0],
        points[0, 1],
        s=240,
        marker="*",
        c="limegreen",
        ec="black",
        zorder=4,
        label="start",
    )
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    ax.figure.colorbar(edges, ax=ax, label="load (% of capacity)", shrink=0.8)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1.02), frameon=False, handletextpad=0.1)
    _title(ax, instance, gain)
    return ax


def plot_profitability(
    instance: Instance | PathLike, solution: SolutionSource, ax: "Axes | None" = None
) -> "Axes":
    """The paper's plot of profit / weight along the tour, and the price curve that it brackets."""
    instance = as_instance(instance)
    solution = as_solution(solution, instance)
    ax = _axes(ax, (9, 5.5))
    gain = measure(instance, solution).gain
    problem = Problem(instance)
    route = Route(problem, solution.tour)
    prices = Prices(route)
    prices.pack()
    route.assign(plan=solution.plan[problem.source_item])
    trends, position = Trends(route), np.arange(1, problem.cities + 1)

    def real(ratios: ArrayLike) -> ArrayLike:
        """Without the stand-ins for cities that have no such item."""
        return np.ma.masked_equal(np.ma.masked_invalid(np.asarray(ratios)), 0)

    size = float(np.clip(60 / np.sqrt(problem.cities), 0.6, 4.5))
    for ratios, colour, label in (
        (trends.lowest_ratio, "tab:blue", "lowest picked"),
        (trends.highest_ratio, "tab:green", "highest left"),
    ):
        ax.plot(position, real(ratios), ".", ms=2 * size, mew=0, c=colour, alpha=0.55, label=label)
    ax.plot(position, real(trends.prefix_min), c="tab:red", lw=3, label="prefix minimum")
    ax.plot(position, real(trends.postfix_max), c="orange", lw=2, label="postfix maximum")
    ax.plot(position, np.asarray(prices.price), "k--", lw=1.2, label="price of weight")
    ax.set(xlabel="position in the tour", ylabel="profit / weight")
    ax.set_ylim(0, 1.8 * (prices.start_price or float(np.median([1, *np.asarray(problem.ratio)]))))
    legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.11), ncols=5, frameon=False)
    for handle in legend.get_lines():
        handle.set_markersize(9)
    _title(ax, instance, gain)
    return ax


def plot_convergence(
    run: Result | Sequence[Sequence[float]], ax: "Axes | None" = None, *, label: str | None = None
) -> "Axes":
    """Gain against time, of a `Result` or a history. Curves with one label share one colour."""
    ax = _axes(ax, (8, 5))
    history = [*run.history, (run.runtime, run.gain)] if isinstance(run, Result) else run
    if label is None:
        label = run.algorithm if isinstance(run, Result) else "gain"
    seconds, gains = np.array(history, float).T
    twin = next((line for line in ax.get_lines() if line.get_gid() == label), None)
    ax.step(seconds, gains, where="post", gid=label, color=twin.get_color() if twin else None)
    ax.set(xscale="log", xlabel="seconds", ylabel="gain")
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")

    # The first gains are far below the rest, so the axis shows only the top of the climb.
    finals = [float(np.asarray(line.get_ydata())[-1]) for line in ax.get_lines()]
    margin = max(0.08 * abs(max(finals)), max(finals) - min(finals)) or 1.0
    ax.set_ylim(min(finals) - margin, max(finals) + 0.1 * margin)
    curves = [np.asarray(line.get_xydata()) for line in ax.get_lines()]
    shown = np.concatenate([curve[curve[:, 1] >= min(finals) - margin, 0] for curve in curves])
    ax.set_xlim(max(shown.min(), 1e-4) / 1.3, max(shown.max(), 1e-4) * 1.1)
    lines = {str(line.get_gid()): line for line in ax.get_lines() if line.get_gid()}
    for text in ax.legend(list(lines.values()), list(lines), loc="lower right").get_texts():
        text.set_parse_math(False)
    return ax


def _axes(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    return ax or pyplot.figure(figsize=size, layout="constrained").add_subplot()


def _title(ax: "Axes", instance: Instance, gain: float) -> None:
    ax.set_title(f"{instance.name}: " * bool(instance.name) + f"gain {gain:,.2f}", parse_math=False)
