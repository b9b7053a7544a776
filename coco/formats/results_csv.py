"""A plain table of results from elsewhere: instance, algorithm and gain, one run to a row."""

import csv
import io
import math
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from unicodedata import normalize

from coco.errors import InputError, excerpt, located
from coco.formats.numbers import NumberReader
from coco.formats.spreadsheets import unguarded
from coco.formats.text import COLOUR_CODE, read_blocks, read_text
from coco.support.files import PathLike

NEEDED_COLUMNS = ("instance", "algorithm", "gain")
# The other names that people give these columns. Our own name comes first, and wins.
OTHER_NAMES = {
    "instance": ("instance name", "problem", "problem name", "dataset", "file", "filename"),
    "algorithm": ("algorithm name", "algo", "alg", "solver", "method", "heuristic"),
    "gain": ("score", "objective", "objective value", "obj", "fitness", "value", "result"),
}
LAST_NAMES = {"gain": ("profit", "total profit")}  # only if no other column is the gain
LONGEST_TABLE = 1 << 28
LINES_BEFORE_HEADER = 50
NO_VALUE = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


@dataclass(frozen=True)
class Row:
    instance: str
    algorithm: str
    gain: float | None  # none for a failed run
    line: int
    others: dict[str, str]  # the further cells, by the plain names of their columns


def read_results(path: PathLike) -> list[Row]:
    """Returns the rows as they are. What stands above the header is ignored."""
    guess = located(path, None, "it is not UTF-8, so its names were read as Windows-1252")
    blocks = read_blocks(path, on_guess=lambda: warnings.warn(guess, stacklevel=2))
    text = read_text(path, blocks, LONGEST_TABLE, "a table of results")
    rows, numbers = list(_cells(path, COLOUR_CODE.sub("", text).replace("\0", ""))), NumberReader()
    for _, (*_, gain), _ in rows:
        numbers.learn_from(gain)
    found = []
    for line, (instance, algorithm, gain), others in rows:
        try:
            if not instance or not algorithm:
                raise InputError("the instance or the algorithm is empty")
            value = None if gain.lower() in NO_VALUE else numbers.read(normalize("NFKC", gain))
            if value is not None and not math.isfinite(value):
                raise InputError(f"the gain {excerpt(gain)} is not finite")
        except InputError as error:
            raise InputError(located(path, line, str(error))) from None
        found.append(Row(instance, algorithm, value, line, others))
    if not found:
        raise InputError(located(path, None, "the table has no results"))
    return found


def has_header(path: PathLike) -> bool:
    """Raises `InputError` if the start of the file names no such columns."""
    with closing(read_blocks(path)) as blocks:
        return bool(_header(path, next(blocks, "").splitlines()))


def _cells(path: PathLike, text: str) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    lines = io.StringIO(text.rstrip("\x1a\n ")).readlines()
    start, delimiter, header, places = _header(path, lines)
    width = max(place for place, name in enumerate(header) if name) + 1
    further = {k: _plain(name) for k, name in enumerate(header) if name and k not in places}
    reader = csv.reader(lines[start + 1 :], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            line, cells = start + 1 + reader.line_num, [cell.strip() for cell in cells]
            is_comment = len(cells) < width and "".join(cells).startswith(("#", "//", "```"))
            if not any(cells) or is_comment or [cell.lower() for cell in cells] == header:
                continue
            if len(cells) <= max(places) or any(cells[len(header) :]):
                cause = f"expected {width} values, but found {len(cells)}"
                raise InputError(located(path, line, cause))
            others = {name: cells[k] for k, name in further.items() if k < len(cells)}
            yield line, [unguarded(cells[place]) for place in places], others
    except csv.Error as error:
        raise InputError(located(path, start + 1 + reader.line_num, str(error))) from None


def _header(path: PathLike, lines: list[str]) -> tuple[int, str, list[str], list[int]]:
    """Returns the header's line, delimiter and names, and the places of the three that we need."""
    for number, line in enumerate(lines[:LINES_BEFORE_HEADER]):
        for delimiter in ",;\t|":
            names = [name.strip().strip("\"'").strip().lower() for name in line.split(delimiter)]
            found = [_places(column, names) for column in NEEDED_COLUMNS]
            if not all(found):
                continue
            for column, places in zip(NEEDED_COLUMNS, found, strict=True):
                if len(places) > 1:
                    rivals = dict.fromkeys(names[place] for place in places)
                    cause = f"{' and '.join(rivals)} could each be the {column}; name one {column}"
                    cause = cause if len(rivals) > 1 else "a column is named twice"
                    raise InputError(located(path, number + 1, cause))
            return number, delimiter, names, [places[0] for places in found]
    cause = f"this is not a table of results: no line names the columns {', '.join(NEEDED_COLUMNS)}"
    layout = "it needs a row for each run, as in 'a280,ga,1234.5', and not a column for each solver"
    raise InputError(located(path, None, f"{cause}; {layout}"))


def _places(column: str, names: list[str]) -> list[int]:
    plain = [_plain(name) for name in names]
    for wanted in ((column,), OTHER_NAMES[column], LAST_NAMES.get(column, ())):
        if places := [place for place, name in enumerate(plain) if name in wanted]:
            return places
    return []


def _plain(name: str) -> str:
    return name.replace("_", " ").replace("-", " ")
