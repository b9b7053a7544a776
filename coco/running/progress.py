"""One line on standard error that shows how work is going."""

import math
import shutil
import sys
import time

REDRAW_SECONDS = 0.2
LOG_SECONDS = 10.0  # a file or a notebook keeps every line, so it gets few


class ProgressLine:
    def __init__(self, enabled: bool) -> None:
        self._enabled = enabled and sys.stderr is not None
        self._is_terminal = self._enabled and sys.stderr.isatty()
        self._last_shown = -math.inf

    def show(self, text: str) -> None:
        pause = REDRAW_SECONDS if self._is_terminal else LOG_SECONDS
        if not self._enabled or time.monotonic() - self._last_shown < pause:
            return
        self._last_shown = time.monotonic()
        if self._is_terminal:
            self._write(f"\r{text[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        else:
            self._write(f"{text}\n")

    def close(self) -> None:
        """Wipe the line. It may be shown again."""
        if self._is_terminal:
            self._write("\r\x1b[K")

    def _write(self, text: str) -> None:
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:  # a lost terminal must not end the run
            self._enabled = False


def duration(seconds: float) -> str:
    minutes, whole = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{whole:02}" if hours else f"{minutes}:{whole:02}"
