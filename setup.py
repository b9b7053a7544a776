"""Compiles the kernels.

COCO_SANITIZE=address or =thread adds bounds checks and that sanitizer. COCO_PLAIN_C=1 selects the
plain standard C that MSVC gets.
"""

import os
import runpy
from pathlib import Path

from Cython.Build import cythonize
from packaging.tags import sys_tags
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

SANITIZER = os.environ.get("COCO_SANITIZE", "")
SANITIZE = bool(SANITIZER)
# Holds Cython's memoryview support once, which more than halves the build time.
SHARED_MODULE = "coco._cyutility"
HEADER = "coco/support/_compiler.h"
MACROS = [("COCO_PLAIN_C", None)] if os.environ.get("COCO_PLAIN_C") else []

sources = {
    ".".join(path.with_suffix("").parts): [path.as_posix()] for path in Path("coco").rglob("*.pyx")
}
sources[SHARED_MODULE] = ["coco/_cyutility.c"]
extensions = [
    Extension(name, files, include_dirs=["."], define_macros=MACROS, depends=[HEADER])
    for name, files in sorted(sources.items())
]


def flags_for(compiler: str) -> tuple[list[str], list[str]]:
    """Returns the flags for compiling and for linking.

    There is no fast-math and no fused multiply-add: either can move a distance across its ceiling.
    """
    is_unoptimised = "-O0" in os.environ.get("CFLAGS", "").split()
    if compiler == "msvc":
        return ["/Od" if is_unoptimised else "/O2", "/fp:precise"], []
    exact = ["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
    if SANITIZE:
        return [*exact, "-O1", "-g", f"-fsanitize={SANITIZER}"], [f"-fsanitize={SANITIZER}"]
    return [*exact, "-O0" if is_unoptimised else "-O3", "-g0"], []


class BuildWithFlags(build_ext):
    def build_extension(self, extension: Extension) -> None:
        flags = flags_for(self.compiler.compiler_type)
        extension.extra_compile_args, extension.extra_link_args = flags
        super().build_extension(extension)

    def build_extensions(self) -> None:
        if not getattr(self.compiler, "initialized", True):  # MSVC must not do that in two threads
            self.compiler.initialize()
        super().build_extensions()


def note_commit(root: str) -> None:
    version = runpy.run_path("coco/_version.py")
    (path := Path(root, "coco", version["COMMIT_FILE"])).unlink(missing_ok=True)
    if commit := version["commit"]():
        path.write_text(f"{commit}\n")


class BuildWithCommit(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:  # which asks git each time, as its code may move on
            note_commit(self.build_lib)


class SdistWithCommit(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        note_commit(base_dir)


setup(
    install_requires=runpy.run_path("requirements.py")["requirements"](sys_tags()),
    cmdclass={"build_ext": BuildWithFlags, "build_py": BuildWithCommit, "sdist": SdistWithCommit},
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
