"""The gap to the record of what a long run leaves when it is stopped early.

python bench/early_stop.py FILE.ttp... --time-limit 60 --stop-after 4
"""

import argparse
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import coco
from coco.reports.published import published_values


def gap(options: argparse.Namespace, path: Path) -> float:
    command = [sys.executable, "-P", "-m", "coco", "solve", str(path), "--workers", "1"]
    command += ["--time-limit", str(options.time_limit), "--seed", str(options.seed)]
    with tempfile.TemporaryDirectory() as folder:
        output, quiet = Path(folder, "best.sol"), subprocess.DEVNULL
        with subprocess.Popen([*command, "--output", output], stdout=quiet, stderr=quiet) as run:
            time.sleep(options.stop_after)
            run.terminate()
        found = (
            coco.evaluate(path, output).gain / float(published_values()[path.stem]["record"]) - 1
        )
    print(f"{path.stem:44} {found:+7.2%}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--stop-after", type=float, default=4)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with ThreadPoolExecutor(2) as pool:
        print(f"mean {mean(pool.map(partial(gap, options), options.instances)):+.2%}")


if __name__ == "__main__":
    main()
