"""One worker's part in the race: it makes start tours, and anneals, merges and crosses them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property

from coco._core import Route
from coco.annealing._annealer import Annealer
from coco.annealing.regions import Partition
from coco.annealing.shared_anneal import SharedAnneal
from coco.crossover._edge_assembly import EdgeAssembly
from coco.crossover._merger import Merger
from coco.model.orders import turned
from coco.packing.optimal import FIRST_WIDTH, pack_optimally
from coco.running.budget import Budget
from coco.running.workers import Worker
from coco.solvers.auto.stages import cycle_work, first_temperature, temperature_at
from coco.solvers.auto.tuning import Tuning
from coco.support.arrays import Ints

SAME_VALUE = 1e-6  # tours whose values differ by less than this share count as one


@dataclass(frozen=True)
class Member:
    """A tour in the population."""

    tour: Ints
    value: float  # an estimate of its gain, which only ranks tours

    def is_like(self, other: "Member") -> bool:
        return math.isclose(self.value, other.value, rel_tol=SAME_VALUE)


@dataclass(frozen=True)
class AnnealSettings:
    """The first temperature of one anneal, and its long moves as in `Annealer.configure`."""

    temperature: float
    long_slack: float
    long_heat: float
    long_share: float | None = None  # by default, that which suits the map


class TourSearcher:
    def __init__(self, worker: Worker, tuning: Tuning) -> None:
        self.worker, self.problem, self.tuning = worker, worker.problem, tuning
        self._has_few_items = self.problem.items <= tuning.few_items
        self.best_value = -math.inf  # of the tours that it has submitted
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
        return Merger(self.annealer.estimator, self.assembly, self.worker.stop)

    def first_start(self) -> Member:
        route = self.worker.quick_route()
        self.worker.context.best.offer(route)
        return Member(route.copy_tour(), route.gain)

    def shorten(self, member: Member, budget: Budget) -> Member:
        """Returns the tour after kicks at its plain length, in its better direction."""
        kicks = budget.work / self.tuning.kick_work
        tour = self.worker.tours.shortest(member.tour, budget.seconds, kicks)
        return ranked([self.evaluate(tour), self.evaluate(turned(tour))])[0]

    def initialise(self, start: Member | int, budget: Budget) -> Member:
        """Anneals the given tour, or start tour number `start`, in its better direction."""
        tours, tuning, started = self.worker.tours, self.tuning, self.annealer.work
        patience = tuning.lkh_share * self.worker.context.time_limit
        if isinstance(start, Member):
            tour = start.tour
        elif start % tuning.lkh_every == 1 and tours.is_lkh_wanted(patience):
            tour, budget = tours.next(patience, tuning.start_kicks), budget.anew(1)
        else:
            tour = tours.own(budget.seconds / 2, tuning.start_kicks)
        directions = [self.descend(direction, budget) for direction in (tour, turned(tour))]
        return self.reheat(ranked(directions)[0], budget.rest(self.annealer.work - started))

    def descend(self, tour: Ints, budget: Budget) -> Member:
        """Returns the tour after a brief descent by long moves, to judge its direction by."""
        tuning, annealer = self.tuning, self.annealer
        self._configure(AnnealSettings(0, tuning.descent_slack, long_heat=0))
        annealer.start(tour)
        annealer.descend(min(tuning.descent_work * self.problem.cities, budget.expected_work / 4))
        self._book_work()
        return Member(annealer.best_tour(), annealer.best_value)

    def reheat(self, member: Member, budget: Budget) -> Member:
        temperature = first_temperature(self.tuning, budget.expected_work, self.problem.cities)
        return self.anneal(member, self._random_settings(temperature), budget)

    def anneal(
        self,
        member: Member,
        settings: AnnealSettings,
        budget: Budget,
        partitions: Sequence[Partition] = (),
    ) -> Member:
        """Returns the best tour of one anneal. With partitions, each region has a thread."""
        annealer, tuning = self.annealer, self.tuning
        threads = len(partitions[0].members) if partitions else 1
        self._configure(settings)
        annealer.start(member.tour)
        started, is_watching, work = annealer.work, False, threads * budget.expected_work
        engine: AbstractContextManager[Annealer | SharedAnneal] = nullcontext(annealer)
        if partitions:
            seeds = self.worker.generator.integers(2**63, size=threads).tolist()
            engine = SharedAnneal(annealer, seeds, partitions, tuning.shared_rounds)
        else:
            work = min(work, cycle_work(tuning, self.problem.cities))
        with engine as running:
            while not self.worker.stop.due:
                if (left := 1 - budget.spent((annealer.work - started) / threads)) <= 0:
                    break
                if left < tuning.watching_share and not is_watching:
                    is_watching = True
                    annealer.start()
                temperature = temperature_at(tuning, settings.temperature, left)
                running.anneal(1 + work / tuning.temperature_steps, temperature)
        return self.evaluate(annealer.best_tour())

    def cycle(self, member: Member, budget: Budget) -> Member:
        """Reheats the tour briefly, again and again, and keeps the places that came out better.

        The longer nothing is gained, the hotter and longer the anneals may be, to find a new shape.
        """
        tuning, started, idle = self.tuning, self.work, 0
        while (left := 1 - budget.spent(self.work - started)) > 0 and not self.worker.stop.due:
            boldness = (1 + idle) ** self.worker.generator.random()
            work = boldness * cycle_work(tuning, self.problem.cities)
            temperature = min(tuning.hottest, tuning.cycle_temperature * math.sqrt(boldness))
            settings = self._random_settings(temperature)
            if not idle:
                settings = replace(settings, long_share=tuning.cycle_long_share)
            half = budget.anew(left / 2)
            merged = self.merge(member, self.anneal(member, settings, half.capped(work)), half)
            member, idle = merged, idle + 1 if merged.is_like(member) else 0
        return member

    def merge(self, one: Member, other: Member, budget: Budget) -> Member:
        """Returns the better of two similar tours, with each change from the other that gains."""
        better, worse = (other, one) if other.value > one.value else (one, other)
        with self._comparing():
            merged = Member(*self.merger.merge(better.tour, worse.tour, budget.expected_work))
        self.submit(merged)
        return merged

    def cross(self, member: Member, donor: Member) -> Member:
        """Returns the member with features of the donor, or the same member if none gains."""
        work = self.tuning.crossing_work * self.problem.cities
        with self._comparing():
            child = Member(*self.merger.merge(member.tour, donor.tour, work))
        # A copy of the donor would cost the population its variety.
        is_new = not (child.is_like(member) or child.is_like(donor))
        return child if is_new and child.value > member.value else member

    def evaluate(self, tour: Ints) -> Member:
        """Returns the tour with its value, and submits it."""
        with self._comparing():
            member = Member(tour, self.annealer.estimator.estimate(tour))
        self.submit(member)
        return member

    def submit(self, member: Member) -> None:
        """Packs the tour and offers it, if it is this worker's best."""
        if member.value > self.best_value:
            self.best_value = member.value
            self.worker.context.best.offer(self._packed(member))

    def _packed(self, member: Member) -> Route:
        """Packs by the dynamic programme, unless that is slow and has next to nothing to add."""
        tuning, estimator = self.tuning, self.annealer.estimator
        if self.problem.items > tuning.many_items:
            spare_worth = estimator.estimate(member.tour) - estimator.route.gain
            if spare_worth < tuning.spare_worth_share * estimator.route.profit:
                return estimator.route
        route = Route(self.problem, member.tour)
        width = tuning.few_items_width if self._has_few_items else FIRST_WIDTH
        pack_optimally(route, self.worker.stop, width)
        return route

    def _random_settings(self, temperature: float) -> AnnealSettings:
        """Draws the settings of one anneal, since no single choice wins on all maps."""
        tuning, draw = self.tuning, self.worker.generator.random
        return AnnealSettings(
            temperature=temperature * tuning.temperature_spread ** (2 * draw() - 1),
            long_slack=tuning.most_long_slack ** draw(),
            long_heat=tuning.most_long_heat ** draw(),
        )

    @contextmanager
    def _comparing(self) -> Iterator[None]:
        """Values tours by exact plans if items are few. Every job ends so, and books its work."""
        self.annealer.estimator.is_exact = self._has_few_items
        yield
        self.annealer.estimator.is_exact = False
        self._book_work()

    def _book_work(self) -> None:
        self.work = self.annealer.work + self.plan_search_work

    def _configure(self, settings: AnnealSettings) -> None:
        tuning = self.tuning
        is_small = self.problem.cities <= tuning.small_map_cities
        usual_share = tuning.small_map_long_share if is_small else tuning.long_share
        share = settings.long_share or usual_share
        self.annealer.configure(settings.long_slack, settings.long_heat, share)


def ranked(population: list[Member]) -> list[Member]:
    """Returns the members best first, without duplicates."""
    order = sorted(population, key=lambda member: -member.value)
    return [one for k, one in enumerate(order) if not (k and one.is_like(order[k - 1]))]
