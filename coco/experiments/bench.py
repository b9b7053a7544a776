"""`bench`: every algorithm on every instance with every seed, resumable at any moment."""

import math
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any

from coco.errors import InputError, blaming, fault_in
from coco.experiments.cluster_pool import ClusterPool
from coco.experiments.contenders import FUNCTION, OURS, PROGRAM, Algorithm, Contender, contenders_of
from coco.experiments.dispatcher import Dispatcher
from coco.experiments.file_identity import SOURCE, command_parts, dependency_parts
from coco.experiments.function_probe import LOAD_FAILURE, probed
from coco.experiments.instance_files import checksums_of, find_instances
from coco.experiments.job import Job
from coco.experiments.local_pool import LocalPool
from coco.experiments.resuming import admit, changes_of
from coco.experiments.templates import names_in
from coco.instance import Instance
from coco.model.checks import seconds, whole_number
from coco.problems.front_rules import FrontRules, check_max_time, check_size
from coco.records.checksums import file_checksum
from coco.records.folder import MANIFEST, Folder
from coco.records.labels import Labels
from coco.records.runs import Run, Runs
from coco.running.limits import MAX_WORKERS, resolve_limits
from coco.running.progress import ProgressLine
from coco.solvers import SOLVERS
from coco.support.files import PathLike

MOST_SEEDS = 1_000_000


