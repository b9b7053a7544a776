from typing import Any, final

from numpy.typing import NDArray
from typing_extensions import disjoint_base

from coco._core import Problem, Route
from coco.packing._prices import Prices

@final
class LinkedTour:
    mean_edge: float
    mean_pace: float
    def __init__(self, problem: Problem) -> None: ...
    def take(self, route: Route, prices: Prices) -> None: ...
    def snapshot(self) -> tuple[NDArray[Any], NDArray[Any]]: ...

@disjoint_base
class Judge:
    def __init__(self, linked: LinkedTour) -> None: ...
