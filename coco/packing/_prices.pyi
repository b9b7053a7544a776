from typing import final

from numpy.typing import ArrayLike

from coco._core import Route

FINE_PRICES: float

@final
class Prices:
    route: Route
    price: ArrayLike
    start_price: float
    capacity_price: float
    shots: int
    def __init__(self, route: Route) -> None: ...
    def pack(self, precision: float = ...) -> None: ...
    def optimistic_value_of(self, tour: ArrayLike) -> float: ...
