"""A user's module."""

import os
import time

ITEMS = int(os.environ.get("ITEMS", "4"))


def in_order(instance, *, time_limit, seed):
    while seed == 2 and os.path.exists("hold"):
        time.sleep(0.01)
    return range(5), [0] * ITEMS
