"""Checksums of instances, and those known for the paper's 60. No solver reads them."""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np

from coco.instance import Instance
from coco.problems import rules_of
from coco.support.files import packaged_table

CONTENT_DIGITS = 16


def checksum(instance: Instance) -> str:
    """Returns a digest of the instance's numbers, which is the same in every file format."""
    settings = instance.capacity, instance.renting_rate, instance.min_speed, instance.max_speed
    items = instance.item_numbers, instance.profits, instance.weights, instance.item_cities
    digest = hashlib.sha256(instance.distance_type.encode())
    # The coordinates of a matrix may be our own drawing, whose last digits vary with the libraries.
    places = instance.coordinates if instance.distances is None else instance.distances
    for values in (settings, places, *items):
        digest.update((np.asarray(values, "<f8") + 0.0).tobytes())  # adding turns -0 into 0
    if rules_of(instance).may_skip_cities:
        digest.update(repr((instance.end_city, instance.max_time)).encode())
    return digest.hexdigest()


def file_checksum(path: Path) -> str:
    """Returns a digest of the file's bytes, by which an experiment knows that it is unchanged."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_of(instance: Instance) -> str:
    """Returns the start of the instance's checksum, by which runs and published values know it."""
    return checksum(instance)[:CONTENT_DIGITS]


@cache
def known_checksums() -> dict[str, str]:
    rows = packaged_table("coco.records", "checksums.csv")
    return {name: row["sha256"] for name, row in rows.items()}
