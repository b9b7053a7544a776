from typing import final

import numpy as np
from numpy.typing import NDArray

from coco._core import Problem
from coco.support.arrays import Floats, Ints

@final
class Subsequences:
    work: int
    def __init__(
        self,
        problem: Problem,
        neighbours: object,
        stops: Ints,
        worth: Floats,
        pace: Floats,
        rent: float,
        is_old: NDArray[np.uint8],
    ) -> None: ...
    def at_price(self, price: float) -> tuple[float, float, Ints]: ...
    def within(self, limit: float, wanted: float, step: float, width: int) -> Ints | None: ...

def needed_stops(problem: Problem, stops: Ints, is_idle: NDArray[np.uint8]) -> Ints: ...
def with_outsiders(problem: Problem, neighbours: object, route: Ints, outsiders: Ints) -> Ints: ...
