"""Getting a user's function into another process, as plain data."""

import ast
import base64
import importlib
import importlib.util
import inspect
import io
import json
import linecache
import marshal
import os
import pickle
import sys
import types
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from coco.experiments.fingerprints import bytecode_digest, is_library, source_digest

# What multiprocessing takes for the user's script, and runs again in each process that it spawns.
MAIN_SCRIPT = """from coco.experiments.shipping import restore_main
restore_main(__file__, globals())
"""
MUTATORS = ("append", "extend", "add", "update", "setdefault", "insert", "pop", "clear")


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def shipped(function: Callable[..., object], travels: bool) -> dict[str, Any]:
    """The details for `load`. If it `travels`, its own module goes along, unless installed."""
    import cloudpickle

    met: list[Any] = []

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            met.append(value)
            if isinstance(value, types.CodeType):  # cloudpickle may drop the name of its file
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    module, main = inspect.getmodule(getattr(function, "func", function)), sys.modules["__main__"]
    with ExitStack() as stack:
        if travels and module and not is_library(getattr(module, "__file__", None) or __file__):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(io.BytesIO()).dump(function)
        named = (one for one in met if isinstance(one, types.FunctionType | type))
        of_main = {
            one.__name__: one
            for one in named
            if one.__module__ == "__main__" and getattr(main, one.__name__, None) is one
        }
        Pickler(pickled := io.BytesIO()).dump((function, of_main))
    functions = [one for one in met if isinstance(one, types.FunctionType)]
    digests = {
        bytecode_digest(one.__code__): source_digest(one)
        for one in functions
        if not is_library(one.__code__.co_filename)
    }
    return {
        "pickle": encoded(pickled.getvalue()),
        "sources": digests,
        "settings": _settings_of(met),
    }


def load(details: dict[str, Any], folder: Path) -> Any:
    """In the process that is to call it."""
    if "pickle" in details:
        (folder / "main.json").write_text(json.dumps(details))
        (script := folder / "main.py").write_text(MAIN_SCRIPT)
        main = vars(sys.modules["__main__"])
        main["__file__"] = str(script)
        return restore_main(str(script), main)
    if "module" in details:
        sys.path.append(os.getcwd())
        module = importlib.import_module(details["module"])
    else:  # the source as it was when the bench began, which another machine may not have
        path = Path(details["file"])
        sys.path.insert(0, str(path.parent))
        module = types.ModuleType(path.stem if path.stem not in sys.modules else "user_solver")
        module.__file__, sys.modules[module.__name__] = str(path), module
        source = base64.b64decode(details["source"])
        lines = importlib.util.decode_source(source).splitlines(keepends=True)
        linecache.cache[str(path)] = len(source), None, lines, str(path)
        exec(compile(source, path, "exec"), vars(module))
    function = getattr(module, details["name"])
    arguments = {name: ast.literal_eval(text) for name, text in details["arguments"].items()}
    return partial(function, **arguments) if arguments else function


def restore_main(script: str, namespace: dict[str, Any]) -> Any:
    """Put the script's functions and classes where pickle looks for them, and return the solver."""
    details = json.loads(Path(script).with_suffix(".json").read_text())
    function, of_main = pickle.loads(base64.b64decode(details["pickle"]))
    for module, name, text in details["settings"]:
        setattr(importlib.import_module(module), name, ast.literal_eval(text))
    namespace.update(of_main)
    return function


def _settings_of(met: list[Any]) -> list[tuple[str, str, str]]:
    """Constants of the user's modules that were set since their import, as by `helper.RATE = 2`.

    A new process imports those modules anew, and would lose them in silence.
    """
    found = []
    for module in _modules_reached(met):
        with suppress(OSError, SyntaxError, ValueError):
            for name, written in _constants(Path(str(module.__file__))).items():
                with suppress(ValueError, SyntaxError):  # it is no longer a literal
                    text = repr(getattr(module, name, written))
                    if ast.literal_eval(text) != written:
                        found.append((module.__name__, name, text))
                        _warn_if_edited(module, name)
    return found


def _modules_reached(met: list[Any]) -> Iterator[types.ModuleType]:
    waiting, seen = list(met), set()
    while waiting:
        value = waiting.pop()
        name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
        module = sys.modules.get(name) if isinstance(name, str) else None
        if module and name != "__main__" and name not in seen:
            seen.add(name)
            if not is_library(getattr(module, "__file__", None) or __file__):
                kinds = types.ModuleType, types.FunctionType, type
                waiting += (one for one in vars(module).values() if isinstance(one, kinds))
                yield module


def _constants(path: Path) -> dict[str, Any]:
    """Names that the file sets once, to a literal. Counters and caches are none of them."""
    tree, found = ast.parse(path.read_bytes()), {}
    nodes = list(ast.walk(tree))
    changed = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    for node in nodes:  # as in CACHE[key] = value, or in LOG.append(value)
        is_store = isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load)
        if is_store or (isinstance(node, ast.Attribute) and node.attr in MUTATORS):
            changed.add(getattr(node.value, "id", ""))  # type: ignore[attr-defined]
    outside = (one for one in tree.body if not isinstance(one, ast.FunctionDef | ast.ClassDef))
    stores = [
        node.id
        for statement in outside
        for node in ast.walk(statement)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]
    for statement in tree.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            if (name := getattr(target, "id", "")) not in changed and stores.count(name) == 1:
                with suppress(ValueError):
                    found[name] = ast.literal_eval(statement.value)
    return found


def _warn_if_edited(module: types.ModuleType, name: str) -> None:
    import psutil

    if os.path.getmtime(str(module.__file__)) > psutil.Process().create_time():
        cause = f"{module.__name__}.{name} differs from its file, and runs get this process's value"
        warnings.warn(f"{cause}; if you edited the file, reload the module", stacklevel=2)
