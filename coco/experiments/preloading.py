"""Imports that are paid for before a run's clock starts, so that they favour no solver."""

import importlib

from coco.tours.candidates import SCIPY_IMPORT_SECONDS
from coco.tours.map import DELAUNAY_SHARE


def preload(time_limit: float | None, is_front: bool) -> None:
    """A run that is too short to import SciPy by itself does without it here too."""
    wants_scipy = time_limit is None or DELAUNAY_SHARE * time_limit >= SCIPY_IMPORT_SECONDS
    for name in (
        "numpy.ma",
        "numpy.random",
        *["scipy.spatial"] * wants_scipy,
        *["moocore"] * is_front,
    ):
        importlib.import_module(name)
