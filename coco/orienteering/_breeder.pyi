from typing import final

from coco._core import Problem
from coco.orienteering._population import Population
from coco.support._control import Random, Stop
from coco.support.arrays import Ints

@final
class Breeder:
    def __init__(
        self, problem: Problem, end: int, table: object, random: Random, stop: Stop
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def measure(self, population: Population) -> None: ...
    def cross(self, population: Population, members: Ints, donors: Ints) -> None: ...
