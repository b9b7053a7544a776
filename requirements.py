"""What the package needs. It is decided by code, as no marker can tell where elkai has a wheel."""

import re
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

from packaging.tags import Tag

ALWAYS = [
    "numpy>=1.26.1",  # the first that opens results which were pickled with NumPy 2
    "numpy>=2; sys_platform == 'win32'",  # where its integers had 32 bits before
    "scipy>=1.13",
    "cloudpickle>=3",
    "filelock>=3.32",
    "moocore>=0.1.4",
    "pooch>=1.7",
    "psutil>=5.9",
    "tqdm>=4.66",
]
ELKAI = "elkai==2.0.1"  # exact, as coco/tours/lkh_child.py calls its private module
ELKAI_PLATFORMS = {
    "cp311": ("manylinux_2_17_x86_64", "macosx_13_0_arm64", "macosx_12_0_x86_64", "win_amd64"),
    "cp312": ("manylinux_2_17_x86_64", "macosx_14_0_arm64", "win_amd64"),
    "cp313": ("manylinux_2_17_x86_64", "macosx_14_0_arm64", "win_amd64"),
}


def requirements(tags: Iterable[Tag]) -> list[str]:
    """For a Python that accepts wheels with these tags. elkai's source does not build."""
    has_wheel = any(tag.platform in ELKAI_PLATFORMS.get(tag.abi, ()) for tag in tags)
    return ALWAYS + [ELKAI] * has_wheel


def extras(names: Iterable[str]) -> list[str]:
    """What those extras add. Asking pip for `.[test]` would build the kernels once more."""
    table = tomllib.loads(Path("pyproject.toml").read_text())["project"]["optional-dependencies"]
    found: list[str] = []
    for wanted in (one for name in names for one in table[name]):
        ours = re.fullmatch(r"coco-ttp\[(.*)\]", wanted)
        found += extras(ours[1].split(",")) if ours else [wanted]
    return found


if __name__ == "__main__":
    print("\n".join(extras(sys.argv[1:])))
