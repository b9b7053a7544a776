"""Running a solver that is not ours: it may crash, hang, or leave children behind."""

import ctypes
import fcntl
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO

import psutil

WATCH_SECONDS = 0.005
PIPE_BYTES = 1 << 20  # so that a solver seldom waits for us to read
READ_BYTES = 1 << 16
MOST_LAST_READS = 2 * PIPE_BYTES // READ_BYTES  # since a solver's children may write on for ever
PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER = 1, 36

Sink = Callable[[bytes], None]


class ProcessGuard:
    """Takes over the whole process: on leaving the context, all of its descendants are killed."""

    def __enter__(self) -> "ProcessGuard":
        self._parent = os.getppid()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
        if sys.platform == "linux":
            system = ctypes.CDLL(None)
            system.prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))  # not SIGKILL: we must clean up
            system.prctl(PR_SET_CHILD_SUBREAPER, 1)  # orphans become ours, even in new sessions
        self._groups: list[int] = []
        self._pipes = selectors.DefaultSelector()
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        self._pipes.close()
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

    def adopt(self, process: subprocess.Popen[bytes], output: Sink, errors: Sink) -> None:
        """Takes charge of a child that leads a new session, and passes on what it prints."""
        self._groups.append(process.pid)
        pipe: IO[bytes] | None
        for pipe, sink in ((process.stdout, output), (process.stderr, errors)):
            assert pipe
            with suppress(OSError, AttributeError):  # only Linux can
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
            self._pipes.register(pipe, selectors.EVENT_READ, sink)

    def listen(self, seconds: float = WATCH_SECONDS) -> bool:
        """Passes on the output that comes within that time, and returns whether any did."""
        if os.getppid() != self._parent:
            sys.exit(1)
        events = self._pipes.select(seconds)
        for key, _ in events:
            if data := os.read(key.fd, READ_BYTES):
                key.data(data)
            else:
                self._pipes.unregister(key.fileobj)
        return bool(events)

    def drain(self) -> None:
        for _ in range(MOST_LAST_READS):
            if not self.listen(0):
                return
