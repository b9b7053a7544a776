"""What all pictures share."""

from collections.abc import Mapping
from typing import Any

import matplotlib
from matplotlib import pyplot
from matplotlib.artist import Artist
from matplotlib.axes import Axes

TRUETYPE = 42
MARKERS = "os^Dv<>"


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    # Matplotlib's default is Type 3 fonts, which publishers refuse. It reads this when it saves,
    # which may be long after we return, so the setting cannot be a passing one.
    matplotlib.rcParams.update({"pdf.fonttype": TRUETYPE, "ps.fonttype": TRUETYPE})
    return ax or pyplot.figure(figsize=size, layout="constrained").add_subplot()


def plain_legend(ax: Axes, entries: Mapping[str, Artist], **options: Any) -> None:
    """Adds a legend whose labels stay text, even those with dollars and underscores."""
    legend = ax.legend(list(entries.values()), [" "] * len(entries), **options)
    for text, label in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)
