"""Running jobs in processes on this machine."""

import subprocess
import weakref
from concurrent.futures import Future, ThreadPoolExecutor

from coco.experiments.job import Job, Outcome, execute
from coco.running.cpus import available_cpus


class LocalPool:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or available_cpus()
        self._threads = ThreadPoolExecutor(self._jobs)
        self._children: weakref.WeakSet[subprocess.Popen[bytes]] = weakref.WeakSet()
        self._is_closed = False

    def slots(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(execute, job, self._adopt)

    def has_lost(self, future: Future[Outcome]) -> bool:
        return False

    def close(self) -> None:
        self._is_closed = True
        for child in list(self._children):
            child.terminate()  # so that it can kill what it started
        self._threads.shutdown(cancel_futures=True)

    def _adopt(self, child: subprocess.Popen[bytes]) -> None:
        self._children.add(child)
        if self._is_closed:
            child.terminate()
