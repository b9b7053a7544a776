"""Learning before a bench whether a user's function loads, and what its identity is."""

import json
import os
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from coco.errors import InputError, warn
from coco.experiments.contenders import Contender
from coco.experiments.function_runs import LOADING_SECONDS, SCRIPT
from coco.experiments.messages import Inbox
from coco.experiments.shipping import settings_of
from coco.support.files import digest
from coco.support.processes import start_script
from coco.support.systems import signal_group

LOAD_FAILURE = "the failure to load it"  # the name of that part of an identity
IMPORTED_AT = time.time()


def probed(contender: Contender, travels: bool) -> Contender:
    """Returns the contender with its identity."""
    local = dict(contender.details)
    details = local | local.pop("portable", {})  # what only a cluster needs is no identity
    if "error" in (about := _about(local)):
        # Its runs will report the failure, unless the cluster's machines can load the function.
        parts = {"the definition": contender.definition}
        parts |= {} if travels else {LOAD_FAILURE: about["error"]}
        return replace(contender, details=details, parts=contender.parts | parts)
    if about["misfit"]:
        raise InputError(f"the function {contender.label!r} cannot be used: {about['misfit']}")
    parts = about["parts"] | contender.parts
    if "pickle" in details:
        local["settings"] = details["settings"] = _settings(about["paths"])
        for module, name, text in local["settings"]:
            parts[f"in {module}.py, the value of {name}"] = f"#{digest(text)}"
    counts = about["counts"] or about["yields"]
    return replace(contender, details=details, parts=parts, counts_iterations=counts)


def _settings(paths: list[str]) -> list[tuple[str, str, str]]:
    found = []
    for module in list(sys.modules.values()):
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        is_imported = file.endswith(".py") and module.__name__ != "__main__"
        if is_imported and os.path.realpath(file) in paths:
            found += (changed := list(settings_of(module)))
            if changed and os.path.getmtime(file) > IMPORTED_AT:
                cause = f"{module.__name__}.{changed[0][1]} differs from its file"
                advice = "runs get this process's value; if you edited the file, reload the module"
                warn(f"{cause}, and {advice}")
    return found


def _about(details: dict[str, Any]) -> dict[str, Any]:
    """Loads the function in a process of its own, as a run would, and returns what that reports."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as errors,
    ):
        request = json.dumps({"details": details, "folder": folder}).encode()
        with start_script(SCRIPT, errors) as child:
            assert child.stdin and child.stdout
            timer = threading.Timer(LOADING_SECONDS, child.kill)
            try:
                timer.start()
                with suppress(OSError), child.stdin:
                    child.stdin.write(request)
                inbox = Inbox()
                while data := os.read(child.stdout.fileno(), 1 << 16):
                    for _, note in inbox.take(data):
                        about = isinstance(note, dict) and note.get("about", note.get("ended"))
                        if about:
                            return dict(about)
            finally:
                timer.cancel()
                signal_group(child, kills=True)
    return {"error": "it crashed or hung"}
