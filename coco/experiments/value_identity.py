"""The values that were sent along with a function, as parts of its identity."""

import os
import random
import re
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import PurePath
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from cloudpickle import Pickler

from coco.experiments.fingerprints import add_part, is_library, is_written
from coco.support.files import digest

LONGEST_SHOWN = 40  # characters of a value that a message may quote
PYTHONS_OWN = re.compile(r"_\w+_|_abc_impl|_make|_replace|_asdict")  # these differ between versions


class Values:
    """Describes a function in the process that received it. An import counts by its name."""

    def __init__(self, function: object) -> None:
        self.parts: dict[str, str] = {}
        self.seen: dict[int, tuple[object, str]] = {}  # the object is held, so that its id lasts
        self.parts["the function"] = f"#{digest(self.text(function))}"

    def note_all(self, form: str, values: Mapping[Any, Any]) -> None:
        """Records these values. Text that is no argument may be secret, so it gets a digest."""
        for name in sorted((one for one in values if not PYTHONS_OWN.fullmatch(str(one))), key=str):
            text = self.text(value := values[name])
            is_shown = "argument" in form or isinstance(value, int | float | None)
            shown = text if is_shown and len(text) <= LONGEST_SHOWN else f"#{digest(text)}"
            add_part(self.parts, form.format(name), shown)

    def is_sent(self, value: Any) -> bool:
        """Returns whether a function or a class came whole, and not by its name."""
        if isinstance(value, FunctionType):
            return "__spec__" not in value.__globals__
        is_local = "<locals>" in value.__qualname__ or value.__module__ == "__main__"
        return is_local or value.__module__ not in sys.modules

    def text(self, value: Any) -> str:
        if type(value) is str or isinstance(value, PurePath):  # relative, as a project may move
            text = f"{value}/".replace(os.sep, "/")
            roots = [one.replace(os.sep, "/") for one in (sys.path[0], os.getcwd())]
            root = next((one for one in roots if text.startswith(f"{one}/")), "")
            return repr(os.path.relpath(value, root).replace(os.sep, "/") if root else str(value))
        if isinstance(value, np.number | None) or type(value) in (bool, int, float, bytes):
            return str(value)
        if id(value) not in self.seen:
            self.seen[id(value)] = value, "itself"
            self.seen[id(value)] = value, self._compound(value)
        return self.seen[id(value)][1]

    def _compound(self, value: Any) -> str:
        if type(value) in (list, tuple):
            return f"[{', '.join(map(self.text, value))}]"
        if isinstance(value, set | frozenset):
            return f"{{{', '.join(sorted(map(self.text, value)))}}}"
        if type(value) is dict:
            return f"{{{', '.join(f'{self.text(key)}: {self.text(value[key])}' for key in value)}}}"
        if isinstance(value, partial):
            self.note_all("the argument {}", dict(enumerate(value.args, 1)) | value.keywords)
            return self.text(value.func)
        if isinstance(value, np.random.Generator):  # the system's entropy is new in every process
            seed = getattr(value.bit_generator.seed_seq, "entropy", None)
            return f"generator {seed if isinstance(seed, int) and seed < 2**64 else ''}"
        if isinstance(value, type(os.environ) | random.Random | np.random.RandomState | ModuleType):
            return getattr(value, "__name__", type(value).__name__)
        if isinstance(value, FunctionType | type):
            return self._sent(value) if self.is_sent(value) else _imported(value)
        reducer = Pickler.dispatch_table.get(type(value), lambda one: one.__reduce_ex__(4))
        if isinstance(recipe := reducer(value), str):  # as for a compiled function
            return _imported(value, recipe)
        pieces = [list(one) if isinstance(one, Iterator) else one for one in recipe[1:5]]
        for state in (one for one in pieces[1:2] if isinstance(one, dict)):
            self.note_all(f"the attribute {{}} of {type(value).__name__}", state)
        return f"{self.text(type(value))}({digest(self.text(pieces))})"

    def _sent(self, value: Any) -> str:
        name = str(value.__qualname__).rpartition("<locals>.")[2]
        self.note_all(f"the attribute {{}} of {name}", vars(value))
        if isinstance(value, type):
            methods = [one for one in vars(value).values() if is_written(one)]
            return f"{name}{self.text([value.__bases__, methods])}"
        positional = value.__code__.co_varnames[: value.__code__.co_argcount]
        defaults = dict(zip(positional[::-1], (value.__defaults__ or ())[::-1], strict=False))
        self.note_all(f"the default {{}} of {name}", defaults | (value.__kwdefaults__ or {}))
        cells = zip(value.__code__.co_freevars, value.__closure__ or (), strict=True)
        variables = {key: cell.cell_contents for key, cell in cells if cell != CellType()}
        self.note_all(f"the variable {{}} of {name}", variables)
        if self.seen.setdefault(id(shared := value.__globals__), (value, ""))[0] is value:
            self.note_all("the global {}", shared)
        return name


def _imported(value: Any, name: str = "") -> str:
    """Returns the name under which an import counts.

    A library counts as a whole, since it may move things between its private modules.
    """
    module, name = str(getattr(value, "__module__", "")), name or value.__qualname__
    file = getattr(sys.modules.get(module), "__file__", None) or __file__
    return f"{module.split('.')[0].lstrip('_') if is_library(file) else module}.{name}"
