"""The race: a field of tours is annealed, bred and narrowed, until the last gets the most time."""

import numpy as np

from coco._core import Problem, Route
from coco.packing._prices import Prices
from coco.packing.optimal import pack_optimally
from coco.packing.priced import ROUGH_PRICES
from coco.running.budget import Budget, budgets_of
from coco.running.context import SolverContext
from coco.solvers.auto import tuning
from coco.solvers.auto.plan import Stage, heat_for, plan, plan_search_share
from coco.solvers.auto.plan_search import search_plans
from coco.solvers.auto.racer import Entrant, Racer, Style, ranked
from coco.solvers.auto.team import Team

FEWEST_FOR_A_RACE = 4  # cities; fewer make at most two tours


def race(context: SolverContext, problem: Problem) -> None:
    context.tally.begin("first tour")
    team, stop = Team(context, problem), context.stop
    best = team.racers[0].first_start()
    if context.initial and not stop.due:
        best = ranked([best, team.racers[0].enter(context.first_route(problem).copy_tour())])[0]
    for budget in budgets_of(context, problem, team.size):
        share = plan_search_share(budget.expected_work, problem.cities, problem.items)
        best = Race(team, budget, best).run(share)
    if stop.due:
        return
    context.tally.begin("pack")
    pack_optimally(route := Route(problem, best.tour), stop, tuning.PACKING_WIDTH)
    context.best.offer(route)


class Race:
    def __init__(self, team: Team, budget: Budget, start: Entrant) -> None:
        self.team, self.budget, self.cities = team, budget, team.problem.cities
        self.best, self.field = start, [start]  # the field is ranked, and may have lost the best
        self.fields = 0  # founded so far
        self.leaders: list[Entrant] = []  # the best two after each stage

    def run(self, plan_share: float = 0) -> Entrant:
        team, work = self.team, max(1, self.budget.expected_work)
        stages = plan(work, self.cities, team.size, self.is_about_length(), plan_share)
        left = total = sum(stage.share for stage in stages)
        for stage in stages:
            if team.context.stop.due:
                break
            team.context.tally.begin(stage.action + f" {stage.tours}" * (stage.tours > 1))
            budget = self.budget.portion(stage.share / total, stage.share / left)
            self.field = ranked(self.do(stage, budget)) or self.field
            self.best = ranked([self.best, self.field[0]])[0]
            self.leaders += self.field[:2]
            left -= stage.share
        return self.best

    def is_about_length(self) -> bool:
        """Where the load hardly slows the thief, kicks at plain length beat annealing."""
        Prices(route := Route(self.team.problem, self.field[0].tour)).pack(ROUGH_PRICES)
        empty = float(np.sum(route.edge_length)) / self.team.problem.max_speed
        return route.time() < tuning.LIGHT_LOAD * empty

    def do(self, stage: Stage, budget: Budget) -> list[Entrant]:
        """Returns the new field."""
        team, best = self.team, self.best
        match stage.action:
            case "preview" | "found" if stage.tours == 1 and team.threads > 1:
                return [*team.found_together(self.field[0], budget), best]
            case "preview":
                return team.spread(Racer.found, [best], budget)
            case "shorten":
                return team.shorten(best, budget)
            case "found":
                # Only the first field has the tours so far, so that the others may differ.
                starts: list[Entrant | int] = [*range(stage.tours)]
                if self.fields == 0:
                    starts[0] = self.field[0]
                self.fields += 1
                return team.spread(Racer.found, starts, budget) + [best] * (self.fields == 1)
            case "breed":
                return team.breed(self.field, budget)
            case "anneal" if stage.tours > 1:
                survivors = self.field[: stage.tours]
                return team.spread(Racer.reheat, survivors, budget) + survivors
            case "anneal":
                heat = heat_for(budget.expected_work * team.size, self.cities)
                return team.anneal(self.field[0], Style(heat), budget)
            case "cycle":
                return [team.cycle(best, budget)]
            case "plans":
                return team.spread(
                    search_plans, [ranked([best, *self.leaders])] * team.size, budget
                )
