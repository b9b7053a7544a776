"""The experiment folder. docs/experiments.md describes its format.

A run's own file is written last and atomically, so a run is either wholly there or not at all.
"""

import fcntl
import json
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from coco.errors import InputError, located
from coco.experiments.contenders import FUNCTION, Contender
from coco.formats.spreadsheets import csv_text
from coco.support.display import html_rows
from coco.support.files import PathLike, write_atomically

FORMAT = 1
MANIFEST = "experiment.json"
# The first release did not write these.
LATER_FIELDS: dict[str, Any] = {"warning": "", "overrun": False, "hypervolume": None, "front": None}
UNSAFE_IN_NAMES = re.compile(r"^\.|[^\w .,=+()-]")
COLUMNS = (
    "instance",
    "algorithm",
    "seed",
    "gain",
    "runtime",
    "iterations",
    "optimal",
    "version",
    "machine",
    "error",
    "format",
    "warning",
    "overrun",
    "hypervolume",
)


@dataclass(frozen=True)
class Run:
    """One row of an experiment. A failed run has an `error` and no `gain`."""

    instance: str
    algorithm: str
    seed: int
    version: str
    machine: str
    gain: float | None = None
    runtime: float | None = None
    iterations: int = 0
    optimal: bool = False
    cities: int = 0
    error: str = ""
    statistics: dict[str, int] = field(default_factory=dict, repr=False)
    history: list[list[float]] = field(default_factory=list, repr=False)
    warning: str = ""  # all that the run gave, one to a line
    overrun: bool = False  # it took longer than its limit, plus 2%, plus 0.3 s
    # A run for a front has no gain, but its (time, profit) points. On the competition's instances
    # it has the competition's hypervolume. Elsewhere that depends on its rivals: see `report`.
    hypervolume: float | None = None
    front: list[list[float]] | None = field(default=None, repr=False)


