"""What the package needs. It is decided by code, as no marker can tell where elkai has a wheel."""

from collections.abc import Iterable

from packaging.tags import Tag

ALWAYS = [
    "numpy>=1.26",
    "scipy>=1.11",
    "cloudpickle>=3",
    "moocore>=0.1.4",
    "pooch>=1.7",
    "psutil>=5.9",
    "tqdm>=4.66",
]
ELKAI = "elkai==2.0.1"  # exact, as coco/tours/lkh_child.py calls its private module
ELKAI_PLATFORMS = {
    "cp311": ("manylinux_2_17_x86_64", "macosx_13_0_arm64", "macosx_12_0_x86_64"),
    "cp312": ("manylinux_2_17_x86_64", "macosx_14_0_arm64"),
    "cp313": ("manylinux_2_17_x86_64", "macosx_14_0_arm64"),
}


def requirements(tags: Iterable[Tag]) -> list[str]:
    """For a Python that accepts wheels with these tags. elkai's source does not build."""
    has_wheel = any(tag.platform in ELKAI_PLATFORMS.get(tag.abi, ()) for tag in tags)
    return ALWAYS + [ELKAI] * has_wheel
