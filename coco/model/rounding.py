"""Noticing a map that is too small for distances in whole numbers."""

import numpy as np

from coco.instance import Instance
from coco.model.distances import by_formula
from coco.support.arrays import Ints

HIDING_ERROR = 0.2  # the share by which rounding changes a typical short edge; the suite has 0.1


def rounding_warning(instance: Instance, short_tour: Ints) -> str:
    """What to tell the user, or nothing."""
    kind = instance.distance_type
    if kind not in ("CEIL_2D", "EUC_2D", "ATT"):
        return ""
    edges = instance.coordinates, short_tour, np.roll(short_tour, -1)
    exact = by_formula("EXACT_2D", *edges) / (np.sqrt(10) if kind == "ATT" else 1)
    is_hidden = np.abs(by_formula(kind, *edges) - exact) > HIDING_ERROR * exact
    if 2 * is_hidden.sum() <= np.count_nonzero(exact):
        return ""
    return (
        f"rounding hides the map: {kind} rounds distances to whole numbers, and neighbouring "
        f"cities are about {np.median(exact[exact > 0]):.2g} apart; use the distance type "
        "EXACT_2D, or GEO for latitude and longitude, or scale the coordinates up"
    )