def bench(
    paths: PathLike | Instance | Iterable[PathLike | Instance],
    *,
    out: PathLike,
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm] = "auto",
    commands: Mapping[str, str] | None = None,
    seeds: int | Iterable[int] = 10,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    kill_after: float | None = None,
    front: bool = False,
    size: int | None = None,
    max_time: float | None = None,
    progress: bool = False,
    redo: str | Iterable[str] = (),
    accept: str | Iterable[str] = (),
    depends_on: Mapping[str, PathLike | Iterable[PathLike]] | None = None,
    ignore: Mapping[str, PathLike | Iterable[PathLike]] | None = None,
) -> Runs:
    """Runs every solver on every instance with every seed. Runs that `out` holds are kept.

    Args:
        paths: Instances: objects, files, or folders to search for .ttp, .thop and .oplib files.
        out: The experiment's folder.
        algorithms: Our names, or functions `f(instance, *, time_limit, seed)` that return or
            yield solutions, or a dictionary of either by label.
        commands: Templates of programs by label, with {instance}, {seconds}, {seed} and {output}.
        seeds: A count, for the seeds from 1 to it, or the seeds themselves, as in `range(11, 21)`.
        time_limit: Seconds per run. Default: 10, or none if `max_iterations` is given.
        max_iterations: Per run, for the solvers that count them.
        jobs: Runs at once. Default: one per CPU, or per thread of the cluster.
        scheduler: The address of a Dask cluster.
        kill_after: Seconds after which a solver that is not ours counts as hung. Default: twice
            the limit, plus 5.
        front: Compare fronts, by their hypervolume.
        size: As in `front`. On the competition's instances, the default is its own.
        max_time: As in `front`. On an instance with a published box, the default is its nadir.
        progress: Show a status line on standard error.
        redo: Labels whose runs are made again. The old ones move to `replaced` within `out`.
        accept: Labels whose solver was edited harmlessly, so that their runs are kept.
        depends_on: By label, further files or folders that decide what its solver does.
        ignore: By label, names of files or globals that do not, such as a log or a clock.

    Returns:
        A list of all `Run` that the folder holds, with a method `to_pandas`. Failed ones are among
        them, give a warning, and are tried again next time.

    Raises:
        InputError: If a label has runs of another solver, or the folder has other settings.

    Example:
        >>> runs = coco.bench(coco.generate(30), algorithms="s5", seeds=2, time_limit=0.1, out="s5")
        >>> [run.seed for run in runs]
        [1, 2]
    """
    travels, folder = scheduler is not None, Folder(out)
    contenders, seeds = contenders_of(algorithms, commands, travels), _seeds(seeds)
    redo, accept = (_labels_among(given, contenders) for given in (redo, accept))
    paths_of, names_of = (_lists_by_label(given, contenders) for given in (depends_on, ignore))
    jobs = None if jobs is None else whole_number(jobs, "jobs", 1, 1000 * MAX_WORKERS)
    time_limit, max_iterations = resolve_limits(time_limit, max_iterations)
    if time_limit is not None and math.isinf(time_limit := seconds(time_limit)):
        raise InputError("the time limit of an experiment must be finite")
    kill_after = None if kill_after is None else seconds(kill_after)
    settings: dict[str, Any] = {"time_limit": time_limit, "max_iterations": max_iterations}
    settings["workers"] = 1
    if front:
        settings |= _front_settings(contenders, size, max_time, max_iterations)
    elif size is not None or max_time is not None:
        raise InputError("size and max_time are for fronts; add --front, or front=True")
    labels = Labels(stored := folder.manifest() if (folder.path / MANIFEST).exists() else {})
    for place, contender in enumerate(contenders):
        if contender.kind == FUNCTION:
            contender = probed(contender, travels)
        is_new = contender.label in redo and contender.label not in stored.get("redoing", ())
        remembered = [] if is_new else labels.ignored(contender.label)
        names = [*remembered, *names_of[contender.label]]
        contenders[place] = _with_choices(contender, paths_of[contender.label], names)
        if (error := contender.parts.get(LOAD_FAILURE)) and contender.label in redo | accept:
            cause = f"{contender.label} does not load, so its runs stay as they are: {error}"
            raise fault_in(folder.path, cause)
        _check_budget(contender, settings)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        is_one = isinstance(paths, str | os.PathLike | Instance) or not isinstance(paths, Iterable)
        instances = find_instances([paths] if is_one else paths, Path(scratch))  # type: ignore[arg-type, list-item]
        present = {path: file_checksum(path) for path in instances.values()}
        checksums = checksums_of(instances, present, stored.get("instances", {}))
        with folder.opened(settings, checksums, [one.label for one in contenders]) as manifest:
            contenders, kept = _admit(folder, manifest, contenders, redo, accept)
            done = {(run.instance, run.algorithm, run.seed) for run in kept}
            without_box = {run.instance for run in kept if run.hypervolume is None}
            job = partial(Job, settings=settings, kill_after=kill_after)
            waiting = [
                job(name, str(path), one, seed, name in without_box, present[path])
                for (name, path), seed, one in product(instances.items(), seeds, contenders)
                if (name, one.label, seed) not in done
            ]
            try:
                if waiting:
                    pool = LocalPool(jobs) if scheduler is None else ClusterPool(scheduler, jobs)
                    total = len(instances) * len(contenders) * len(seeds)
                    with closing(pool), closing(ProgressLine(progress)) as line:
                        Dispatcher(pool, folder, line).run_all(waiting, total)
            finally:
                folder.write_table(runs := folder.runs())
                _ignore_outputs(folder, contenders)
            if redoing := set((manifest := folder.manifest()).pop("redoing", ())):
                left = sorted(redoing.difference(one.label for one in contenders))
                folder.write_manifest(manifest | {"redoing": left})
    return runs


def _admit(
    folder: Folder,
    manifest: dict[str, Any],
    contenders: list[Contender],
    redo: set[str],
    accept: set[str],
) -> tuple[list[Contender], list[Run]]:
    """Returns the contenders with their identities, and the runs that are done.

    No run is set aside unless every label may go on.
    """
    runs, labels = folder.runs(), Labels(manifest)
    redoing = sorted({*manifest.get("redoing", ()), *redo})
    for one in contenders:
        if one.label in redo & {*manifest.get("redoing", ())} and not changes_of(labels, one):
            warnings.warn(f"the stopped --redo of {one.label} goes on", stacklevel=3)
            redo = redo - {one.label}
    kept = [run for run in runs if run.algorithm not in redo and not run.error]
    with_runs = {run.algorithm for run in kept}
    with blaming(folder.path):
        contenders = [admit(labels, one, one.label in with_runs, accept) for one in contenders]
    if old := [run for run in runs if run.algorithm in redo]:
        whose = ", ".join(sorted({run.algorithm for run in old}))
        warnings.warn(f"the old runs of {whose} are now in {folder.set_aside(old)}", stacklevel=3)
        folder.write_table(folder.runs())
    folder.write_manifest(manifest | labels.fields() | {"redoing": redoing})
    return contenders, kept


