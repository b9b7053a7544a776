"""Loading a user's function in a process of its own, to learn what it is and what it uses."""

import ast
import base64
import os
import re
import sys
from pathlib import Path
from typing import Any

from coco.experiments.file_identity import Files
from coco.experiments.older_records import OlderValues
from coco.experiments.shipping import load
from coco.experiments.signatures import free_parameters, is_generator, misfit, unwrapped
from coco.experiments.value_identity import Values
from coco.support.files import digest

NO_DATA = re.compile(r"^/(etc|proc|sys)/|/(__pycache__|\.cache|\.config)/")  # libraries read these


class LoadedFunction:
    def __init__(self, details: dict[str, Any], folder: Path) -> None:
        opened, is_loading, before = list[str](), True, set(sys.modules)

        def watch(event: str, arguments: tuple[Any, ...]) -> None:
            if is_loading and (
                event == "ctypes.dlopen" or (event == "open" and not arguments[2] & os.O_ACCMODE)
            ):
                opened.append(os.path.abspath(str(arguments[0])))

        sys.addaudithook(watch)
        self.function, is_loading = load(details, folder), False
        package = str(getattr(unwrapped(self.function), "__module__", "")).partition(".")[0]
        home = vars(sys.modules[package]) if package in sys.modules.keys() - before else {}
        is_own = package not in sys.stdlib_module_names and home.get("__file__")
        self.files = Files(
            Path(str(home["__file__"]).removesuffix("__init__.py") if is_own else folder)
        )
        files = {name: getattr(one, "__file__", None) for name, one in list(sys.modules.items())}
        self.modules = {
            name: Path(file)
            for name, file in files.items()
            if name not in before | {"__mp_main__"} and file and self.files.is_users(Path(file))
        }
        self.source = base64.b64decode(details.get("source", ""))
        if self.source:  # that file may have changed since, but its runs do not read it
            self.files.add(Path(details["file"]), self.source)
        data = [Path(one) for one in opened if os.path.isfile(one) and not NO_DATA.search(one)]
        self.loaded = [*self.modules.values(), *filter(self.files.is_users, data)]
        for path in self.loaded:
            self.files.add(path)
        for text in details.get("definitions", ()):
            self.files.add_used_by(ast.parse(text), Path(sys.path[0]))

    def about(self, wanted: str) -> dict[str, Any]:
        """Returns the function's `files`, and if wanted its `values` or their `older` forms."""
        function, paths = self.function, self.files.paths
        later = set(paths).difference(map(Path.resolve, self.loaded))
        about = {
            "parts": self.files.parts | (Values(function).parts if wanted == "values" else {}),
            "paths": list(map(str, paths)),
            "later": {str(path): digest(path.read_bytes()) for path in later},
            "misfit": misfit(function),
            "yields": is_generator(function),
            "counts": "max_iterations" in free_parameters(function),
        }
        if wanted == "older":
            sources = [path.read_bytes() for path in paths if path.suffix == ".py"]
            about["older"] = OlderValues(function, self.modules, sources).forms
        return about
