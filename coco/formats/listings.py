"""The lists of numbers in a tour or solution file, whoever wrote it. What they mean comes later."""

import re
from bisect import bisect
from dataclasses import dataclass, replace

import numpy as np

from coco.errors import InputError, excerpt, fault_in
from coco.formats._scanner import scan_rows
from coco.formats.statements import Statement, statements_in, without_statements
from coco.formats.text import COMMENT_LINE
from coco.instance_parts.checks import is_rising
from coco.support.arrays import Ints
from coco.support.files import PathLike

FLAGS = re.IGNORECASE | re.MULTILINE
TOUR_SECTION = re.compile(r"^[ \t]*(TOUR|NODE[ _]SEQUENCE)[ _]SECTION[ \t:]*", FLAGS)
ROUTE_NODES = re.compile(r"^[ \t]*ROUTE[ _]NODES[ \t]*[:=][ \t]*(\d+)", FLAGS)
PLAN_SECTION = re.compile(r"^[ \t]*PP[ _]SECTION[ \t:]*", FLAGS)
SECTION_END = re.compile(r"EOF|(PP|DEPOT|TOUR|NODE[ _]SEQUENCE)[ _]SECTION", FLAGS)
KEY_LINE = re.compile(r"^[ \t]*[a-z][\w ]*[:=]", FLAGS)
TOUR_END = re.compile(r"-1\b")
# Lines of text above the lists. One with three numbers in a row may be a tour.
TITLES = re.compile(
    r"(?:\s*(?!true|false)(?![^\n]*(?:\d[ \t,;]+\d+[ \t,;]+\d|\[))[^\W\d][^\n]*\n)+", re.IGNORECASE
)
TOUR_LABEL = re.compile(r"""\b(tour|route)["']?[ \t]*[:=]""", FLAGS)
PLAN_LABEL = re.compile(r"""\b(plan|packing|(?<!of )items)["']?[ \t]*[:=]""", FLAGS)
TOUR_MARK = re.compile(f"{TOUR_LABEL.pattern}|{TOUR_SECTION.pattern}", FLAGS)
PLAN_MARK = re.compile(f"{PLAN_LABEL.pattern}|{PLAN_SECTION.pattern}", FLAGS)
LENGTH_LINE = re.compile(
    r"^[ \t]*([a-z]+[ _]){0,3}(length|cost|distance)[ \t:=]*\d[-+\d.,e]*[ \t]*$", FLAGS
)
WORDY_LINE = re.compile(r"^[ \t]*(?!true|false)[a-z]", FLAGS)
# What Python and NumPy print around numbers.
SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(([-+.\w]+)\)|\b(?:np|numpy)\.(True|False)_")
WRAPPING = re.compile(r"(?:\b\w+\.)?\b(?:array|tensor)(?=\()|\b(?:dtype=[\w.']+|shape=\(\d+,\))")
INNER_LIST = re.compile(r"[\[(]([^\[\]()]*)([\])]|\Z)")
OUTSIDE_LISTS = re.compile(r"[^\s,\[\]()][^\n\[\]()]*")
NOT_PLAIN = re.compile(r"[^0-9 \t\n]")
NOT_ONLY_LISTS = re.compile(r"[^0-9 \t\n,\[\]]")
BITS = re.compile(r"[01]+")
LARGEST_NUMBER = 1e15


@dataclass(frozen=True)
class Listing:
    """One list of numbers in a file.

    `form` is what the text itself shows it to be: "bits", "cities", "competition", or nothing.
    """

    line: int
    numbers: Ints
    form: str = ""
    word: str = ""  # the list's one word, if that could be a string of bits
    stated: tuple[Statement, ...] = ()  # of a tour: what the file says about its solution


Entry = list[Listing]  # a tour, and its plan if it has one


def without_wrappers(text: str) -> str:
    return WRAPPING.sub("", SCALAR.sub(lambda match: match[1] or match[2], text))


