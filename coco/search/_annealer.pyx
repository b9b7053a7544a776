"""Simulated annealing in rounds: repack, a batch of long moves, repack, a batch of short ones."""

from libc.math cimport INFINITY, log, pow

cimport cython

from coco._control cimport Random, Stop
from coco._core cimport Problem, Route
from coco.packing._appraiser cimport Appraiser
from coco.search._global_judge cimport GlobalJudge
from coco.search._local_judge cimport LocalJudge
from coco.search._proposals cimport Proposals, Reach
from coco.search._track cimport Track

import numpy as np

cdef enum:
    DRAWS = 1024
cdef float LOG_UNIFORM[DRAWS]
for _index in range(DRAWS):
    LOG_UNIFORM[_index] = log((_index + 0.5) / DRAWS)


@cython.final
cdef class Annealer:
    cdef readonly Route route
    cdef readonly Appraiser appraiser
    cdef readonly Track track
    cdef readonly LocalJudge local_judge
    cdef readonly GlobalJudge global_judge
    cdef Proposals proposals
    cdef Random random
    cdef Stop stop
    cdef public float[::1] heat
    cdef public Reach short_reach, long_reach
    cdef public double long_share, long_heat, pace_heat, relocations, sweeps
    cdef readonly double value, best_value
    cdef readonly long long proposed
    cdef int[::1] best
    cdef long long long_credit

    def __init__(self, Problem problem, candidates, Random random, Stop stop):
        self.route, self.track = Route(problem), Track(problem)
        self.appraiser = Appraiser(self.route, stop)
        self.local_judge, self.global_judge = LocalJudge(self.track), GlobalJudge(self.track)
        self.proposals = Proposals(self.track, candidates, random)
        self.random, self.stop = random, stop
        self.best = np.zeros(problem.cities, np.intc)

    def start(self, tour):
        self.route.assign(tour)
        self.best_value, self.long_credit = -INFINITY, 0
        with nogil:
            self.track.load(self.route, &self.appraiser.prices.price[0])
            self.repack()

    def restart(self):
        self.best_value = -INFINITY
        with nogil:
            self.repack()

    def best_tour(self):
        return np.array(self.best)

    def anneal(self, long long work, double first_temperature, double last_temperature):
        cdef long long before, start = self.track.work
        cdef double temperature
        with nogil:
            while self.track.work - start < work and not self.stop.reached():
                temperature = first_temperature * pow(
                    last_temperature / first_temperature, <double>(self.track.work - start) / work)
                if self.long_credit > 0:
                    before = self.track.work
                    self.long_moves(temperature * self.long_heat)
                    self.long_credit -= self.track.work - before
                before = self.track.work
                self.short_moves(temperature)
                self.long_credit += <long long>(self.long_share * (self.track.work - before))

    cdef void repack(self) noexcept nogil:
        cdef int k, cities = self.track.cities
        self.track.store(self.route)
        cdef long long before = self.appraiser.work
        self.value = self.appraiser.value(-INFINITY)
        self.track.work += self.appraiser.work - before
        self.track.load(self.route, &self.appraiser.prices.price[0])
        if self.value > self.best_value:
            self.best_value = self.value
            for k in range(cities):
                self.best[k] = self.route.tour[k]

    cdef inline double threshold(self, int position, double temperature, int draw) noexcept nogil:
        return temperature * LOG_UNIFORM[draw] * self.heat[self.track.visits[position].city] * (
            self.pace_heat * self.track.visits[position].pace
            + (1 - self.pace_heat) * self.track.mean_pace)

    cdef void short_moves(self, double temperature) noexcept nogil:
        cdef int position, count = <int>(self.sweeps * self.track.cities)
        cdef int _proposal, share = <int>(self.relocations * 1024)
        cdef unsigned long long bits
        cdef double threshold
        temperature *= self.track.mean_edge
        position = self.random.below(self.track.cities)
        for _proposal in range(count):
            position = position + 1 if position + 1 < self.track.cities else 0
            bits = self.random.bits()
            threshold = self.threshold(position, temperature, bits % DRAWS)
            if (_proposal * 5) & 1023 < share:
                self.proposals.relocate(position, threshold, self.local_judge)
            else:
                self.proposals.chain(position, threshold, &self.short_reach, self.local_judge)
        self.proposed += count
        self.track.work += 90 * <long long>count
        self.repack()

    cdef void long_moves(self, double temperature) noexcept nogil:
        cdef long long end = self.track.work + self.long_credit + 100 * self.track.cities
        cdef int position, accepted = 0
        temperature *= self.track.mean_edge
        self.global_judge.prepare()
        while self.track.work < end and accepted < 32:
            position = self.random.below(self.track.cities)
            self.track.work += 120
            accepted += self.proposals.chain(
                position, self.threshold(position, temperature, self.random.below(DRAWS)),
                &self.long_reach, self.global_judge)
        if accepted:
            self.repack()
