"""From pairs of cities to lists of neighbours, by the instance's own distances."""

from libc.math cimport INFINITY

from coco._core cimport Problem

import numpy as np

cdef enum:
    LONG_ROW = 64  # a hub's list is not sorted by insertion


def lengths_of(Problem problem, const Py_ssize_t[::1] tails, const Py_ssize_t[::1] heads):
    cdef double[::1] lengths = np.empty(tails.shape[0])
    cdef Py_ssize_t k
    with nogil:
        for k in range(tails.shape[0]):
            lengths[k] = problem.distance(tails[k], heads[k])
    return np.asarray(lengths)


def neighbour_lists(Problem problem, const Py_ssize_t[::1] tails, const Py_ssize_t[::1] heads):
    """Returns (first, cities, lengths), with each pair in both directions, nearest first."""
    degrees = np.bincount(np.concatenate([tails, heads]), minlength=problem.cities)
    cdef int[::1] end = (np.cumsum(degrees) - degrees).astype(np.intc)
    cdef int[::1] first = np.zeros(problem.cities + 1, np.intc)
    cdef int[::1] listed_by = np.full(problem.cities, -1, np.intc)
    cdef int[::1] cities = np.empty(2 * tails.shape[0], np.intc)
    cdef double[::1] lengths = np.empty(2 * tails.shape[0])
    cdef int k, city, other, slot, count = 0
    cdef double length
    with nogil:
        for k in range(tails.shape[0]):
            cities[end[tails[k]]], cities[end[heads[k]]] = heads[k], tails[k]
            end[tails[k]] += 1
            end[heads[k]] += 1
        for city in range(problem.cities):
            for k in range(end[city - 1] if city else 0, end[city]):
                other, slot = cities[k], count
                if listed_by[other] == city:
                    continue
                listed_by[other], length = city, problem.distance(city, other)
                while first[city] < slot and count - slot < LONG_ROW and lengths[slot - 1] > length:
                    cities[slot], lengths[slot] = cities[slot - 1], lengths[slot - 1]
                    slot -= 1
                cities[slot], lengths[slot] = other, length
                count += 1
            first[city + 1] = count
    all_cities, all_lengths = np.array(cities[:count]), np.array(lengths[:count])
    for city in np.flatnonzero(np.diff(first) > LONG_ROW):
        row = slice(first[city], first[city + 1])
        order = np.argsort(all_lengths[row], kind="stable")
        all_cities[row], all_lengths[row] = all_cities[row][order], all_lengths[row][order]
    return np.asarray(first), all_cities, all_lengths


def closest_pairs(Problem problem, int nearest, among=None):
    """Pairs each city with its `nearest` closest others, found among all cities or `among`."""
    among = np.arange(problem.cities) if among is None else among
    cdef const Py_ssize_t[::1] cities = among
    cdef int place, other, _step, slot, count = cities.shape[0]
    nearest = min(nearest, count - 1)
    cdef Py_ssize_t[:, ::1] heads = np.zeros((count, nearest + 1), np.intp)
    cdef double[::1] reach = np.empty(nearest + 1)
    cdef double length
    with nogil:
        for place in range(count):
            reach[:] = INFINITY
            # Starting after the city spreads ties, which would otherwise all choose city 0.
            other = place
            for _step in range(count - 1):
                other = other + 1 if other + 1 < count else 0
                length, slot = problem.distance(cities[place], cities[other]), nearest
                while slot and length < reach[slot - 1]:
                    reach[slot], heads[place, slot] = reach[slot - 1], heads[place, slot - 1]
                    slot -= 1
                reach[slot], heads[place, slot] = length, cities[other]
    return np.repeat(among, nearest), np.asarray(heads)[:, :nearest].ravel()
