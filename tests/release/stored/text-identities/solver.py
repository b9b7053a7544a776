"""A user's module."""

import time

START = time.time()
STEP = 1


def in_order(instance, *, time_limit, seed, items):
    assert START > 0
    return range(0, 5, STEP), [0] * items
