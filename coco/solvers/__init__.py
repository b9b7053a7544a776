"""The algorithms, and the problems that each of them solves.

A solver is a function of a `Context`. It offers what it finds to `context.best`.
"""

from collections.abc import Callable
from functools import partial

from coco.errors import InputError
from coco.orienteering import route_solver
from coco.solvers import coco, exact, front_solver
from coco.solvers.auto import dispatch
from coco.solvers.baselines import cs2sa, matls, mea2p, rls_and_ea, s5

# By algorithm, and then by the name of a problem's rules.
SOLVERS: dict[str, dict[str, Callable[..., None]]] = {
    "auto": {"tour": dispatch.solve, "route": route_solver.solve, "front": front_solver.solve},
    "exact": {"tour": exact.solve},
    "coco": {"tour": coco.solve},
    "solver1": {"tour": partial(coco.solve, pgch=False, boundary=False)},
    "solver2": {"tour": partial(coco.solve, pgch=False, boundary=True)},
    "solver3": {"tour": partial(coco.solve, pgch=True, boundary=False)},
    "s5": {"tour": s5.solve},
    "cs2sa": {"tour": cs2sa.solve},
    "matls": {"tour": matls.solve},
    "mea2p": {"tour": mea2p.solve},
    "rls": {"tour": partial(rls_and_ea.solve, evolutionary=False)},
    "ea": {"tour": partial(rls_and_ea.solve, evolutionary=True)},
}


def check_algorithm(name: str) -> None:
    if not isinstance(name, str) or name not in SOLVERS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(SOLVERS)}")
