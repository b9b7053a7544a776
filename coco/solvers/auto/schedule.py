"""How an anneal cools."""

COOLING_POWER = 0.9  # under 1, most time goes to the range where the tour's shape is decided
QUENCH = 0.1  # the last share, over which the temperature falls to nothing


def temperature_at(first: float, left: float) -> float:
    """With that share of the budget left."""
    return float(first * left**COOLING_POWER * min(1, left / QUENCH))
