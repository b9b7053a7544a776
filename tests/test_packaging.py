import runpy
from importlib import metadata
from pathlib import Path

import pytest
from packaging import tags

NEEDS = runpy.run_path(str(Path(__file__).parents[1] / "requirements.py"))
GLIBC = [f"manylinux_2_{minor}_x86_64" for minor in range(5, 37)]


def wants_elkai(accepted):
    return any(need.startswith("elkai") for need in NEEDS["requirements"](accepted))


@pytest.mark.parametrize(
    ("version", "abi", "platforms", "is_wanted"),
    [
        ((3, 13), "cp313", GLIBC, True),
        ((3, 11), "cp311", ["win_amd64"], True),
        ((3, 13), "cp313", ["win_arm64"], False),
        ((3, 13), "cp313t", GLIBC, False),
        ((3, 14), "cp314", GLIBC, False),
        ((3, 12), "cp312", ["musllinux_1_2_x86_64"], False),
        ((3, 12), "cp312", ["manylinux_2_17_aarch64"], False),
        ((3, 12), "cp312", list(tags.mac_platforms((15, 0), "arm64")), True),
        ((3, 12), "cp312", list(tags.mac_platforms((13, 0), "arm64")), False),
    ],
)
def test_elkai_is_asked_for_only_where_pip_would_take_a_wheel(version, abi, platforms, is_wanted):
    assert wants_elkai(tags.cpython_tags(version, [abi], platforms)) == is_wanted


@pytest.mark.needs_elkai
def test_the_wheel_that_pip_chose_here_is_one_that_we_list():
    lines = metadata.distribution("elkai").read_text("WHEEL").splitlines()
    own = [tag for line in lines if line.startswith("Tag: ") for tag in tags.parse_tag(line[5:])]
    assert wants_elkai(own)
    assert f"elkai=={metadata.version('elkai')}" in metadata.requires("coco-ttp")
