"""Who competes in an experiment: one of our solvers, a Python function, or a program."""

import base64
import hashlib
import inspect
import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coco.errors import InputError, excerpt
from coco.formats.keys import closest
from coco.model.checks import seconds, whole_number
from coco.running.limits import resolve_workers
from coco.solvers import SOLVERS, find_solver

Algorithm = str | Callable[..., object]
OURS, FUNCTION, PROGRAM = "ours", "function", "program"
OPTIONS: dict[str, Callable[[str], object]] = {
    "workers": lambda text: resolve_workers(int(text)),
    "time_limit": lambda text: seconds(float(text)),
    "max_iterations": lambda text: whole_number(int(text), "max_iterations", 1),
}
PLACEHOLDERS = ("instance", "seconds", "seed", "output", "size", "max_time")
PLACEHOLDER = re.compile(r"\{(\w+)\}")
LONGEST_LABEL = 60


@dataclass(frozen=True)
class Contender:
    """Plain data, so that it travels to any worker. `definition` tells whether it has changed."""

    label: str
    kind: str
    definition: str
    details: dict[str, Any] = field(default_factory=dict, repr=False)


def contenders_of(
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm],
    commands: Mapping[str, str] | None,
    travels: bool,
) -> list[Contender]:
    """If it `travels`, a contender carries what another machine may lack."""
    if isinstance(algorithms, str) or callable(algorithms):
        algorithms = [algorithms]
    pairs = algorithms.items() if isinstance(algorithms, Mapping) else map(_labelled, algorithms)
    found = [_algorithm(label, algorithm, travels) for label, algorithm in pairs]
    found += [_program(label, template, travels) for label, template in (commands or {}).items()]
    by_label: dict[str, Contender] = {}
    for one in found:
        if not isinstance(one.label, str) or not 0 < len(one.label.encode()) <= LONGEST_LABEL:
            raise InputError(f"a label has 1 to {LONGEST_LABEL} characters, unlike {one.label!r}")
        if by_label.setdefault(one.label, one) != one:
            raise InputError(f"two solvers have the label {one.label!r}; give each its own")
    if not found:
        raise InputError("name at least one algorithm")
    return list(by_label.values())


def _labelled(algorithm: Algorithm) -> tuple[str, Algorithm]:
    if not isinstance(algorithm, str):
        return getattr(algorithm, "__name__", "function"), algorithm
    label, has_label, rest = algorithm.partition("=")
    is_ours = algorithm.partition(":")[0] in SOLVERS  # then any = belongs to an option
    if has_label and not is_ours:
        return label, rest
    return algorithm if is_ours else algorithm.rpartition(":")[2], algorithm


def _algorithm(label: str, algorithm: Algorithm, travels: bool) -> Contender:
    if callable(algorithm):
        return _function(label, algorithm, travels)
    name, has_more, more = str(algorithm).partition(":")
    if name in SOLVERS or not has_more:
        find_solver(name)
        options = dict(map(_option, filter(None, more.split(","))))
        return Contender(label, OURS, algorithm, {"algorithm": name, **options})
    place, _, name = algorithm.rpartition(":")
    if not place.endswith(".py"):
        return Contender(label, FUNCTION, algorithm, {"module": place, "name": name})
    source = Path(place).read_bytes()
    details = {"file": os.path.abspath(place), "source": _encoded(source), "name": name}
    return Contender(label, FUNCTION, f"{name} {_fingerprint(source)}", details)


def _option(text: str) -> tuple[str, object]:
    name, _, value = (part.strip() for part in text.partition("="))
    if (name := name.replace("-", "_")) not in OPTIONS:
        raise InputError(f"unknown option {name!r}; choose from {', '.join(OPTIONS)}")
    try:
        return name, OPTIONS[name](value)
    except ValueError as error:
        raise InputError(f"bad option {excerpt(text)}: {error}") from None


def _function(label: str, function: Callable[..., object], travels: bool) -> Contender:
    import cloudpickle

    with suppress(ValueError):  # a compiled function may not show its signature
        try:
            inspect.signature(function).bind_partial(None, time_limit=1, seed=1)
        except TypeError as error:
            cause = f"it is called as f(instance, time_limit=..., seed=...), but {error}"
            raise InputError(f"the function {label!r} cannot be used: {cause}") from None
    inner = getattr(function, "func", function)
    module = inspect.getmodule(inner)
    place = getattr(module, "__file__", None) or sys.prefix
    is_private = travels and module and not place.startswith((sys.prefix, sys.base_prefix))
    try:
        if is_private:
            cloudpickle.register_pickle_by_value(module)
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"the function {label!r} cannot be sent to a process: {error}") from None
    finally:
        if is_private:
            cloudpickle.unregister_pickle_by_value(module)
    definition = getattr(inner, "__qualname__", type(inner).__name__)
    with suppress(OSError, TypeError):
        definition += f" {_fingerprint(inspect.getsource(inner).encode())}"
    return Contender(label, FUNCTION, definition, {"pickle": _encoded(pickled)})


def _program(label: str, template: str, travels: bool) -> Contender:
    try:
        words = shlex.split(template) if isinstance(template, str) else [*map(str, template)]
    except (ValueError, TypeError) as error:
        raise InputError(f"the command {label!r} cannot be split into words: {error}") from None
    for name in PLACEHOLDER.findall(" ".join(words)):
        if name not in PLACEHOLDERS and (meant := closest(name, PLACEHOLDERS)):
            raise InputError(f"the command {label!r} has {{{name}}}; did you mean {{{meant}}}?")
    if not any("{instance}" in word for word in words):
        raise InputError(
            f"the command {label!r} has no {{instance}}, so it cannot know its problem"
        )
    if shell_words := {"|", ">", ">>", "<", "&&", "||", ";"}.intersection(words):
        cause = f"has {min(shell_words)}, but runs without a shell; put it in a script"
        raise InputError(f"the command {label!r} {cause}")
    if not travels and not shutil.which(words[0]):
        raise InputError(f"the command {label!r}: {words[0]} is not a program that can be run")
    return Contender(label, PROGRAM, shlex.join(words), {"words": words})


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _fingerprint(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:12]
