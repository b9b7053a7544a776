"""`fetch`: instances of the benchmark suite by name, downloaded once and checked each time."""

import os
import re
import tempfile
import time
import warnings
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from coco.errors import InputError, excerpt, located
from coco.formats.instances import read
from coco.formats.keys import closest
from coco.formats.ttp_writer import write_instance
from coco.generator import KINDS
from coco.instance import Instance
from coco.records.checksums import checksum, known_checksums
from coco.running.progress import ProgressLine
from coco.support.files import PathLike

MIRROR = "https://huggingface.co/datasets/makopt/ttplib-data/resolve/main/instances"
OFFICIAL_PAGE = "https://cs.adelaide.edu.au/~optlog/CEC2014COMP_InstancesNew/"
PAPER = "paper"  # the name that stands for the paper's 60 instances
NAME = re.compile(rf"([A-Za-z]+\d+)_n(\d+)_(?:{'|'.join(KINDS)})_(?:0[1-9]|10)")
TIMEOUT_SECONDS = 30
PAUSES = (0.25, 0.5, 1, 2, 4)  # seconds before each further try, unless the server asks for more
LONGEST_PAUSE = 600
PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)


def fetch(
    *names: str | Iterable[str],
    folder: PathLike | None = None,
    mirror: str | None = None,
    progress: bool = False,
) -> list[Path]:
    """Downloads instances of the benchmark suite, once. The public address has not been tried.

    Args:
        names: Such as "a280_n279_bounded-strongly-corr_01", or "paper" for the paper's 60.
        folder: Where they are kept. Default: $COCO_CACHE, or else the user's cache.
        mirror: An address with <map>-ttp/<name>.json below it. Default: $COCO_MIRROR, or ttplib's.
        progress: Show a status line on standard error.

    Returns:
        The paths of their .ttp files.

    Example:
        >>> paths = coco.fetch("paper", folder="instances")  # doctest: +SKIP
    """
    import pooch

    wanted = _resolved(names)
    folder = Path(folder or os.environ.get("COCO_CACHE") or pooch.os_cache("coco")).expanduser()
    mirror = (mirror or os.environ.get("COCO_MIRROR") or MIRROR).rstrip("/")
    if not mirror.lower().startswith(("http://", "https://")):
        raise InputError(f"the mirror must be an http or https address, not {excerpt(mirror)}")
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.ttp" for name in wanted]
    with closing(ProgressLine(progress)) as line:
        for done, path in enumerate(paths):
            line.show(f"{done} of {len(paths)} instances", done / len(paths))
            if path.exists():
                _check(read(path), path.stem, path, "delete it to fetch it again")
            else:
                write_instance(_download(path, mirror, line), path)
    return paths


def _resolved(given: Iterable[str | Iterable[str]]) -> list[str]:
    names: list[str] = []
    for group in given:
        for name in (
            group if isinstance(group, Iterable) and not isinstance(group, str) else [group]
        ):
            name = re.sub(r"\.(ttp|json)$", "", str(name))
            if name != PAPER and not NAME.fullmatch(name):
                meant = closest(name, [PAPER, *known_checksums()])
                example = next(iter(known_checksums()))
                advice = (
                    f"did you mean {meant}?" if meant else f"use {PAPER}, or one like {example}"
                )
                raise InputError(f"{excerpt(name, 60)} is not the name of an instance; {advice}")
            names += known_checksums() if name == PAPER else [name]
    if not names:
        raise InputError(f"name at least one instance, or {PAPER}")
    return list(dict.fromkeys(names))


def _download(path: Path, mirror: str, line: ProgressLine) -> Instance:
    name = path.stem
    address = f"{mirror}/{name.partition('_')[0]}-ttp/{name}.json"
    for pause in (*PAUSES, None):
        try:
            instance = _retrieve(address)
            break
        except InputError as error:  # a reply with no stated length may have been cut
            if pause is None or "truncated" not in str(error):
                raise
        except OSError as error:
            reply = getattr(error, "response", None)
            status, asked = getattr(reply, "status_code", None), _asked_pause(reply)
            if pause is None or status not in (None, *PASSING_STATUSES) or asked > LONGEST_PAUSE:
                cause = f"HTTP status {status}" if status else type(error).__name__
                if asked > LONGEST_PAUSE:
                    cause += f", and it asks to wait {asked:.0f} s"
                raise ConnectionError(
                    f"cannot download {address} ({cause}); check the name, set another mirror, or "
                    f"get the map's archive from {OFFICIAL_PAGE} and put {path.name} "
                    f"into {path.parent}"
                ) from None
            pause = max(pause, asked)
        line.show(f"{name}: trying again in {pause:.0f} s")
        time.sleep(pause)
    _check(instance, name, address, "try another mirror")
    if name not in known_checksums():
        cause = f"we have checksums only for the paper's instances, so of {name} just the size"
        warnings.warn(f"{cause} was checked", stacklevel=3)
    return instance


def _retrieve(address: str) -> Instance:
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


def _check(instance: Instance, name: str, source: object, advice: str) -> None:
    expected = known_checksums().get(name)
    has_its_size = f"_n{len(instance.profits)}_" in name
    if not has_its_size or expected not in (None, checksum(instance)):
        raise InputError(located(source, None, f"its numbers are not those of {name}; {advice}"))
