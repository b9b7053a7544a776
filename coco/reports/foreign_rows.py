"""From the rows of other people's tables to runs. A row that is no run of its own must not count.

It would make a sample look larger than it is, and so could give a false significance.
"""

import warnings
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import pairwise

from coco.errors import InputError, located
from coco.formats.results_csv import Row
from coco.support.files import PathLike

# What people call the columns that tell runs apart, limit a run, and count along one.
RUN_NAMES = {"seed", "random seed", "run", "run id", "repeat", "repetition", "rep", "trial"}
BUDGET_NAMES = {
    *("time limit", "timelimit", "max seconds", "timeout", "budget", "time budget"),
    *("max iterations", "max generations", "max evaluations", "max evals"),
}
STEP_NAMES = ("generation", "gen", "iteration", "iter", "step", "epoch")
EFFORT_NAMES = ("evaluations", "evals", "iterations", "elapsed", "seconds", "time")


def runs_among(path: PathLike, rows: list[Row]) -> list[Row]:
    """Returns one row for each run, and warns of all that it has left out or set apart."""
    rows, runs = _by_budget(path, rows), list[Row]()
    causes: dict[str, int] = {}  # with the first line of each
    for group in _grouped(rows, lambda row: (row.instance, row.algorithm, _values(row, RUN_NAMES))):
        if not _values(group[0], RUN_NAMES):
            _refuse_nameless_curves(path, group)
            runs += group
        elif len(group) == 1:
            runs += group
        else:
            row, cause = _one_of(path, group)
            causes.setdefault(cause, group[1].line)
            runs.append(row)
    for cause, line in causes.items():
        warnings.warn(located(path, line, cause), stacklevel=2)
    return sorted(runs, key=lambda row: row.line)


def _by_budget(path: PathLike, rows: list[Row]) -> list[Row]:
    """Returns the rows, with a name for each budget that an algorithm had on one instance."""

    def are_mixed(group: list[Row]) -> bool:
        return len({_values(row, BUDGET_NAMES) for row in group} - {""}) > 1

    samples = _grouped(rows, lambda row: (row.instance, row.algorithm))
    if mixed := {group[0].algorithm for group in samples if are_mixed(group)}:
        cause = f"the runs of {', '.join(sorted(mixed))} had different budgets, and are kept apart"
        warnings.warn(located(path, None, cause), stacklevel=2)
    elif uneven := next(filter(are_mixed, _grouped(rows, lambda row: row.instance)), None):
        budgets = {f"{row.algorithm} had {_values(row, BUDGET_NAMES)}": 0 for row in uneven}
        cause = f"the budgets differ: on {uneven[0].instance}, {'; '.join(budgets)}"
        warnings.warn(located(path, None, cause), stacklevel=2)
    return [
        replace(row, algorithm=f"{row.algorithm} ({_values(row, BUDGET_NAMES) or 'no budget'})")
        if row.algorithm in mixed
        else row
        for row in rows
    ]


def _one_of(path: PathLike, group: list[Row]) -> tuple[Row, str]:
    """Returns the row that stands for rows of the same run, and a warning."""
    first = group[0]
    if all(row.gain == first.gain for row in group):
        return first, "a run is listed more than once, and counts only once"
    for name in (*STEP_NAMES, *EFFORT_NAMES):
        steps = [_number(row.others.get(name, "")) for row in group]
        gains = [row.gain for row in group if row.gain is not None]
        # Two runs may also have taken different times, but their gains would not rise with them.
        is_curve = name in STEP_NAMES or (len(gains) > 2 and gains == sorted(gains))
        if is_curve and len(set(steps)) == len(steps) and all(step >= 0 for step in steps):
            cause = f"a run has a row for each {name!r}, and only its last one counts"
            return group[steps.index(max(steps))], cause
    other = next(row for row in group if row.gain != first.gain)
    cause = f"{other.algorithm} on {other.instance} with {_values(other, RUN_NAMES)} has another "
    cause += f"gain in line {first.line}; give each run one row, and each setting its own name"
    raise InputError(located(path, other.line, cause))


def _refuse_nameless_curves(path: PathLike, group: list[Row]) -> None:
    for name in (name for name in STEP_NAMES if name in group[0].others):
        steps = [_number(row.others.get(name, "")) for row in group]
        rising = [k for k, (one, other) in enumerate(pairwise(steps)) if other > one]
        if len(rising) < 2 or len(rising) + steps.count(steps[0]) < len(steps):
            continue
        # Some people call their repeated runs iterations. The gains of those go up and down.
        falls = any((group[k + 1].gain or 0) < (group[k].gain or 0) for k in rising)
        if not (falls and name.startswith("iter")):
            cause = f"there is a row for each {name!r}, and each would count as a run; add a "
            cause += "column 'seed' or 'run', or keep only the last row of each run"
            raise InputError(located(path, group[1].line, cause))


def _grouped(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> list[list[Row]]:
    groups: dict[Hashable, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return list(groups.values())


def _values(row: Row, names: set[str]) -> str:
    """Returns the row's cells in these columns, as in "seed 3".

    Spreadsheets may turn 3 into 3.0.
    """
    cells = ((name, cell) for name, cell in row.others.items() if name in names and cell)
    return ", ".join(f"{name} {cell.removesuffix('.0')}" for name, cell in cells)


def _number(cell: str) -> float:
    """Returns a count or a time, or -1 if the cell holds none."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return -1
