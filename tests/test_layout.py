"""The rules of the layout that import-linter cannot see."""

import re
import tomllib
from collections import Counter
from pathlib import Path

import coco

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "coco"


def layer_of(module):
    return re.match(r"\w+", module)[0]


def test_the_top_of_the_package_holds_only_what_users_meet():
    homes = {getattr(coco, name).__module__ for name in coco.__all__ if name != "__version__"}
    assert {f"coco.{path.stem}" for path in PACKAGE.glob("[!_]*.py")} <= homes


def test_kernels_import_down_the_layers():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    layers.insert(layers.index("instance"), "_core")
    depth = {name: k for k, layer in enumerate(layers) for name in layer.split(" | ")}
    imports = [
        (layer_of(".".join(path.relative_to(PACKAGE).parts)), layer_of(".".join(imported)))
        for path in PACKAGE.rglob("*.p[xy][xd]")
        for imported in re.findall(r"^from coco\.(\S+) c?import (\w+)", path.read_text(), re.M)
    ]
    assert len(imports) > 50
    assert [(a, b) for a, b in imports if a != b and depth[a] >= depth[b]] == []


def test_no_two_modules_share_a_name():
    modules = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyx")]
    counts = Counter(path.stem for path in modules if path.stem != "__init__")
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_folders_of_tests_mirror_the_package():
    folders = {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
    assert folders - {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == {"release"}


def test_one_module_asks_which_system_it_runs_on():
    question = re.compile(r"sys\.platform|os\.name|platform\.system|IS_WINDOWS")
    asking = [path for path in PACKAGE.rglob("*.py") if question.search(path.read_text("utf-8"))]
    assert asking == [PACKAGE / "support/systems.py"]
