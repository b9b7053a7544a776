"""Any file as plain lines: the one place that knows compression, encodings and HTML wrappers."""

import codecs
import gzip
import html
import io
import lzma
import re
import zlib
from collections.abc import Callable, Generator, Iterator
from typing import Any

from coco.errors import fault_in
from coco.support.files import PathLike, opened

BLOCK_CHARACTERS = 1 << 16  # the most that is held at once: small blocks make a bad one cheap
LONGEST_LINE = 1 << 20  # characters: room for a row of the largest matrix
# UTF-32 first: its little-endian mark starts with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NUMPY_FILE = re.compile(rb"\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}?\.npy", re.DOTALL)
FOREIGN_ARCHIVES = {
    "zip": re.compile(rb"PK\x03\x04"),
    "bzip2": re.compile(rb"BZh[1-9]1AY"),
    "zstd": re.compile(rb"\(\xb5/\xfd"),
    "rar": re.compile(rb"Rar!\x1a"),
    "7z": re.compile(rb"7z\xbc\xaf"),
    "tar": re.compile(rb".{257}ustar(\x0000|  \0)", re.DOTALL),
}
# Python keeps a byte that is not UTF-8 as a surrogate. It is read as Windows-1252, or else Latin-1.
WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
HEAD_BYTES = 512  # enough to recognise any of these formats
COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*[mK]")  # left by saving a terminal's output
COMMENT_LINE = re.compile(r"^[ \t]*(#|//|```).*", re.MULTILINE)
HTML_START = re.compile(r"\s*<(!--|!doctype|\?xml|html|head|body|meta|pre)", re.IGNORECASE)
HTML_TAG = re.compile(r"<!--.*?-->|</?[a-zA-Z!?][^<>]*>", re.DOTALL)
HTML_BREAK = re.compile(r"<br\s*/?>\n?", re.IGNORECASE)
HTML_PRE = re.compile(r"<pre\b[^<>]*>", re.IGNORECASE)
HTML_END = re.compile(r"</(pre|body)>", re.IGNORECASE)


def read_blocks(
    path: PathLike, on_guess: Callable[[], None] = lambda: None
) -> Generator[str, None, None]:
    """Yields the file's text in pieces, with `\\n` line ends, so that memory stays bounded.

    `on_guess` is called when bytes that are not UTF-8 are taken for Windows-1252.
    """
    with opened(path) as file:
        try:
            binary = _decompressed(path, file)
            encoding = _encoding(binary.peek(4)[:4])
            errors = "surrogateescape" if encoding == "utf-8" else "strict"
            with io.TextIOWrapper(binary, encoding, errors) as text:
                while block := text.read(BLOCK_CHARACTERS):
                    if not block.isascii() and (mended := block.translate(WESTERN)) != block:
                        on_guess()
                        block = mended
                    yield block.replace("\ufeff", "").replace("\xa0", " ")
        except EOFError:
            raise fault_in(path, "the compressed file is truncated") from None
        except (gzip.BadGzipFile, lzma.LZMAError, zlib.error) as error:
            raise fault_in(path, f"the compressed file is damaged ({error})") from None
        except UnicodeError:
            cause = "the file starts as UTF-16 or UTF-32 text, but is truncated or damaged"
            raise fault_in(path, cause) from None


def read_text(path: PathLike, blocks: Iterator[str], limit: int, kind: str) -> str:
    """Joins the blocks, and refuses them if they hold more than `limit` characters."""
    parts, size = [], 0
    for block in blocks:
        size += len(block)
        if size > limit:
            raise fault_in(path, f"the file is over the limit of {limit:,} characters for {kind}")
        parts.append(block)
    return "".join(parts)


def whole_lines(
    path: PathLike, blocks: Iterator[str], is_html: bool, lines_read: Callable[[], int]
) -> Iterator[str]:
    """Yields batches of complete lines, with their line ends. A web page gives only its text."""
    rest = ""
    for block in blocks:
        text = rest + block
        if "\x1b" in text:
            text = COLOUR_CODE.sub("", text)
        if is_html:
            text = HTML_BREAK.sub("\n", text)
        text, newline, rest = text.rpartition("\n")
        if newline:
            page_end = HTML_END.search(text) if is_html else None
            text = text[: page_end.start()] if page_end else text
            yield (_without_html(text) if is_html else text) + "\n"
            if page_end:
                return
        if len(rest) > LONGEST_LINE:
            cause = f"the line is over the limit of {LONGEST_LINE:,} characters"
            raise fault_in(path, cause, lines_read() + 1)
    if rest:
        yield (_without_html(HTML_END.split(rest)[0]) if is_html else rest) + "\n"


class _FullReads(io.RawIOBase):
    """Waits until each read is full, whereas a pipe or a decompressor returns any amount."""

    def __init__(self, source: Any) -> None:
        self._source = source

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return int(self._source.readinto(buffer))


def _decompressed(path: PathLike, source: Any) -> "io.BufferedReader[_FullReads]":
    file = io.BufferedReader(_FullReads(source))
    if file.peek(HEAD_BYTES).startswith(b"\x1f\x8b"):
        file = io.BufferedReader(_FullReads(gzip.GzipFile(fileobj=file)))
    elif file.peek(HEAD_BYTES).startswith(b"\xfd7zXZ\0"):
        file = io.BufferedReader(_FullReads(lzma.LZMAFile(file)))  # noqa: SIM115 (owns no file)
    if NUMPY_FILE.match(file.peek(HEAD_BYTES)):
        cause = "this is a file of NumPy's; open it with numpy.load, and pass its arrays in Python"
        raise fault_in(path, f"{cause}, as examples/from_arrays.py shows")
    for kind, mark in FOREIGN_ARCHIVES.items():
        if mark.match(file.peek(HEAD_BYTES)):
            cause = f"this is a {kind} archive; unpack it first (gzip and xz are read directly)"
            raise fault_in(path, cause)
    return file


def _encoding(start: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    zeros = [byte == 0 for byte in start]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _without_html(text: str) -> str:
    """Removes the tags. Line breaks stay, so that messages count lines as an editor does."""
    if pre := HTML_PRE.search(text):
        text = "\n" * text.count("\n", 0, pre.end()) + text[pre.end() :]
    text = HTML_TAG.sub(lambda tag: "\n" * tag[0].count("\n"), text)
    return html.unescape(text).replace("\xa0", " ")
