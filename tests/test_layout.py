"""The rules of the layout that import-linter cannot see."""

import re
import tomllib
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "coco"


def test_kernels_import_down_the_layers():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    layers.insert(layers.index("instance"), "_core | _control")
    layers.insert(layers.index("_core | _control"), "_evaluator")
    depth = {name: k for k, layer in enumerate(layers) for name in layer.split(" | ")}
    imports = [
        (path.relative_to(PACKAGE).parts[0].partition(".")[0], imported)
        for path in PACKAGE.rglob("*.p[xy][xd]")
        for imported in re.findall(r"^(?:from|c?import) coco\.(\w+)", path.read_text(), re.M)
    ]
    assert len(imports) > 50
    assert [(a, b) for a, b in imports if a != b and depth[a] >= depth[b]] == []


def test_no_two_modules_share_a_name():
    modules = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyx")]
    counts = Counter(path.stem for path in modules if path.stem != "__init__")
    assert [name for name, count in counts.items() if count > 1] == []
