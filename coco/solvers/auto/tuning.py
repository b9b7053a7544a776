"""Every tuned number of the race. docs/method.md says what each step is worth.

Work is counted by the kernels, and temperatures are in rents of a mean edge.
"""

# Shares of a race. A step that is left out, or ends early, gives its share to the others.
SHORTENING = 0.1  # at most, and at most two kicks per city
FOUNDING = 0.27
NARROWING = 0.12  # all rounds between the founders and the last tour
BREEDING = 0.12  # after all rounds together
LAST_ANNEAL = 0.45
CYCLING = 0.2  # only if it pays for two cycles
PREVIEW = 0.04  # at most

LIGHT_LOAD = 1.1  # a tour within this factor of the empty thief's time is about length
SMALL_MAP = 3000  # cities
MOST_FOUNDERS = 200  # past this, there are several fields, one after the other

# A founder and a cycle each cost BRIEF_WORK per city, and as much again for each so many cities:
# on a larger map, only better tours are worth breeding or merging.
BRIEF_WORK = 2e4
FOUNDER_CITIES = 1500
CYCLE_CITIES = 10_000

# A founder's start tour.
START_KICKS = 0.1  # per city: annealing forgets most of what more would gain
KICK_WORK = 5e4
LKH_EVERY = 8  # founders; LKH's tour may take one such part of the time limit
DESCENT_WORK = 1500  # per city and direction

# An anneal begins at HEAT, and at HEAT_PER_DECADE more for each tenfold of BRIEF_WORK.
HEAT = 0.47
HEAT_PER_DECADE = 0.13
HOTTEST = 0.7
HEAT_SPREAD = 1.4  # the factor by which those of a field may differ from that
CYCLE_HEAT = 0.27  # hotter changes more places, but they run into each other
COLDEST = 0.02
QUENCH = 0.1  # the last share of an anneal, over which the temperature falls to nothing
WATCHING = 0.3  # and the one in which it watches for its best tour
TEMPERATURES = 40  # the fewest in an anneal

# Long moves; see `Annealer.set_style`. A field draws heat and slack from 1 to their squares.
LONG_HEAT = 4
LONG_SLACK = 4
LONG_SHARE = 0.12
SMALL_LONG_SHARE = 0.35  # on a small map, where short moves carry too little
CYCLE_LONG_SHARE = 0.03

CROSSING_WORK = 400  # per city: more picks better, less keeps the field diverse for longer
IDLE_GENERATIONS = 3  # without a gain, after which a field has nothing left to share
CYCLING_ROUNDS = 4  # with more, workers share gains sooner but cut more cycles short
SHORTENING_ROUNDS = 4  # when workers share it: each round mends the borders of the one before
ALIKE = 1e-6  # tours whose values differ by less than this share count as one

# Up to this many items, single ones are heavy enough that tours must be compared by exact plans.
FEW_ITEMS = 1500
PACKING_WIDTH = 512

# The search over whole plans, which needs few items and a small map. It gets its largest share of
# the budget from this much work, times cities * (cities + items), and less in proportion.
PLAN_SEARCH_WORK = 3e4
PLAN_SEARCH_CITIES = 400  # on larger maps, the tour has more to gain than the plan
MOST_PLAN_SEARCH = 0.75
LEAST_PLAN_SEARCH = 0.1  # a smaller share is not worth a start
PLAN_POPULATION = 4
PLAN_KICKS = 1  # per city, for each new member
IDLE_CHILDREN = 16  # that do not beat the population's best, after which a new one begins