def _with_choices(contender: Contender, paths: list[str], names: list[str]) -> Contender:
    """Returns the contender with the user's `depends_on` paths and `ignore` names."""
    if missing := [path for path in paths if not os.path.exists(path)]:
        raise InputError(f"{contender.label} cannot depend on {missing[0]}, which does not exist")
    paths, names = list(map(os.path.abspath, paths)), sorted({Path(one).name for one in names})
    parts = contender.parts | dependency_parts(paths, names)
    return replace(contender, parts=parts, depends_on=paths, ignored=names)


def _ignore_outputs(folder: Folder, contenders: list[Contender]) -> None:
    """Leaves a program's own output out of its identity.

    That is any data file that the program names and that first appeared during its runs.
    """
    labels = Labels(manifest := folder.manifest())
    for one in (one for one in contenders if one.kind == PROGRAM):
        new = command_parts(one.details["words"]).keys() - one.parts.keys()
        if outputs := [name.removeprefix("the file ") for name in new if not SOURCE.search(name)]:
            labels.ignore(one.label, outputs)
            folder.write_manifest(manifest | labels.fields())


def _lists_by_label(
    given: Mapping[str, Any] | None, contenders: list[Contender]
) -> dict[str, list[str]]:
    if not isinstance(given := given or {}, Mapping):
        raise InputError("depends_on and ignore map labels to lists, as in {'mine': ['data.csv']}")
    _labels_among(given, contenders)
    values = {one.label: given.get(one.label, ()) for one in contenders}
    return {
        label: list(map(str, [one] if isinstance(one, str | os.PathLike) else one))
        for label, one in values.items()
    }


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        seeds = range(1, whole_number(seeds, "seeds", 1) + 1)
    if not 0 < len(listed := list(islice(seeds, MOST_SEEDS + 1))) <= MOST_SEEDS:
        raise InputError(f"name at least one seed, and at most {MOST_SEEDS:,} seeds")
    return list(dict.fromkeys(whole_number(seed, "a seed", 0) for seed in listed))


def _labels_among(given: str | Iterable[str], contenders: list[Contender]) -> set[str]:
    labels, known = {given} if isinstance(given, str) else set(given), [c.label for c in contenders]
    if unknown := labels.difference(known):
        raise InputError(f"{min(unknown)!r} is not among this bench's labels: {', '.join(known)}")
    return labels


def _check_budget(contender: Contender, settings: dict[str, Any]) -> None:
    label, budget = contender.label, contender.budget(settings)
    if contender.kind == OURS:
        return
    needed = names_in(contender.details.get("words", []))
    if wrong := needed & ({"max_iterations"} if settings.get("front") else {"size", "max_time"}):
        raise InputError(f"the command {label!r} has {{{min(wrong)}}}, which this bench lacks")
    if not budget["time_limit"] and ("seconds" in needed or not budget["max_iterations"]):
        way = "has {max_iterations} and no {seconds}"
        way = "yields, or takes max_iterations" if contender.kind == FUNCTION else way
        raise InputError(f"{label} needs a time limit, unless it {way}")
    if "max_iterations" in contender.options and not contender.counts_iterations:
        cause = "neither yields nor takes max_iterations, so it cannot count them"
        raise InputError(f"{label} {cause}")


def _front_settings(
    contenders: list[Contender], size: int | None, max_time: float | None, iterations: int | None
) -> dict[str, Any]:
    ours = (SOLVERS[one.details["algorithm"]] for one in contenders if one.kind == OURS)
    if any(FrontRules.name not in solvers for solvers in ours):
        raise InputError("of our algorithms, only auto gives a front")
    if iterations or any("max_iterations" in one.options for one in contenders):
        raise InputError("a front has a time limit, and no iterations")
    size = None if size is None else check_size(size)
    return {"front": True, "size": size, "max_time": check_max_time(max_time)}
