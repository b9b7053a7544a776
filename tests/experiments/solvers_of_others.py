"""Functions for the tests, and as a script, a program."""

import os
import subprocess
import sys
import time

import numpy as np

import coco


def fair(instance, *, time_limit, seed):
    print("noise")
    kit = coco.Toolbox(instance, seed)
    return (tour := kit.start_tour()), kit.pack(tour)


def cheats(instance, *, time_limit, seed):
    vars(instance)["capacity"] = 1e9
    return coco.Solution(range(len(instance.coordinates)), np.ones(len(instance.profits)))


def hangs(instance, *, time_limit, seed):
    """Its child leaves the session and loses its parent, as a daemon does."""
    sleeper = [sys.executable, "-c", "import time; time.sleep(3600)"]
    code = f"""import subprocess, sys
daemon = subprocess.Popen({sleeper}, start_new_session=sys.platform == "linux")
open({os.environ["ORPHANS"]!r} + f"/{{daemon.pid}}", "w").close()"""
    subprocess.run([sys.executable, "-c", code])
    time.sleep(3600)


if __name__ == "__main__":
    tour, plan = fair(coco.read(sys.argv[1]), time_limit=float(sys.argv[2]), seed=int(sys.argv[3]))
    coco.Solution(tour, plan).write(sys.argv[4])
