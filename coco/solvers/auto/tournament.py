"""A tournament: many short anneals from varied starts, bred; then the best of them once more."""

import math

from coco.solvers.auto.budget import Budget
from coco.solvers.auto.racer import START_SHARE, Entrant, Racer
from coco.solvers.auto.team import Team

# Shares of one tournament.
FOUNDING = 0.5
BREEDING = 0.35
FINALISTS = 1 / 4  # of the field, which is annealed again and bred in the rest of the time

# A founder gets at least FOUNDER_WORK per city, and as much again for each FOUNDER_CITIES: a larger
# map needs a longer anneal before breeding helps.
FOUNDER_WORK = 2e4
FOUNDER_CITIES = 1500
FEWEST_FOUNDERS = 5  # a smaller field is not worth breeding
MOST_FOUNDERS = 300  # past this, their anneals get longer
TOURNAMENT_WORK = 1e5  # times cities squared: past this, several tournaments beat one longer one
WINNERS = 5  # tours that a tournament hands on

# First temperatures, in mean edge rents. Hotter forgets more of the start, and needs more time.
FOUNDER_TEMPERATURES = (0.3, 0.65)
FINALIST_TEMPERATURES = (0.12, 0.6)


def founders(team: Team, work: float) -> int:
    cities = team.problem.cities
    each = FOUNDER_WORK * max(cities, 30) * (1 + cities / FOUNDER_CITIES)
    return int(min(MOST_FOUNDERS, FOUNDING * work * team.size / each))


def tournaments(team: Team, budget: Budget) -> list[Entrant]:
    """The winners of one, or on a small map of several."""
    longest, winners = TOURNAMENT_WORK * max(team.problem.cities, 100) ** 2, []
    count = max(1, int(budget.expected_work * team.size / longest))
    for left in range(count, 0, -1):
        if not team.context.stop.due:
            winners += _tournament(team, budget.portion(1 / count, 1 / left))[:WINNERS]
    return winners


def _tournament(team: Team, budget: Budget) -> list[Entrant]:
    def found(racer: Racer, _: int, part: Budget) -> Entrant:
        style = racer.random_style(*FOUNDER_TEMPERATURES)
        return racer.anneal(racer.start(part), style, part.anew(1 - START_SHARE))

    def reheat(racer: Racer, entrant: Entrant, part: Budget) -> Entrant:
        return racer.anneal(entrant, racer.random_style(*FINALIST_TEMPERATURES), part)

    rest = 1 - FOUNDING - BREEDING
    size = team.size * math.ceil(max(1, founders(team, budget.expected_work)) / team.size)
    field = team.spread(found, range(size), budget.portion(FOUNDING, FOUNDING))
    field = team.breed(field, budget.portion(BREEDING, BREEDING / (1 - FOUNDING)))
    field = field[: team.size * math.ceil(FINALISTS * size / team.size)]
    field += team.spread(reheat, field, budget.portion(0.6 * rest, 0.6))
    return team.breed(field, budget.portion(0.4 * rest, 1))
