"""One worker's part in the race: it finds start tours, and anneals, merges and crosses them."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from coco._core import Route
from coco.annealing._annealer import Annealer
from coco.annealing.regions import Crew
from coco.crossover._edge_assembly import EdgeAssembly
from coco.crossover._merger import Merger
from coco.packing.optimal import pack_optimally
from coco.running.workers import Worker
from coco.solvers.auto.budget import Budget
from coco.solvers.auto.schedule import temperature_at
from coco.support.arrays import Ints

# Up to this many items, single ones are heavy enough that tours must be compared by exact plans.
FEW_ITEMS = 1500
NEAR_BEST = 2e-3  # with few items, tours this near the best value also get a full packing

WATCHING = 0.3  # the last share of an anneal, in which it watches for its best tour
STEPS = 40  # the fewest temperatures in an anneal
STEP_WORK = 2e6  # and the most work at one, unless a whole round takes more:
ROUND_WORK = 1500  # per city
HAND_IN_WORK = 1e9  # between offers of a long anneal's best, so that the output file keeps up
GLIMPSES = (0.4, 0.7)  # shares of a long anneal that are left when a copy is quenched
GLIMPSE_SHARE = 0.012  # of the anneal, for each
GLIMPSE_FROM = 4e9  # work: a shorter anneal is over soon enough

# A cycle reheats a finished tour. It gets CYCLE_WORK per city, and as much again for each
# CYCLE_CITIES, because merging costs more on a large map.
CYCLE_WORK = 2e4
CYCLE_CITIES = 10_000
CYCLE_TEMPERATURES = (0.18, 0.4)  # hotter changes more places, but they run into each other
CYCLE_LONG_SHARE = 0.03
# After this many cycles without a gain, only a new shape can help. Those that follow are bold.
IDLE_CYCLES = 6
CLEAR_GAIN = 1e-5  # share of the value; less is no gain
BOLD_TEMPERATURES = (0.15, 1.0)
BOLD_STRETCH = 6  # the most by which their work is multiplied

START_SHARE = 0.3  # of the founders' work goes to new start tours; the rest reuses the better ones
START_WORK = 25_000  # per city: what a start tour is reckoned to cost, and
START_OVERHEAD = 2e6  # the work of asking for one
START_PATIENCE = 0.6  # the share of a start's time that its tour may take
LKH_PATIENCE = 0.12  # founders share their starts, so one may take this share of the time left
LKH_COST = 3  # times that of a start of our own
FOUNDER_KICKS = 0.1  # of a start of our own: annealing forgets most of what more would gain
KICK_WORK = 5e4  # what one is reckoned to cost
DESCENT_WORK = 4_500  # per city, for a start tour
TRIAL = 0.3  # the share of it for each direction, before the better gets the rest
CROSSING_WORK = 400  # per city: more picks better, less keeps the field diverse for longer
ALIKE = 1e-6  # tours whose values differ by less than this share count as one
LARGE_MAP = 3000  # cities; above it, short moves carry most of what long ones would


@dataclass(frozen=True)
class Entrant:
    tour: Ints
    value: float  # the appraiser's, which only ranks tours


@dataclass(frozen=True)
class Style:
    """The settings of one anneal; see `Annealer.set_style`."""

    temperature: float
    long_slack: float = 2.0
    long_heat: float = 1.3
    long_share: float | None = None
    is_exact: bool = False


DESCENT = Style(temperature=0.01, long_slack=4, long_heat=1, long_share=1)
JUDGING = Style(temperature=0, is_exact=True)  # how finished tours are compared


class Racer:
    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem = worker, worker.problem
        self._has_few_items = self.problem.items <= FEW_ITEMS
        self._best_value = -math.inf
        self._starts: list[Entrant] = []
        self._start_credit = 0.0
        self.work = 0  # done so far, as the kernels count it
        cities = self.problem.cities
        self.start_work = START_WORK * cities + START_OVERHEAD
        self.cycle_work = CYCLE_WORK * cities * (1 + cities / CYCLE_CITIES)

    @cached_property
    def annealer(self) -> Annealer:
        worker = self.worker
        return Annealer(self.problem, worker.map.candidates(), worker.random, worker.stop)

    @cached_property
    def merger(self) -> Merger:
        assembly = EdgeAssembly(self.problem, self.worker.map.candidates(), self.worker.random)
        return Merger(self.annealer.appraiser, assembly, self.worker.stop)

    def forget(self) -> None:
        """The renting rate has changed, so earlier values mean nothing."""
        self._best_value, self._starts = -math.inf, []

    def random_style(self, coldest: float, hottest: float) -> Style:
        """No one style wins on all maps, so each anneal draws its own."""
        draw = self.worker.generator.random
        return Style(
            temperature=coldest * (hottest / coldest) ** draw(),
            long_slack=30 ** draw(),
            long_heat=10 ** (draw() ** 2),
            is_exact=draw() < 0.3,
        )

    def start(self, budget: Budget) -> Entrant:
        """A new start tour if its share of the budget has paid for one, or else an earlier one."""
        self._start_credit += START_SHARE * budget.expected_work
        if self._start_credit <= 0 and self._starts:
            return self._starts[int(len(self._starts) * self.worker.generator.random() ** 2)]
        before = self.worker.tours.from_lkh
        start = self.new_start(LKH_PATIENCE * self.worker.stop.seconds_left)
        self._start_credit -= self.start_work * (
            LKH_COST if self.worker.tours.from_lkh > before else 1
        )
        return start

    def first_start(self) -> Entrant:
        route = self.worker.quick_route()
        self.worker.context.best.offer(route)
        return Entrant(route.copy_tour(), route.gain)

    def kicked(self, tour: Ints, budget: Budget) -> Ints:
        kicks = min(budget.work / KICK_WORK, self.problem.cities)
        return self.worker.tours.kicked(tour, budget.seconds, kicks)

    def shortened(self, tour: Ints, budget: Budget) -> Entrant:
        tour = self.worker.tours.shortest(tour, budget.seconds, budget.work / KICK_WORK)
        return ranked([self.enter(tour), self.enter(np.append(tour[:1], tour[:0:-1]))])[0]

    def new_start(self, seconds: float) -> Entrant:
        return self.directed(self.worker.tours.next(START_PATIENCE * seconds, FOUNDER_KICKS))

    def directed(self, tour: Ints, most_work: float = math.inf) -> Entrant:
        """The tour in whichever direction is better after a brief descent."""
        directions, work = [], min(most_work, DESCENT_WORK * self.problem.cities)
        for direction in (tour, tour[::-1]):
            self._set_style(DESCENT)
            self.annealer.start(direction)
            self.annealer.reshape(TRIAL * work)
            if self.problem.cities <= LARGE_MAP:  # where a round of short moves costs little
                self.annealer.anneal(ROUND_WORK * self.problem.cities / 2, DESCENT.temperature)
            directions.append(Entrant(self.annealer.best_tour(), self.annealer.best_value))
        self.annealer.start(ranked(directions)[0].tour)
        self.annealer.reshape((1 - 2 * TRIAL) * work)
        best = self.enter(self.annealer.best_tour())
        self._starts = ranked([*self._starts, best, *ranked(directions)[1:]])[:100]
        return best

    def anneal(
        self, entrant: Entrant, style: Style, budget: Budget, crew: Crew | None = None
    ) -> Entrant:
        annealer = self.annealer
        advance = partial(annealer.anneal_together, crew=crew) if crew else annealer.anneal
        self._set_style(style)
        annealer.start(entrant.tour)
        started = handed_in = annealer.work
        longest = max(STEP_WORK, ROUND_WORK * self.problem.cities)
        step, is_settling = min(longest, 1 + budget.expected_work / STEPS), False
        glimpses = [*GLIMPSES] if budget.expected_work > GLIMPSE_FROM else []
        while (left := 1 - budget.spent(annealer.work - started)) > 0 and not self.worker.stop.due:
            if left < WATCHING and not is_settling:
                is_settling = True
                self._set_style(replace(style, is_exact=True))
                annealer.start()
            temperature = temperature_at(style.temperature, left)
            advance(step, temperature)
            if glimpses and left < glimpses[-1]:
                glimpses.pop()
                self._glimpse(advance, temperature, GLIMPSE_SHARE * budget.expected_work)
            elif is_settling and annealer.work - handed_in > HAND_IN_WORK:
                handed_in = annealer.work
                self.hand_in(Entrant(annealer.best_tour(), annealer.best_value))
        return self.enter(annealer.best_tour())

    def _glimpse(
        self, advance: Callable[[float, float], None], temperature: float, work: float
    ) -> None:
        """Hand in a quenched copy of the hot tour, for a run that is stopped early."""
        hot = self.annealer.present_tour()
        for share in (0.6, 0.4, 0.2, 0.0):
            advance(work / 4, share * temperature)
        self.hand_in(Entrant(self.annealer.best_tour(), self.annealer.best_value))
        self.annealer.start(hot)

    def cycle(self, entrant: Entrant, budget: Budget) -> Entrant:
        """Reheat the tour briefly, again and again, and keep the places that came out better."""
        started, idle = self.work, 0
        while (left := 1 - budget.spent(self.work - started)) > 0 and not self.worker.stop.due:
            if idle < IDLE_CYCLES:
                style = replace(self.random_style(*CYCLE_TEMPERATURES), long_share=CYCLE_LONG_SHARE)
                work = self.cycle_work
            else:
                style = self.random_style(*BOLD_TEMPERATURES)
                work = self.cycle_work * BOLD_STRETCH ** self.worker.generator.random()
            half = budget.anew(left / 2)
            merged = self.merge(entrant, self.anneal(entrant, style, half.capped(work)), half)
            idle = 0 if merged.value - entrant.value > CLEAR_GAIN * abs(entrant.value) else idle + 1
            entrant = merged
        return entrant

    def merge(self, one: Entrant, other: Entrant, budget: Budget) -> Entrant:
        """The better of two like tours, with each change from the other that gains."""
        better, worse = (other, one) if other.value > one.value else (one, other)
        with self._judging():
            merged = Entrant(*self.merger.merge(better.tour, worse.tour, budget.expected_work))
        if np.array_equal(merged.tour, better.tour):
            return better
        self.hand_in(merged)
        return merged

    def cross(self, entrant: Entrant, donor: Entrant) -> Entrant:
        """The entrant with features of the donor, or the same entrant if none gains."""
        work = CROSSING_WORK * self.problem.cities
        with self._judging():
            child = Entrant(*self.merger.merge(entrant.tour, donor.tour, work))
        # A copy of the donor would cost the field its variety.
        is_new = not any(
            math.isclose(child.value, parent.value, rel_tol=ALIKE) for parent in (entrant, donor)
        )
        return child if is_new and child.value > entrant.value else entrant

    def enter(self, tour: Ints) -> Entrant:
        with self._judging():
            entrant = Entrant(tour, self.annealer.appraiser.appraise(tour))
        self.hand_in(entrant)
        return entrant

    def hand_in(self, entrant: Entrant) -> None:
        """Pack the tour properly and offer it, if it may be the best."""
        margin = NEAR_BEST * abs(self._best_value) if self._has_few_items else 0
        if entrant.value > self._best_value - margin and entrant.value != self._best_value:
            self._best_value = max(self._best_value, entrant.value)
            route = Route(self.problem, entrant.tour)
            pack_optimally(route, self.worker.stop, max_width=512 if self._has_few_items else 8)
            self.worker.context.best.offer(route)

    @contextmanager
    def _judging(self) -> Iterator[None]:
        """Every job ends by judging a tour, so this is where its work is booked."""
        self._set_style(JUDGING)
        yield
        self.work = self.annealer.work

    def _set_style(self, style: Style) -> None:
        share = style.long_share or (0.12 if self.problem.cities > LARGE_MAP else 0.35)
        is_exact = style.is_exact and self._has_few_items
        self.annealer.set_style(style.long_slack, style.long_heat, share, is_exact)


def ranked(field: list[Entrant]) -> list[Entrant]:
    """Best first, without those whose value shows them to be duplicates."""
    distinct = {f"{entrant.value:.9e}": entrant for entrant in field}
    return sorted(distinct.values(), key=lambda entrant: -entrant.value)
