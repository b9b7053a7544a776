# What the dynamic programmes share: lists of undominated (load, value) states, the beam that prunes
# them, and the trails of decisions that lead back from a state to its plan.

from libc.math cimport INFINITY

from coco.support._selection cimport select

cdef struct State:
    double load
    double value
    int trail           # the last decision on the way here, or -1

cdef struct Decision:
    int choice
    int previous

cdef struct Beam:       # which states survive a pruning
    double cutoff       # all with less regret do,
    int ties            # and this many of those with exactly as much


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
    # Marks or unmarks a trail. Marked trails are below -1.
    return -3 - trail


cdef inline Beam beam_for(double* regrets, int count, int width, double gap,
                          double* least_cut) noexcept nogil:
    # Keeps at most `width` states, given the regrets of those within the gap, which it reorders.
    # `least_cut` falls to the least regret that is cut, which bounds what those could have reached.
    cdef Beam beam = Beam(gap, width)
    cdef int index
    if count > width:
        select(regrets, 1, 0, 0, count - 1, width)
        beam.cutoff = regrets[width]
        least_cut[0] = min(least_cut[0], beam.cutoff)
        for index in range(width):
            beam.ties -= regrets[index] < beam.cutoff
    return beam


cdef inline bint survives(Beam* beam, double regret) noexcept nogil:
    if regret > beam.cutoff or (regret == beam.cutoff and beam.ties == 0):
        return False
    beam.ties -= regret == beam.cutoff
    return True


cdef inline int extend_trail(int trail, int item, Decision* decisions, int* count) noexcept nogil:
    # Returns a survivor's trail. A marked one has just taken the item, and gets a new decision.
    if trail >= -1:
        return trail
    decisions[count[0]] = Decision(item, mark(trail))
    count[0] += 1
    return count[0] - 1


cdef inline void pick_along(int trail, const Decision* decisions,
                            unsigned char* plan) noexcept nogil:
    while trail >= 0:
        plan[decisions[trail].choice], trail = True, decisions[trail].previous
