cimport cython

from coco.support._control cimport Padding, Random, Stop
from coco.annealing._chains cimport Chains, Reach
from coco.annealing._global_judge cimport GlobalJudge, Trial
from coco.annealing._moves cimport Exchange
from coco.annealing._linked_tour cimport Judge

cdef enum:
    LONG_BATCH = 32     # proposals in flight
    LONG_WORK = 150     # per proposal
    MOST_FOUND = 128    # moves that one thread keeps until they are applied


@cython.final
cdef class Proposer(Judge):
    cdef GlobalJudge global_judge
    cdef Chains chains
    cdef Reach reach
    cdef Stop stop
    cdef Trial trial
    cdef Exchange found[MOST_FOUND]
    cdef double thresholds[MOST_FOUND]
    cdef int found_count
    cdef Padding behind


cdef inline int propose_batch(Chains chains, const Reach* reach, double temperature,
                              Judge judge) noexcept nogil:
    # Starts long chains at random cities. Returns how many the judge accepted.
    cdef int cities[LONG_BATCH]
    cdef int k, size = min(<int>LONG_BATCH, 1 + chains.linked.cities // 16)
    judge.work += LONG_WORK * size
    for k in range(size):
        cities[k] = chains.random.below(chains.linked.cities)
    return chains.propose(cities, size, temperature, reach, judge)
