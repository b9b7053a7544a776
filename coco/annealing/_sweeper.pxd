cimport cython

from coco.support._control cimport Random, Stop
from coco.annealing._local_judge cimport LocalJudge
from coco.annealing._proposals cimport Proposals, Reach
from coco.annealing._track cimport Track


@cython.final
cdef class Sweeper:
    cdef Track track
    cdef readonly LocalJudge judge
    cdef Proposals proposals
    cdef Random random
    cdef Stop stop
    cdef Reach reach
    cdef const int[::1] own         # the cities of its region
    cdef readonly long long proposed

    cdef void run(self, double temperature, int sweeps) noexcept nogil
    cdef double threshold(self, int city, double temperature) noexcept nogil
