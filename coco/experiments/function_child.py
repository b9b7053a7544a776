"""The process in which a user's function runs. Nothing that it says is believed unchecked.

Its folder has the request. It adds the file `started` when the call begins, and then `answer`.
"""

import base64
import importlib
import inspect
import json
import os
import pickle
import sys
import traceback
import types
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from coco.errors import InputError
from coco.experiments.preloading import preload
from coco.formats.instances import read
from coco.solution import Solution


def load(details: dict[str, Any]) -> Any:
    if "pickle" in details:
        return pickle.loads(base64.b64decode(details["pickle"]))
    if "module" in details:
        sys.path.append(os.getcwd())
        module = importlib.import_module(details["module"])
    else:  # the source as it was when the bench began, which another machine may not have
        path = Path(details["file"])
        sys.path.insert(0, str(path.parent))
        module = types.ModuleType(path.stem if path.stem not in sys.modules else "user_solver")
        module.__file__, sys.modules[module.__name__] = str(path), module
        exec(compile(base64.b64decode(details["source"]), path, "exec"), vars(module))
    return getattr(module, details["name"])


def arrays_of(answer: Any) -> dict[str, Any]:
    solution = getattr(answer, "solution", answer)
    if isinstance(solution, tuple | list) and len(solution) == 2:
        solution = Solution(*solution)
    if not isinstance(solution, Solution):
        kinds = "a Solution, a Result or (tour, plan)"
        raise InputError(f"it returned {type(answer).__name__}, not {kinds}")
    claim = getattr(answer, "gain", None)
    return {
        "tour": solution.tour.tolist(),
        "plan": np.packbits(solution.plan).tobytes().hex(),
        "items": len(solution.plan),
        "claim": None if claim is None else float(claim),
    }


def solve(request: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    function, instance = load(request["details"]), read(request["path"])
    keywords = request["keywords"]
    if extras := request["extras"]:  # a function for fronts need not take them
        accepted = inspect.signature(function).parameters
        keywords |= {name: value for name, value in extras.items() if name in accepted}
    preload(keywords["time_limit"], bool(extras))
    (folder / "started").touch()
    answer = function(instance, **keywords)
    return [*map(arrays_of, getattr(answer, "solutions", answer) if extras else [answer])]


def main() -> None:
    folder = Path(sys.stdin.read())
    answer: dict[str, Any] = {}
    with warnings.catch_warnings(record=True, action="default") as caught:
        try:
            answer["solutions"] = solve(json.loads((folder / "request").read_text()), folder)
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = str(Path(inspect.getfile(Solution)).parent)
            theirs = [frame for frame in frames if not frame.filename.startswith(ours)]
            place = (
                f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
            )
            answer["error"] = f"{type(error).__name__}: {error}{place}"
    answer["warnings"] = list(dict.fromkeys(str(warning.message) for warning in caught))
    (folder / "draft").write_text(json.dumps(answer))
    (folder / "draft").rename(folder / "answer")


if __name__ == "__main__":
    main()
