import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
# The wheels that the index lists for elkai 2.0.1.
WHEELS = {
    ("linux", "x86_64"): ["3.11", "3.12", "3.13"],
    ("darwin", "arm64"): ["3.11", "3.12", "3.13"],
    ("darwin", "x86_64"): ["3.11"],
    ("linux", "aarch64"): [],
    ("freebsd14", "amd64"): [],
}


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
@pytest.mark.parametrize(("system", "machine"), WHEELS)
def test_elkai_is_asked_for_exactly_where_it_has_a_wheel(system, machine, python):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    needs = [need for need in map(Requirement, PROJECT["dependencies"]) if need.name == "elkai"]
    assert any(need.marker.evaluate(place) for need in needs) == (python in WHEELS[system, machine])
