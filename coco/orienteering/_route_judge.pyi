from typing import final

import numpy as np
from numpy.typing import NDArray

from coco.orienteering._linked_route import LinkedRoute
from coco.support._control import Random
from coco.support.arrays import Ints

def penalty_between(limit: dict[str, float], old: float, new: float) -> float: ...

@final
class RouteJudge:
    work: int
    accepted: int
    best_gain: float
    def __init__(self, linked: LinkedRoute, random: Random) -> None: ...
    def start(
        self,
        route: Ints,
        plan: NDArray[np.uint8],
        prices: tuple[float, float] = (0, 0),
        stiffness: float = 1.0,
    ) -> None: ...
    def minimise_time(self, is_soft: bool) -> None: ...
    def best(self) -> tuple[Ints, NDArray[np.uint8]]: ...
    @property
    def prices(self) -> tuple[float, float]: ...
