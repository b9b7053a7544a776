from typing import final

from coco.support.arrays import Floats, Ints

@final
class KdTree:
    def __init__(self, coordinates: Floats) -> None: ...
    def pairs(self, nearest: int, by_quadrant: bool = ...) -> tuple[Ints, Ints]: ...
