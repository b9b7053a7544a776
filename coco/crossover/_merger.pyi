from typing import final

from coco.crossover._edge_assembly import EdgeAssembly
from coco.packing._estimator import Estimator
from coco.support._control import Stop
from coco.support.arrays import Ints

@final
class Merger:
    def __init__(self, estimator: Estimator, assembly: EdgeAssembly, stop: Stop) -> None: ...
    def merge(self, tour: Ints, donor: Ints, most_work: float = ...) -> tuple[Ints, float]: ...
    def groups(self) -> list[set[int]]: ...
