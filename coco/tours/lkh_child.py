"""The child process that runs LKH. Started as a script, it imports nothing of ours.

Each line of input is a JSON pair of LKH's parameters and problem; each line of output a tour.
"""

import json
import os
import sys


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # LKH may print
    from elkai import _elkai  # private, but the only way to pass a seed and other parameters

    for request in sys.stdin:
        print(json.dumps(_elkai.solve_problem(*json.loads(request))), file=answers, flush=True)


if __name__ == "__main__":
    main()
