"""The process of one job: a `Job` comes in and a run goes out, both as JSON.

Our solvers run here. Others run in a further process, so that they cannot touch their own check.
"""

import json
import math
import sys
import warnings
from dataclasses import asdict, replace

from coco.errors import InfeasibleError
from coco.experiments.contenders import OURS, Contender
from coco.experiments.foreign import Call, ask
from coco.experiments.job import Job, Outcome
from coco.experiments.preloading import preload
from coco.formats.instances import read
from coco.runner import run
from coco.solution import measure, solution_text

# Past what `run` promises, a run is marked as an overrun.
OVERRUN_SHARE, OVERRUN_SECONDS = 0.02, 0.3
# By default, another's solver counts as hung after this many times its limit, and these seconds.
HANG_FACTOR, HANG_SECONDS = 2, 5.0
CLAIM_ROUNDING = 1e-6


def solve_with_ours(job: Job) -> Outcome:
    preload()
    result = run(job.path, seed=job.seed, **job.settings | job.contender.details)
    names = ("gain", "runtime", "iterations", "optimal", "statistics", "history")
    results = {name: getattr(result, name) for name in names}
    return job.row(cities=len(result.solution.tour), **results), solution_text(result.solution)


def solve_with_theirs(job: Job) -> Outcome:
    instance, limit = read(job.path), job.settings["time_limit"]
    kill_after = job.kill_after or HANG_FACTOR * limit + HANG_SECONDS
    answer = ask(Call(job.contender, job.path, job.seed, limit, kill_after, {}), instance)
    (solution,) = answer.solutions
    gain = measure(instance, solution).gain
    if answer.claim is not None and not math.isclose(answer.claim, gain, rel_tol=CLAIM_ROUNDING):
        warnings.warn(f"it claims a gain of {answer.claim:.10g}, not {gain:.10g}", stacklevel=1)
    history = [[answer.runtime, gain]]
    row = job.row(gain=gain, runtime=answer.runtime, cities=len(solution.tour), history=history)
    return row, solution_text(solution)


def solve(job: Job) -> Outcome:
    try:
        row, text = (solve_with_ours if job.contender.kind == OURS else solve_with_theirs)(job)
    except InfeasibleError as error:
        return job.row(error=f"infeasible: {error}"), ""
    except Exception as error:
        return job.row(error=str(error) or type(error).__name__), ""
    limit = job.contender.details.get("time_limit", job.settings["time_limit"]) or math.inf
    is_late = (row.runtime or 0) > limit * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS
    return replace(row, overrun=is_late), text


def main() -> None:
    fields = json.load(sys.stdin)
    job = Job(**fields | {"contender": Contender(**fields["contender"])})
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.simplefilter("ignore", ResourceWarning)
        row, solution = solve(job)
    messages = dict.fromkeys(" ".join(str(warning.message).splitlines()) for warning in caught)
    json.dump([asdict(replace(row, warning="\n".join(messages))), solution], sys.stdout)


if __name__ == "__main__":
    main()
