"""Finding an experiment's instance files."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from coco.errors import InputError, located
from coco.support.files import PathLike, is_stream

INSTANCE_FILE = re.compile(r"[^.].*\.ttp(\.gz|\.xz)?", re.IGNORECASE)
EXTENSIONS = re.compile(r"(?<=[^.])(\.ttp|\.json|\.txt)?(\.gz|\.xz)?$", re.IGNORECASE)


def find_instances(paths: Iterable[PathLike]) -> dict[str, Path]:
    """By name: the file's, without its usual extensions."""
    found: dict[str, Path] = {}
    for source in paths:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"expected the path of an instance, not {type(source).__name__}")
        if is_stream(source):
            raise InputError(located(source, None, "each run reads its instance, so save it first"))
        files = [given := Path(source)]
        if given.is_dir():
            files = list(_files_below(given, set()))
            if not files:
                raise InputError(located(given, None, "the folder has no .ttp files"))
        for path in files:
            first = found.setdefault(name := EXTENSIONS.sub("", path.name), path.absolute())
            if not first.samefile(path):
                raise InputError(f"{first} and {path} would both be called {name}; rename one")
    if not found:
        raise InputError("name at least one instance")
    return found


def _files_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, and each folder is visited once."""
    if (real := folder.resolve()) not in seen:
        seen.add(real)
        for path in sorted(folder.iterdir()):
            if path.is_dir():
                yield from _files_below(path, seen)
            elif INSTANCE_FILE.fullmatch(path.name):
                yield path


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
