"""The orienteering sets of Tsiligirides and of Chao: a budget and 1, and then rows of x y score."""

import re

import numpy as np

from coco.errors import InputError, blaming, excerpt, fault_in
from coco.formats.numbers import NumberReader
from coco.formats.rows import build_instance
from coco.formats.ttp_header import OPLIB_SETTINGS
from coco.instance import Instance
from coco.support.files import PathLike

NUMBER = r"[-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?"
REMARK = r"(?:#|//|%|```).*"
CLASSIC_START = re.compile(
    rf"(?:\s*{REMARK}\n){{0,20}}\s*{NUMBER}[^\S\n]+\d+(?:[.,]0*)?[^\S\n]*(?:{REMARK})?\n"
    rf"(?:\s*{REMARK}\n){{0,20}}\s*{NUMBER}(?:[^\S\n]+{NUMBER}){{2}}\s"
)
LONGEST_CLASSIC = 1 << 26  # characters


def read_classic(path: PathLike, text: str, name: str) -> Instance:
    """The first two points are the start and the end. Distances are not rounded."""
    lines = enumerate(re.sub(REMARK, "", text).rstrip("\x1a\n ").removesuffix("EOF").split("\n"), 1)
    words = {number: line.split() for number, line in lines if line.strip()}
    numbers, rows = NumberReader(), list[list[float]]()
    for word in (word for row in words.values() for word in row if "," in word):
        numbers.learn_from(word)
    for line, row in words.items():
        with blaming(path, line):
            if rows and len(row) != 3:
                found = f"found {len(row)} in {excerpt(' '.join(row))}"
                raise InputError(f"expected the 3 values of one point (x, y, score), but {found}")
            rows.append([numbers.read(word) for word in row])
    (budget, paths), points, (first, *others) = rows[0], np.array(rows[1:]), words
    if paths != 1:
        cause = f"this asks for {paths:g} paths, which is a fleet; we solve for one thief"
        raise fault_in(path, cause, first)
    if len(points) < 2:
        raise fault_in(path, "the end point is missing; is it truncated?", others[-1])

    def blame(_: str, row: int | None, cause: str) -> InputError:
        return fault_in(path, cause, first if row is None else others[row])

    cities = np.arange(1.0, len(points) + 1)
    items = np.column_stack([cities, points[:, 2], 0 * cities, cities])
    settings = {"name": name, "distance_type": "EXACT_2D", "end_city": 1, "max_time": budget}
    places = np.column_stack([cities, points[:, :2]])
    return build_instance(places, items, OPLIB_SETTINGS | settings, blame)
