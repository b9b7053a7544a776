from collections.abc import Iterator
from typing import final

from coco._core import Problem
from coco.support._control import Random
from coco.support.arrays import Floats, Ints

@final
class RouteAssembly:
    def __init__(self, problem: Problem, end: int, table: object, random: Random) -> None: ...
    def children(
        self, links_a: Ints, links_b: Ints, worth: Floats, rate: Floats
    ) -> Iterator[tuple[list[int], Ints | None]]: ...
