"""Writing files so that a crash or a full disk never destroys what was there."""

import errno
import hashlib
import io
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from coco.support.systems import replace_file, writing_to_a_pipe

PathLike = str | os.PathLike[str]
STANDARD = "-"  # as a string, it names standard input or output


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Writes a file so that readers see the old content or the new, and never a part."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    write_together({path: [data]})


def write_together(contents: Mapping[PathLike, Iterable[bytes]]) -> None:
    """Writes files that belong together. None is replaced until all are on the disk."""
    with ExitStack() as stack:
        drafts = []
        for path, parts in contents.items():
            if path == STANDARD:
                content = b"".join(parts)
                with writing_to_a_pipe():
                    _write_to_standard_output(content)
            elif is_stream(path):
                with open(path, "wb") as stream:
                    stream.writelines(parts)
            else:
                draft, target = stack.enter_context(_draft_of(path))
                _fill(draft, target, parts)
                drafts.append((draft, target))
        for draft, target in drafts:
            replace_file(draft, target)


def _fill(draft: Path, target: Path, parts: Iterable[bytes]) -> None:
    with draft.open("xb") as file:
        file.writelines(parts)
        file.flush()
        with _where_supported():
            os.fsync(file.fileno())
    if target.exists():
        with _where_supported():
            shutil.copymode(target, draft)


def check_writable(path: PathLike) -> None:
    """Raises the `OSError` that `write_atomically` would."""
    with _draft_of(path) as (draft, _):
        draft.touch(exist_ok=False)


def seconds_to_write(path: PathLike, size: int) -> float:
    """Returns how long that many bytes take to reach the disk beside this file."""
    data, started = bytes(range(256)) * (size // 256), time.perf_counter()
    with _draft_of(path) as (draft, target):
        _fill(draft, target, [data])
        return time.perf_counter() - started


def is_stream(path: PathLike) -> bool:
    """Returns whether the path is a device or a pipe, which is written to and never replaced."""
    if path == STANDARD:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def opened(path: PathLike) -> Iterator[BinaryIO]:
    """Opens a file for reading once, from the start, since it may be a pipe.

    The stream has no name, so that nothing can judge it by its extension.
    """
    if path != STANDARD:
        with open(path, "rb") as file, open(file.fileno(), "rb", closefd=False) as nameless:
            yield nameless
    elif sys.stdin is None:
        raise OSError(errno.EBADF, "standard input is closed", STANDARD)
    else:
        yield getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())


@contextmanager
def _where_supported() -> Iterator[None]:
    """Ignores a call that the file system lacks, as network ones may.

    A file is whole without it.
    """
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EPERM):
            raise


def _write_to_standard_output(data: bytes) -> None:
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)
    else:  # as in a notebook
        sys.stdout.write(data.decode())
    sys.stdout.flush()


@contextmanager
def _draft_of(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """Gives a temporary name beside the file or its link's target, and the file's own name.

    The temporary file is removed afterwards.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".coco-{secrets.token_hex(6)}.tmp"
    try:
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        yield draft, target
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def file_checksum(path: Path) -> str:
    """Returns a digest of the file's bytes, by which an experiment knows that it is unchanged."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(data: bytes | str) -> str:
    data = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    return hashlib.sha256(data).hexdigest()[:12]
