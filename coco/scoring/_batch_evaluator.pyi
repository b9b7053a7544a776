from typing import Any

from numpy.typing import NDArray

from coco._core import Problem
from coco.support.arrays import Floats, Ints

class BatchEvaluator:
    def __init__(self, problem: Problem) -> None: ...
    def measure(self, tours: Ints, plans: NDArray[Any]) -> tuple[Floats, int]: ...
