"""What the checks share: installing what they need, and building the package."""

import os
import runpy
import shutil
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from unittest.mock import patch

ROOT = Path(__file__).resolve().parents[1]
# It lies outside the project, since Wine links to the whole disk, and tools follow links.
WORKSHOP = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "coco-checks")
PYTHON = "3.11"  # the oldest that we support
NEEDS = runpy.run_path(str(ROOT / "requirements.py"))
# A Jupyter kernel needs more of Windows than Wine has, and is too slow under emulation.
TEST_NEEDS = [need for need in NEEDS["extras"](["test"]) if not need.startswith(("ipy", "jupyter"))]
# Options for pytest may follow the script's name, in place of its own selection.
CHOSEN_TESTS = sys.argv[1:]


def run(*words: object, **options: Any) -> None:
    """Runs a command, and ends the check if it fails."""
    if status := subprocess.run(list(map(str, words)), **options).returncode:
        sys.exit(f"failed with status {status}: {' '.join(map(str, words))}")


def install_from_debian(*packages: str) -> None:
    if subprocess.run(["dpkg", "--status", *packages], capture_output=True).returncode:
        apt = ["apt-get", "-qq"] if os.geteuid() == 0 else ["sudo", "apt-get", "-qq"]
        run(*apt, "update")
        run(*apt, "install", "--yes", "--no-install-recommends", *packages)


def python_for(platform: str, prefix: Path) -> Path:
    """Installs conda-forge's Python for that platform, once, and returns its folder."""
    if not shutil.which("micromamba"):
        sys.exit("this check needs micromamba, to get a Python for another system")
    if not any(prefix.glob("conda-meta/python-3*")):
        place = ["--platform", platform, "--prefix", prefix, "--channel", "conda-forge"]
        run("micromamba", "create", "--quiet", "--yes", *place, f"python={PYTHON}")
    return prefix


def install_wheels(folder: Path, platforms: Iterable[str], needs: list[str]) -> None:
    if not (mark := folder / "needs.txt").exists() or mark.read_text() != repr(needs):
        options = [f"--platform={platform}" for platform in platforms]
        options += ["--only-binary=:all:", f"--python-version={PYTHON}", f"--target={folder}"]
        run(sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", *options, *needs)
        mark.write_text(repr(needs))


def cross_build(site: Path, target: str, suffix: str, *arguments: object) -> None:
    """Puts the package into `site`, with kernels that Zig's Clang has compiled for the target.

    The C files and the flags are those of setup.py. The `arguments` overrule them.
    """
    with patch("setuptools.setup") as setup:
        flags = runpy.run_path("setup.py")["flags_for"]("unix")[0]
    leave_out = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(ROOT / "coco", site / "coco", ignore=leave_out, dirs_exist_ok=True)

    def compile_kernel(extension: Any) -> None:
        output = site / (extension.name.replace(".", "/") + suffix)
        compiler = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-I.", "-shared"]
        run(*compiler, *flags, *extension.sources, "-o", output, *arguments)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        count = len(list(pool.map(compile_kernel, setup.call_args.kwargs["ext_modules"])))
    print(f"{count} kernels are compiled for {target}", flush=True)


def own_build(folder: Path, *needs: str, **variables: str) -> Path:
    """Installs the package and these needs into a new environment, and returns its Python."""
    run(sys.executable, "-m", "venv", "--clear", folder / "venv")
    # A build in the checkout would take up files that were compiled with other settings.
    shutil.rmtree(folder / "source", ignore_errors=True)
    leave_out = shutil.ignore_patterns("build", ".*", "*.so", "*.egg-info", "bench")
    shutil.copytree(ROOT, folder / "source", ignore=leave_out)
    install = [python := folder / "venv/bin/python", "-m", "pip", "install", "--quiet"]
    run(*install, folder / "source", *needs, env=os.environ | variables)
    return python
