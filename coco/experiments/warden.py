"""Running a solver that is not ours: it may crash, hang, or leave children behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

WATCH_SECONDS = 0.01
LOADING_SECONDS = 120.0  # for a function's imports, before its clock starts
PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER = 1, 36


class Hang(Exception):
    pass


class Warden:
    """Takes over the whole process: on leaving the context, all of its descendants are killed."""

    def __enter__(self) -> "Warden":
        self._parent = os.getppid()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
        if sys.platform == "linux":
            system = ctypes.CDLL(None)
            system.prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))  # not SIGKILL: we must clean up
            system.prctl(PR_SET_CHILD_SUBREAPER, 1)  # orphans become ours, even in new sessions
        self._groups: list[int] = []
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        family = psutil.Process().children(recursive=True)
        for group in self._groups:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(group, signal.SIGKILL)
        for _round in range(100):  # again, for those that were born meanwhile
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            psutil.wait_procs(family, timeout=0.1)
            if not (family := psutil.Process().children(recursive=True)):
                return

    def watch(
        self,
        process: subprocess.Popen[bytes],
        kill_after: float,
        has_started: Callable[[], bool],
        has_answered: Callable[[], bool],
    ) -> float:
        """Wait for the leader of a new session, and return the seconds that it took."""
        self._groups.append(process.pid)
        self._wait(process, has_started, LOADING_SECONDS, "it was still loading")
        started = time.monotonic()
        self._wait(process, has_answered, kill_after, "it hung")
        return time.monotonic() - started

    def _wait(
        self,
        process: subprocess.Popen[bytes],
        is_done: Callable[[], bool],
        limit: float,
        fault: str,
    ) -> None:
        deadline = time.monotonic() + limit
        while not is_done() and process.poll() is None:
            if os.getppid() != self._parent:
                sys.exit(1)
            if time.monotonic() > deadline:
                raise Hang(f"{fault}, and was killed after {limit:g} s")
            time.sleep(WATCH_SECONDS)
