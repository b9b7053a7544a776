"""What decides a function's behaviour: its arguments, its state, and the user's code it reaches.

The walk is made in the process that calls the function, so it describes what really runs. Libraries
count by name alone, since every row has their versions.
"""

import dis
import importlib
import importlib.util
import os
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from ctypes import CDLL
from functools import cached_property, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from coco.experiments.fingerprints import (
    bytecode_digest,
    digest,
    is_library,
    nested_code,
    source_digest,
)

CODE = "the code of "  # opens the name of each part that is code
WHOLE = "the function"  # the part that tells how the others fit together
LONGEST_SHOWN = 40  # characters of a value that a message may quote


def parts_of(function: object, sources: Mapping[str, str]) -> dict[str, str]:
    """By name, a value or a digest. `sources` has the digests of code that came without source."""
    walk = Walk(function, sources)
    walk.parts[WHOLE] = f"#{digest(walk.describe(function))}"
    walk.follow_modules()
    return walk.parts


class Walk:
    def __init__(self, function: object, sources: Mapping[str, str]) -> None:
        self.parts: dict[str, str] = {}
        self._sources = sources
        self._seen: dict[int, tuple[object, str]] = {}  # the object is held, so that its id lasts
        self._globals: set[tuple[int, str]] = set()
        self._modules: list[ModuleType] = []
        self._names: dict[str, None] = {}  # all that the code mentions, in order
        while isinstance(function, partial):
            function = function.func
        # The solver's own package is the user's, even if it is installed.
        home = str(getattr(function, "__module__", "")).partition(".")[0]
        self._home = None if home == "coco" or home in sys.stdlib_module_names else home
        script = getattr(function, "__globals__", {}).get("__file__")
        self._roots = [*([Path(script).absolute().parent] if script else []), Path.cwd()]

    def describe(self, value: Any) -> str:
        if value is None or type(value) in (bool, int, float, complex, bytes):
            return repr(value)
        if type(value) is str or isinstance(value, PurePath):
            return repr(self._without_root(os.fspath(value)))
        if type(value) in (tuple, frozenset):  # whether equal ones are one object is chance
            return self._compound(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, f"<{getattr(value, '__qualname__', 'itself')}>"
            self._seen[id(value)] = value, self._compound(value)
        return self._seen[id(value)][1]

    def follow_modules(self) -> None:
        """A module may be passed around, so any name in the code could be one of its members."""
        before = -1
        while before != len(self._globals):
            before = len(self._globals)
            for module in list(self._modules):
                self._note_globals(vars(module), list(self._names))

    def _compound(self, value: Any) -> str:
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, MethodType):
            return f"{self.describe(value.__func__)} of {self.describe(value.__self__)}"
        if isinstance(value, partial):
            for name, argument in (*enumerate(value.args, 1), *sorted(value.keywords.items())):
                self._note(f"the argument {name}", argument, may_quote=True)
            return self.describe(value.func)
        if type(value) in (list, tuple):
            return f"[{', '.join(map(self.describe, value))}]"
        if type(value) in (set, frozenset):
            by_name = sorted(value, key=lambda one: getattr(one, "__qualname__", ""))
            return f"{{{', '.join(sorted(map(self.describe, by_name)))}}}"
        if type(value) is dict:
            pairs = (f"{self.describe(key)}: {self.describe(one)}" for key, one in value.items())
            return f"{{{', '.join(sorted(pairs))}}}"
        return self._instance(value)

    def _instance(self, value: Any) -> str:
        if isinstance(value, np.generic):
            return self.describe(value.item()) if value.itemsize <= 8 else str(value)
        if isinstance(value, np.ndarray):
            data = self.describe(value.tolist()) if value.dtype.hasobject else value.tobytes()
            return f"array {value.dtype} {value.shape} {digest(data)}"
        if isinstance(value, np.random.Generator):  # the system's entropy is new in every process
            seed = getattr(value.bit_generator.seed_seq, "entropy", None)
            return f"generator {seed if isinstance(seed, int) and seed < 2**64 else ''}"
        if isinstance(value, random.Random | np.random.RandomState):
            return "generator"
        if isinstance(value, CDLL):
            return self._file(value._name)
        if isinstance(value, property):
            return self.describe([value.fget, value.fset])
        if isinstance(value, cached_property):
            return self.describe(value.func)
        kind = self.describe(type(value))
        with suppress(Exception):  # a decorator, such as a cache or a compiler
            if not self._is_theirs(type(value)):
                return self.describe(value.__wrapped__)
        try:
            state = value.__reduce_ex__(4)
        except Exception:  # as a lock or an open file, which has no state to tell
            state = None
        if isinstance(state, str):  # a compiled function
            return f"{self._module_of(value)}.{state}"
        if self._is_theirs(type(value)) and hasattr(value, "__dict__"):
            for name, attribute in sorted(vars(value).items()):
                self._note(f"the attribute {name} of {type(value).__name__}", attribute)
        pieces = [list(one) if isinstance(one, Iterator) else one for one in (state or ())[1:5]]
        return f"{kind}({digest(self.describe(pieces))})"

    def _function(self, function: FunctionType) -> str:
        code, name = function.__code__, function.__code__.co_qualname.rpartition("<locals>.")[2]
        is_theirs = self._is_theirs(function)
        if not is_theirs and hasattr(function, "__wrapped__"):
            return self.describe(function.__wrapped__)
        if is_theirs:
            key = bytecode_digest(code)
            known = self._sources.get(key) or source_digest(function) or key
            self._add(CODE + name, known)
        if is_theirs or "<locals>" in code.co_qualname:
            for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
                with suppress(ValueError):  # not assigned yet
                    self._note(f"the variable {variable} of {name}", cell.cell_contents)
        if not is_theirs:
            return f"{self._module_of(function)}.{name}"
        positional = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(positional, reversed(function.__defaults__ or ()), strict=False))
        for parameter, value in sorted((defaults | (function.__kwdefaults__ or {})).items()):
            self._note(f"the default {parameter} of {name}", value)
        for attribute, value in sorted(vars(function).items()):
            self._note(f"the attribute {attribute} of {name}", value)
        for inner in nested_code(code):
            self._follow(inner, function.__globals__)
        return name

    def _follow(self, code: CodeType, namespace: dict[str, Any]) -> None:
        self._names |= dict.fromkeys(code.co_names)
        words = (one for one in code.co_consts if isinstance(one, str) and one.isidentifier())
        self._names |= dict.fromkeys(words)  # for getattr
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        loaded = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        self._note_globals(namespace, loaded)
        for place, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, members = steps[place - 2].argval, steps[place - 1].argval
                self._import("." * level + step.argval, members or (), namespace.get("__package__"))

    def _import(self, name: str, members: tuple[str, ...], package: str | None) -> None:
        """One that the function makes only when it runs."""
        with suppress(Exception):
            name = importlib.util.resolve_name(name, package)
            top = name.partition(".")[0]
            if top == self._home or _is_users(importlib.util.find_spec(top)):
                self.describe(importlib.import_module(name))
                for member in members:
                    with suppress(ImportError):
                        self.describe(importlib.import_module(f"{name}.{member}"))

    def _class(self, kind: type) -> str:
        if not self._is_theirs(kind):
            return f"{self._module_of(kind)}.{kind.__name__}"
        members = {}
        for name, member in sorted(vars(kind).items()):
            function = getattr(member, "__func__", member)
            is_written = isinstance(function, FunctionType) and self._is_theirs(function)
            if is_written and not _is_generated(function):
                members[name] = self.describe(function)
            elif not (name.startswith("_") and name.endswith("_")) and name != "_abc_impl":
                self._note(f"the attribute {name} of {kind.__name__}", member)
        self._module_of(kind)
        bases = self.describe(kind.__bases__)
        self._add(f"the class {kind.__name__}", digest(f"{bases}{members}"))
        return kind.__name__

    def _module(self, module: ModuleType) -> str:
        if module.__name__.partition(".")[0] == self._home or _is_users(module.__spec__):
            self._modules.append(module)
            if str(getattr(module, "__file__", "")).endswith((".so", ".dylib")):
                self._add(CODE + module.__name__, self._file(str(module.__file__)))
        return module.__name__

    def _module_of(self, value: object) -> str:
        """Its package, as libraries move things between their private modules."""
        name = str(getattr(value, "__module__", ""))
        if str(getattr(sys.modules.get(name), "__file__", "")).endswith((".so", ".dylib")):
            self.describe(sys.modules[name])
        return name.partition(".")[0].lstrip("_")

    def _file(self, path: str) -> str:
        is_theirs = os.path.isfile(path or "") and not path.startswith(("/usr/lib", "/lib"))
        return digest(Path(path).read_bytes()) if is_theirs else os.path.basename(path or "")

    def _is_theirs(self, value: FunctionType | type) -> bool:
        name = value.__module__
        if isinstance(value, FunctionType):  # a wrapper borrows the name of what it wraps
            name = value.__globals__.get("__name__", "__main__")
        if name == "__main__" or str(name).partition(".")[0] == self._home:
            return True
        return name not in sys.modules or _is_users(getattr(sys.modules[name], "__spec__", None))

    def _note_globals(self, namespace: dict[str, Any], names: list[str]) -> None:
        for name in names:
            is_new = (id(namespace), name) not in self._globals
            if is_new and name in namespace and not name.startswith("__"):
                self._globals.add((id(namespace), name))
                self._note(f"the global {name}", namespace[name])

    def _note(self, name: str, value: object, may_quote: bool = False) -> None:
        """Text that is no argument could be a secret, so only its digest is kept."""
        text = self.describe(value)
        is_number = value is None or isinstance(value, int | float | np.number)
        is_shown = (is_number or may_quote) and len(text) <= LONGEST_SHOWN
        self._add(name, text if is_shown else f"#{digest(text)}")

    def _add(self, name: str, text: str) -> None:
        if name.startswith((CODE, "the class ")):
            text = f"#{text}"
        key, count = name, 1
        while key in self.parts:
            count += 1
            key = f"{name} ({count})"
        self.parts[key] = text

    def _without_root(self, text: str) -> str:
        """So that a project may move."""
        if os.path.isabs(text):
            for root in self._roots:
                if root != root.parent and Path(text).is_relative_to(root):
                    return str(Path(text).relative_to(root))
        return text


def _is_users(spec: Any) -> bool:
    if spec is None:
        return False
    places = [spec.origin] if spec.has_location else list(spec.submodule_search_locations or [])
    return bool(places) and not is_library(places[0])


def _is_generated(function: FunctionType) -> bool:
    """As by dataclasses and namedtuple, differently in each version of Python."""
    code = getattr(function, "__wrapped__", function).__code__
    home = str(function.__globals__.get("__name__"))
    return code.co_qualname.startswith("__create_fn__") or home.startswith("namedtuple_")
