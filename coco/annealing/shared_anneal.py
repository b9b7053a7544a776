"""One anneal on several threads.

In each round, every thread sweeps a region of the map, and the regions keep changing. A move across
a border has to wait until that border lies elsewhere. Then all threads search for long moves, and
one applies them. Each thread draws its own random numbers, so timing has no say in the result.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

from coco.annealing._annealer import Annealer
from coco.annealing.regions import Partition
from coco.support._control import Random
from coco.support.background import Helper

# Repacking and applying long moves are serial, so rounds are longer than one thread's.
ROUND_WORK = 6000  # per city: about 30 sweeps
LEAST_ROUND_WORK = 500  # per city, in a hurry
WORK_PER_LONG_MOVE = 80  # per city: a round applies at most one long move for each such amount
LONG_SHARE_FACTOR = 0.5  # on one thread's share for long moves, which also pays for its repacking
LONG_TURNS = 4  # of proposing and applying. A move may spoil others that were found in its turn.


class SharedAnneal:
    """The threads of one anneal. Use it as a context: leaving it ends them."""

    def __init__(
        self, annealer: Annealer, seeds: Sequence[int], partitions: Sequence[Partition]
    ) -> None:
        self._annealer, self._partitions = annealer, cycle(partitions)
        self._cities = len(partitions[0].region_of)
        randoms = [Random(seed) for seed in seeds]
        self._sweepers = [annealer.new_sweeper(random) for random in randoms]
        self._proposers = [annealer.new_proposer(random) for random in randoms]
        self._credit = 0.0  # the work that long moves are owed

    def __enter__(self) -> "SharedAnneal":
        self._helpers = [Helper() for _ in self._sweepers[1:]]
        return self

    def __exit__(self, *_: object) -> None:
        for helper in self._helpers:
            helper.dismiss()

    def anneal(self, work: float, temperature: float) -> None:
        """Makes one round, in which all threads together do at most about that much work."""
        annealer = self._annealer
        per_city = min(max(work / self._cities, LEAST_ROUND_WORK), ROUND_WORK)
        temperature *= annealer.linked.mean_edge
        swept = self._sweep(temperature, per_city * self._cities)
        self._credit += LONG_SHARE_FACTOR * annealer.long_share * swept
        proposed = self._move_long(annealer.long_heat * temperature, per_city / WORK_PER_LONG_MOVE)
        annealer.end_shared_round(swept + proposed)

    def on_all_threads(self, task: Callable[[int], int]) -> int:
        """Calls the task with each thread's number, and returns the sum of the results."""
        others = [one.submit(partial(task, k)) for k, one in enumerate(self._helpers, 1)]
        return task(0) + sum(other.result() for other in others)

    def _sweep(self, temperature: float, work: float) -> int:
        """Gives each region the same work, so that none waits for another. Returns the work."""
        partition, part = next(self._partitions), work / len(self._sweepers)
        return self.on_all_threads(
            lambda region: self._sweepers[region].sweep_region(
                partition.region_of, region, partition.members[region], temperature, part
            )
        )

    def _move_long(self, temperature: float, wanted: float) -> int:
        """Makes about that many long moves, if the credit lasts. Returns the proposers' work."""
        before, proposed, threads = self._annealer.work, 0, len(self._proposers)
        self._annealer.prepare_long_moves()
        for _ in range(LONG_TURNS):
            work = (self._credit - proposed) / threads
            if wanted < 1 or work <= 0:
                break
            proposed += self._propose(work, math.ceil(wanted / threads), temperature)
            wanted -= sum(proposer.apply() for proposer in self._proposers)
        self._credit -= proposed + self._annealer.work - before
        return proposed

    def _propose(self, work: float, wanted: int, temperature: float) -> int:
        return self.on_all_threads(lambda k: self._proposers[k].propose(work, wanted, temperature))
