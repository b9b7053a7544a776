"""Runs the quick tests and those of reports on the oldest declared version of each dependency."""

from building import NEEDS, TEST_NEEDS, WORKSHOP, own_build
from trying import Build

HERE = WORKSHOP / "oldest"

declared = [*NEEDS["ALWAYS"], *NEEDS["extras"](["plot", "cluster"])]
oldest = [need.replace(">=", "==") for need in declared]
Build(HERE, own_build(HERE, *oldest, *TEST_NEEDS, CFLAGS="-O0")).test(
    "--quick", "tests/reports tests/plotting tests/experiments/test_experiments.py"
)
