from coco._control import Random, Stop
from coco.arrays import Ints
from coco.packing._appraiser import Appraiser
from coco.tours.candidates import Candidates

class Merger:
    def __init__(
        self, appraiser: Appraiser, candidates: Candidates, random: Random, stop: Stop
    ) -> None: ...
    def merge(self, tour: Ints, donor: Ints, most_work: float = ...) -> tuple[Ints, float]: ...
    def knots(self) -> list[set[int]]: ...
