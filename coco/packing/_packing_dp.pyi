from typing import final

from coco._core import Route
from coco.support._control import Stop
from coco.support.arrays import Floats

@final
class PackingDP:
    bound: float
    is_out_of_room: bool
    def __init__(self, route: Route) -> None: ...
    def refer_to(self, loads: Floats, capacity_price: float = ...) -> float: ...
    def reserve(self, width: int) -> None: ...
    def improve(self, width: int, stop: Stop) -> float: ...
