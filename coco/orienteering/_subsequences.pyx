"""The best choice among the stops of a route, in their given order.

At a price of time, that is a shortest path. Under a limit on time it is a knapsack, which a dynamic
programme solves among the choices that lose little at the price. Each stop has only about 40 arcs:
to the stops just after it, to its neighbours on the map, and to ever further ones.
"""

from libc.math cimport INFINITY, floor

cimport cython

from coco._core cimport Problem
from coco.annealing._neighbours cimport WIDTH, Neighbours

import numpy as np

cdef enum:
    NEAR_ARCS = 12
    MOST_LABELS = 1_000_000
    LONGEST_IDLE = 100      # stops that one short cut passes by, unless it passes all idle ones

cdef double ARC_GROWTH = 1.4
cdef double ROUNDING = 1e-14    # the share by which a short cut may seem longer than it is

cdef struct Label:      # a way from a stop to the last
    double gain, time
    int place, rest     # the stop, and the label that follows it

LABEL = np.dtype([("gain", "f8"), ("time", "f8"), ("place", "i4"), ("rest", "i4")])


@cython.final
cdef class Subsequences:
    """Chooses among a route's stops, which keep their order.

    The first and the last always stay, and only the arc between those two may be a missing road.

    `worth` is by city. `pace` is by place, and so is `is_old`: each stop also has arcs to the next
    two that it marks.
    """

    cdef int size
    cdef const double[::1] worth
    cdef int[::1] first_arc, heads      # the arcs by their tail
    cdef double[::1] times
    cdef double[::1] value              # by place: of the best way to it, at the last price
    cdef double[::1] gain, time         # of that way
    cdef int[::1] previous
    cdef double price, rent
    cdef readonly long long work

    def __init__(self, Problem problem, const Neighbours[::1] neighbours, const int[::1] stops,
                 worth, const double[::1] pace, double rent, const unsigned char[::1] is_old):
        cdef int size = stops.shape[0], last = size - 1
        cdef int[::1] place = np.full(problem.cities, -1, np.intc)
        cdef int[::1] listed_by = np.full(size, -1, np.intc)
        strides = [*range(1, NEAR_ARCS + 1)]
        while strides[len(strides) - 1] * ARC_GROWTH < size:
            strides.append(int(strides[len(strides) - 1] * ARC_GROWTH))
        cdef int[::1] stride = np.array(strides, np.intc)
        cdef int width = len(strides) + WIDTH + 3
        worth = worth[stops]
        worth[last] *= stops[last] != stops[0]
        self.size, self.worth, self.rent = size, worth, rent
        self.heads, self.times = np.empty(size * (width + 1), np.intc), np.empty(size * (width + 1))
        self.first_arc, self.previous = np.zeros((2, size + 1), np.intc)
        self.value, self.gain, self.time = np.zeros((3, size))
        cdef int tail, head, k, count = 0, old = 0, older = 0
        cdef double length
        with nogil:
            for k in range(size):
                place[stops[k]] = k
            for tail in range(last):
                while old < last and (old <= tail or not is_old[old]):
                    old += 1
                while older < last and (older <= old or not is_old[older]):
                    older += 1
                for k in range(width if tail else size):
                    if not tail:
                        head = k
                    elif k < WIDTH:
                        head = place[neighbours[stops[tail]].city[k]]
                    elif k < WIDTH + 3:
                        head = last if k == WIDTH else old if k == WIDTH + 1 else older
                    else:
                        head = tail + stride[k - WIDTH - 3]
                    if not tail < head <= last or listed_by[head] == tail:
                        continue
                    listed_by[head], length = tail, problem.distance(stops[tail], stops[head])
                    if length < problem.missing or head - tail == last:
                        self.heads[count], self.times[count] = head, length * pace[tail]
                        count += 1
                self.first_arc[tail + 1] = self.first_arc[size] = count
        self.work = 4 * count

    def at_price(self, double price):
        """Returns the gain, the time and the places of the best choice.

        The gain is worth less rent. The price of time comes on top of the rent.
        """
        cdef int tail, head, arc, last = self.size - 1
        cdef double base, value, cost = price + self.rent
        cdef double* values = &self.value[0]
        cdef const int* heads = &self.heads[0]
        cdef const double* times = &self.times[0]
        self.price, self.work = price, self.work + self.first_arc[last]
        with nogil:
            self.value[:] = -INFINITY
            values[0] = self.gain[0] = self.time[0] = 0
            for tail in range(self.size):
                if tail and values[tail] > -INFINITY:
                    self.gain[tail] = values[tail] + price * self.time[tail]
                base = values[tail] + self.worth[tail]
                for arc in range(self.first_arc[tail], self.first_arc[tail + 1]):
                    head, value = heads[arc], base - cost * times[arc]
                    if value > values[head]:
                        values[head], self.previous[head] = value, tail
                        self.time[head] = self.time[tail] + times[arc]
        cdef int[::1] places = np.empty(self.size, np.intc)
        cdef double worth = self.worth[last]
        head, places[last] = last, last
        while places[head]:
            head -= 1
            places[head] = self.previous[places[head + 1]]
            worth += self.worth[places[head]]
        return worth - self.rent * self.time[last], self.time[last], np.asarray(places[head:])

    def within(self, double limit, double wanted, double step, int width):
        """Returns the places of the best choice within the limit that gains `wanted`, or None.

        It follows at_price(). Of the ways from one stop whose gains agree to a `step`, only one is
        kept, and only `width` steps around the wanted gain are told apart. So it is exact if the
        step divides all gains, and the width covers them.
        """
        width = max(2, min(width, MOST_LABELS // self.size))
        cdef Label[::1] labels = np.empty(self.size * width, LABEL)
        cdef Label[::1] kept = np.empty(width, LABEL)
        cdef double[::1] kept_value = np.empty(width)
        cdef int[::1] ends = np.zeros(self.size + 1, np.intc)  # of each place's labels
        cdef int tail, head, arc, k, slot, last = self.size - 1, count = 1
        cdef double value, cost, quickest, least = wanted - self.price * limit
        cdef double[::1] best = np.full(self.size, -INFINITY)  # by place: its labels' top value
        cdef Label label
        with nogil:
            labels[0], ends[last] = Label(self.worth[last], 0, last, -1), 1
            best[last] = self.worth[last]
            for tail in range(last - 1, -1, -1):
                for arc in range(self.first_arc[tail], self.first_arc[tail + 1]):
                    head, cost = self.heads[arc], (self.price + self.rent) * self.times[arc]
                    if not self.value[tail] + self.worth[tail] - cost + best[head] >= least:
                        continue
                    self.work += 3 * (ends[head] - ends[head + 1])
                    for k in range(ends[head + 1], ends[head]):
                        label.time = labels[k].time + self.times[arc]
                        label.gain = labels[k].gain + self.worth[tail] - self.rent * self.times[arc]
                        value = label.gain - self.price * label.time
                        if self.value[tail] + value < least or label.time > limit:
                            continue
                        if best[tail] == -INFINITY:
                            kept_value[:] = -INFINITY
                        best[tail], label.place, label.rest = max(best[tail], value), tail, k
                        slot = <int>max(0.0, min(width - 1.0, width // 2 + floor(
                            0.5 + (self.gain[tail] + label.gain - wanted) / step)))
                        if value > kept_value[slot]:
                            kept_value[slot], kept[slot] = value, label
                quickest = INFINITY
                for slot in range(width - 1 if best[tail] > -INFINITY else -1, -1, -1):
                    if kept_value[slot] > -INFINITY and kept[slot].time < quickest:
                        labels[count], quickest, count = kept[slot], kept[slot].time, count + 1
                ends[tail] = count
                self.work += width // 2 * (best[tail] > -INFINITY)
        k, places = ends[1], []
        if k == ends[0] or labels[k].gain < wanted:
            return None
        while k >= 0:
            places.append(labels[k].place)
            k = labels[k].rest
        return np.array(places, np.intc)


def needed_stops(Problem problem, const int[::1] stops, const unsigned char[::1] is_idle):
    """Returns the places of the stops that have picks, and of idle ones that shorten the way.

    The first and the last stop always stay.
    """
    cdef int size = stops.shape[0], head, tail, busy = 0, count = 1
    cdef double[::1] reach = np.zeros(size)  # from the last stop that is not idle
    cdef int[::1] previous = np.zeros(size, np.intc), places = np.zeros(size, np.intc)
    cdef double length
    with nogil:
        for head in range(1, size):
            reach[head], previous[head] = problem.distance(stops[busy], stops[head]), busy
            for tail in range(max(busy + 1, head - LONGEST_IDLE), head):
                length = reach[tail] + problem.distance(stops[tail], stops[head])
                if length < reach[head] * (1 - ROUNDING):
                    reach[head], previous[head] = length, tail
            busy = busy if is_idle[head] else head
            reach[busy] = 0
        places[0] = size - 1
        while places[count - 1]:
            places[count], count = previous[places[count - 1]], count + 1
    return np.array(places[:count])[::-1]


def with_outsiders(Problem problem, const Neighbours[::1] neighbours, const int[::1] route,
                   const int[::1] outsiders):
    """Returns the route with each outsider in turn at its cheapest place beside a neighbour.

    One that has no neighbour on the route by then is left out.
    """
    cdef int[::1] after = np.full(problem.cities, -1, np.intc), before = np.array(after)
    cdef int[::1] stops = np.empty(problem.cities, np.intc)
    cdef int k, slot, city, tail, best, size = route.shape[0]
    cdef int end = route[size - 1] if problem.is_open else -1
    cdef double cost, least
    with nogil:
        for k in range(size):
            after[route[k]], before[route[(k + 1) % size]] = route[(k + 1) % size], route[k]
        for k in range(outsiders.shape[0]):
            city, least, best = outsiders[k], INFINITY, -1
            for slot in range(2 * WIDTH if after[city] < 0 else 0):
                tail = neighbours[city].city[slot >> 1]
                tail = before[tail] if slot & 1 else tail
                if tail < 0 or after[tail] < 0 or tail == end:
                    continue
                cost = (problem.distance(tail, city) + problem.distance(city, after[tail])
                        - problem.distance(tail, after[tail]))
                if cost < least:
                    least, best = cost, tail
            if best >= 0:
                after[city], before[city] = after[best], best
                before[after[best]], after[best] = city, city
        city, size = 0, 0
        while city or not size:
            stops[size], size, city = city, size + 1, after[city]
    return np.array(stops[:size])
