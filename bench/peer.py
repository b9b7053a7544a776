"""Run our solvers side by side with a built binary of the authors' CoCo solver.

    python bench/peer.py BINARY FILE.ttp... --ours coco:12 --ours auto:6

Every run has one core, and every gain is recomputed from its solution.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

import coco


def their_gain(binary: Path, path: Path, seconds: int) -> float:
    """The binary reads data/<map>-ttp/<name>.ttp, and may crash after printing its solution."""
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data", f"{path.stem.split('_')[0]}-ttp")
        data.mkdir(parents=True)
        (data / path.name).symlink_to(path.resolve())
        command = [str(binary.resolve()), path.stem, str(seconds)]
        printed = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, timeout=10 * seconds, check=False
        ).stdout
    instance = coco.read(path)
    tour = numbers_after("Tour:", printed)[: len(instance.coordinates)]
    plan = numbers_after("Plan:", printed)[: len(instance.profits)]
    return coco.evaluate(instance, coco.Solution(tour, plan)).gain


def numbers_after(label: str, text: str) -> list[int]:
    return [int(word) for word in re.findall(r"\d+", text.rpartition(label)[2])]


def our_gain(path: Path, setting: str, seed: int) -> float:
    algorithm, seconds = setting.split(":")
    command = [sys.executable, "-P", "-m", "coco", "solve", str(path), "--json", "--workers", "1"]
    command += ["--algorithm", algorithm, "--time-limit", seconds, "--seed", str(seed)]
    return float(json.loads(subprocess.check_output(command, timeout=float(seconds) + 60))["gain"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--ours", action="append", required=True, metavar="ALGORITHM:SECONDS")
    parser.add_argument("--their-seconds", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()

    def compare(path: Path) -> list[float]:
        theirs = their_gain(options.binary, path, options.their_seconds)
        ratios = [our_gain(path, setting, options.seed) / theirs for setting in options.ours]
        print(f"{path.stem:44} {theirs:14.2f}", *(f"{r:8.4f}" for r in ratios), flush=True)
        return ratios

    print(f"{'instance':44} {'their gain':>14}", *(f"{setting:>8}" for setting in options.ours))
    with ThreadPoolExecutor(options.jobs) as pool:
        columns = zip(*pool.map(compare, options.instances), strict=True)
    print(f"{'mean ratio':59}", *(f"{mean(column):8.4f}" for column in columns))


if __name__ == "__main__":
    main()
