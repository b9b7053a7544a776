"""One run of an experiment, in a process of its own so that a crash costs only that run.

As a script, this file is that process: a `Job` comes in and a run goes out, both as JSON.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from coco._version import __version__
from coco.experiments.store import Run
from coco.processes import last_words, start_script
from coco.runner import run
from coco.solution import solution_text

Outcome = tuple[Run, str]  # and the text of its solution


@dataclass(frozen=True)
class Job:
    name: str
    path: str
    algorithm: str
    seed: int
    settings: dict[str, Any]  # keywords of `run`

    def row(self, **results: Any) -> Run:
        return Run(self.name, self.algorithm, self.seed, __version__, machine(), **results)


def execute(
    job: Job, on_start: Callable[[subprocess.Popen[bytes]], object] = lambda _: None
) -> Outcome:
    with tempfile.TemporaryFile() as errors, start_script(__file__, errors) as child:
        on_start(child)
        answer, _ = child.communicate(json.dumps(asdict(job)).encode())
        if child.returncode:
            return job.row(error=last_words(child, errors)), ""
    row, solution = json.loads(answer)
    return Run(**row), solution


def execute_on_copy(job: Job, content: bytes) -> Outcome:
    """For a machine that cannot see the instance's file."""
    with tempfile.NamedTemporaryFile() as copy:
        copy.write(content)
        copy.flush()
        row, solution = execute(replace(job, path=copy.name))
        error, warning = (text.replace(copy.name, job.path) for text in (row.error, row.warning))
        return replace(row, error=error, warning=warning), solution


def machine() -> str:
    processor = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        processor = next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return f"{platform.node()} ({processor}, {os.cpu_count()} CPUs)"


def _solve(job: Job) -> Outcome:
    try:
        result = run(job.path, algorithm=job.algorithm, seed=job.seed, **job.settings)
    except Exception as error:
        return job.row(error=str(error) or type(error).__name__), ""
    names = ("gain", "runtime", "iterations", "optimal", "statistics", "history")
    results = {name: getattr(result, name) for name in names}
    return job.row(cities=len(result.solution.tour), **results), solution_text(result.solution)


def main() -> None:
    job = Job(**json.load(sys.stdin))
    with warnings.catch_warnings(record=True, action="always") as caught:
        row, solution = _solve(job)
    messages = dict.fromkeys(" ".join(str(warning.message).splitlines()) for warning in caught)
    outcome = replace(row, warning="\n".join(messages)), solution
    json.dump([asdict(outcome[0]), outcome[1]], sys.stdout)


if __name__ == "__main__":
    main()
