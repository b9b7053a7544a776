"""The race: how the default solver spends its budget.

On some maps the best shape comes from one long anneal, and on others from breeding many short
ones. So the race does both, and then cycles the best tour to mend its details.
"""

import math

import numpy as np

from coco._core import Problem, Route
from coco.packing._prices import Prices
from coco.packing.optimal import pack_optimally
from coco.packing.priced import ROUGH_PRICES
from coco.running.context import SolverContext
from coco.solvers.auto.budget import ITERATION_WORK, Budget
from coco.solvers.auto.racer import (
    START_PATIENCE,
    Entrant,
    Racer,
    Style,
    ranked,
)
from coco.solvers.auto.team import Team
from coco.solvers.auto.tournament import FEWEST_FOUNDERS, founders, tournaments

FEWEST_FOR_A_RACE = 4  # cities; fewer make at most two tours

# Shares of the whole budget.
FIRST_TOURNAMENT = 0.33
ROUGH_TOURNAMENT = 0.5  # on a rough map, where a long anneal finds little
LONG = 0.38  # for the long anneal; what a small map cannot use goes to more tournaments
MENDING = 0.08  # for cycling its result, which until then is no match for a bred tour
CYCLING = 0.3  # at the end, and half as much after a tournament
FEWEST_CYCLES = 2  # with time for fewer, the long anneal makes better use of it
POLISHING = 0.025  # for a last, cold anneal: on lines and grids, many moves cost no length
LAST_BREEDING = 0.03
STARTS = 0.12  # on a rough map with time for only one anneal: start tours, which are then bred
FEWEST_STARTS = 4  # with time for fewer, none are made
START_BREEDING = 0.05
KICKING = 0.06  # for shortening the first tour
ROUGH_KICKING = 0.25  # and on a rough map with no tournament: annealing hardly mends long edges
KICKING_UP_TO = 6e9  # work: a longer race forgets the kicks, and they would delay its preview
FIRST_DESCENT = 0.3  # the most for finding the first tour's direction
DESCENT_ROUNDS = 500  # work per city, below which prices alone choose it
LKH_START = 0.04  # a start from LKH is made if this pays for it
PREVIEW = 0.04  # the most for a quick anneal at the start
PREVIEW_WORK = 1e4  # per city: with less, it is skipped

LIGHT_LOAD = 1.25  # a tour whose time is within this factor of the empty thief's is about length
SHORTENING = 0.55  # the share that it then gets for that

# A map is rough if this share of a short tour's length is in edges of over LONG_EDGE mean ones.
ROUGHNESS = 0.08
LONG_EDGE = 3

ANNEAL_WORK = 2  # times cities cubed: past this, tournaments beat a longer anneal
SMALL_MAP = 2000  # cities: on a larger one that is not rough, no tournament beats a long anneal
KEPT = 30  # tours, for the last breeding

# A lone anneal begins at HEAT, and at HEAT_PER_DECADE more for each tenfold of HEAT_WORK per city.
HEAT = 0.44
HEAT_PER_DECADE = 0.13
HEAT_WORK = 5e4
HEAT_RANGE = (0.05, 0.62)
LONG_HEAT = 4  # times that, for its long moves
POLISH = Style(temperature=0.02)

PACKING_SECONDS = 2e-7  # per item, kept back for the last packing
LAST_WIDTH = 2048
FIRST_OPEN_SECONDS = 10.0  # with no limit at all, races follow each other, each twice as long


def race(context: SolverContext, problem: Problem) -> None:
    team = Team(context, problem)
    racer = team.racers[0]
    best = [racer.first_start()]
    if context.stop.due:
        return
    if context.initial:
        best = ranked([*best, racer.enter(context.first_route(problem).copy_tour())])
    work = (context.max_iterations or math.inf) * ITERATION_WORK * problem.cities / team.size
    seconds = context.stop.seconds_left
    if seconds < math.inf or work < math.inf:
        seconds -= min(0.1 * seconds, 0.004 + PACKING_SECONDS * problem.items)
        best = Race(team, Budget(seconds, work), best).run()
    else:
        seconds = FIRST_OPEN_SECONDS
        while not context.stop.due:
            best = Race(team, Budget(seconds, work), best).run()
            seconds *= 2
    if best and not context.stop.due:
        route = Route(problem, best[0].tour)
        pack_optimally(route, context.stop, LAST_WIDTH)
        context.best.offer(route)
        if context.stop.seconds_left == math.inf:  # the plan was for this many
            context.tally.iterations = context.max_iterations or 0


