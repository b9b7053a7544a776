"""Writing an instance as a .ttp or .thop file."""

from collections.abc import Iterable

import numpy as np

from coco.formats.instances import as_instance
from coco.formats.ttp_header import header_of
from coco.instance import Instance
from coco.support.arrays import Floats, Ints
from coco.support.files import PathLike, write_atomically


def instance_text(instance: Instance) -> str:
    """Returns the instance as a .ttp or .thop file that reads back exactly."""
    lines = [f"{key}: {_plain(value)}" for key, value in header_of(instance).items()]
    if instance.distances is None:
        lines.append("NODE_COORD_SECTION\t(INDEX, X, Y):")
    else:
        lines += ["EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += (" ".join(map(_plain, row.tolist())) for row in instance.distances)
        lines.append("DISPLAY_DATA_SECTION")
    lines += _rows(np.arange(1, len(instance.coordinates) + 1), *instance.coordinates.T)
    lines.append("ITEMS SECTION\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):")
    lines += _rows(
        instance.item_numbers, instance.profits, instance.weights, instance.item_cities + 1
    )
    return "\n".join(lines) + "\n"


def write_instance(instance: Instance | PathLike, path: PathLike) -> None:
    """Saves an instance as a file that reads back exactly.

    Args:
        instance: An instance, or its path.
        path: The file, or "-" for standard output.

    Example:
        >>> coco.write_instance(coco.generate(10), "ten.ttp")
    """
    write_atomically(path, instance_text(as_instance(instance)))


def _rows(*columns: Floats | Ints) -> Iterable[str]:
    return map("\t".join, zip(*(map(_plain, column.tolist()) for column in columns), strict=True))


def _plain(value: str | float) -> str:
    return " ".join(value.split()) if isinstance(value, str) else repr(value).removesuffix(".0")
