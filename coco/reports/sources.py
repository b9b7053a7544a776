"""Gathering the runs of a report from experiment folders and from tables of other people's."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np

from coco.errors import InputError, located
from coco.experiments.instance_files import EXTENSIONS
from coco.experiments.store import Folder, Run
from coco.formats.results_csv import read_results
from coco.fronts.hypervolume import Box, undominated
from coco.support.files import PathLike, is_stream

Sources = PathLike | Iterable[PathLike]
BEYOND = 0.1
UNVERIFIED = "\N{DAGGER}"


@dataclass
class Collection:
    runs: list[Run] = field(default_factory=list)
    unverified: set[str] = field(default_factory=set)  # algorithms
    methods: list[str] = field(default_factory=list)  # one for each folder
    has_fronts: bool = False  # then each run's hypervolume stands in for its gain

    def marked(self, algorithm: str) -> str:
        return algorithm + UNVERIFIED * (algorithm in self.unverified)


def collect(sources: Sources) -> Collection:
    """An algorithm that two sources have under other conditions is named for its source too."""
    given = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    if not given:
        raise InputError("name at least one experiment folder or table of results")
    collection, conditions = Collection(), dict[str, object]()
    checksums: dict[str, str] = {}
    goals = set()
    for path in {os.path.realpath(path): path for path in given}.values():
        if is_folder := not (os.path.isfile(path) or is_stream(path)):
            runs, manifest = list(Folder(path).runs()), Folder(path).manifest()
            if not runs:
                raise InputError(located(path, None, "the experiment has no runs yet"))
            _compare_files(path, manifest["instances"], checksums)
            goals.add(
                (manifest["settings"].get("front", False), manifest["settings"].get("max_time"))
            )
            collection.methods.append(_method(manifest["settings"], runs))
        else:
            runs, manifest = _table(path), {"settings": path}
        taken = {(run.instance, run.algorithm, run.seed) for run in collection.runs}
        for algorithm in dict.fromkeys(run.algorithm for run in runs):
            own = [run for run in runs if run.algorithm == algorithm]
            condition = (
                manifest["settings"],
                manifest.get("algorithms", {}).get(algorithm, algorithm),
            )
            repeats = any((run.instance, algorithm, run.seed) in taken for run in own)
            label = algorithm
            if conditions.setdefault(algorithm, condition) != condition or repeats:
                label = f"{algorithm} ({Path(path).absolute().name})"
                label = f"{algorithm} ({path})" if label in conditions else label
                conditions[label] = condition
            collection.runs += (replace(run, algorithm=label) for run in own)
            collection.unverified |= set() if is_folder else {label}
    collection.runs.sort(key=lambda run: (run.instance, run.algorithm, run.seed))
    if len(goals) > 1:
        raise InputError("fronts can be compared only with fronts of the same max_time")
    collection.has_fronts, max_time = goals.pop() if goals else (False, None)
    if collection.has_fronts:
        collection.runs = _with_hypervolumes(collection.runs, max_time)
    return collection


def _with_hypervolumes(runs: list[Run], max_time: float | None) -> list[Run]:
    """The competition's, or else within the box that the instance's undominated points span."""
    scored = []
    for _, group in groupby(runs, attrgetter("instance")):
        rivals = list(group)
        if points := [point for run in rivals for point in run.front or []]:
            times, profits = np.array(points).T
            slowest = times[undominated(times, profits)[-1]]
            # A little beyond it, so that the richest point counts too.
            box = Box(
                times.min(),
                profits.max(),
                max_time or slowest + BEYOND * (slowest - times.min() or slowest),
            )
        for run in rivals:
            if run.front and run.hypervolume is None:
                run = replace(run, gain=box.share_of(*np.array(run.front).T))
            scored.append(run if run.hypervolume is None else replace(run, gain=run.hypervolume))
    return scored


def _table(path: PathLike) -> list[Run]:
    runs, counts = [], Counter[tuple[str, str]]()
    for row in read_results(path):
        name = EXTENSIONS.sub("", row.instance)
        if name != row.instance:  # a file's name, perhaps with its folder
            name = name.replace("\\", "/").rpartition("/")[2]
        key = name, row.algorithm
        counts[key] += 1
        error = "its row has no gain" * (row.gain is None)
        runs.append(Run(*key, counts[key], "", "", row.gain, error=error))
    return runs


def _compare_files(path: PathLike, own: dict[str, str], known: dict[str, str]) -> None:
    for name, checksum in own.items():
        if known.setdefault(name, checksum) != checksum:
            cause = f"its file of {name} differs from an earlier folder's; is it the same instance?"
            warnings.warn(located(path, None, cause), stacklevel=2)


def _method(settings: dict[str, object], runs: list[Run]) -> str:
    parts = [f"{name.replace('_', ' ')} {value}" for name, value in settings.items() if value]
    for label in ("version", "machine"):
        parts.append(f"{label} {', '.join(sorted({getattr(run, label) for run in runs}))}")
    return "; ".join(parts)
