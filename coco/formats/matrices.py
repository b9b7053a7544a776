"""TSPLIB's layouts of a distance matrix."""

import numpy as np

from coco.errors import InputError, excerpt
from coco.support.arrays import Floats

FULL = "FULL_MATRIX"
# Whether a triangle's numbers fill the upper one row by row, and whether they include the diagonal.
# The columns of one triangle are the rows of the other.
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def check_layout(text: str) -> str:
    layout = "_".join(text.upper().split()) or FULL
    if layout != FULL and layout not in TRIANGLES:
        raise InputError(f"unknown layout {excerpt(text)}; use {', '.join([FULL, *TRIANGLES])}")
    return layout


def entries(layout: str, cities: int) -> int:
    if layout == FULL:
        return cities * cities
    return cities * (cities - 1) // 2 + cities * TRIANGLES[layout][1]


def unfolded(numbers: Floats, layout: str, cities: int) -> Floats:
    if layout == FULL:
        return numbers.reshape(cities, cities)
    is_upper, has_diagonal = TRIANGLES[layout]
    lower = np.tri(cities, k=has_diagonal - 1, dtype=bool)
    matrix, is_given = np.zeros((cities, cities)), lower.T if is_upper else lower
    matrix[is_given] = matrix.T[is_given] = numbers
    return matrix


def likelier_layout(numbers: Floats, layout: str, cities: int, widths: list[int]) -> str | None:
    """Returns the other triangle's layout, if its diagonal or the first lines' `widths` suit it."""
    if layout == FULL or cities < 3:
        return None
    is_upper, has_diagonal = TRIANGLES[layout]
    other = next(name for name, kind in TRIANGLES.items() if kind == (not is_upper, has_diagonal))
    rising = np.arange(1, cities + has_diagonal)  # the rows of a lower triangle
    if has_diagonal:
        lower = numbers[np.cumsum(rising) - 1]
        upper = numbers[np.cumsum(rising[::-1]) - rising[::-1]]
        ours, theirs = (upper, lower) if is_upper else (lower, upper)
        if not np.ptp(ours):
            return None
        if not np.ptp(theirs):
            return other
    expected = (rising if is_upper else rising[::-1])[:3].tolist()
    return other if widths[: len(expected)] == expected else None
