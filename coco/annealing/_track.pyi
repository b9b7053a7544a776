from typing import Any

from numpy.typing import ArrayLike, NDArray

from coco._core import Problem, Route
from coco.arrays import Ints

class Track:
    mean_edge: float
    mean_pace: float
    work: int
    def __init__(self, problem: Problem) -> None: ...
    def take(self, route: Route, prices: ArrayLike) -> None: ...
    def snapshot(self) -> tuple[NDArray[Any], Ints, NDArray[Any]]: ...

class Judge: ...
