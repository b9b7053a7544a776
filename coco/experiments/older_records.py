"""Comparing a solver with the identity that releases up to 9de8094 recorded for it.

Those described the values that a function reached in its modules, and not the modules' text.
"""

import ast
import re
import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import PurePath
from types import FunctionType
from typing import Any

import numpy as np

from coco.experiments.fingerprints import Definition, tree_digest
from coco.experiments.value_identity import PYTHONS_OWN, Values
from coco.support.files import digest

ANY_CODE = "the code of any definition"
GIVEN = ("the algorithm", "the argument", "the option", "the command", "the function")
NUMBERED = re.compile(r"( \(\d+\)|'+)$|(?<=^the file ).*/")  # what tells namesakes apart


class OlderValues(Values):
    """Lists, for each part of an identity, the forms in which an older record could hold it."""

    def __init__(self, function: Any, modules: Collection[str], sources: list[bytes]) -> None:
        self.forms, self.modules = dict[str, list[str]](), modules
        super().__init__(function)
        for module in modules:
            self.note_all("the global {}", vars(sys.modules[module]))
        nodes = (node for source in sources for node in ast.walk(ast.parse(source)))
        self.forms[ANY_CODE] = [tree_digest(node) for node in nodes if isinstance(node, Definition)]
        with suppress(TypeError):
            self.forms["the function"] = [
                f"#{digest(self._plain(getattr(function, 'func', function)))}"
            ]

    def is_sent(self, value: Any) -> bool:
        return super().is_sent(value) or value.__module__ in self.modules

    def note_all(self, form: str, values: Mapping[Any, Any]) -> None:
        for name, value in list(values.items()):
            with suppress(Exception):  # what is not plain data cannot be compared
                if not PYTHONS_OWN.fullmatch(str(name)):
                    self.text(value)
                    text = self._plain(value)
                    self.forms.setdefault(form.format(name), []).extend(
                        [text[:41], f"#{digest(text)}"]
                    )

    def _plain(self, value: Any) -> str:
        if isinstance(value, np.number | PurePath | None) or type(value) in (bool, int, float, str):
            return self.text(value.item() if isinstance(value, np.number) else value)
        if isinstance(value, np.random.Generator):
            return self.text(value)
        if type(value) in (list, tuple):
            return f"[{', '.join(map(self._plain, value))}]"
        if type(value) in (set, frozenset):
            return f"{{{', '.join(sorted(map(self._plain, value)))}}}"
        if type(value) is dict:
            pairs = (f"{self._plain(key)}: {self._plain(one)}" for key, one in value.items())
            return f"{{{', '.join(sorted(pairs))}}}"
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return f"array {value.dtype} {value.shape} {digest(value.tobytes())}"
        if type(value) is FunctionType and self.is_sent(value) and not vars(value):
            return value.__code__.co_qualname.rpartition("<locals>.")[2]
        raise TypeError


def comparable(
    record: dict[str, str], parts: dict[str, str], forms: dict[str, list[str]]
) -> tuple[dict[str, str], dict[str, str]]:
    """Returns the parts that are known to differ from an older record, as they were and are."""
    forms = {name: list(found) for name, found in forms.items()}
    for name, part in parts.items():
        if name.startswith(("the file", "the command", "the option", "the definition")):
            forms.setdefault(NUMBERED.sub("", name), []).append(part)
    # Code that had no file was recorded by its bytecode.
    if ANY_CODE in forms and not any(part.startswith("?") for part in parts.values()):
        forms[ANY_CODE] += parts.values()
    else:
        forms.pop(ANY_CODE, None)
    before = {name: record[name] for name in record.keys() - parts if name.startswith(GIVEN)}
    now = {name: parts[name] for name in parts.keys() - record if name.startswith(GIVEN)}
    for name, part in record.items():
        found = forms.get(ANY_CODE if name.startswith("the code of") else NUMBERED.sub("", name))
        if found is not None and part not in found:
            before[name], now[name] = part, "#" if name.startswith("the code of") else found[0]
    return before, now
