"""Getting solutions out of a user's function or program."""

import json
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from coco.errors import InputError
from coco.experiments.contenders import FUNCTION, PLACEHOLDER, Contender
from coco.experiments.warden import Warden
from coco.formats.solutions import SolutionFile
from coco.instance import Instance
from coco.solution import Solution
from coco.support.processes import last_words, start_script

MOST_WARNINGS = 10  # of one run


class Failure(Exception):
    """The solver gave no answer."""


@dataclass(frozen=True)
class Call:
    """`extras` are the settings of a front, and empty for a single solution."""

    contender: Contender
    path: str
    seed: int
    time_limit: float
    kill_after: float
    extras: dict[str, Any]


@dataclass(frozen=True)
class Answer:
    solutions: list[Solution]
    runtime: float
    claim: float | None = None


def ask(call: Call, instance: Instance) -> Answer:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        way = _ask_function if call.contender.kind == FUNCTION else _ask_program
        return way(call, instance, Path(folder), errors)


def _ask_function(call: Call, instance: Instance, folder: Path, errors: IO[bytes]) -> Answer:
    keywords = {"time_limit": call.time_limit, "seed": call.seed}
    request = {"details": call.contender.details, "path": call.path, "keywords": keywords}
    (folder / "request").write_text(json.dumps(request | {"extras": call.extras}))
    started, reply = folder / "started", folder / "answer"
    with Warden() as warden:
        child = start_script(Path(__file__).with_name("function_child.py"), errors, errors)
        assert child.stdin
        with child.stdin:
            child.stdin.write(bytes(folder))
        runtime = warden.watch(
            child, call.kill_after, lambda: started.exists() or reply.exists(), reply.exists
        )
    if not reply.exists():
        raise Failure(f"it crashed: {last_words(child, errors)}")
    answer = json.loads(reply.read_text())
    for message in answer["warnings"][:MOST_WARNINGS]:
        warnings.warn(message, stacklevel=2)
    if "error" in answer:
        raise Failure(answer["error"])
    solutions = []
    for found in answer["solutions"]:
        plan = np.unpackbits(np.frombuffer(bytes.fromhex(found["plan"]), np.uint8))[
            : found["items"]
        ]
        numbers = instance.item_numbers if len(plan) == len(instance.profits) else None
        solutions.append(Solution(found["tour"], plan.astype(bool), numbers))
    return Answer(solutions, runtime, None if call.extras else answer["solutions"][0]["claim"])


def _ask_program(call: Call, instance: Instance, folder: Path, errors: IO[bytes]) -> Answer:
    output, printed = folder / "output", folder / "printed"
    values = {"instance": call.path, "seconds": f"{call.time_limit:.15g}", "seed": call.seed}
    values |= {"output": output} | {name: value or "inf" for name, value in call.extras.items()}
    words = [
        PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[0])), word)
        for word in call.contender.details["words"]
    ]
    with Warden() as warden, printed.open("wb") as screen:
        child = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=screen, stderr=errors, start_new_session=True
        )
        runtime = warden.watch(child, call.kill_after, lambda: True, lambda: False)
    if child.returncode:
        raise Failure(f"it crashed: {last_words(child, errors)}")
    # `coco front` adds .x to the name that it is given.
    path = next(one for one in (output, output.with_suffix(".x"), printed) if one.exists())
    file = SolutionFile(path)
    try:
        entries = file.entries(instance, many=bool(call.extras))
        return Answer([file.solution(entry, instance) for entry in entries], runtime)
    except InputError as error:
        name = "what it printed" if path == printed else "its output"
        raise type(error)(str(error).replace(str(path), name)) from None
