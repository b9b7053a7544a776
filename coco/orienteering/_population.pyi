from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from coco._core import Problem
from coco.support.arrays import Floats, Ints

def links_of(route: Ints, cities: int) -> Ints: ...

@final
class Population:
    size: int
    totals_array: NDArray[np.void]
    time: dict[str, float]
    load: dict[str, float]
    rate: float
    def __init__(
        self, problem: Problem, routes: Sequence[Ints], plans: Sequence[NDArray[np.uint8]]
    ) -> None: ...
    def member(self, member: int) -> tuple[Ints, NDArray[np.uint8]]: ...
    def fitnesses(self) -> Floats: ...
    def commit(self) -> int: ...
