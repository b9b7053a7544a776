from coco._control import Random, Stop
from coco.arrays import Ints
from coco.packing._appraiser import Appraiser
from coco.tours.candidates import Candidates

class Breeder:
    def __init__(
        self, appraiser: Appraiser, candidates: Candidates, random: Random, stop: Stop
    ) -> None: ...
    def best_child(
        self, tour: Ints, value: float, donor: Ints, children: int
    ) -> tuple[Ints, float] | None: ...
