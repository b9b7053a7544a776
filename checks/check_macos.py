"""Compiles every kernel for macOS on ARM. Nothing can run them here."""

from building import WORKSHOP, cross_build, python_for

HERE = WORKSHOP / "macos"

headers = python_for("osx-arm64", HERE / "python") / "include/python3.11"
options = ["-Wall", "-Werror", "-O1", "-undefined", "dynamic_lookup"]
cross_build(HERE / "site", "aarch64-macos", ".so", f"-I{headers}", *options)
