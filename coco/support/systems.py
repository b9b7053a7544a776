"""All that must differ between Linux, macOS and Windows: processes, signals, files and commands."""

import ctypes
import errno
import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import psutil

IS_WINDOWS = sys.platform == "win32"
DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)  # on Windows
PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER = 1, 36
REPLACING_PAUSES = (0.002, 0.01, 0.03, 0.1, 0.3, 0.6)  # seconds

# A child of ours runs this first. On Linux, the kernel then kills it when the thread that started
# it ends, even by SIGKILL. On Windows, its job does that. On macOS, an orphan ends when it next
# uses its pipes.
END_WITH_PARENT = f"""
if sys.platform == "linux":
    import ctypes
    ctypes.CDLL(None).prctl({PR_SET_PDEATHSIG}, 9)
    if os.getppid() != int(parent):
        sys.exit()
"""

Process = subprocess.Popen[bytes]

if sys.platform == "win32":
    EXTENDED_LIMITS, KILL_ON_JOB_CLOSE = 9, 0x2000
    BASIC_ACCOUNTING, TICKS_PER_SECOND = 1, 1e7

    @cache
    def _job() -> ctypes.c_void_p:
        """Returns a job whose processes, with their descendants, are killed when ours ends."""
        create = ctypes.WinDLL("kernel32").CreateJobObjectW
        create.restype = ctypes.c_void_p
        job, limits = ctypes.c_void_p(create(None, None)), (ctypes.c_uint32 * 36)()
        limits[4] = KILL_ON_JOB_CLOSE  # LimitFlags, in JOBOBJECT_EXTENDED_LIMIT_INFORMATION
        size = ctypes.sizeof(limits)
        ctypes.windll.kernel32.SetInformationJobObject(job, EXTENDED_LIMITS, limits, size)
        return job

    def start(words: list[str], *, may_be_asked_to_end: bool = False, **options: Any) -> Process:
        # Only a process on our console can be asked. Any other gets a hidden one of its own.
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        flags |= 0 if may_be_asked_to_end else subprocess.CREATE_NO_WINDOW
        # Windows itself would miss a .bat file, and take the Python outside a virtual environment.
        words = [shutil.which(words[0]) or words[0], *words[1:]]
        child = subprocess.Popen(words, creationflags=flags, **options)
        handle = ctypes.c_void_p(int(child._handle))  # type: ignore[attr-defined]
        ctypes.windll.kernel32.AssignProcessToJobObject(_job(), handle)
        return child

    def signal_group(leader: Process, *, kills: bool) -> None:
        if kills:
            with suppress(OSError):
                leader.kill()
        elif leader.poll() is None:  # with no console, send_signal would raise SystemError
            ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_BREAK_EVENT, leader.pid)

    def children_cpu_time() -> float:
        """Returns the CPU seconds of all that we have started, whether it has ended or not."""
        totals = (ctypes.c_int64 * 6)()  # JOBOBJECT_BASIC_ACCOUNTING_INFORMATION
        query = ctypes.windll.kernel32.QueryInformationJobObject
        query(_job(), BASIC_ACCOUNTING, totals, ctypes.sizeof(totals), None)
        return float(totals[0] + totals[1]) / TICKS_PER_SECOND

else:
    import resource

    def children_cpu_time() -> float:
        """Returns the CPU seconds of all that we have started, whether it has ended or not."""
        seconds = 0.0
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])  # with the children that it has waited for
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return seconds + usage.ru_utime + usage.ru_stime

    def start(words: list[str], *, may_be_asked_to_end: bool = False, **options: Any) -> Process:
        """Starts a process that leads a group of its own, and so does not hear our Ctrl-C."""
        return subprocess.Popen(words, start_new_session=True, **options)

    def signal_group(leader: Process, *, kills: bool) -> None:
        """Kills a process from `start` and its group, or else asks them to save and end."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader.pid, signal.SIGKILL if kills else signal.SIGTERM)


def become_guardian(on_termination: Callable[..., object]) -> None:
    """Prepares this process to outlive its descendants, so that it can clean up after them."""
    signal.signal(signal.SIGTERM, on_termination)
    if sys.platform == "linux":
        system = ctypes.CDLL(None)
        system.prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))
        system.prctl(PR_SET_CHILD_SUBREAPER, 1)  # orphans become ours, even in new sessions


@contextmanager
def writing_to_a_pipe() -> Iterator[None]:
    """Raises `BrokenPipeError` if the reader has gone, for which Windows gives EINVAL."""
    try:
        yield
    except OSError as error:
        if IS_WINDOWS and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


@contextmanager
def without_writers() -> Iterator[None]:
    """Lets us open a file that our descendants write.

    On Windows they could not replace it meanwhile, so there they are paused.
    """
    paused = psutil.Process().children(recursive=True) if IS_WINDOWS else []
    try:
        for process in paused:
            with suppress(psutil.Error):
                process.suspend()
        yield
    finally:
        for process in paused:
            with suppress(psutil.Error):
                process.resume()


def replace_file(draft: Path, target: Path) -> None:
    """Renames the draft. Windows refuses while another program has the target open, so it waits."""
    for pause in REPLACING_PAUSES if IS_WINDOWS else ():
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    draft.replace(target)


def names_a_device(name: str) -> bool:
    """Returns whether this system keeps the name for a device, so that no file may have it."""
    return IS_WINDOWS and bool(DEVICE_NAME.match(name))


def version_of(path: Path) -> tuple[int, ...] | None:
    """Returns what changes with a file's content, or None if there is no such file.

    It asks the folder, since on Windows even a look at the file itself would open it.
    """
    with os.scandir(path.parent) as entries:
        status = next((entry.stat() for entry in entries if entry.name == path.name), None)
    return status and (status.st_ino, status.st_size, status.st_mtime_ns)


def widen(pipe: IO[bytes], size: int) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, size)


def ending_signals() -> list[signal.Signals]:
    """Returns the signals that ask us to end. nohup ignores a closed terminal on purpose."""
    closing = getattr(signal, "SIGBREAK" if IS_WINDOWS else "SIGHUP")
    is_heard = signal.getsignal(closing) != signal.SIG_IGN
    return [signal.SIGINT, signal.SIGTERM, *[closing] * is_heard]


def split_command(text: str) -> list[str]:
    """Splits text into words as a shell would. On Windows, a backslash belongs to a path."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters, words.escape = True, "", "" if IS_WINDOWS else "\\"
    return list(words)


def quoted(word: str) -> str:
    """Returns a word as the user must type it in a shell."""
    safe = shlex.quote(word)
    return f'"{word}"' if IS_WINDOWS and safe != word else safe


def cpu_time() -> float:
    """Returns the CPU seconds of this process and all of its descendants."""
    return time.process_time() + children_cpu_time()


def processor_name() -> str:
    with suppress(OSError, StopIteration, subprocess.CalledProcessError):
        if sys.platform == "darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        with open("/proc/cpuinfo") as lines:
            return next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return platform.processor() or platform.machine()


def fast_cpus() -> int | None:
    """Returns the number of a Mac's performance cores, or None where it is not known."""
    if sys.platform == "darwin":
        with suppress(OSError, ValueError, subprocess.CalledProcessError):
            command = ["/usr/sbin/sysctl", "-n", "hw.perflevel0.logicalcpu"]
            return int(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    return None
