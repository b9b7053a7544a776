"""One worker's part in the race: it finds start tours, and anneals, merges and crosses them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

from coco._core import Route
from coco.annealing._annealer import Annealer
from coco.annealing.crew import Crew
from coco.annealing.regions import Partition
from coco.crossover._edge_assembly import EdgeAssembly
from coco.crossover._merger import Merger
from coco.model.orders import turned
from coco.packing.optimal import FIRST_WIDTH, pack_optimally
from coco.running.budget import Budget
from coco.running.workers import Worker
from coco.solvers.auto import tuning
from coco.solvers.auto.plan import brief_work, heat_for, temperature_at
from coco.support.arrays import Ints


@dataclass(frozen=True)
class Entrant:
    tour: Ints
    value: float  # the appraiser's, which only ranks tours

    def is_like(self, other: "Entrant") -> bool:
        return math.isclose(self.value, other.value, rel_tol=tuning.ALIKE)


@dataclass(frozen=True)
class Style:
    """The settings of one anneal; see `Annealer.set_style`."""

    temperature: float
    long_slack: float = math.sqrt(tuning.LONG_SLACK)
    long_heat: float = tuning.LONG_HEAT
    long_share: float | None = None


class Racer:
    def __init__(self, worker: Worker) -> None:
        self.worker, self.problem = worker, worker.problem
        self._has_few_items = self.problem.items <= tuning.FEW_ITEMS
        self.best_value = -math.inf  # of what it has handed in
        self.work = 0  # done so far, as the kernels count it
        self.plan_search_work = 0  # the part of that which the annealer does not count

    @cached_property
    def annealer(self) -> Annealer:
        worker = self.worker
        return Annealer(self.problem, worker.map.candidates(), worker.random, worker.stop)

    @cached_property
    def assembly(self) -> EdgeAssembly:
        return EdgeAssembly(self.problem, self.worker.map.candidates(), self.worker.random)

    @cached_property
    def merger(self) -> Merger:
        return Merger(self.annealer.appraiser, self.assembly, self.worker.stop)

    def first_start(self) -> Entrant:
        route = self.worker.quick_route()
        self.worker.context.best.offer(route)
        return Entrant(route.copy_tour(), route.gain)

    def shortened(self, entrant: Entrant, budget: Budget) -> Entrant:
        kicks = budget.work / tuning.KICK_WORK
        tour = self.worker.tours.shortest(entrant.tour, budget.seconds, kicks)
        return ranked([self.enter(way) for way in both_ways(tour)])[0]

    def found(self, start: Entrant | int, budget: Budget) -> Entrant:
        """A tour, or new one number so much: turned the better way round, and annealed."""
        tours, started = self.worker.tours, self.annealer.work
        patience = self.worker.context.time_limit / tuning.LKH_EVERY
        if isinstance(start, Entrant):
            tour = start.tour
        elif start % tuning.LKH_EVERY == 1 and tours.is_lkh_wanted(patience):
            tour, budget = tours.next(patience, tuning.START_KICKS), budget.anew(1)
        else:
            tour = tours.own(budget.seconds / 2, tuning.START_KICKS)
        directions = [self.descended(direction, budget) for direction in both_ways(tour)]
        return self.reheat(ranked(directions)[0], budget.rest(self.annealer.work - started))

    def descended(self, tour: Ints, budget: Budget) -> Entrant:
        """Returns the tour after a brief descent by long moves, to judge its direction by."""
        self._set_style(Style(0, tuning.LONG_SLACK))
        self.annealer.start(tour)
        self.annealer.reshape(
            min(tuning.DESCENT_WORK * self.problem.cities, budget.expected_work / 4)
        )
        return Entrant(self.annealer.best_tour(), self.annealer.best_value)

    def reheat(self, entrant: Entrant, budget: Budget) -> Entrant:
        heat = heat_for(budget.expected_work, self.problem.cities)
        return self.anneal(entrant, self.random_style(heat), budget)

    def anneal(
        self, entrant: Entrant, style: Style, budget: Budget, partitions: Sequence[Partition] = ()
    ) -> Entrant:
        """Returns the best tour of one anneal. With partitions, each region has a thread."""
        annealer, threads = self.annealer, len(partitions[0].members) if partitions else 1
        self._set_style(style)
        annealer.start(entrant.tour)
        started, is_watching, work = annealer.work, False, threads * budget.expected_work
        engine: AbstractContextManager[Annealer | Crew] = nullcontext(annealer)
        if partitions:
            seeds = self.worker.generator.integers(2**63, size=threads).tolist()
            engine = Crew(annealer, seeds, partitions)
        else:
            work = min(work, brief_work(self.problem.cities))
        with engine as running:
            while not self.worker.stop.due:
                if (left := 1 - budget.spent((annealer.work - started) / threads)) <= 0:
                    break
                if left < tuning.WATCHING and not is_watching:
                    is_watching = True
                    annealer.start()
                running.anneal(
                    1 + work / tuning.TEMPERATURES, temperature_at(style.temperature, left)
                )
        return self.enter(annealer.best_tour())

    def cycle(self, entrant: Entrant, budget: Budget) -> Entrant:
        """Reheat the tour briefly, again and again, and keep the places that came out better.

        The longer nothing is gained, the hotter and longer they may be, to find a new shape.
        """
        started, idle = self.work, 0
        while (left := 1 - budget.spent(self.work - started)) > 0 and not self.worker.stop.due:
            boldness = (1 + idle) ** self.worker.generator.random()
            work = boldness * brief_work(self.problem.cities)
            style = self.random_style(min(tuning.HOTTEST, tuning.CYCLE_HEAT * math.sqrt(boldness)))
            if not idle:
                style = replace(style, long_share=tuning.CYCLE_LONG_SHARE)
            half = budget.anew(left / 2)
            merged = self.merge(entrant, self.anneal(entrant, style, half.capped(work)), half)
            entrant, idle = merged, idle + 1 if merged.is_like(entrant) else 0
        return entrant

    def merge(self, one: Entrant, other: Entrant, budget: Budget) -> Entrant:
        """The better of two like tours, with each change from the other that gains."""
        better, worse = (other, one) if other.value > one.value else (one, other)
        with self._judging():
            merged = Entrant(*self.merger.merge(better.tour, worse.tour, budget.expected_work))
        self.hand_in(merged)
        return merged

    def cross(self, entrant: Entrant, donor: Entrant) -> Entrant:
        """The entrant with features of the donor, or the same entrant if none gains."""
        work = tuning.CROSSING_WORK * self.problem.cities
        with self._judging():
            child = Entrant(*self.merger.merge(entrant.tour, donor.tour, work))
        # A copy of the donor would cost the field its variety.
        is_new = not (child.is_like(entrant) or child.is_like(donor))
        return child if is_new and child.value > entrant.value else entrant

    def enter(self, tour: Ints) -> Entrant:
        with self._judging():
            entrant = Entrant(tour, self.annealer.appraiser.appraise(tour))
        self.hand_in(entrant)
        return entrant

    def hand_in(self, entrant: Entrant) -> None:
        """Pack the tour properly and offer it, if it may be the best."""
        if entrant.value > self.best_value:
            self.best_value = entrant.value
            route = Route(self.problem, entrant.tour)
            width = tuning.PACKING_WIDTH if self._has_few_items else FIRST_WIDTH
            pack_optimally(route, self.worker.stop, width)
            self.worker.context.best.offer(route)

    def random_style(self, heat: float) -> Style:
        """No one style wins on all maps, so each anneal of a field draws its own."""
        draw = self.worker.generator.random
        return Style(
            temperature=heat * tuning.HEAT_SPREAD ** (2 * draw() - 1),
            long_slack=tuning.LONG_SLACK ** (2 * draw()),
            long_heat=tuning.LONG_HEAT ** (2 * draw()),
        )

    @contextmanager
    def _judging(self) -> Iterator[None]:
        """Every job ends by judging a tour, so this is where its work is booked."""
        self.annealer.appraiser.is_exact = self._has_few_items
        yield
        self.annealer.appraiser.is_exact = False
        self.work = self.annealer.work + self.plan_search_work

    def _set_style(self, style: Style) -> None:
        is_small = self.problem.cities <= tuning.SMALL_MAP
        share = style.long_share or (tuning.SMALL_LONG_SHARE if is_small else tuning.LONG_SHARE)
        self.annealer.set_style(style.long_slack, style.long_heat, share)


def both_ways(tour: Ints) -> list[Ints]:
    """Returns the tour and its reverse, both from its first city."""
    return [tour, turned(tour)]


def ranked(field: list[Entrant]) -> list[Entrant]:
    """Best first, without duplicates."""
    order = sorted(field, key=lambda entrant: -entrant.value)
    return [one for k, one in enumerate(order) if not (k and one.is_like(order[k - 1]))]
