"""Where jobs run: in processes on this machine, or on a Dask cluster."""

import gzip
import subprocess
import warnings
import weakref
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

from coco.errors import InputError
from coco.experiments.job import Job, Outcome, execute, execute_on_copy
from coco.running.limits import available_cpus

CONNECT_SECONDS = 10
COMPRESS_FROM = 1 << 20  # bytes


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

    def close(self) -> None:
        self._is_closed = True
        for child in list(self._children):
            child.kill()
        self._threads.shutdown(cancel_futures=True)

    def _adopt(self, child: subprocess.Popen[bytes]) -> None:
        self._children.add(child)
        if self._is_closed:
            child.kill()


class ClusterPool:
    """Instances travel with their jobs. Dask runs a lost worker's jobs again elsewhere."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ImportError('a cluster needs Dask: pip install ".[cluster]"') from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._address, self._jobs = address, jobs
        self._executor = self._client.get_executor(pure=False)
        self._content = lru_cache(maxsize=1)(_travel_size)  # jobs come sorted by instance

    def slots(self) -> int:
        """Asked anew each time, since workers come and go."""
        if self._client.status != "running":
            raise ConnectionError(
                f"lost the Dask scheduler at {self._address}; run again to resume"
            )
        return self._jobs or max(1, sum(self._client.nthreads().values()))

    def submit(self, job: Job) -> Future[Outcome]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[Outcome] = self._executor.submit(
                execute_on_copy, job, self._content(job.path)
            )
        return future

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()


def _travel_size(path: str) -> bytes:
    content = Path(path).read_bytes()
    is_compressed = content.startswith((b"\x1f\x8b", b"\xfd7zXZ"))
    return content if is_compressed or len(content) < COMPRESS_FROM else gzip.compress(content, 1)
