"""File names for labels and instances that work on every system, so that a folder can move."""

import re
from collections.abc import Callable, Iterable
from itertools import chain, count
from typing import Any
from unicodedata import normalize

from coco.support.systems import DEVICE_NAME

UNSAFE_IN_LABELS = re.compile(r"^\.|[^\w .,=+()-]")
UNSAFE_ON_WINDOWS = re.compile(rf'[<>:"\\|?*\x00-\x1f]|[. ]$|^(?={DEVICE_NAME.pattern}).', re.I)


def escaped(name: str, unsafe: re.Pattern[str] = UNSAFE_IN_LABELS) -> str:
    def in_bytes(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="backslashreplace"))

    return unsafe.sub(in_bytes, name)


def file_names_for(
    manifest: dict[str, Any], instances: Iterable[str], labels: Iterable[str]
) -> dict[str, dict[str, str]]:
    """Returns the names on the disk that are not the usual ones. Those in use never change."""
    found: dict[str, dict[str, str]] = {}
    kinds: list[tuple[str, Iterable[str], Iterable[str], Callable[[str], str]]] = [
        ("instances", manifest["instances"], instances, str),
        ("labels", manifest.get("algorithms") or {}, labels, escaped),
    ]
    for kind, known, wanted, usual in kinds:
        found[kind] = own = dict(manifest.get("file_names", {}).get(kind, {}))
        taken = {_folded(own.get(name) or usual(name)) for name in known}
        for name in (name for name in wanted if name not in known):
            safe = escaped(usual(name), UNSAFE_ON_WINDOWS)
            choices = chain([safe], (f"{safe}~{number}" for number in count(2)))
            taken.add(_folded(choice := next(one for one in choices if _folded(one) not in taken)))
            own |= {name: choice} if choice != usual(name) else {}
    return found


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()
