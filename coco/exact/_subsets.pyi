from typing import final

from coco._core import Problem
from coco.support._control import Stop
from coco.support.arrays import Bools

@final
class Subsets:
    is_out_of_room: bool
    def __init__(self, problem: Problem, levels: int, room: int) -> None: ...
    def upper_bound(self, stop: Stop) -> float | None: ...
    def reach(self, target: float, stop: Stop) -> tuple[list[int], Bools] | None: ...
