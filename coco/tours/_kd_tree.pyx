"""Near neighbours in the plane, from a k-d tree. It needs no import, so it is ready at once.

The nearest point in each of the four quadrants links clusters that plain nearest neighbours would
leave apart. Every point but the rightmost has such a link to its right, so the graph is connected.
"""

from libc.math cimport INFINITY

cimport cython

from coco.support._selection cimport select

import numpy as np

cdef enum:
    BUCKET = 8          # points in a leaf
    MOST_NEAREST = 32

cdef struct Point:
    double at[2]
    double index        # so that a point is a row of three doubles

cdef struct Box:
    double low[2]
    double high[2]
    int first, end      # of its points

POINT = np.dtype([("at", "f8", 2), ("index", "f8")], align=True)
BOX = np.dtype([("low", "f8", 2), ("high", "f8", 2), ("first", np.intc), ("end", np.intc)])


@cython.final
cdef class KdTree:
    # Node k has the children 2k and 2k + 1, and each half of its points.
    cdef Point[::1] points
    cdef Box[::1] boxes
    # These belong to the present query. Its distances are squared: first those of the four
    # quadrants, and then the nearest in rising order.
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
        """Pairs each point with its `nearest` closest others, and the closest in each quadrant."""
        cdef Py_ssize_t k, slot, count = 0
        cdef int leaf
        self.nearest = max(1, min(nearest, MOST_NEAREST))
        most = len(self.points) * (self.nearest + 4)
        cdef Py_ssize_t[:, ::1] pairs = np.empty((2, most), np.intp)
        with nogil:
            leaf = self.leaf_of(0)
            for k in range(self.points.shape[0]):
                if k == self.boxes[leaf].end:
                    leaf = self.leaf_of(k)
                self.centre = self.points[k]
                for slot in range(4 + self.nearest):
                    self.reach[slot] = INFINITY if by_quadrant or slot >= 4 else 0
                    self.found[slot] = -1
                self.search_from(leaf)
                for slot in range(4 + self.nearest):
                    pairs[0, count] = <Py_ssize_t>self.centre.index
                    pairs[1, count] = self.found[slot]
                    count += self.found[slot] >= 0
        return np.asarray(pairs[0, :count]), np.asarray(pairs[1, :count])

    cdef void build(self, int node, int first, int end) noexcept nogil:
        cdef Box* box = &self.boxes[node]
        cdef int k, axis, middle = (first + end) // 2
        box.first, box.end = first, end
        for axis in range(2):
            box.low[axis], box.high[axis] = INFINITY, -INFINITY
            for k in range(first, end):
                box.low[axis] = min(box.low[axis], self.points[k].at[axis])
                box.high[axis] = max(box.high[axis], self.points[k].at[axis])
        if end - first > BUCKET:
            select(<double*>&self.points[0], 3, longer_axis(box), first, end - 1, middle)
            self.build(2 * node, first, middle)
            self.build(2 * node + 1, middle, end)

    cdef inline int leaf_of(self, int k) noexcept nogil:
        cdef int node = 1
        while self.boxes[node].end - self.boxes[node].first > BUCKET:
            node = 2 * node + (k >= self.boxes[2 * node].end)
        return node

    cdef inline void search_from(self, int node) noexcept nogil:
        self.visit(node)
        while node > 1 and not self.is_enclosed_by(&self.boxes[node]):
            if self.is_in_reach(&self.boxes[node ^ 1]):
                self.visit(node ^ 1)
            node //= 2

    cdef void visit(self, int node) noexcept nogil:
        cdef const Box* box = &self.boxes[node]
        cdef int k
        if box.end - box.first <= BUCKET:
            for k in range(box.first, box.end):
                if self.points[k].index != self.centre.index:
                    self.meet(&self.points[k])
            return
        cdef int axis = longer_axis(box)
        cdef int child = 2 * node + (self.centre.at[axis] >= self.boxes[2 * node + 1].low[axis])
        for k in range(2):
            if self.is_in_reach(&self.boxes[child ^ k]):
                self.visit(child ^ k)

    cdef inline bint is_enclosed_by(self, const Box* box) noexcept nogil:
        # Returns whether all that is in reach lies in this box around the centre.
        cdef double x = self.centre.at[0], y = self.centre.at[1]
        cdef double way_out = min(x - box.low[0], box.high[0] - x, y - box.low[1], box.high[1] - y)
        return way_out * way_out >= max(self.reach[3 + self.nearest], self.reach[0], self.reach[1],
                                        self.reach[2], self.reach[3])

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
            self.reach[slot], self.found[slot] = square, <Py_ssize_t>point.index
        slot = 3 + self.nearest
        if square < self.reach[slot]:
            while slot > 4 and square < self.reach[slot - 1]:
                self.reach[slot], self.found[slot] = self.reach[slot - 1], self.found[slot - 1]
                slot -= 1
            self.reach[slot], self.found[slot] = square, <Py_ssize_t>point.index


cdef inline int longer_axis(const Box* box) noexcept nogil:
    return box.high[1] - box.low[1] > box.high[0] - box.low[0]