class Race:
    def __init__(self, team: Team, budget: Budget, best: list[Entrant]) -> None:
        self.team, self.budget, self.best = team, budget, best
        self.stop, self.cities = team.context.stop, team.problem.cities
        self.share_left = 1.0
        Prices(route := Route(team.problem, best[0].tour)).pack(ROUGH_PRICES)
        lengths = np.asarray(route.edge_length)
        self.is_about_length = route.time() * team.problem.max_speed < LIGHT_LOAD * lengths.sum()
        self.is_rough = (
            lengths[lengths > LONG_EDGE * lengths.mean()].sum() > ROUGHNESS * lengths.sum()
        )

    def run(self) -> list[Entrant]:
        if self.is_about_length:
            self.shorten(self.budget.portion(SHORTENING, SHORTENING))
            self.budget = self.budget.portion(1 - SHORTENING, 1)
        work = max(1, self.budget.expected_work)
        share = ROUGH_TOURNAMENT if self.is_rough else FIRST_TOURNAMENT
        is_lone = founders(self.team, share * work) < FEWEST_FOUNDERS or (
            self.cities > SMALL_MAP and not self.is_rough
        )
        self.preview(work, ROUGH_KICKING if self.is_rough and is_lone else KICKING)
        if is_lone:
            self.anneal_once(work)
        else:
            self.breed_and_anneal(work, share)
        if self.share_left > 2 * POLISHING:
            self.cycle(self.best, self.take(self.share_left - POLISHING))
        self.keep(self.team.anneal(self.best[0], POLISH, self.take(self.share_left)))
        return self.best

    def shorten(self, budget: Budget) -> None:
        """Where the load hardly slows the thief, plain length counts, and kicks beat annealing."""
        start = self.best[0].tour
        found = self.team.spread(
            lambda racer, _, part: racer.shortened(start, part), range(self.team.size), budget
        )
        self.keep(found)

    def preview(self, work: float, kicking: float) -> None:
        """A good tour early, for a run that is stopped before its plan is through."""
        racer, tour = self.team.racers[0], self.best[0].tour
        descent = self.budget.anew(FIRST_DESCENT).expected_work
        if DESCENT_ROUNDS * self.cities < descent:
            if work < KICKING_UP_TO:
                tour = racer.kicked(tour, self.budget.anew(kicking))
            self.keep([racer.directed(tour, descent)])
        if racer.worker.tours.is_lkh_wanted(START_PATIENCE * LKH_START * self.budget.seconds):
            self.find_starts(self.budget.anew(LKH_START), self.team.size)
        if PREVIEW * work > PREVIEW_WORK * self.cities:
            self.anneal_best(self.take(min(PREVIEW, 3 * PREVIEW_WORK * self.cities / work)))

    def anneal_once(self, work: float) -> None:
        if self.is_rough and STARTS * work > FEWEST_STARTS * self.team.racers[0].start_work:
            count = int(STARTS * work / self.team.racers[0].start_work) * self.team.size
            self.find_starts(self.take(STARTS), count)
            self.keep(self.team.breed(self.best, self.take(START_BREEDING)))
        can_cycle = CYCLING * work > FEWEST_CYCLES * self.team.racers[0].cycle_work
        self.anneal_best(self.take(self.share_left - (CYCLING if can_cycle else POLISHING)))

    def breed_and_anneal(self, work: float, first_share: float) -> None:
        self.keep(tournaments(self.team, self.take(first_share)))
        share = min(LONG, ANNEAL_WORK * self.cities**3 / work, self.share_left - CYCLING / 2)
        annealed = self.anneal_best(self.take(share))
        self.cycle(annealed, self.take(MENDING * share / LONG))
        spare = self.share_left - LAST_BREEDING - CYCLING / 2
        if spare > FIRST_TOURNAMENT / 2:
            self.keep(tournaments(self.team, self.take(spare)))
        self.keep(self.team.breed(self.best, self.take(LAST_BREEDING)))

    def take(self, share: float) -> Budget:
        """Time that an earlier step left over is spread over the later ones."""
        part = self.budget.portion(share, share / self.share_left)
        self.share_left -= share
        return part

    def keep(self, field: list[Entrant]) -> None:
        self.best = ranked(self.best + field)[:KEPT]

    def find_starts(self, budget: Budget, count: int) -> None:
        def start(racer: Racer, _: int, part: Budget) -> Entrant:
            return racer.new_start(part.seconds)

        self.keep(self.team.spread(start, range(count), budget))

    def anneal_best(self, budget: Budget) -> list[Entrant]:
        """As hot as the budget can cool again. Returns the results, best first."""
        work = max(1, budget.expected_work) * self.team.size / self.cities
        heat = HEAT + HEAT_PER_DECADE * math.log10(work / HEAT_WORK)
        style = Style(float(np.clip(heat, *HEAT_RANGE)), long_heat=LONG_HEAT)
        field = self.team.anneal(self.best[0], style, budget)
        self.keep(field)
        return field

    def cycle(self, field: list[Entrant], budget: Budget) -> None:
        """Cycle the first of the field."""
        self.keep([self.team.cycle(entrant, budget) for entrant in field[:1]])
