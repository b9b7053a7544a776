"""How a race shares its budget, and how hot each anneal is."""

import math
from typing import Literal, NamedTuple

from coco.annealing.regions import threads_per_anneal
from coco.running.sharing import SURVIVORS, rounds_of
from coco.solvers.auto import tuning

Action = Literal["preview", "shorten", "found", "breed", "anneal", "cycle", "plans"]


class Stage(NamedTuple):
    action: Action
    share: float  # of the budget, in proportion to the others'
    tours: int = 1


def plan(
    work: float, cities: int, workers: int, is_about_length: bool, plan_share: float = 0
) -> list[Stage]:
    """Returns the stages for this much work by each worker. The plan search gets `plan_share`."""
    work *= 1 - plan_share
    # On a small map, a field makes better use of the time than a long anneal.
    spared = tuning.LAST_ANNEAL * max(0, 1 - cities / tuning.SMALL_MAP)
    founding, breeding = tuning.FOUNDING + spared / 2, tuning.BREEDING + spared / 2
    founders = founding * work * workers / brief_work(cities, tuning.FOUNDER_CITIES)
    fields = max(1, math.ceil(founders / tuning.MOST_FOUNDERS))
    first, *later = rounds_of(founders / fields, workers)
    if later:
        breed = Stage("breed", breeding / (1 + len(later)))
        field = [Stage("found", founding, first), breed]
        for size in later:
            field += [Stage("anneal", tuning.NARROWING / len(later), size), breed]
        stages = [*field, Stage("anneal", tuning.LAST_ANNEAL - spared)] * fields
    else:  # a field that is too small to narrow is not worth founding
        tours = workers if threads_per_anneal(cities, workers) == 1 else 1
        lone = Stage("found", tuning.FOUNDING * SURVIVORS, tours)
        stages = [lone, Stage("anneal", tuning.LAST_ANNEAL)]
    if tuning.CYCLING * work > 2 * brief_work(cities):
        stages.append(Stage("cycle", tuning.CYCLING * fields))
    kicks = min(tuning.SHORTENING, 2 * tuning.KICK_WORK * cities / work)
    shorten = Stage("shorten", sum(stage.share for stage in stages) if is_about_length else kicks)
    # A good tour early, for a run that is stopped, if it costs next to nothing.
    preview = Stage("preview", 2 * tuning.BRIEF_WORK * cities / work)
    stages = [preview] * (preview.share < tuning.PREVIEW) + [shorten, *stages]
    others = sum(stage.share for stage in stages)
    stages.append(Stage("plans", others * plan_share / (1 - plan_share)))
    return [stage for stage in stages if stage.share]


def plan_search_share(work: float, cities: int, items: int) -> float:
    """Returns the share of the budget for the search over whole plans."""
    if cities > tuning.PLAN_SEARCH_CITIES or not 0 < items <= tuning.FEW_ITEMS:
        return 0
    needed = tuning.PLAN_SEARCH_WORK * cities * (cities + items)
    share = tuning.MOST_PLAN_SEARCH * min(1, work / needed)
    return share if share >= tuning.LEAST_PLAN_SEARCH else 0


def brief_work(cities: int, doubling_cities: int = tuning.CYCLE_CITIES) -> float:
    """Of an anneal that is just worth merging."""
    return tuning.BRIEF_WORK * cities * (1 + cities / doubling_cities)


def heat_for(work: float, cities: int) -> float:
    """As hot as that much work can cool again."""
    decades = math.log10(max(1, work) / (tuning.BRIEF_WORK * cities))
    return min(max(tuning.HEAT + tuning.HEAT_PER_DECADE * decades, tuning.COLDEST), tuning.HOTTEST)


def temperature_at(first: float, left: float) -> float:
    """With that share of an anneal left."""
    return first * left * min(1, left / tuning.QUENCH)
