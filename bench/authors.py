"""Lets a built binary of the CoCo authors' solver enter an experiment.

    --command 'authors=python bench/authors.py BINARY {instance} {seconds}'

It reads data/<map>-ttp/<name>.ttp, takes whole seconds, and may crash after printing its solution.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("binary", type=Path)
parser.add_argument("instance", type=Path)
parser.add_argument("seconds", type=float)
options = parser.parse_args()
binary, instance = options.binary.absolute(), options.instance
with tempfile.TemporaryDirectory() as folder:
    (data := Path(folder, "data", f"{instance.stem.split('_')[0]}-ttp")).mkdir(parents=True)
    (data / instance.name).symlink_to(instance.absolute())
    subprocess.run([binary, instance.stem, str(round(options.seconds))], cwd=folder, check=False)