class Runs(list[Run]):
    """A list of `Run`."""

    def to_pandas(self) -> Any:
        """One row per run. It needs pandas, which we do not install."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas: pip install pandas") from None
        return pandas.DataFrame(map(vars, self), columns=[column.name for column in fields(Run)])

    def _repr_html_(self) -> str:
        columns = ("instance", "algorithm", "seed", "gain", "runtime", "error")
        return html_rows(columns, [[getattr(run, name) for name in columns] for run in self])


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    def manifest(self) -> dict[str, Any]:
        if not (self.path / MANIFEST).is_file():
            cause = f"this is not an experiment folder: it has no {MANIFEST}"
            raise InputError(located(self.path, None, cause))
        manifest = _load(self.path / MANIFEST)
        if not all(isinstance(manifest.get(key), dict) for key in ("settings", "instances")):
            raise InputError(
                located(self.path / MANIFEST, None, "settings or instances are missing")
            )
        return manifest

    def runs(self) -> Runs:
        self.manifest()
        runs = map(read_run, self.path.glob("runs/*/[!.]*.json"))
        return Runs(sorted(runs, key=lambda run: (run.instance, run.algorithm, run.seed)))

    @contextmanager
    def opened(
        self,
        settings: dict[str, Any],
        checksums: dict[str, str],
        contenders: Sequence[Contender] = (),
    ) -> Iterator[None]:
        """Create the folder or check that it holds the same experiment, and keep others out."""
        self.path.mkdir(parents=True, exist_ok=True)
        is_new = not (self.path / MANIFEST).exists()
        if is_new and any((self.path / name).exists() for name in ("runs", "runs.csv")):
            cause = f"it has runs but no {MANIFEST}; choose another folder"
            raise InputError(located(self.path, None, cause))
        with (self.path / ".lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    located(self.path, None, "another bench is running here")
                ) from None
            except OSError as error:  # as on some cluster file systems; writes stay atomic
                cause = (
                    f"cannot lock the folder ({error.strerror}); run only one bench at a time here"
                )
                warnings.warn(located(self.path, None, cause), stacklevel=2)
            known = self._known_instances(settings, checksums)
            manifest = {"settings": settings, "instances": known | checksums}
            _dump(self.path / MANIFEST, manifest | {"algorithms": self._definitions(contenders)})
            yield

    def save(self, run: Run, solution: str) -> None:
        folder = self.path / "runs" / run.instance
        folder.mkdir(parents=True, exist_ok=True)
        stem = f"{UNSAFE_IN_NAMES.sub(_quoted, run.algorithm)}-{run.seed}"
        if solution:
            write_atomically(folder / f"{stem}.{'x' if run.front else 'sol'}", solution)
        _dump(folder / f"{stem}.json", asdict(run))

    def write_table(self, runs: list[Run]) -> None:
        values = ({**vars(run), "format": FORMAT} for run in runs)
        rows = [[run[column] for column in COLUMNS] for run in values]
        write_atomically(self.path / "runs.csv", csv_text(COLUMNS, rows))

    def _definitions(self, contenders: Sequence[Contender]) -> dict[str, str]:
        """By label. A label that has results keeps its meaning."""
        if not (self.path / MANIFEST).exists():
            return {one.label: one.definition for one in contenders}
        known: dict[str, str] = dict(self.manifest().get("algorithms") or {})
        solved = {run.algorithm for run in self.runs() if not run.error}
        for one in contenders:
            before = known.get(one.label, one.label)  # the first release had only our own names
            if one.label in solved and before != one.definition:
                if one.kind != FUNCTION or one.label not in known:
                    cause = f"its runs of {one.label} were made with {before}; choose another label"
                    raise InputError(located(self.path, None, cause))
                cause = f"the code of {one.label} has changed, and its earlier runs are kept"
                warnings.warn(
                    located(self.path, None, f"{cause}; a new label runs it anew"), stacklevel=2
                )
            known[one.label] = one.definition
        return known

    def _known_instances(
        self, settings: dict[str, Any], checksums: dict[str, str]
    ) -> dict[str, str]:
        if not (self.path / MANIFEST).exists():
            return {}
        manifest = self.manifest()
        for name in manifest["settings"] | settings:
            if (stored := manifest["settings"].get(name)) != (value := settings.get(name)):
                cause = f"its runs have {name} {stored}, not {value}; choose another folder"
                raise InputError(located(self.path, None, cause))
        known: dict[str, str] = manifest["instances"]
        for name, checksum in checksums.items():
            # A file that never gave a result may be mended.
            is_solved = any(
                p.suffix in (".sol", ".x") for p in (self.path / "runs" / name).glob("*")
            )
            if is_solved and known.get(name, checksum) != checksum:
                cause = f"its runs of {name} were made on a different file; choose another folder"
                raise InputError(located(self.path, None, cause))
        return known


def read_run(path: Path) -> Run:
    stored = LATER_FIELDS | _load(path)
    values = {}
    for column in fields(Run):
        kind: Any = column.type
        options = get_args(kind) if isinstance(kind, UnionType) else [kind]
        kind = tuple(get_origin(option) or option for option in options)
        if not isinstance(stored.get(column.name, ...), kind):
            raise InputError(located(path, None, f"{column.name} is missing or damaged"))
        values[column.name] = stored[column.name]
    return Run(**values)


def _quoted(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="backslashreplace"))


def _load(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(located(path, getattr(error, "lineno", None), "damaged JSON")) from None
    if not isinstance(stored, dict) or not isinstance(stored.get("format"), int):
        raise InputError(located(path, None, "it has no format version"))
    if stored["format"] > FORMAT:
        cause = f"format {stored['format']} is newer than this release reads ({FORMAT}); upgrade"
        raise InputError(located(path, None, cause))
    return stored


def _dump(path: Path, values: dict[str, Any]) -> None:
    write_atomically(path, json.dumps({"format": FORMAT, **values}) + "\n")
