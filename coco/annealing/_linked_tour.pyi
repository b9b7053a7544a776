from typing import Any

from numpy.typing import NDArray

from coco._core import Problem, Route
from coco.packing._prices import Prices

class LinkedTour:
    mean_edge: float
    mean_pace: float
    def __init__(self, problem: Problem) -> None: ...
    def take(self, route: Route, prices: Prices) -> None: ...
    def snapshot(self) -> tuple[NDArray[Any], NDArray[Any]]: ...

class Judge: ...
