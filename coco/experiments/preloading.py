"""Imports that are paid for before a run's clock starts, so that they favour no solver."""

import importlib


def preload(is_front: bool) -> None:
    """Imports what every run needs.

    SciPy is left out, since `run` always budgets for its import, to plan alike everywhere.
    """
    for name in ("numpy.ma", "numpy.random", *(["moocore"] if is_front else [])):
        importlib.import_module(name)
