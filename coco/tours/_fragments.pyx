"""Greedy matching: grow path fragments from short edges until one path is left."""

cimport cython

import numpy as np


@cython.final
cdef class Fragments:
    cdef int[:, ::1] linked     # by city: its neighbours so far
    cdef int[::1] degree
    cdef int[::1] other_end     # by city at the end of a fragment
    cdef readonly int count

    def __init__(self, int cities):
        self.linked = np.full((cities, 2), -1, np.intc)
        self.degree = np.zeros(cities, np.intc)
        self.other_end = np.arange(cities, dtype=np.intc)
        self.count = cities

    def ends(self):
        return np.flatnonzero(np.asarray(self.degree) < 2)

    def join(self, const Py_ssize_t[::1] tails, const Py_ssize_t[::1] heads):
        """Adds, in order, each edge that links the ends of two different fragments."""
        cdef Py_ssize_t edge
        cdef int a, b, far_a, far_b
        with nogil:
            for edge in range(tails.shape[0]):
                a, b = tails[edge], heads[edge]
                if a == b or self.degree[a] == 2 or self.degree[b] == 2 or self.other_end[a] == b:
                    continue
                self.linked[a, self.degree[a]] = b
                self.linked[b, self.degree[b]] = a
                self.degree[a] += 1
                self.degree[b] += 1
                far_a, far_b = self.other_end[a], self.other_end[b]
                self.other_end[far_a], self.other_end[far_b] = far_b, far_a
                self.count -= 1

    def path(self):
        """Returns the cities in order, once a single fragment is left."""
        cdef int[::1] path = np.zeros(self.degree.shape[0], np.intc)
        cdef int k, previous = -1, city = self.ends()[0]
        with nogil:
            for k in range(path.shape[0]):
                path[k] = city
                previous, city = city, self.linked[city, <int>(self.linked[city, 0] == previous)]
        return np.asarray(path)
