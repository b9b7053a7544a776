# Each city's candidate neighbours, in one cache line.

cdef enum:
    WIDTH = 8           # candidate neighbours per city

cdef struct Neighbours:     # nearest first, padded at an infinite distance
    float distance[WIDTH]
    int city[WIDTH]
