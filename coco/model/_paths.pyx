"""Passes over a whole matrix of distances: shortest paths, a spanning tree, and its sizes."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np

cdef union Number:
    double value
    uint64_t bits


def grow_tree(const double[:, ::1] matrix, int root, double missing, bint by_path):
    """Dijkstra's tree `by_path`, or else Prim's, of the entries below `missing`.

    Returns each city's parent, and its distance from the root or the length of its edge.
    """
    cdef int _step, city, other, nearest, cities = matrix.shape[0]
    cdef double[::1] reach = np.full(cities, np.inf), waiting = np.full(cities, np.inf)
    cdef Py_ssize_t[::1] parent = np.full(cities, root, np.intp)
    cdef unsigned char[::1] is_done = np.zeros(cities, np.uint8)
    cdef double base, least
    with nogil:
        nearest, least = root, 0
        for _step in range(cities):
            if least == INFINITY:
                break
            city, base = nearest, least if by_path else 0
            reach[city], waiting[city], is_done[city], least = least, INFINITY, True, INFINITY
            for other in range(cities):
                if ((matrix[city, other] < missing) & (base + matrix[city, other] < waiting[other])
                        & (not is_done[other])):
                    waiting[other], parent[other] = base + matrix[city, other], city
                if waiting[other] < least:
                    nearest, least = other, waiting[other]
    return np.asarray(parent), np.asarray(reach)


def octaves(const double[:, ::1] matrix):
    """For each power of two with positive entries: the least, the greatest, and their count."""
    table = np.tile([np.inf, 0, 0], (2048, 1))
    cdef double[:, ::1] found = table
    cdef Py_ssize_t a, b, octave
    cdef Number number
    with nogil:
        for a in range(matrix.shape[0]):
            for b in range(a):
                number.value = matrix[a, b]
                if number.value > 0:
                    octave = number.bits >> 52
                    found[octave, 0] = min(found[octave, 0], number.value)
                    found[octave, 1] = max(found[octave, 1], number.value)
                    found[octave, 2] += 1
    return table[table[:, 2] > 0].T
