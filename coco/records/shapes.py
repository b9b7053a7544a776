"""Checking that the JSON of an experiment has the shape that the rest of the code relies on."""

import math
from dataclasses import fields
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin

from coco.errors import fault_in
from coco.records.runs import Run

FIRST_FIELDS = 13  # the fields of a run that every release has written
EDIT = {"date": str, "was": str, "changes": str}
IDENTITY = {"rule": int, "identity": str, "parts": dict[str, str], "ignored": list[str]}
MANIFEST_SHAPE = {
    "settings": dict[str, float | bool | None],
    "instances": dict[str, str],
    "algorithms": dict[str, str] | None,
    "identities": dict[str, dict] | None,  # type: ignore[type-arg]
    "file_names": dict[str, dict[str, str]],
    "redoing": list[str],
}


def check_manifest(path: Path, manifest: dict[str, Any]) -> None:
    _check(path, manifest, MANIFEST_SHAPE, needed=("settings", "instances"))
    for record in (manifest.get("identities") or {}).values():
        _check(path, record, IDENTITY | {"accepted": list[dict]}, needed=("parts",))  # type: ignore[type-arg]
        for edit in record.get("accepted", ()):
            _check(path, edit, EDIT, needed=tuple(EDIT))


def run_of(path: Path, stored: dict[str, Any]) -> Run:
    shape = {column.name: column.type for column in fields(Run)}
    _check(path, stored, shape, needed=tuple(shape)[:FIRST_FIELDS])
    run = Run(**{name: stored[name] for name in shape if name in stored})
    for name in ("history", "front"):
        if any(len(point) != 2 for point in stored.get(name) or ()):
            raise fault_in(path, f"{name} is missing or damaged")
    if math.isinf(run.gain or 0) or not (run.gain is not None or run.front or run.error):
        raise fault_in(path, "gain is missing or damaged")
    return run


def _check(
    path: Path, stored: dict[str, Any], shape: dict[str, Any], needed: tuple[str, ...]
) -> None:
    for name, kind in shape.items():
        if not (_fits(stored[name], kind) if name in stored else name not in needed):
            raise fault_in(path, f"{name} is missing or damaged")


def _fits(value: Any, kind: Any) -> bool:
    if kind is float:
        return type(value) in (int, float) and value == value  # which NaN is not
    if isinstance(kind, UnionType):
        return any(_fits(value, option) for option in get_args(kind))
    if not (origin := get_origin(kind)):
        return isinstance(value, kind)
    inner = get_args(kind)[-1]
    members = value.values() if isinstance(value, dict) else value
    return isinstance(value, origin) and all(_fits(member, inner) for member in members)
