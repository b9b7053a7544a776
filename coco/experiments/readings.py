"""The files and environment variables that a user's modules really read as they load."""

import os
import re
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Libraries read these, and cluster schedulers set those anew for every job.
NO_DATA = re.compile(r"^/(etc|proc|sys)/|/(__pycache__|\.cache|\.config)/|\.pyc$|fontlist-v")
OF_A_JOB = re.compile(r"SLURM_|PBS_|SGE_|LSB_")
MAPPING_FILES = {os.getenv.__code__.co_filename, type(os.environ).get.__code__.co_filename}


class Readings:
    """A context that notes each reading, with the file of the code that is behind it."""

    def __enter__(self) -> "Readings":
        self._files: list[tuple[Path, str]] = []
        self._variables: list[tuple[str, str]] = []
        self._is_active, self._names = True, list(os.environ)
        self._get_variable = type(os.environ).__getitem__

        def get_variable(environment: Any, name: str) -> str:
            callers = (frame.f_code for frame, _ in traceback.walk_stack(sys._getframe(1)))
            files = (code.co_filename for code in callers if code.co_filename not in MAPPING_FILES)
            if not (file := next(files)).startswith("<frozen"):
                self._variables.append((os.fsdecode(name), file))
            return self._get_variable(environment, name)

        type(os.environ).__getitem__ = get_variable  # type: ignore[method-assign]
        sys.addaudithook(self._hear)
        return self

    def __exit__(self, *_: object) -> None:
        self._is_active = False
        type(os.environ).__getitem__ = self._get_variable  # type: ignore[method-assign]

    def files(self, is_users: Callable[[Path], bool]) -> list[Path]:
        """Returns the user's files that were read, but not those that a library's import read."""
        found = (path for path, module in self._files if not module or is_users(Path(module)))
        data = (path for path in found if not NO_DATA.search(path.as_posix()))
        return [path for path in data if os.path.isfile(path) and is_users(path)]

    def variables(self, is_users: Callable[[Path], bool]) -> list[str]:
        """Returns the variables that the user asked for. A copy of them all tells nothing."""
        counts = Counter(name for name, file in self._variables if is_users(Path(file)))
        copies = min((counts[name] for name in self._names), default=0)
        counts -= Counter(dict.fromkeys(self._names, copies))
        return [name for name in counts if not OF_A_JOB.match(name)]

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self._is_active or event not in ("open", "ctypes.dlopen"):
            return
        if event != "open" or not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            callers = (frame.f_code for frame, _ in traceback.walk_stack(sys._getframe()))
            loading = [code.co_filename for code in callers if code.co_name == "<module>"]
            module = loading[0] if len(loading) > 2 else ""  # two of them start this process
            self._files.append((Path(os.path.abspath(str(arguments[0]))), module))
