"""One run of an experiment, in a process of its own so that a crash costs only that run."""

import gzip
import json
import os
import platform
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from coco._version import __version__, commit
from coco.experiments.contenders import Contender
from coco.records.labels import now_text
from coco.records.runs import Run
from coco.support.processes import exit_message, start_script

Outcome = tuple[Run, str, str]  # a run, with the texts of its solution and of its log
LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "elkai": "elkai", "moocore": "moocore"}


@dataclass(frozen=True)
class Job:
    name: str
    path: str
    contender: Contender
    seed: int
    is_without_box: bool = False  # like the instance's stored fronts, which it must match
    checksum: str = ""  # of the instance's file when the bench began
    settings: dict[str, Any] = field(default_factory=dict)  # the experiment's
    kill_after: float | None = None
    scratch: str = ""  # a folder that the parent removes, since a killed process could not

    @property
    def budget(self) -> dict[str, Any]:
        return self.contender.budget(self.settings)

    def row(self, **results: Any) -> Run:
        return Run(self.name, self.contender.label, self.seed, "", "", **self.budget, **results)

    def stamped(self, row: Run) -> Run:
        """Returns the row with the version and the machine that made it.

        Call it on that machine.
        """
        made = {"commit": commit(), "date": now_text(), "identity": self.contender.identity}
        return replace(row, version=__version__, machine=machine(), libraries=libraries(), **made)  # type: ignore[arg-type]


def execute(
    job: Job, on_start: Callable[[subprocess.Popen[bytes]], object] = lambda _: None
) -> Outcome:
    script = Path(__file__).with_name("job_child.py")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        tempfile.TemporaryFile() as errors,
        start_script(script, errors) as child,
    ):
        on_start(child)
        answer, _ = child.communicate(json.dumps(asdict(replace(job, scratch=scratch))).encode())
        if child.returncode:
            return job.stamped(job.row(error=exit_message(child, errors))), "", ""
    row, solution, log = json.loads(answer)
    return job.stamped(Run(**row)), solution, log


def execute_on_copy(job: Job, packed: bytes) -> Outcome:
    """Runs a job on a machine that cannot see the instance's file.

    A program gets a copy with the same name and bytes.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (copy := Path(folder, Path(job.path).name)).write_bytes(gzip.decompress(packed))
        row, solution, log = execute(replace(job, path=str(copy)))
    error, warning = (text.replace(str(copy), job.path) for text in (row.error, row.warning))
    return replace(row, error=error, warning=warning), solution, log


def machine() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        processor = next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return f"{platform.node()} ({processor}, {os.cpu_count()} CPUs)"


@cache
def libraries() -> str:
    from importlib.metadata import PackageNotFoundError, version

    found = [f"Python {platform.python_version()}"]
    for package, name in LIBRARIES.items():
        with suppress(PackageNotFoundError):
            found.append(f"{name} {version(package)}")
    return ", ".join(found)
