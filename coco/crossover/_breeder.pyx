"""Lets one tour take a feature from another: the best of its EAX children with one AB-cycle."""

from libc.math cimport INFINITY

cimport cython

from coco._control cimport Stop
from coco._core cimport Route
from coco.packing._appraiser cimport Appraiser
from coco.crossover._edge_assembly cimport EdgeAssembly

import numpy as np


@cython.final
cdef class Breeder:
    cdef Appraiser appraiser
    cdef EdgeAssembly assembly
    cdef Stop stop

    def __init__(self, Appraiser appraiser, EdgeAssembly assembly, Stop stop):
        self.appraiser, self.assembly, self.stop = appraiser, assembly, stop

    def best_child(self, const int[::1] tour, double value, const int[::1] donor, int children):
        """The best of at most that many children and its value, or None if none beats `value`."""
        cdef Route route = self.appraiser.route
        cdef int[::1] best = np.empty_like(tour)
        cdef int k, cycle, cities = route.problem.cities
        cdef double found, best_value = value
        with nogil:
            self.assembly.split(&tour[0], &donor[0])
            self.appraiser.work += 5000 + 30 * cities
            if self.assembly.cycles and not self.appraiser.is_exact:
                self.appraiser.value_of(&tour[0], -INFINITY)
                self.appraiser.calibrate()
            for cycle in range(self.assembly.cycles):
                # Selection sampling: each cycle is as likely as any other.
                if self.assembly.random.below(self.assembly.cycles - cycle) >= children:
                    continue
                if self.stop.reached():
                    break
                children -= 1
                self.assembly.copy_parent()
                self.assembly.swap(cycle)
                self.assembly.finish()
                found = self.appraiser.value_of(&self.assembly.members[0], best_value)
                if found > best_value + route.noise():
                    best_value = found
                    for k in range(cities):
                        best[k] = route.tour[k]
        return (np.asarray(best), best_value) if best_value > value else None
