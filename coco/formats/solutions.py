"""Reading competition solution files, and tours from those or from TSPLIB .tour files."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coco.arrays import Bools, Ints
from coco.checks import first_repeat, first_true
from coco.errors import InfeasibleError, InputError, excerpt, located
from coco.files import PathLike
from coco.formats.text import read_blocks, read_text
from coco.instance import Instance
from coco.solution import Solution, check_tour, evaluate

# A file may hold this many characters per city and item, and this many besides.
CHARACTERS_PER_NUMBER = 32
FREE_CHARACTERS = 1 << 20
TOUR_SECTION = re.compile(r"^[ \t]*TOUR[ _]SECTION[ \t:]*", re.IGNORECASE | re.MULTILINE)
TOUR_END = re.compile(r"-1\b|EOF", re.IGNORECASE)
COMMENT_LINE = re.compile(r"^[ \t]*#.*", re.MULTILINE)
BRACKETED = re.compile(r"\s*(\[[^\[\]]*\]?|[^\[\n]+)")
NOT_A_NUMBER = re.compile(r"[^0-9\s,]|[0-9]{16}")

TourSource = Solution | PathLike | ArrayLike


@dataclass(frozen=True)
class NumberList:
    line: int
    numbers: Ints


def read_solution(path: PathLike, instance: Instance) -> Solution:
    """Read a competition file: the tour, then the picked items by the instance's numbers.

    A faulty tour or item list raises `InfeasibleError`. The capacity is left to `evaluate`.
    """
    return _solution(path, instance, *_both_lists(path, instance))


def read_feasible(path: PathLike, instance: Instance) -> Solution:
    """Like `read_solution`, but too heavy a plan is also refused, with its line."""
    tour, items = _both_lists(path, instance)
    solution = _solution(path, instance, tour, items)
    with _blaming(path, items.line):
        evaluate(instance, solution)
    return solution


def as_start(source: TourSource, instance: Instance) -> tuple[Ints, Bools | None]:
    """The checked tour, and the plan if there is one, of a solution, a tour or a file of either."""
    cities = len(instance.coordinates)
    if isinstance(source, str | os.PathLike):
        if len(_read_lists(source, instance)) == 1:
            return as_tour(source, instance), None
        source = read_feasible(source, instance)
    if isinstance(source, Solution):
        return check_tour(source.tour, cities), source.plan
    return check_tour(source, cities), None


def as_tour(source: TourSource, instance: Instance) -> Ints:
    """Like `as_start`, but any plan is ignored, and the tour may be in any rotation."""
    if not isinstance(source, str | os.PathLike):
        return as_start(source, instance)[0]
    tour = _read_lists(source, instance)[0]
    with _blaming(source, tour.line):
        return check_tour(tour.numbers, len(instance.coordinates), first_number=1)


def _solution(path: PathLike, instance: Instance, tour: NumberList, items: NumberList) -> Solution:
    with _blaming(path, tour.line):
        cities = check_tour(tour.numbers, len(instance.coordinates), first_number=1)
        if tour.numbers[0] != 1:
            raise InfeasibleError(f"the tour starts at city {tour.numbers[0]}, not at city 1")
    with _blaming(path, items.line):
        if (index := first_true(~np.isin(items.numbers, instance.item_numbers))) is not None:
            raise InfeasibleError(f"the instance has no item {items.numbers[index]}")
        if (index := first_repeat(items.numbers)) is not None:
            raise InfeasibleError(f"item {items.numbers[index]} is picked twice")
    return Solution(cities, np.isin(instance.item_numbers, items.numbers), instance.item_numbers)


def _both_lists(path: PathLike, instance: Instance) -> list[NumberList]:
    if len(lists := _read_lists(path, instance)) == 1:
        cause = "no list of picked items follows the tour; write [] for none"
        raise InputError(located(path, lists[0].line, cause))
    return lists


def _read_lists(path: PathLike, instance: Instance) -> list[NumberList]:
    """The tour, and the picked items if the file has them."""
    size = len(instance.coordinates) + len(instance.profits)
    limit = FREE_CHARACTERS + CHARACTERS_PER_NUMBER * size
    text = read_text(path, read_blocks(path), limit, "a solution of this instance")
    text = COMMENT_LINE.sub("", text).rstrip().rstrip("\x1a")
    if section := TOUR_SECTION.search(text):
        end = TOUR_END.search(text, section.end())
        return [_numbers(path, text, section.end(), end.start() if end else len(text))]
    if "[" not in text and text.strip().count("\n") > 1:  # a bare tour, one city per line
        return [_numbers(path, text, 0, len(text))]
    lists: list[NumberList] = []
    for match in BRACKETED.finditer(text):
        start, stop = match.span(1)
        line = text.count("\n", 0, start) + 1
        if len(lists) == 2:
            raise InputError(located(path, line, f"{excerpt(match[1])} follows the picked items"))
        if match[1].startswith("["):
            if not match[1].endswith("]"):
                raise InputError(located(path, line, "the list has no closing ]; is it truncated?"))
            start, stop = start + 1, stop - 1
        lists.append(_numbers(path, text, start, stop))
    if not lists:
        raise InputError(located(path, 1, "the file is empty"))
    return lists


def _numbers(path: PathLike, text: str, start: int, stop: int) -> NumberList:
    part = text[start:stop].replace(",", " ")
    if fault := NOT_A_NUMBER.search(part):
        word = next(word for word in part.split() if NOT_A_NUMBER.search(word))
        line = text.count("\n", 0, start + fault.start()) + 1
        raise InputError(located(path, line, f"{excerpt(word)} is not a city or item number"))
    return NumberList(text.count("\n", 0, start) + 1, np.array(part.split(), np.int64))


@contextmanager
def _blaming(path: PathLike, line: int) -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        raise InfeasibleError(located(path, line, str(error))) from None
