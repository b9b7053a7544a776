"""Finding an experiment's instance files."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, count
from pathlib import Path

from coco.datasets.packaged import known_checksums
from coco.errors import InputError, fault_in
from coco.formats.contents import checksum
from coco.formats.instances import EXTENSIONS
from coco.formats.ttp_writer import write_instance
from coco.instance import Instance
from coco.records.migration import former_name
from coco.rules import rules_of
from coco.support.files import PathLike, is_stream
from coco.support.systems import names_a_device

LONGEST_NAME = 60  # characters, so that it can name a folder
INSTANCE_FILE = re.compile(r"[^.].*\.(ttp|thop|oplib)(\.gz|\.xz|\.bz2|\.zst)?", re.IGNORECASE)


def find_instances(sources: Iterable[PathLike | Instance], scratch: Path) -> dict[str, Path]:
    """Returns the files by their names, without the usual extensions.

    An `Instance` is first saved in `scratch`.
    """
    found: dict[str, Path] = {}
    for source in sources:
        if isinstance(source, Instance):
            source = _saved(source, scratch)
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"expected an Instance or its path, not {type(source).__name__}")
        if is_stream(source):
            raise fault_in(source, "each run reads its instance, so save it first")
        files = [given := Path(source)]
        if not given.exists():  # the shells of Windows leave patterns to us
            files = sorted(map(Path, glob.glob(str(given)))) or files
        if given.is_dir():
            files = list(_files_below(given, set()))
            if not files:
                raise fault_in(given, "the folder has no .ttp files, and no .thop or .oplib files")
        for path in files:
            first = found.setdefault(name := EXTENSIONS.sub("", path.name), path.absolute())
            if not first.samefile(path):
                raise InputError(f"{first} and {path} would both be called {name}; rename one")
    if not found:
        raise InputError("name at least one instance")
    return found


def checksums_of(
    instances: dict[str, Path], present: dict[Path, str], stored: dict[str, str]
) -> dict[str, str]:
    """Returns the checksum of each file, by its name. One that has a `former_name` gets that."""
    found, known = {}, set(stored.values())
    for name, path in list(instances.items()):
        former = None if present[path] in known else former_name(path, stored)
        if former and (former == name or former not in instances):
            found[former], instances[former] = stored[former], instances.pop(name)
        else:
            found[name] = present[path]
    return found


def _saved(instance: Instance, scratch: Path) -> Path:
    """Saves an instance under its name in the suite, or else its own, and returns the path.

    Namesakes are numbered in their order.
    """
    own = checksum(instance)
    known = (name for name, other in known_checksums().items() if other == own)
    safe = re.sub(r"^\.|[^\w .,=+()-]", "_", instance.name)[:LONGEST_NAME]
    name = next(known, safe or "instance")
    names = chain([name], (f"{name}-{number}" for number in count(2)))
    taken = [path.stem for path in scratch.glob("*/*")]
    name = next(one for one in names if one not in taken)
    if names_a_device(name):
        raise InputError(f"no file may have the name {name} on Windows; rename the instance")
    (place := scratch / str(len(taken))).mkdir()  # two names may differ only in case
    path = place / (name + rules_of(instance).suffix)
    write_instance(instance, path)
    return path


def _files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Yields the instance files below a folder. It follows links, but visits no folder twice."""
    if (real := folder.resolve()) not in seen:
        seen.add(real)
        for path in sorted(folder.iterdir()):
            if path.is_dir():
                yield from _files_below(path, seen)
            elif INSTANCE_FILE.fullmatch(path.name):
                yield path
