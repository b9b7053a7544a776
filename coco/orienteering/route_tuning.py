"""The tuned numbers of the solver for routes. docs/orienteering.md explains its steps.

Work is counted by the kernels. A temperature is in units of what the time of a mean edge costs.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RouteTuning:
    # Each of these steps gets its share of what is then left of the budget.
    real_roads_share: float = 0.7  # for a route that takes all it can without missing roads
    reference_share: float = 0.05  # for the route by which the starts are packed
    initialising_share: float = 0.5
    breeding_share: float = 0.55
    fitting_share: float = 0.06
    reheats_share: float = 0.15  # for reheating the best route, if that pays for one anneal
    quickening_share: float = 0.02  # it gets all that is left if the gain is proven

    # A new population begins if `new_start_length` times the work of the last initialisation is
    # left. The narrowing before it then gets only `narrowing_length` times that work.
    new_start_length: float = 2
    narrowing_length: float = 1.0

    # The initial population has two kinds of start routes: those that shrink, and those that grow.
    most_members: int = 300
    start_work_shares: tuple[float, float] = (2.0, 1.0)  # of those two kinds
    lagging_gap: float = 0.05  # a kind lags if its best start gains this share less than the other
    lagging_work: float = 0.1  # and then keeps only this part of its work
    reference_every: int = 10  # members between updates of the reference, after the first so many
    start_work: float = 6000  # per city on the route, for the anneal of a start
    start_temperature: float = 0.5
    excess_price: float = 1.5  # times the price of a limit, when starts that pass it are compared

    # A start that grows is first bent through a few rich cities.
    most_waypoints: int = 3
    waypoints_share: float = 0.7  # of the deadline, which the empty thief may take through them

    # A start that shrinks begins as a tour of all cities.
    greedy_blur: float = 0.2  # the largest share by which lengths are blurred in that tour
    kept_time: float = 0.7  # the share of its time that a route keeps in one step
    lateness: float = 1.04  # times the deadline, at which it stops shrinking
    time_tolerance: float = 0.02  # as a share of the time that a step aims at
    rent_steps: tuple[float, ...] = (0.5, 0.75, 1.0)  # shares of the rent, for the first steps
    coarse_width: int = 24  # gains that a step tells apart, where no price gives the right time
    # For variety, random waves make some regions look richer than they are.
    waves: int = 4
    wave_height: float = 0.2  # at most, as a share of a city's worth
    wave_crests: int = 3  # across the map, at most

    # Breeding. The first three are in units of profit / limit².
    first_stiffness: float = 8.0  # how the price of a limit rises with a member's excess
    last_stiffness: float = 2000.0
    price_drift: float = 1.0  # how the price moves in one generation with the median excess
    stiffening: float = 1.05  # the factor on the stiffness in each generation
    idle_generations: int = 12  # without a better mean fitness, after which breeding ends
    idle_factor: int = 4  # a generation counts as this many once most members stay as they are
    shared_breeding_size: int = 20_000  # members times cities, from which threads pay
    most_fits: int = 32  # members that are fitted to the deadline after breeding

    # The least fit members are cut, so that the others converge within the budget.
    generations: int = 25  # for which the whole budget must last
    fewest_generations: int = 5  # for which the rest of the budget must always last
    cutting_share: float = 0.8  # the end of the budget, in which the population shrinks in any case
    smallest_cut: float = 0.8  # a cut leaves at most this share of the members
    fewest_members: int = 8  # that a cut leaves

    # Narrowing goes in rounds of anneals.
    first_round_share: float = 0.25  # that round has as many routes as this share anneals briefly
    largest_round: int = 100
    rebreeding_share: float = 0.3  # of a round, or less if it has fewer routes than `full_round`
    full_round: int = 4
    brief_work: float = 1e4  # per city on the route, for a brief anneal; a reheat gets twice that
    most_reheats: int = 400  # in a row, for each worker; past this, they get longer
    worth_packing: float = 0.005  # a route within this share of the best gain is packed exactly
    last_packing_width: int = 1024

    # No single setting suits all maps. So each anneal of a finished route draws its temperature,
    # and the stiffness of its limits, within a factor of `spread`.
    reheat_temperature: float = 0.25
    spread: float = 2.5
    long_route_cities: int = 1000  # such a route has little time to cool, so it always gets:
    long_route_temperature: float = 0.15

    # The schedule of an anneal.
    cooling_factor: float = 0.06  # by which the temperature falls over the whole anneal
    freezing_share: float = 0.05  # its end, over which the temperature falls further to 0
    temperature_steps: int = 30  # at least
    longest_step: float = 1e7  # work at one temperature
    # Up to `always_exact_cities`, every change is measured exactly. On a longer route, that is so
    # only in the last `exact_share`, which shrinks in proportion from `exact_share_cities` on.
    always_exact_cities: int = 20
    exact_share: float = 0.1
    exact_share_cities: int = 200

    # The search for a quicker route with the same gain is Lin-Kernighan, and then two anneals.
    quickening_work: float = 3e5  # per city on the route, at most
    junction_factor: float = 10  # on that work, on sparse roads
    quickening_kicks_share: float = 0.3
    quickening_temperatures: tuple[float, float] = (0.15, 0.5)


DEFAULT_ROUTE_TUNING = RouteTuning()
