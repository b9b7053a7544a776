from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from coco._core import Problem
from coco.support.arrays import Ints

_Totals = dict[str, float]

@final
class LinkedRoute:
    size: int
    totals: _Totals
    def __init__(self, problem: Problem, end: int) -> None: ...
    def assign(self, route: Ints, plan: NDArray[np.uint8]) -> None: ...
    def state(self) -> tuple[Ints, NDArray[np.uint8]]: ...
    def assess(
        self,
        run: Sequence[int] = (),
        after: int = ...,
        cities: Sequence[int] = (),
        price: float = ...,
        flips: Sequence[int] = (),
    ) -> tuple[_Totals, _Totals]: ...
    def assess_reversal(self, before: int, last: int) -> _Totals: ...
