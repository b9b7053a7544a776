"""Numbers for people to read."""


def figure(value: float) -> str:
    """Two decimals, unless the units are so small or large that those would say nothing."""
    return f"{value:.2f}" if value == 0 or 0.1 <= abs(value) < 1e16 else f"{value:.6g}"
