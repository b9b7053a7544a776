"""Numbers for people to read."""


def figure(value: float) -> str:
    """Formats a number with two decimals, unless it is too small or too large for them."""
    return f"{value:.2f}" if value == 0 or 0.1 <= abs(value) < 1e16 else f"{value:.6g}"
