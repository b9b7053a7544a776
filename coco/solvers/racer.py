"""One worker's part in the race: finding start tours, and annealing one tour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coco._core import Route
from coco.arrays import Ints
from coco.packing.optimal import pack_optimally
from coco.search._annealer import Annealer
from coco.solvers.budget import Budget
from coco.solvers.context import Worker
from coco.tours.lkh import Effort
import os, math
from coco.tours.quick import greedy_tour
C = dict(near=0, beta=.5, exact=1500, ex0=.7, shape=1.4, ls=.12, lss=.3, desc=2000, depth=8, draws=4,slack=-.25,kids=20,v=0,cap=1.2e5,maxp=100,found=.4,first=6e4,n0=1000,last=1,keep=3,breed=.4,tlo=.2,thi=1,t1=.5,rlo=.12,rhi=.6,lkh=1,reuse=1,dirs=2)
C.update({k: float(v) for k, v in (x.split("=") for x in os.environ.get("RC", "").split())})


@dataclass(frozen=True)
class Style:
    temperature: float
    long_slack: float
    long_heat: float
    is_exact: bool


@dataclass(frozen=True)
class Entrant:
    tour: Ints
    value: float
    temperature: float


class Racer:
    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem = worker, worker.problem
        self.is_small = self.problem.items <= C["exact"]
        self.best_value = -1e300
        self.starts = []
        self.credit = 0.0

    @cached_property
    def annealer(self) -> Annealer:
        P = self.problem; n = P.cities; u = n ** (2 / 3)
        cand = self.worker.map.candidates(int(C["near"]))
        A = Annealer(P, cand, self.worker.random, self.worker.stop)
        pts = np.asarray(P.point); sp = np.hypot(*(pts - pts[cand.cities[cand.first[:-1] + 1]]).T) + 1
        sp = np.add.reduceat(sp[cand.cities], cand.first[:-1]) / np.diff(cand.first)
        A.heat = ((sp / sp.mean()) ** C["beta"]).astype("f4")
        self.cl = cl = max(3, int(min(250, n / 10)))
        A.short_reach = dict(draws=int(C["draws"]), patch_width=8, patch_depth=4, depth=int(C["depth"]), least_span=0, most_subtour=cl, patch_tries=30, slack=C["slack"], hope=4, patch_hope=1)
        A.long_share, A.pace_heat, A.relocations, A.sweeps = C["ls"] if n > 3000 else C["lss"], 0.8, 0.33, 8
        J = A.local_judge; J.walk_limit = int(0.8 * u); J.carry_limit = cl; J.repick_span = int(0.2 * u); J.far_hope = 2; J.near_hope = 2
        G = A.global_judge; G.chunks = 16; G.least_displaced = int(0.6 * cl)
        return A

    def set_style(self, style: Style, exact: bool) -> None:
        A = self.annealer
        A.long_reach = dict(draws=2, patch_width=8, patch_depth=4, depth=5, least_span=int(0.6 * self.cl), most_subtour=self.problem.cities, patch_tries=16, slack=style.long_slack, hope=1 + 2 * style.long_slack, patch_hope=1)
        A.long_heat, A.appraiser.is_exact, A.local_judge.may_repick = style.long_heat, exact, not exact

    @property
    def work(self):
        return self.annealer.track.work + self.annealer.appraiser.work

    def style(self, low, high):
        u = self.worker.generator.random(4)
        return Style(low * (high / low) ** u[0], 30 ** u[1], 4 ** (u[2] ** 2), u[3] < 0.3)

    def found(self, _, budget: Budget, alone: bool) -> Entrant:
        worker, annealer, cities = self.worker, self.annealer, self.problem.cities
        start = self.work
        self.credit += 0.3 * budget.expected_work
        if self.credit > 0 or not self.starts:
            self.credit -= 8e4 * cities + 2e6
            if C["lkh"]:
                tour = worker.next_start(distinct=True).copy_tour()
            else:
                tour = greedy_tour(self.problem, worker.map.candidates(), worker.generator, worker.stop)
            both = []
            for direction in (tour, tour[::-1]):
                self.set_style(Style(0.01, 15, 1, False), False)
                share, annealer.long_share = annealer.long_share, 4
                annealer.start(direction)
                annealer.anneal(C["desc"] * cities, 0.01, 0.01)
                annealer.anneal(C["desc"] * cities, 0.01, 0.01)
                annealer.long_share = share
                both.append(self.entrant(annealer.best_tour(), 0))
            self.starts += both
            self.starts.sort(key=lambda e: -e.value)
            entrant = max(both, key=lambda e: e.value)
        else:
            entrant = self.starts[int(len(self.starts) * worker.generator.random() ** 2)]
        style = Style(C["t1"], 2, 1.3, False) if alone else self.style(C["tlo"], C["thi"])
        return self.anneal(entrant, style, budget.portion(1, 1))

    def reheat(self, entrant: Entrant, budget: Budget) -> Entrant:
        start = self.work
        product = self.anneal(entrant, self.style(C["rlo"], C["rhi"]), budget.portion(.93, .93))
        better, other = sorted([entrant, product], key=lambda e: -e.value)
        idle = 0
        while idle < 4 and budget.spent(self.work - start) < 1:
            child = self.cross((better, other), budget)
            better, idle = child, idle + 1 if child is better else 0
        self.hand_in(better)
        return better

    def anneal(self, entrant: Entrant, style: Style, budget: Budget) -> Entrant:
        annealer = self.annealer
        exact = self.is_small and style.is_exact
        self.set_style(style, exact)
        annealer.start(entrant.tour)
        start = annealer.track.work
        fresh = True
        while (spent := budget.spent(annealer.track.work - start)) < 1 and not self.worker.stop.due:
            if spent > C["ex0"] and fresh:
                fresh = False
                self.set_style(style, self.is_small)
                annealer.restart()
            T = max(0.003, style.temperature * (1 - spent) ** (1 / C["shape"]) * min(1, (1 - spent) / .05))
            annealer.anneal(min(2e6, budget.expected_work / 40) + 1, T, T)
        return self.entrant(annealer.best_tour(), style.temperature)

    @cached_property
    def breeder(self):
        from coco.search._breeder import Breeder
        return Breeder(self.annealer.appraiser, self.worker.map.candidates(int(C["near"])), self.worker.random, self.worker.stop)

    def cross(self, pair, budget):
        entrant, donor = pair
        child = self.breeder.best_child(entrant.tour, entrant.value, donor.tour, int(C["kids"]))
        return Entrant(*child, entrant.temperature) if child else entrant

    def entrant(self, tour, temperature):
        self.annealer.appraiser.is_exact = self.is_small
        entrant = Entrant(tour, self.annealer.appraiser.appraise(tour), temperature)
        self.hand_in(entrant)
        return entrant

    def hand_in(self, entrant) -> None:
        if entrant.value > self.best_value - self.is_small * 2e-3 * abs(self.best_value) and entrant.value != self.best_value:
            self.best_value = max(self.best_value, entrant.value)
            route = Route(self.problem, entrant.tour)
            pack_optimally(route, self.worker.stop, max_width=512 if self.is_small else 32 if self.problem.items < 20000 else 8)
            self.worker.search.offer(route)
