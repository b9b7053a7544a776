from coco._control import Stop
from coco.arrays import Ints
from coco.crossover._edge_assembly import EdgeAssembly
from coco.packing._appraiser import Appraiser

class Breeder:
    def __init__(self, appraiser: Appraiser, assembly: EdgeAssembly, stop: Stop) -> None: ...
    def best_child(
        self, tour: Ints, value: float, donor: Ints, children: int
    ) -> tuple[Ints, float] | None: ...
