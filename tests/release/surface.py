"""The public surface of the installed package, as data.

`python surface.py > FILE.json` records a release. Those in stored/ were made that way.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
from unittest import mock

import coco
from coco import plotting
from coco.cli import main


def parameters(function):
    return [
        [name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for name, p in inspect.signature(function).parameters.items()
    ]


def describe(value):
    if not inspect.isclass(value):
        return {"parameters": parameters(value)} if callable(value) else {}
    found = {"bases": [base.__name__ for base in value.__mro__[1:]]}
    if "__init__" in vars(value):
        found["parameters"] = parameters(value)
    if dataclasses.is_dataclass(value):
        found["fields"] = [f.name for f in dataclasses.fields(value) if f.name[0] != "_"]
    methods = (item for item in vars(value).items() if inspect.isfunction(item[1]))
    return found | {"methods": {name: parameters(f) for name, f in methods if name[0] != "_"}}


def names():
    return {
        f"{module.__name__}.{name}": describe(getattr(module, name))
        for module in (coco, plotting)
        for name in module.__all__
    }


def commands():
    """By command, and then by flag or by the place of a positional argument."""
    spy = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with spy as parse, contextlib.suppress(SystemExit), contextlib.redirect_stderr(io.StringIO()):
        main([])
    top = parse.call_args.args[0]
    parsers = {"": top, **top._subparsers._group_actions[0].choices}
    return {name: dict(arguments(parser)) for name, parser in parsers.items()}


def arguments(parser):
    for place, action in enumerate(a for a in parser._actions if not a.option_strings):
        yield f"positional {place}", argument(action)
    for action in parser._actions:
        for flag in action.option_strings:
            yield flag, argument(action)


def argument(action):
    return {
        "action": type(action).__name__,
        "nargs": action.nargs,
        "type": getattr(action.type, "__name__", None),
        "required": action.required,
        "default": action.default,
        "choices": action.choices and list(action.choices),
    }


if __name__ == "__main__":
    print(json.dumps({"names": names(), "commands": commands()}))
