"""Short moves at one temperature, within one region of the map. Each thread has a sweeper.

A move is accepted if it gains more than temperature * log(u), for a uniform u. The temperature is
in units of the rent of an edge *at that place in the tour*: rent rises up to tenfold on the way,
and this way all parts of the tour freeze together.
"""

from libc.math cimport log

cimport cython

from coco.support._control cimport Random, Stop
from coco.annealing._local_judge cimport LocalJudge
from coco.annealing._proposals cimport Proposals, Reach
from coco.annealing._track cimport Track

import numpy as np

cdef enum:
    RELOCATION_EVERY = 3    # proposals; the others are chains
    BATCH = 256             # proposals of one kind in a row, which the processor predicts better
    DRAWS = 1024            # tabulated values of log(u)
    WORK = 90               # per proposal
cdef double LOCAL_HEAT = 0.8    # the share of the temperature that follows the local rent

cdef float LOG_UNIFORM[DRAWS]
for _index in range(DRAWS):
    LOG_UNIFORM[_index] = log((_index + 0.5) / DRAWS)


@cython.final
cdef class Sweeper:
    def __init__(self, Track track, table, Random random, Stop stop):
        self.track, self.random, self.stop = track, random, stop
        self.judge, self.proposals = LocalJudge(track), Proposals(track, table, random)
        self.own = np.arange(track.cities, dtype=np.intc)
        # Deep, greedy chains with a strict gain criterion did best at every size measured.
        self.reach = Reach(depth=8, draws=4, slack=-0.05, hope=4, least_span=0,
                           most_subtour=self.judge.carry_limit, patch_tries=10)

    def sweep_region(self, region_of, int region, own, double temperature, int sweeps,
                     bint may_repick):
        """Returns the work done."""
        cdef long long before = self.judge.work
        self.judge.region_of, self.judge.region, self.own = region_of, region, own
        self.judge.may_repick = may_repick
        with nogil:
            self.run(temperature, sweeps)
        return self.judge.work - before

    cdef void run(self, double temperature, int sweeps) noexcept nogil:
        # Cities that are near in memory are near on the map, so what is read is in the cache.
        cdef int batch, _step, city, count = self.own.shape[0]
        cdef int size = min(BATCH, count), index = self.random.below(count)
        cdef bint relocates
        cdef double threshold
        for batch in range(sweeps * count // size):
            relocates = self.random.below(RELOCATION_EVERY) == 0
            for _step in range(size):
                index = index + 1 if index + 1 < count else 0
                city = self.own[index]
                threshold = drawn_threshold(self, city, temperature)
                if relocates:
                    self.proposals.relocate(city, threshold, self.judge)
                else:
                    self.proposals.chain(city, threshold, &self.reach, self.judge)
            self.proposed += size
            self.judge.work += WORK * size
            if batch % 8 == 7 and self.stop.reached():
                break

    cdef double threshold(self, int city, double temperature) noexcept nogil:
        return drawn_threshold(self, city, temperature)


cdef inline double drawn_threshold(Sweeper self, int city, double temperature) noexcept nogil:
    return temperature * LOG_UNIFORM[self.random.bits() % DRAWS] * (
        LOCAL_HEAT * self.track.visits[city].pace + (1 - LOCAL_HEAT) * self.track.mean_pace)
