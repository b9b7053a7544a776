"""Simulated annealing in rounds: a batch of long moves, a batch of short ones, and repacking.

A move is accepted if it gains more than temperature * log(u), for a uniform u. The temperature is
in units of the rent of a mean edge *at that place in the tour*: rent rises up to tenfold on the
way, and this way all parts of the tour freeze together.
"""

from libc.math cimport INFINITY, log

cimport cython

from coco._control cimport Random, Stop
from coco._core cimport Problem, Route
from coco.packing._appraiser cimport Appraiser
from coco.annealing._global_judge cimport GlobalJudge
from coco.annealing._local_judge cimport LocalJudge
from coco.annealing._proposals cimport Proposals, Reach
from coco.annealing._track cimport Track

import numpy as np

cdef enum:
    SWEEPS = 8              # short proposals per city between repackings: fresh prices or speed
    LONG_ACCEPTANCES = 32   # and long moves between them
    RELOCATION_EVERY = 3    # proposals; the others are chains
    BATCH = 256             # proposals of one kind in a row, which the processor predicts better
    DRAWS = 1024            # tabulated values of log(u)
    SHORT_WORK = 90         # per proposal
    LONG_WORK = 150
cdef double LOCAL_HEAT = 0.8    # the share of the temperature that follows the local rent

cdef float LOG_UNIFORM[DRAWS]
for _index in range(DRAWS):
    LOG_UNIFORM[_index] = log((_index + 0.5) / DRAWS)


@cython.final
cdef class Annealer:
    """Needs a positive renting rate. Call set_style(), start(), and then anneal() repeatedly."""

    cdef Route route
    cdef readonly Appraiser appraiser
    cdef readonly Track track
    cdef LocalJudge local_judge
    cdef GlobalJudge global_judge
    cdef Proposals proposals
    cdef Random random
    cdef Stop stop
    cdef Reach short_reach, long_reach
    cdef double long_share, long_heat
    cdef long long long_credit      # the work that long moves are owed
    cdef int[::1] best
    cdef readonly double best_value
    cdef readonly long long proposed

    def __init__(self, Problem problem, candidates, Random random, Stop stop):
        self.route, self.track = Route(problem), Track(problem)
        self.appraiser = Appraiser(self.route, stop)
        self.local_judge = LocalJudge(self.track)
        self.global_judge = GlobalJudge(self.track, int(0.6 * self.local_judge.carry_limit))
        self.proposals = Proposals(self.track, candidates, random)
        self.random, self.stop = random, stop
        self.best = np.zeros(problem.cities, np.intc)
        # Deep, greedy chains with a strict gain criterion did best at every size measured.
        self.short_reach = Reach(depth=8, draws=4, slack=-0.25, hope=4, least_span=0,
                                 most_subtour=self.local_judge.carry_limit, patch_tries=30)

    def set_style(self, double long_slack, double long_heat, double long_share, bint is_exact):
        """Long moves get this slack in edges, factor on the temperature, and share of the work.

        With `is_exact`, plans come from the dynamic programme, and short moves keep them.
        """
        self.long_reach = Reach(depth=5, draws=2, slack=long_slack, hope=1 + 2 * long_slack,
                                least_span=self.global_judge.least_displaced,
                                most_subtour=self.track.cities, patch_tries=16)
        self.long_heat, self.long_share = long_heat, long_share
        self.appraiser.is_exact, self.local_judge.may_repick = is_exact, not is_exact

    def start(self, tour=None):
        """Begin from this tour, or from the present one, and forget the best."""
        self.route.assign(tour)
        self.best_value, self.long_credit = -INFINITY, 0
        with nogil:
            self.appraise()

    def anneal(self, double work, double temperature):
        """Make whole rounds until that much work is done."""
        cdef long long before, start = self.work_done()
        with nogil:
            while self.work_done() - start < work and not self.stop.reached():
                if self.long_credit > 0:
                    before = self.work_done()
                    self.long_moves(temperature * self.long_heat * self.track.mean_edge)
                    self.long_credit -= self.work_done() - before
                before = self.work_done()
                self.short_moves(temperature * self.track.mean_edge)
                self.long_credit += <long long>(self.long_share * (self.work_done() - before))

    def best_tour(self):
        return np.array(self.best)

    @property
    def work(self):
        return self.work_done()

    cdef inline long long work_done(self) noexcept nogil:
        return self.track.work + self.appraiser.work

    cdef void appraise(self) noexcept nogil:
        cdef int k
        cdef double value = self.appraiser.value(-INFINITY)
        self.track.load(self.route, &self.appraiser.prices.price[0])
        if value > self.best_value:
            self.best_value = value
            for k in range(self.track.cities):
                self.best[k] = self.route.tour[k]

    cdef inline double threshold(self, int position, double temperature) noexcept nogil:
        return temperature * LOG_UNIFORM[self.random.bits() % DRAWS] * (
            LOCAL_HEAT * self.track.visits[position].pace + (1 - LOCAL_HEAT) * self.track.mean_pace)

    cdef void short_moves(self, double temperature) noexcept nogil:
        # Proposals sweep along the tour, so that what they read is in the cache.
        cdef int batch, _step, cities = self.track.cities, position = self.random.below(cities)
        cdef int size = min(BATCH, cities)
        cdef bint relocates
        for batch in range(SWEEPS * cities // size):
            relocates = self.random.below(RELOCATION_EVERY) == 0
            for _step in range(size):
                position = position + 1 if position + 1 < cities else 0
                if relocates:
                    self.proposals.relocate(
                        position, self.threshold(position, temperature), self.local_judge)
                else:
                    self.proposals.chain(position, self.threshold(position, temperature),
                                         &self.short_reach, self.local_judge)
            self.proposed += size
            self.track.work += SHORT_WORK * size
            if batch % 8 == 7 and self.stop.reached():
                break
        self.track.store(self.route)
        self.appraise()

    cdef void long_moves(self, double temperature) noexcept nogil:
        # The batch overdraws its credit, to be worth the tables that it starts with.
        cdef long long end = self.track.work + self.long_credit + 100 * self.track.cities
        cdef int position, made = 0, accepted = 0
        self.global_judge.prepare()
        while self.track.work < end and accepted < LONG_ACCEPTANCES:
            position = self.random.below(self.track.cities)
            self.track.work += LONG_WORK
            accepted += self.proposals.chain(position, self.threshold(position, temperature),
                                             &self.long_reach, self.global_judge)
            made += 1
            if made % BATCH == 0 and self.stop.reached():
                break
        if accepted:
            self.track.store(self.route)
            self.appraise()
