"""Who competes in an experiment: one of our solvers, a Python function, or a program."""

import ast
import base64
import inspect
import os
import re
import shlex
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coco.errors import InputError, excerpt
from coco.experiments.file_identity import command_parts
from coco.experiments.fingerprints import script_parts
from coco.experiments.shipping import packed
from coco.experiments.signatures import misfit, unwrapped
from coco.experiments.templates import names_in, words_of
from coco.records.budgets import NEXT_ARGUMENT, binding_budget, read_option, read_ours
from coco.solvers import SOLVERS
from coco.support.files import digest

Algorithm = str | Callable[..., object]
OURS, FUNCTION, PROGRAM = "ours", "function", "program"
# PLACE:NAME, and then perhaps :KEY=VALUE,KEY=VALUE. A path may hold colons, and so may a value.
FUNCTION_TEXT = re.compile(
    r"(?P<place>.*?):(?P<name>\w+)(?::(?P<arguments>\s*\w+\s*=.*))?", re.DOTALL
)
LONGEST_LABEL = 60


@dataclass(frozen=True)
class Contender:
    """One solver in an experiment. It is plain data, so that it can travel to any worker.

    `parts` are what decides its behaviour, by name. `definition` is the little of that which
    folders of 0.1.0 hold. `options` are its own limits and workers.
    """

    label: str
    kind: str
    definition: str
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    options: dict[str, Any] = field(default_factory=dict)
    parts: dict[str, str] = field(default_factory=dict, repr=False)
    counts_iterations: bool = False
    depends_on: list[str] = field(default_factory=list)  # further paths that count
    ignored: list[str] = field(default_factory=list)  # names of files and globals that do not
    identity: str = ""  # stored in its rows; set once its label has admitted it

    def budget(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return binding_budget(self.options, settings, self.counts_iterations)


def ours(label: str, text: str) -> Contender:
    name, options = read_ours(text)
    parts = {"the algorithm": name} | _option_parts(options)
    return Contender(label, OURS, text, {"algorithm": name}, options, parts, counts_iterations=True)


def contenders_of(
    algorithms: Algorithm | Iterable[Algorithm] | Mapping[str, Algorithm],
    commands: Mapping[str, str] | None,
    travels: bool,
) -> list[Contender]:
    """Returns the solvers of a bench.

    If they go to a cluster (`travels`), each carries the code that another machine may lack.
    """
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
    is_ours = algorithm.partition(":")[0] in SOLVERS  # then an = belongs to an option
    function = FUNCTION_TEXT.fullmatch(algorithm)
    is_in_arguments = function and function.start("arguments") in range(len(label))
    if has_label and not is_ours and not is_in_arguments:
        return label, rest
    return algorithm[function.start("name") :] if function and not is_ours else algorithm, algorithm


def _algorithm(label: str, algorithm: Algorithm, travels: bool) -> Contender:
    if callable(algorithm):
        return _function(label, algorithm, travels)
    name, has_more, _ = str(algorithm).partition(":")
    if name in SOLVERS or not has_more:
        return ours(label, str(algorithm))
    if not (match := FUNCTION_TEXT.fullmatch(algorithm)):
        forms = "FILE.py:FUNCTION or MODULE:FUNCTION, and then perhaps :NAME=VALUE,NAME=VALUE"
        raise InputError(f"cannot read the algorithm {excerpt(algorithm, 80)}; write {forms}")
    place, name, arguments = match["place"], match["name"], _arguments(match["arguments"] or "")
    limits = [key for key in ("time_limit", "max_iterations") if key in arguments]
    options = dict(read_option(f"{key}={arguments.pop(key)}") for key in limits)
    details: dict[str, Any] = {"name": name, "arguments": arguments}
    if place.endswith(".py"):
        source = Path(place).read_bytes()
        details |= {"file": os.path.abspath(place), "source": base64.b64encode(source).decode()}
        definition = f"{name} {digest(source)}" + algorithm[match.end("name") :]
    else:
        details, definition = details | {"module": place}, algorithm
    return Contender(label, FUNCTION, definition, details, options, _option_parts(options))


def _arguments(text: str) -> dict[str, str]:
    """Returns the arguments by name, each value as the text of a Python literal."""
    found: dict[str, str] = {}
    ends = [*(match.start() for match in NEXT_ARGUMENT.finditer(text)), len(text)]
    start = 0
    for end in ends if text else ():
        name, _, value = (part.strip() for part in text[start:end].partition("="))
        try:
            ast.literal_eval(value)
        except (ValueError, SyntaxError):
            if end < len(text):  # the separator may stand within the value
                continue
            cause = f"the value of {name} must be a Python literal, not {excerpt(value)}"
            raise InputError(f"{cause}; text needs quotes, as in \"{name}='text'\"") from None
        if name in found or name == "seed":
            cause = "comes from the bench" if name == "seed" else "is given twice"
            raise InputError(f"the parameter {name} {cause}")
        found[name], start = value, end + 1
    return found


def _option_parts(options: Mapping[str, object]) -> dict[str, str]:
    return {f"the option {name}": repr(value) for name, value in options.items()}


def _function(label: str, function: Callable[..., object], travels: bool) -> Contender:
    if cause := misfit(function):
        raise InputError(f"the function {label!r} cannot be used: {cause}")
    try:
        details, sent = packed(function)
        parts, details["definitions"] = script_parts(sent)
        if travels:
            details["portable"], sent = packed(function, inspect.getmodule(unwrapped(function)))
            # A cluster gets the code that is loaded here, which may be older than its file.
            parts |= {name: part for name, part in script_parts(sent)[0].items() if part[0] == "?"}
    except Warning:
        raise
    except Exception as error:
        raise InputError(f"the function {label!r} cannot be sent to a process: {error}") from None
    inner = getattr(function, "func", function)
    definition = getattr(inner, "__qualname__", type(inner).__name__)
    with suppress(OSError, TypeError):
        definition += f" {digest(inspect.getsource(inner))}"
    return Contender(label, FUNCTION, definition, details, {}, parts)


def _program(label: str, template: str, travels: bool) -> Contender:
    words = words_of(label, template)
    if not travels and not shutil.which(words[0]):
        raise InputError(f"the command {label!r}: {words[0]} is not a program that can be run")
    counts = "max_iterations" in names_in(words)
    definition, parts = shlex.join(words), command_parts(words)
    return Contender(label, PROGRAM, definition, {"words": words}, {}, parts, counts)
