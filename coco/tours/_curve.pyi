import numpy as np
from numpy.typing import NDArray

from coco.support.arrays import Floats

def curve_places(points: Floats) -> NDArray[np.uint64]: ...
