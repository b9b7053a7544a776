cimport cython

from coco.support._control cimport Padding, Random, Stop
from coco.annealing._chains cimport Chains, Reach
from coco.annealing._local_judge cimport LocalJudge
from coco.annealing._linked_tour cimport LinkedTour


@cython.final
cdef class Sweeper:
    cdef LinkedTour linked
    cdef readonly LocalJudge judge
    cdef Chains chains
    cdef Random random
    cdef Stop stop
    cdef Reach reach
    cdef const int[::1] own         # the cities of its region
    cdef readonly long long proposed
    cdef Padding behind

    cdef void run(self, double temperature, int sweeps, double work) noexcept nogil
