from typing import final

import numpy as np
from numpy.typing import NDArray

from coco.annealing._linked_tour import LinkedTour
from coco.support._control import Random, Stop
from coco.support.arrays import Ints

@final
class Sweeper:
    def __init__(self, linked: LinkedTour, table: object, random: Random, stop: Stop) -> None: ...
    proposed: int
    def sweep_region(
        self,
        region_of: NDArray[np.uint16],
        region: int,
        own: Ints,
        temperature: float,
        work: float,
    ) -> int: ...
