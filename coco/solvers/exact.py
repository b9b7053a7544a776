"""Proven optima for tiny instances."""

from coco._core import Problem, Route
from coco.errors import InputError
from coco.exact._subsets import Subsets
from coco.packing.optimal import pack_optimally
from coco.running.context import SolverContext

PROOF_CITIES = 20
PROOF_ITEMS = 2_000
MAX_STATES = 12_000_000  # with their decisions, about 730 MB
# The table of bounds has at most this many entries (4 bytes each). More load levels make the
# bounds tighter, and take longer to fill.
TABLE_ENTRIES = 40_000_000
LEVELS_PER_ITEM = 8
# The target starts this share of the way from the bound down to the best known gain. A target
# far under the optimum keeps far more states, so it is lowered in small steps.
FIRST_SHORTFALL = 1e-3
SHORTFALL_GROWTH = 1.4
# `auto` tries for a proof only up to this many cells times items, and this many states. Either
# takes a fraction of a second.
QUICK_WORK = 1_500_000
QUICK_TABLE_ENTRIES = 6_000_000
QUICK_STATES = 600_000


def solve(context: SolverContext) -> None:
    """Solves a tiny instance to a proof. It runs on one worker, and has no iterations to limit."""
    cities, items = len(context.instance.coordinates), len(context.instance.profits)
    if cities > PROOF_CITIES or items > PROOF_ITEMS:
        raise InputError(
            f"the exact solver takes at most {PROOF_CITIES} cities and {PROOF_ITEMS:,} items, and "
            f"this instance has {cities:,} and {items:,}; use algorithm auto"
        )
    if not prove(context, TABLE_ENTRIES, MAX_STATES) and not context.stop.due:
        cause = f"the exact solver reached its memory limit of {MAX_STATES:,} states (about 1 GB)"
        raise InputError(f"{cause}; use algorithm auto")


def prove_if_quick(context: SolverContext) -> bool:
    cities, items = len(context.instance.coordinates), len(context.instance.profits)
    is_small = cities <= PROOF_CITIES and items <= PROOF_ITEMS
    if not is_small or _cells(cities) * max(items, cities) > QUICK_WORK:
        return False
    return prove(context, QUICK_TABLE_ENTRIES, QUICK_STATES)


def prove(context: SolverContext, table_entries: int, room: int) -> bool:
    problem, stop = Problem(context.instance), context.stop
    route = context.first_route(problem)
    pack_optimally(route, stop, max_width=32)
    context.best.offer(route)
    levels = max(1, min(LEVELS_PER_ITEM * problem.items, table_entries // _cells(problem.cities)))
    subsets = Subsets(problem, levels, room)
    if (bound := subsets.upper_bound(stop)) is None:
        return False
    known = context.best.gain / problem.gain_unit
    reach = bound - known + 1e-9 * (abs(known) + route.profit + route.rent + abs(bound))
    shortfall = FIRST_SHORTFALL
    while not stop.due and not subsets.is_out_of_room:
        if found := subsets.reach(bound - shortfall * reach, stop):
            route = Route(problem)
            route.assign(*found)
            context.best.offer_proven(route)
            context.tally.count(iterations=1)
            return True
        shortfall *= SHORTFALL_GROWTH
    return False


def _cells(cities: int) -> int:
    return max(1, ((cities - 1) << (cities - 1)) // 2)
