"""Downloading one file, with patience for busy servers and cut replies."""

import errno
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from coco.errors import InputError
from coco.running.progress import ProgressLine

TIMEOUT_SECONDS = 30
PAUSES = (0.25, 0.5, 1, 2, 4)  # seconds before each further try, unless the server asks for more
LONGEST_PAUSE = 600
PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)

Content = TypeVar("Content")


def download(
    addresses: Sequence[str], read: Callable[[str], Content], advice: str, line: ProgressLine
) -> Content:
    """Returns what `read` makes of the first copy that it does not refuse by an `InputError`.

    The addresses take turns. `advice` says what to do if none of them gives the file.
    """
    faults: dict[str, InputError | str] = {}
    hopeful = list(addresses)
    for pause in (*PAUSES, None):
        asked_pauses = {}  # of the addresses that may do better next time
        for address in hopeful:
            try:
                return _retrieve(address, read)
            except InputError as error:
                faults[address] = error
                if "truncated" in str(error):  # a reply with no stated length may have been cut
                    asked_pauses[address] = 0.0
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None
                reply = getattr(error, "response", None)
                status, asked = getattr(reply, "status_code", None), _asked_pause(reply)
                cause = f"HTTP status {status}" if status else type(error).__name__
                if asked > LONGEST_PAUSE:
                    cause += f", and it asks to wait {asked:.0f} s"
                elif status in (None, *PASSING_STATUSES):
                    asked_pauses[address] = asked
                faults[address] = f"cannot download {address} ({cause})"
        if pause is None or not (hopeful := list(asked_pauses)):
            break
        pause = max(pause, *asked_pauses.values())
        line.show(f"{hopeful[0].rpartition('/')[2]}: trying again in {pause:.0f} s")
        time.sleep(pause)
    is_wrong = all(isinstance(fault, InputError) for fault in faults.values())
    message = "; ".join(map(str, [*faults.values(), advice]))
    raise InputError(message) if is_wrong else ConnectionError(message)


def _retrieve(address: str, read: Callable[[str], Content]) -> Content:
    import pooch

    log = pooch.get_logger()
    level = log.level
    log.setLevel("WARNING")  # it would print a checksum of the bytes, which we do not use
    try:
        with tempfile.TemporaryDirectory() as scratch:
            downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
            copy = pooch.retrieve(address, None, "copy", scratch, downloader=downloader)
            try:
                return read(copy)
            except InputError as error:
                raise InputError(str(error).replace(copy, address)) from None
    finally:
        log.setLevel(level)


def _asked_pause(reply: object) -> float:
    """Returns the seconds that Retry-After gives, perhaps as a date, or else a spent RateLimit."""
    from email.utils import parsedate_to_datetime

    headers = getattr(reply, "headers", {})
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"\d+(\.\d*)?", text):
        return float(text)
    with suppress(ValueError, TypeError):
        return float(parsedate_to_datetime(text).timestamp() - time.time())
    # As in `"resolvers";r=0;t=55`: no request remains for the next 55 s.
    spent = (one for one in headers.get("RateLimit", "").split(",") if re.search(r";\s*r=0\b", one))
    return max((float(t) for one in spent for t in re.findall(r";\s*t=(\d+)", one)), default=0.0)
