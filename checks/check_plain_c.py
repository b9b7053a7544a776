"""Builds the plain C that MSVC gets on this system. It must give the same seeded results."""

from building import WORKSHOP, own_build
from trying import Build

HERE = WORKSHOP / "plain-c"

Build(HERE, own_build(HERE, COCO_PLAIN_C="1")).compare_seeded_runs()
