"""Loading a user's function in a process of its own, to learn what it is and what it uses."""

import ast
import base64
import os
import sys
from pathlib import Path
from typing import Any

from coco.experiments.file_identity import Files
from coco.experiments.readings import Readings
from coco.experiments.shipping import load
from coco.experiments.signatures import free_parameters, is_generator, misfit, unwrapped
from coco.experiments.value_identity import Values
from coco.support.files import digest


class LoadedFunction:
    def __init__(self, details: dict[str, Any], folder: Path) -> None:
        before = {*sys.modules, "__mp_main__"}
        with Readings() as readings:
            self.function = load(details, folder)
        package = str(getattr(unwrapped(self.function), "__module__", "")).partition(".")[0]
        home = vars(sys.modules[package]) if package in sys.modules.keys() - before else {}
        is_own = package not in sys.stdlib_module_names and home.get("__file__")
        own_folder = str(home["__file__"]).removesuffix("__init__.py") if is_own else folder
        self.files = Files(Path(own_folder))
        files = {name: getattr(one, "__file__", None) for name, one in list(sys.modules.items())}
        new = (Path(file) for name, file in files.items() if file and name not in before)
        if source := base64.b64decode(details.get("source", "")):
            self.files.add(Path(details["file"]), source)  # its runs do not read a newer file
        self.loaded = [*filter(self.files.is_users, new), *readings.files(self.files.is_users)]
        for name in readings.variables(self.files.is_users):
            self.files.parts[f"the environment variable {name}"] = f"#{digest(os.getenv(name, ''))}"
        for path in self.loaded:
            self.files.add(path)
        for text in details.get("definitions", ()):
            self.files.add_used_by(ast.parse(text), Path(sys.path[0]))

    def about(self, with_values: bool) -> dict[str, Any]:
        """Returns what the function is. The values that were sent along count only if asked."""
        function, paths = self.function, self.files.paths
        later = set(paths).difference(map(Path.resolve, self.loaded))
        return {
            "parts": self.files.parts | (Values(function).parts if with_values else {}),
            "paths": list(map(str, paths)),
            "later": {str(path): digest(path.read_bytes()) for path in later},
            "misfit": misfit(function),
            "yields": is_generator(function),
            "counts": "max_iterations" in free_parameters(function),
        }
