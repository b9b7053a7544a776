"""Compile the kernels. COCO_SANITIZE=address or =thread adds bounds checks and that sanitizer."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZER = os.environ.get("COCO_SANITIZE", "")
SANITIZE = bool(SANITIZER)
# Holds Cython's memoryview support once, which more than halves the build time.
SHARED_MODULE = "coco._cyutility"

# No fast-math and no fused multiply-add: either can move a distance across its ceiling.
compile_flags = ["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
link_flags = [f"-fsanitize={SANITIZER}"] if SANITIZE else []
is_unoptimised = "-O0" in os.environ.get("CFLAGS", "").split()
level = "-O0" if is_unoptimised else "-O3"
compile_flags += ["-O1", "-g", *link_flags] if SANITIZE else [level, "-g0"]

sources = {
    ".".join(path.with_suffix("").parts): [str(path)] for path in Path("coco").rglob("*.pyx")
}
sources[SHARED_MODULE] = ["coco/_cyutility.c"]
extensions = [
    Extension(name, files, extra_compile_args=compile_flags, extra_link_args=link_flags)
    for name, files in sorted(sources.items())
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/sanitized-c" if SANITIZE else "build/c",
        shared_utility_qualified_name=SHARED_MODULE,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "initializedcheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": not SANITIZE,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
