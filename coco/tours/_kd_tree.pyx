"""Near neighbours in the plane, from a k-d tree. It needs no import, so it is ready at once.

The nearest point in each of the four quadrants links clusters that plain nearest neighbours would
leave apart. Every point but the rightmost has such a link to its right, so the graph is connected.
"""

from libc.math cimport INFINITY

cimport cython

import numpy as np

cdef enum:
    BUCKET = 8          # points in a leaf
    MOST_NEAREST = 32

cdef struct Point:
    double at[2]
    Py_ssize_t index

cdef struct Box:
    double low[2]
    double high[2]

POINT = np.dtype([("at", "f8", 2), ("index", np.intp)], align=True)
BOX = np.dtype([("low", "f8", 2), ("high", "f8", 2)])


@cython.final
cdef class KdTree:
    # Node k has the children 2k and 2k + 1, and each half of its points.
    cdef Point[::1] points
    cdef Box[::1] boxes
    # Of the present query, as squares: four quadrants, and then the nearest in rising order.
    cdef Point centre
    cdef int nearest
    cdef double reach[4 + MOST_NEAREST]
    cdef Py_ssize_t found[4 + MOST_NEAREST]

    def __init__(self, coordinates):
        points = np.zeros(len(coordinates), POINT)
        points["at"], points["index"] = coordinates, np.arange(len(points))
        self.points, self.boxes = points, np.zeros(4 * len(points) // BUCKET + 4, BOX)
        with nogil:
            self.build(1, 0, self.points.shape[0])

    def pairs(self, int nearest, bint by_quadrant=False):
        """Each point with its `nearest` closest others, and with the closest in each quadrant."""
        cdef Py_ssize_t k, slot, count = 0
        self.nearest = max(1, min(nearest, MOST_NEAREST))
        most = len(self.points) * (self.nearest + 4)
        cdef Py_ssize_t[:, ::1] pairs = np.empty((2, most), np.intp)
        with nogil:
            for k in range(self.points.shape[0]):
                self.centre = self.points[k]
                for slot in range(4 + self.nearest):
                    self.reach[slot] = INFINITY if by_quadrant or slot >= 4 else 0
                    self.found[slot] = -1
                self.visit(1, 0, self.points.shape[0])
                for slot in range(4 + self.nearest):
                    pairs[0, count], pairs[1, count] = self.centre.index, self.found[slot]
                    count += self.found[slot] >= 0
        return np.asarray(pairs[0, :count]), np.asarray(pairs[1, :count])

    cdef void build(self, int node, int first, int end) noexcept nogil:
        cdef Box* box = &self.boxes[node]
        cdef int k, axis, middle = (first + end) // 2
        for axis in range(2):
            box.low[axis], box.high[axis] = INFINITY, -INFINITY
            for k in range(first, end):
                box.low[axis] = min(box.low[axis], self.points[k].at[axis])
                box.high[axis] = max(box.high[axis], self.points[k].at[axis])
        if end - first > BUCKET:
            split(&self.points[0], first, end - 1, middle, longer_axis(box))
            self.build(2 * node, first, middle)
            self.build(2 * node + 1, middle, end)

    cdef void visit(self, int node, int first, int end) noexcept nogil:
        cdef int k, axis, middle = (first + end) // 2
        if end - first <= BUCKET:
            for k in range(first, end):
                if self.points[k].index != self.centre.index:
                    self.meet(&self.points[k])
            return
        axis = longer_axis(&self.boxes[node])
        cdef int _child, side = self.centre.at[axis] >= self.boxes[2 * node + 1].low[axis]
        for _child in range(2):
            if self.is_in_reach(&self.boxes[2 * node + side]):
                self.visit(2 * node + side, middle if side else first, end if side else middle)
            side = 1 - side

    cdef inline bint is_in_reach(self, const Box* box) noexcept nogil:
        cdef double x = self.centre.at[0], y = self.centre.at[1]
        cdef double dx = max(box.low[0] - x, x - box.high[0], 0.0)
        cdef double dy = max(box.low[1] - y, y - box.high[1], 0.0), square = dx * dx + dy * dy
        cdef bint left = box.low[0] < x, right = box.high[0] >= x
        cdef bint below = box.low[1] < y, above = box.high[1] >= y
        return ((square < self.reach[3 + self.nearest])
                | (left & below & (square < self.reach[0]))
                | (right & below & (square < self.reach[1]))
                | (left & above & (square < self.reach[2]))
                | (right & above & (square < self.reach[3])))

    cdef inline void meet(self, const Point* point) noexcept nogil:
        cdef double dx = point.at[0] - self.centre.at[0], dy = point.at[1] - self.centre.at[1]
        cdef double square = dx * dx + dy * dy
        cdef int slot = (dx >= 0) + 2 * (dy >= 0)
        if square < self.reach[slot]:
            self.reach[slot], self.found[slot] = square, point.index
        slot = 3 + self.nearest
        if square < self.reach[slot]:
            while slot > 4 and square < self.reach[slot - 1]:
                self.reach[slot], self.found[slot] = self.reach[slot - 1], self.found[slot - 1]
                slot -= 1
            self.reach[slot], self.found[slot] = square, point.index


cdef inline int longer_axis(const Box* box) noexcept nogil:
    return box.high[1] - box.low[1] > box.high[0] - box.low[0]


cdef void split(Point* points, int low, int high, int rank, int axis) noexcept nogil:
    # Hoare's quickselect: afterwards, no point before `rank` is further along the axis.
    cdef int i, j
    cdef double pivot
    while low < high:
        pivot, i, j = points[rank].at[axis], low, high
        while i <= j:
            while points[i].at[axis] < pivot:
                i += 1
            while points[j].at[axis] > pivot:
                j -= 1
            if i <= j:
                points[i], points[j] = points[j], points[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
