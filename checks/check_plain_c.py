"""Builds the plain C that MSVC gets on this system. It must give the same seeded results."""

from building import ROOT, own_build
from trying import Build

HERE = ROOT / "build/plain-c"

Build(HERE, own_build(HERE, COCO_PLAIN_C="1")).compare_seeded_runs()
