"""Imports that are paid for before any run's clock starts, so that they favour no solver."""

import importlib


def preload() -> None:
    for name in ("moocore", "numpy.ma", "numpy.random", "scipy.spatial"):
        importlib.import_module(name)
