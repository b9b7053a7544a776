# Lists of undominated (load, value) states, for the dynamic programmes.

from libc.math cimport INFINITY

cdef struct State:
    double load
    double value
    int trail           # the last decision on the way here, or -1

cdef struct Decision:
    int choice
    int previous


cdef inline int merge_states(const State* old, int old_count, const State* new, int new_count,
                             double extra_load, double extra_value, double load_limit,
                             State* merged) noexcept nogil:
    # Lists rise in load and in value. `new` is shifted first, and its trails are marked with
    # mark(), so that only the states that survive need a Decision.
    cdef int i = 0, j = 0, count = 0
    cdef double best = -INFINITY
    cdef State state
    while new_count and new[new_count - 1].load + extra_load > load_limit:
        new_count -= 1
    while i < old_count or j < new_count:
        if j == new_count or (i < old_count and old[i].load <= new[j].load + extra_load):
            state = old[i]
            i += 1
        else:
            state = State(new[j].load + extra_load, new[j].value + extra_value, mark(new[j].trail))
            j += 1
        if state.value > best:
            best = state.value
            if count and merged[count - 1].load == state.load:
                count -= 1
            merged[count] = state
            count += 1
    return count


cdef inline int mark(int trail) noexcept nogil:
    # Its own inverse. Marked trails are below -1.
    return -3 - trail
