"""One run of an experiment, in a process of its own so that a crash costs only that run."""

import gzip
import json
import os
import platform
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from coco._version import __version__
from coco.experiments.contenders import Contender
from coco.experiments.store import Run
from coco.support.processes import last_words, start_script

Outcome = tuple[Run, str]  # and the text of its solution


@dataclass(frozen=True)
class Job:
    name: str
    path: str
    contender: Contender
    seed: int
    settings: dict[str, Any]  # the experiment's
    kill_after: float | None = None

    def row(self, **results: Any) -> Run:
        return Run(self.name, self.contender.label, self.seed, __version__, machine(), **results)


def execute(
    job: Job, on_start: Callable[[subprocess.Popen[bytes]], object] = lambda _: None
) -> Outcome:
    script = Path(__file__).with_name("job_child.py")
    with tempfile.TemporaryFile() as errors, start_script(script, errors) as child:
        on_start(child)
        answer, _ = child.communicate(json.dumps(asdict(job)).encode())
        if child.returncode:
            return job.row(error=last_words(child, errors)), ""
    row, solution = json.loads(answer)
    return Run(**row), solution


def execute_on_copy(job: Job, packed: bytes) -> Outcome:
    """For a machine that cannot see the instance's file. A program gets its name and its bytes."""
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, Path(job.path).name)).write_bytes(gzip.decompress(packed))
        row, solution = execute(replace(job, path=str(copy)))
    error, warning = (text.replace(str(copy), job.path) for text in (row.error, row.warning))
    return replace(row, error=error, warning=warning), solution


def machine() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        processor = next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return f"{platform.node()} ({processor}, {os.cpu_count()} CPUs)"
