import numpy as np
from numpy.typing import NDArray

from coco.support.arrays import Ints

class Sweeper:
    proposed: int
    def sweep_region(
        self,
        region_of: NDArray[np.uint16],
        region: int,
        own: Ints,
        temperature: float,
        work: float,
    ) -> int: ...