class Lister:
    def __init__(self, path: PathLike, text: str, cities: int) -> None:
        self.path, self.cities, self._counted = path, cities, (0, 1)
        # Our own files hold only lists, and searching a long one for words would eat a run's time.
        self._is_only_lists = not NOT_ONLY_LISTS.search(text)
        self._statements: list[Statement] = []
        if not self._is_only_lists:
            self._statements = list(statements_in(without_wrappers(text)))
            text = COMMENT_LINE.sub("", text)
        self.text = text.rstrip().rstrip("\x1a")
        if "(" in self.text or "_" in self.text:
            self.text = without_wrappers(self.text)

    def entries(self, tours_suffice: bool = False) -> list[Entry]:
        """Returns the solutions of the file.

        If `tours_suffice`, a list of all cities after a tour is another tour, and not its items.
        """
        if not self.text.strip():
            raise self._error(0, "the file is empty")
        if not self._is_only_lists and TOUR_SECTION.search(self.text):
            return self._with_statements(self._sections())
        if not self._is_only_lists and TOUR_LABEL.search(self.text):
            return self._with_statements(self._labelled())
        return self._with_statements(self._unlabelled(tours_suffice))

    def _with_statements(self, entries: list[Entry]) -> list[Entry]:
        """Gives each solution the values that precede it, if the first has such, or follow it."""
        starts = [entry[0].line for entry in entries]
        stated: list[list[Statement]] = [[] for _ in entries]
        do_precede = bool(self._statements) and self._statements[0].line < starts[0]
        for statement in self._statements:
            owner = bisect(starts, statement.line) - 1 + do_precede
            stated[min(owner, len(entries) - 1)].append(statement)
        return [
            [replace(tour, stated=tuple(own)), *plan]
            for (tour, *plan), own in zip(entries, stated, strict=True)
        ]

    def _unlabelled(self, tours_suffice: bool) -> list[Entry]:
        if not self._is_only_lists:
            self._drop_text_around_lists()
        found = self._bracketed() if "[" in self.text or "(" in self.text else self._bare()
        if tours_suffice and self._are_all_tours(found):
            return [[tour] for tour in found]
        if self._has_wrapped_plan(found):
            numbers = np.concatenate([one.numbers.astype(np.int64) for one in found[1:]])
            return [[found[0], Listing(found[1].line, numbers)]]
        if len(found) > 1 and len(found) % 2:
            line = self.text.split("\n")[found[-1].line - 1]
            raise fault_in(self.path, f"{excerpt(line)} follows the picked items", found[-1].line)
        return [found[start : start + 2] for start in range(0, len(found), 2)]

    def _drop_text_around_lists(self) -> None:
        rest = LENGTH_LINE.sub("", without_statements(self.text))
        if titles := TITLES.match(rest):
            rest = "\n" * titles[0].count("\n") + rest[titles.end() :]
        if re.search(r"\d|\[", rest):
            self.text = rest

    def _are_all_tours(self, found: list[Listing]) -> bool:
        """Returns whether each list has all cities. Items 1, 2, 3 and so on only look like that."""
        for listing in found:
            cities = np.unique(listing.numbers)
            if not self.cities or len(cities) != self.cities or cities[-1] > self.cities:
                return False
        return len(found) % 2 == 1 or not all(is_rising(one.numbers) for one in found[1::2])

    def _has_wrapped_plan(self, found: list[Listing]) -> bool:
        """Returns whether a whole tour is followed by its items on several short lines."""
        has_tour = len(found) >= 3 and len(found[0].numbers) >= self.cities
        if not has_tour or any(one.form for one in found[1:]):
            return False
        *widths, last = (len(one.numbers) for one in found[1:])
        is_unbroken = found[-1].line - found[1].line == len(found) - 2
        is_short = widths[0] < self.cities - 1 or widths[0] == 1 < self.cities
        is_bits = all(one.numbers.max(initial=0) <= 1 for one in found[1:]) and self.cities > 2
        is_even = len({*widths}) == 1 and 0 < last <= widths[0]
        return is_even and (is_short or is_bits) and (is_unbroken or widths[0] == 1)

    def _sections(self) -> list[Entry]:
        """Reads TSPLIB's tours or OPLib's route, and ttplab's plan.

        That plan gives each item's city, or 0.
        """
        entries: list[Entry] = []
        titles = [*TOUR_SECTION.finditer(self.text), *PLAN_SECTION.finditer(self.text)]
        for title in sorted(titles, key=re.Match.start):
            lists = self._lists_of_section(
                title.end(), "cities" if title.re is PLAN_SECTION else ""
            )
            if title.re is TOUR_SECTION:
                entries += ([tour] for tour in lists)
            elif entries and len(entries[-1]) == len(lists) == 1:
                entries[-1] += lists
            else:
                raise self._error(title.start(), "a PP_SECTION must follow a tour of its own")
        for count, (tour, *_) in zip(ROUTE_NODES.findall(self.text), entries, strict=False):
            if len(tour.numbers) < int(count):
                cause = (
                    f"ROUTE_NODES is {count}, but the file lists {len(tour.numbers)} cities; "
                    "is it truncated?"
                )
                raise fault_in(self.path, cause, tour.line)
        return entries

    def _lists_of_section(self, start: int, form: str) -> list[Listing]:
        """Returns the lists from here to the next line of text. Each may end with -1."""
        ends = (mark.search(self.text, start) for mark in (SECTION_END, KEY_LINE))
        end = min((mark.start() for mark in ends if mark), default=len(self.text))
        found = []
        for mark in TOUR_END.finditer(self.text, start, end):
            found.append(self._listing(start, mark.start(), form))
            start = mark.end()
        if not found or not WORDY_LINE.match(self.text[start:end].lstrip()):
            found.append(self._listing(start, end, form))
        return [one for one in found if len(one.numbers)] or found[:1]

    def _labelled(self) -> list[Entry]:
        """Reads lists that have labels, as the CoCo authors' solver or a dictionary prints them."""
        tours, plans = ([*label.finditer(self.text)] for label in (TOUR_LABEL, PLAN_LABEL))
        if not plans:
            return [[self._after(tour.end())] for tour in tours]
        if len(plans) != len(tours):
            cause = f"the file has {len(tours)} labelled tours, but {len(plans)} plans"
            raise self._error(tours[0].start(), cause)
        pairs = zip(tours, plans, strict=True)
        return [[self._after(tour.end()), self._after(plan.end())] for tour, plan in pairs]

    def _after(self, start: int) -> Listing:
        opening = re.compile(r"[\s(]*(?=[\[(])").match(self.text, start)
        if opening and (inner := INNER_LIST.match(self.text, opening.end())):
            return self._inside(inner)
        end = WORDY_LINE.search(self.text, start)
        return self._listing(start, end.start() if end else None)

    def _bracketed(self) -> list[Listing]:
        found, done = [], 0
        for inner in (*INNER_LIST.finditer(self.text), None):
            end = inner.start() if inner else len(self.text)
            outside = OUTSIDE_LISTS.finditer(self.text, done, end)
            found += [self._listing(*match.span()) for match in outside]
            if inner:
                found.append(self._inside(inner))
                done = inner.end()
        if not found:
            raise self._error(0, "the file has brackets, but no list")
        return found

    def _inside(self, inner: re.Match[str]) -> Listing:
        if not inner[2]:
            raise self._error(inner.start(), "the list has no closing ]; is it truncated?")
        is_competition = inner[0][0] == "[" and not re.search(r"\s", inner[1])
        return self._listing(*inner.span(1), "competition" if is_competition else "")

    def _bare(self) -> list[Listing]:
        rows = [*re.finditer(r"\S.*", self.text)]
        sizes = [len(row[0].replace(",", " ").replace(";", " ").split()) for row in rows]
        cities, head = self.cities, rows[0][0].split()
        if not cities and len(rows) > 2 and max(sizes) == 1:  # a route, with one city to a line
            return self._split_at_blank_line(rows[0].start())
        if head == [str(cities)] * 2 and cities > 1 and sizes[1:] == [3] * cities:
            return [self._edge_list(rows[1].start())]
        if head == [str(cities)] and sum(sizes[1:]) in (cities, cities + 1) and cities > 1:
            counted = self._listing(rows[1].start(), None)  # Concorde's: the count, then the tour
            if len(set(counted.numbers.tolist())) == cities:
                return [counted]
        if sizes[0] < cities and len(rows) > 1:  # a tour that runs on over several lines
            ends = np.cumsum(sizes)
            last = int(np.searchsorted(ends, cities))
            if last >= len(rows) - 1 and (len(rows) > 2 or ends[-1] in (cities, cities + 1)):
                whole = self._listing(rows[0].start(), None)
                if len(rows) > 2 or len(set(whole.numbers.tolist())) == cities:
                    return [whole]
            elif len(rows) > 2 and not (sizes[0] > 1 and len(rows) % 2 == 0 and last < 2):
                return self._split_at_blank_line(rows[0].start())
        return [self._listing(*row.span()) for row in rows]

    def _split_at_blank_line(self, start: int) -> list[Listing]:
        """Splits the numbers at a blank line, where nothing else tells the tour from its plan."""
        gaps = [*re.compile(r"\n[ \t]*\n\s*").finditer(self.text, start)]
        if len(gaps) == 1:
            return [self._listing(start, gaps[0].start()), self._listing(gaps[0].end(), None)]
        return [self._listing(start, None)]

    def _edge_list(self, start: int) -> Listing:
        """Reads linkern's form: the counts of cities and edges, then each edge with its length."""
        tails, heads, _ = self._listing(start, None).numbers.reshape(-1, 3).T
        if not np.array_equal(heads, np.roll(tails, -1)):
            raise self._error(start, "these edges do not follow each other round a tour")
        return Listing(self._line(start), tails)

    def _listing(self, start: int, end: int | None, form: str = "") -> Listing:
        part = self.text[start:end].replace(",", " ").replace(";", " ")
        words, line = part.split(), self._line(start + len(part) - len(part.lstrip()))
        word = words[0].strip("'\"") if len(words) == 1 else ""
        if BITS.fullmatch(word):
            if len(word) > 15 or word != str(int(word)) or word != words[0]:
                return Listing(line, np.frombuffer(word.encode(), np.int8) - ord("0"), "bits")
            return Listing(line, np.array([int(word)]), form, word)
        if words and not NOT_PLAIN.search(part):
            plain = scan_rows(f"{part}\n".encode(), 0)[0]
            if (top := plain.max()) <= LARGEST_NUMBER:
                return Listing(line, plain.astype(np.int8 if top <= 1 else np.int64), form)
        if words and all(word.lower() in ("true", "false") for word in words):
            return Listing(line, np.array([word.lower() == "true" for word in words], int), "bits")
        numbers = [self._whole(m[0], start + m.start()) for m in re.finditer(r"\S+", part)]
        return Listing(line, np.array(numbers, np.int64), form)

    def _whole(self, word: str, place: int) -> int:
        if word == "...":
            cause = "NumPy left out the middle of this array; print its .tolist() instead"
            raise self._error(place, cause)
        try:
            number = float(word.strip("'\"")) if word.isascii() and "_" not in word else -1.0
        except ValueError:
            number = -1.0
        if not (0 <= number <= LARGEST_NUMBER and number.is_integer()):
            raise self._error(place, f"{excerpt(word)} is not a city or item number")
        return int(number)

    def _line(self, place: int) -> int:
        """Returns the line of this place. It counts on from the last call, as files can be long."""
        start, line = self._counted if place >= self._counted[0] else (0, 1)
        self._counted = place, line + self.text.count("\n", start, place)
        return self._counted[1]

    def _error(self, place: int, cause: str) -> InputError:
        return fault_in(self.path, cause, self._line(place))
