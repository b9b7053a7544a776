"""The algorithms and instances that a user has chosen for a report."""

from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase

from coco.errors import InputError, excerpt
from coco.formats.instances import EXTENSIONS
from coco.formats.keys import closest
from coco.reports.sources import UNVERIFIED, Collection
from coco.reports.spellings import composed

Names = str | Iterable[str] | None
MOST_OFFERED = 10  # names, in a message


def listed(names: Names, noun: str) -> list[str]:
    """Returns the names as a list. Only None gives an empty one."""
    if names is None:
        return []
    found = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not found or not all(isinstance(name, str) for name in found):
        raise InputError(f"name at least one {noun}, as text, not {excerpt(found)}")
    return list(dict.fromkeys(found))


def chosen(
    all_runs: Collection, algorithms: Names, instances: Names
) -> tuple[Collection, list[str]]:
    """Returns the chosen runs and the chosen algorithms, in the order in which they were named."""
    runs = all_runs.runs
    labels = _places(listed(algorithms, "algorithm"), {run.algorithm for run in runs}, "algorithm")
    names = _places(listed(instances, "instance"), {run.instance for run in runs}, "instance")
    runs = [run for run in runs if run.algorithm in labels and run.instance in names]
    if not runs:
        raise InputError("none of the chosen algorithms has run on a chosen instance")
    runs.sort(key=lambda run: (names[run.instance], labels[run.algorithm]))
    remarks = [(about, text) for about, text in all_runs.remarks if about <= labels.keys()]
    return replace(all_runs, runs=runs, remarks=remarks), list(labels)


def _places(wanted: list[str], present: set[str], noun: str) -> dict[str, int]:
    known, found = sorted(present), []
    for name in map(composed, wanted):
        spellings = (name, name.removesuffix(UNVERIFIED), EXTENSIONS.sub("", name.split("/")[-1]))
        exact = [one for one in spellings if one in present][:1]
        if not (matches := exact or [one for one in known if fnmatchcase(one, name)]):
            offer = f"it has {', '.join(known[:MOST_OFFERED])}"
            if len(known) > MOST_OFFERED:
                offer += " and more"
            offer = f"did you mean {meant!r}?" if (meant := closest(name, known)) else offer
            raise InputError(f"the report has no {noun} {name!r}; {offer}")
        found += matches
    return {name: place for place, name in enumerate(dict.fromkeys(found or known))}
