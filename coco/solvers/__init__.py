"""One short file per algorithm. Each has `solve(context)`, and offers to `context.best`."""

from collections.abc import Callable
from functools import partial

from coco.errors import InputError
from coco.running.context import SolverContext
from coco.solvers import coco, exact
from coco.solvers.auto import dispatch
from coco.solvers.baselines import cs2sa, matls, mea2p, rls_and_ea, s5

SOLVERS: dict[str, Callable[[SolverContext], None]] = {
    "auto": dispatch.solve,
    "exact": exact.solve,
    "coco": coco.solve,
    "solver1": partial(coco.solve, pgch=False, boundary=False),
    "solver2": partial(coco.solve, pgch=False, boundary=True),
    "solver3": partial(coco.solve, pgch=True, boundary=False),
    "s5": s5.solve,
    "cs2sa": cs2sa.solve,
    "matls": matls.solve,
    "mea2p": mea2p.solve,
    "rls": partial(rls_and_ea.solve, evolutionary=False),
    "ea": partial(rls_and_ea.solve, evolutionary=True),
}


def check_algorithm(name: str) -> None:
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(SOLVERS)}")
