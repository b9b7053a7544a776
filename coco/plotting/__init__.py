"""Pictures of solutions and experiments. They need Matplotlib, the `plot` extra.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from importlib.util import find_spec as _find_spec

if _find_spec("matplotlib") is None:
    raise ImportError('pictures need Matplotlib: pip install ".[plot]"')

from coco.plotting.convergence import plot_convergence
from coco.plotting.experiment_pictures import plot_boxes, plot_medians, plot_ranks
from coco.plotting.front_pictures import plot_front
from coco.plotting.tour_pictures import plot_profitability, plot_tour

__all__ = [
    "plot_boxes",
    "plot_convergence",
    "plot_front",
    "plot_medians",
    "plot_profitability",
    "plot_ranks",
    "plot_tour",
]
