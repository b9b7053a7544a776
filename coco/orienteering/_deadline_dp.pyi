from typing import final

from coco.packing._packing_dp import PackingDP
from coco.support._control import Stop
from coco.support.arrays import Bools

@final
class DeadlineDP:
    def __init__(self, dp: PackingDP, rate: float) -> None: ...
    @property
    def bound(self) -> float: ...
    def search(self, floor: float, width: int, stop: Stop) -> tuple[Bools | None, float]: ...
