"""A quick order, for keys whose last digits do not matter."""

import numpy as np

from coco.support.arrays import Floats, Ints

LARGEST = np.finfo(float).max
FEWEST_FOR_TAGS = 2000


def rough_order(keys: Floats) -> Ints:
    """Does what `np.argsort` does, but keys that agree to about eight digits count as equal.

    There must be no NaN.

    Each key's index replaces its last bits, as sorting values is several times as quick.
    """
    if len(keys) < FEWEST_FOR_TAGS:
        return np.argsort(keys)
    mask = (1 << len(keys).bit_length()) - 1
    tagged = np.clip(keys, -LARGEST, LARGEST)
    bits = tagged.view(np.int64)
    bits &= ~mask
    bits |= np.arange(len(keys))
    tagged.sort()
    bits &= mask
    return bits.astype(np.intp, copy=False)
