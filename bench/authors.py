"""Lets a built binary of the CoCo authors' solver enter an experiment.

    --command 'authors=python bench/authors.py BINARY {instance} {seconds}'

It reads data/<map>-ttp/<name>.ttp, takes whole seconds, and may crash after printing its solution.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

binary, instance = Path(sys.argv[1]).absolute(), Path(sys.argv[2]).absolute()
with tempfile.TemporaryDirectory() as folder:
    (data := Path(folder, "data", f"{instance.stem.split('_')[0]}-ttp")).mkdir(parents=True)
    (data / instance.name).symlink_to(instance)
    subprocess.run([binary, instance.stem, str(round(float(sys.argv[3])))], cwd=folder, check=False)
