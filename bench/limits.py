"""Time and memory of whole runs: reading, the time limit, signals, and refusing huge input.

    python bench/limits.py FILE.ttp [--seconds 10]

Memory is the peak resident size of the command and its children together.
"""

import argparse
import gzip
import lzma
import signal
import subprocess
import sys
import tempfile
import time
import timeit
from contextlib import suppress
from pathlib import Path

import psutil

import coco
from coco.formats.ttp_writer import instance_text
from coco.solvers import SOLVERS

SOLVE = [sys.executable, "-P", "-m", "coco", "solve"]


def peak_megabytes(path: Path, seconds: float, algorithm: str) -> float:
    command = [*SOLVE, str(path), "--time-limit", str(seconds), "--algorithm", algorithm]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                # Until it starts its own program, a child only mirrors its parent's memory.
                children = process.children(recursive=True)
                family = [process, *(child for child in children if child.cmdline() != command)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{algorithm} failed")
    return peak / 1e6


def seconds_to_stop(path: Path, number: int, folder: str) -> float:
    command = [*SOLVE, str(path), "--time-limit", "60", "--output", f"{folder}/best.sol"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        time.sleep(2)
        sent = time.monotonic()
        process.send_signal(number)
    return time.monotonic() - sent


def seconds_to_refuse(content: bytes, folder: str) -> float:
    import resource  # which Windows lacks

    def cap_memory() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    (path := Path(folder, "huge")).write_bytes(content)
    started = time.monotonic()
    done = subprocess.run([*SOLVE, str(path)], capture_output=True, preexec_fn=cap_memory)
    if b"limit" not in done.stderr:
        sys.exit(f"not refused for its size: {done.stderr!r}")
    return time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seconds", type=float, default=10, help="of the runs for memory")
    parser.add_argument("--memory-of", nargs="+", default=["auto", "coco"], metavar="ALGORITHM")
    parser.add_argument("--memory-only", action="store_true")
    options = parser.parse_args()
    path = options.instance
    for algorithm in options.memory_of:
        print(f"memory of {algorithm}: {peak_megabytes(path, options.seconds, algorithm):.0f} MB")
    if options.memory_only:
        return
    print(f"reading: {timeit.timeit(lambda: coco.read(path), number=3) / 3:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for algorithm in sorted(SOLVERS.keys() - {"exact"}):
            started = time.monotonic()
            coco.run(path, time_limit=1, algorithm=algorithm, output=f"{folder}/best.sol")
            print(f"{algorithm} with a limit of 1 s: {time.monotonic() - started:.2f} s")
            time.sleep(0.5)  # lets an abandoned library call end
        for number in (signal.SIGINT, signal.SIGTERM):
            print(f"exit after {number.name}: {seconds_to_stop(path, number, folder):.2f} s")
        text = instance_text(coco.generate(10)).encode()
        huge_inputs = {
            "a header of 10^9 cities": text.replace(b"DIMENSION: 10", b"DIMENSION: 1000000000"),
            "16 GB of gzip": gzip.compress(text) + gzip.compress(b"\n" * 2**24) * 1000,
            "16 GB of xz JSON": lzma.compress(b'{"a":') + lzma.compress(b" " * 2**24) * 1000,
        }
        for name, content in huge_inputs.items():
            print(f"refusing {name}: {seconds_to_refuse(content, folder):.2f} s")


if __name__ == "__main__":
    main()
