"""Short moves at one temperature, within one region of the map. Each thread has a sweeper."""

from libc.stdint cimport uint64_t

cimport cython

from coco.support._control cimport Random, Stop
from coco.annealing._chains cimport MOST_CHAINS, Chains, Reach
from coco.annealing._neighbours cimport WIDTH
from coco.annealing._relocations cimport relocate

import numpy as np

cdef enum:
    BATCH = 96              # proposals in flight, at most MOST_CHAINS
    STRIDE = 3              # cities between them, so that few of them meet
    RELOCATION_EVERY = 3    # one batch in so many is of relocations; the others are of chains
    WORK = 90               # per proposal


@cython.final
cdef class Sweeper:
    def __init__(self, LinkedTour linked, table, Random random, Stop stop):
        self.linked, self.random, self.stop = linked, random, stop
        self.judge, self.chains = LocalJudge(linked), Chains(linked, table, random)
        self.judge.may_repick = True
        self.own = np.arange(linked.cities, dtype=np.intc)
        # Deep, greedy chains with a strict gain criterion did best at every size measured.
        self.reach = Reach(depth=8, slack=-0.05, allowance=4, least_span=0,
                           most_subtour=self.judge.carry_limit, patch_tries=10)

    def sweep_region(self, region_of, int region, own, double temperature, double work):
        """Sweeps the cities in `own` until that much work is done. Returns the work done."""
        cdef long long before = self.judge.work
        self.judge.region_of, self.judge.region, self.own = region_of, region, own
        cdef unsigned char[::1] own_slots = np.zeros(self.linked.cities, np.uint8)
        cdef int index, slot, city, other
        self.chains.own_slots = own_slots
        with nogil:
            for index in range(self.own.shape[0]):
                city = self.own[index]
                for slot in range(WIDTH):
                    other = self.chains.neighbours[city].city[slot]
                    own_slots[city] |= (self.judge.region_of[other] == region) << slot
            self.run(temperature, 1 + <int>(work / WORK / self.own.shape[0]), work)
        return self.judge.work - before

    cdef void run(self, double temperature, int sweeps, double work) noexcept nogil:
        # Cities that are near in memory are near on the map, so what is read is in the cache.
        cdef int cities[MOST_CHAINS]
        cdef const int* own = &self.own[0]
        cdef int batch, step, index, length, count = self.own.shape[0]
        cdef int stride = min(<int>STRIDE, count), size = min(<int>BATCH, count // stride)
        cdef int first = self.random.below(count)
        cdef double end = self.judge.work + work
        cdef uint64_t bits
        for batch in range(sweeps * count // size):
            index = first + batch % stride
            for step in range(size):
                index -= count if index >= count else 0
                cities[step], index = own[index], index + stride
            if batch % stride == stride - 1:
                first = (first + size * stride) % count
            if self.random.below(RELOCATION_EVERY):
                self.chains.propose(cities, size, temperature, &self.reach, self.judge)
            else:
                bits = self.random.bits()
                length = 1 + (bits & 1) + (bits & 3 == 3) + (bits & 7 == 7)
                for step in range(size):
                    bits = self.random.bits()
                    relocate(self.linked, &self.chains.neighbours[0], bits >> 32, cities[step],
                             length, self.linked.threshold(cities[step], temperature, bits),
                             self.judge)
            self.proposed += size
            self.judge.work += WORK * size
            if self.judge.work >= end or batch % 32 == 31 and self.stop.reached():
                break
