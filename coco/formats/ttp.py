"""The .ttp format of the benchmark suite: a header, a table of cities and a table of items."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coco.arrays import Floats, Ints
from coco.checks import first_repeat
from coco.errors import InputError, excerpt, located
from coco.files import PathLike, write_atomically
from coco.formats.numbers import NumberReader
from coco.formats.rows import build_instance
from coco.formats.ttp_header import KEYS, Header
from coco.instance import Instance

TITLE = re.compile(r"\s*(NODE[ _]COORD|ITEMS?|EDGE[ _]WEIGHT|TOUR)[ _]SECTION", re.IGNORECASE)
COMMENT = re.compile(r"#|//|%")
END_MARKS = ("EOF", "\x1a")
# A file may be this long before its rows justify more, which stops a compression bomb early.
FREE_CHARACTERS = 1 << 20
FREE_LINES = 100_000
CHARACTERS_PER_ROW = 256
LINES_PER_ROW = 4


@dataclass
class Table:
    """The rows of one section, and the line that each came from."""

    name: str
    noun: str
    columns: tuple[str, ...]
    rows: list[Floats] = field(default_factory=list)
    lines: list[Ints] = field(default_factory=list)
    count: int = 0
    title_line: int = 0

    def array(self) -> Floats:
        return np.concatenate([np.empty((0, len(self.columns))), *self.rows])

    def line_of(self, row: int) -> int:
        return int(np.concatenate(self.lines)[row])


class TtpReader:
    def __init__(self, path: PathLike) -> None:
        self.path = path
        self.numbers = NumberReader()
        self.header = Header(path, self.numbers)
        self.values: dict[str, Any] = {}
        self.cities = Table("cities", "city", ("number", "x", "y"))
        self.items = Table("items", "item", ("number", "profit", "weight", "city"))
        self.table: Table | None = None
        self.lines_read = self.characters_read = self.last_text_line = 0
        self.has_ended = False

    def read(self, batches: Iterable[list[str]]) -> Instance:
        for lines in batches:
            if not self._add_clean_rows(lines):
                self._add_line_by_line(lines)
            self.lines_read += len(lines)
            self.characters_read += sum(map(len, lines))
            self._check_growth()
        self._check_complete()
        settings = {key: self.values[key] for key in KEYS if key not in ("cities", "items")}
        return build_instance(self.cities.array(), self.items.array(), settings, self._blame)

    def _add_clean_rows(self, lines: list[str]) -> bool:
        """The fast way, for a batch that holds nothing but well-formed rows and blank lines."""
        if self.table is None or self.has_ended or self.numbers.has_decimal_comma:
            return False
        if not any(map(str.strip, lines)):
            return True
        try:
            rows = np.loadtxt(lines, comments=None, ndmin=2)
        except ValueError:
            return False
        offsets: Ints = np.arange(len(lines))
        if len(rows) < len(lines):
            offsets = np.flatnonzero([bool(line.strip()) for line in lines])
        if rows.shape != (len(offsets), len(self.table.columns)):
            return False
        self._store(rows, self.lines_read + 1 + offsets)
        self.last_text_line = int(self.table.lines[-1][-1])
        return True

    def _add_line_by_line(self, lines: list[str]) -> None:
        rows: dict[int, list[float]] = {}
        for number, line in enumerate(map(str.strip, lines), self.lines_read + 1):
            if not line or COMMENT.match(line):
                continue
            self.last_text_line = number
            if line.upper() in END_MARKS:
                self.has_ended = True
            elif self.has_ended:
                raise self._error(number, f"{excerpt(line)} follows the EOF mark")
            elif title := TITLE.match(line):
                self._store(np.array([*rows.values()]), np.array([*rows]))
                rows = {}
                self._start_section(number, title[1].upper())
            elif self.table is None:
                self.header.add(number, line)
            else:
                rows[number] = self._parse_row(self.table, number, line)
        self._store(np.array([*rows.values()]), np.array([*rows]))

    def _start_section(self, number: int, title: str) -> None:
        self.values = self.values or self.header.values(number)
        if not title.startswith(("NODE", "ITEM")):
            raise self._error(number, f"{title}_SECTION is not supported; cities need coordinates")
        self.table = self.cities if title.startswith("NODE") else self.items
        if self.table.title_line:
            raise self._error(number, f"a second section of {self.table.name}")
        self.table.title_line = number

    def _parse_row(self, table: Table, number: int, line: str) -> list[float]:
        words = COMMENT.split(line)[0].split()
        if len(words) != len(table.columns):
            cause = (
                f"expected the {len(table.columns)} values of one {table.noun} "
                f"({', '.join(table.columns)}), but found {len(words)} in {excerpt(line)}"
            )
            if "," in line or ";" in line:
                cause += "; separate values by spaces or tabs, not by commas or semicolons"
            elif len(words) < len(table.columns):
                cause += "; the row is truncated"
            elif table is self.cities and len(words) == len(self.items.columns):
                cause += "; is the line ITEMS SECTION missing?"
            raise self._error(number, cause)
        try:
            if "," in line:
                for word in words:
                    self.numbers.learn_from(word)
            return [self.numbers.read(word) for word in words]
        except InputError as error:
            raise self._error(number, str(error)) from None

    def _store(self, rows: Floats, lines: Ints) -> None:
        if (table := self.table) is None or not len(rows):
            return
        # Repeats across batches wait for the end; these cannot, as a bomb is made of them.
        if (row := first_repeat(rows[:, 0])) is not None:
            raise self._error(lines[row], f"duplicate {table.noun} number {rows[row, 0]:.15g}")
        if len(rows) > (room := self.values[table.name] - table.count):
            cause = f"more {table.name} than the {self.values[table.name]} of {KEYS[table.name]}"
            raise self._error(lines[room], cause)
        table.rows.append(rows)
        table.lines.append(lines)
        table.count += len(rows)

    def _check_growth(self) -> None:
        rows = self.cities.count + self.items.count
        if (
            self.characters_read > FREE_CHARACTERS + CHARACTERS_PER_ROW * rows
            or self.lines_read > FREE_LINES + LINES_PER_ROW * rows
        ):
            cause = f"the file expands past the size limit for its {rows:,} rows of data"
            raise self._error(self.lines_read, cause)

    def _check_complete(self) -> None:
        end = self.last_text_line
        if not end:
            raise self._error(1, "the file is empty")
        if self.table is None:
            if not self.header.text.keys() & {"knapsack_type", "items"}:
                self.header.values(end)  # names the kind of file
            raise self._error(end, "the file ends before NODE_COORD_SECTION; is it truncated?")
        for table in (self.cities, self.items):
            if table.count < self.values[table.name]:
                cause = (
                    f"{KEYS[table.name]} is {self.values[table.name]}, "
                    f"but the file lists {table.count} {table.name}"
                )
                if table is self.table or not table.title_line:
                    raise self._error(end, f"{cause}; is it truncated?")
                raise self.header.blame(table.name, cause)

    def _blame(self, field: str, row: int | None, cause: str) -> InputError:
        if row is None:
            return self.header.blame(field, cause)
        return self._error((self.cities if field == "cities" else self.items).line_of(row), cause)

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(located(self.path, line, cause))


def instance_text(instance: Instance) -> str:
    """The instance as a .ttp file that reads back exactly."""
    values = vars(instance) | {"cities": len(instance.coordinates), "items": len(instance.profits)}
    lines = [f"{key}: {_plain(values[field])}" for field, key in KEYS.items()]
    lines.append("NODE_COORD_SECTION\t(INDEX, X, Y):")
    lines += _rows(np.arange(1, values["cities"] + 1), *instance.coordinates.T)
    lines.append("ITEMS SECTION\t(INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):")
    lines += _rows(
        instance.item_numbers, instance.profits, instance.weights, instance.item_cities + 1
    )
    return "\n".join(lines) + "\n"


def write_instance(instance: Instance, path: PathLike) -> None:
    """Save as a .ttp file."""
    write_atomically(path, instance_text(instance))


def _rows(*columns: Floats | Ints) -> Iterable[str]:
    return map("\t".join, zip(*(map(_plain, column.tolist()) for column in columns), strict=True))


def _plain(value: str | float) -> str:
    return " ".join(value.split()) if isinstance(value, str) else repr(value).removesuffix(".0")
