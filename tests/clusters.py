"""A real Dask cluster, on loopback."""

import json
import sys

from cases import COCO, start, table_of, wait_until

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self.stack, self.out, self.log = stack, folder / "out", folder / "bench.log"
        self.noise, card = stack.enter_context((folder / "log").open("w")), folder / "card.json"
        self.scheduler = self.launch(
            *DASK, "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card
        )
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def launch(self, *command, log=None):
        process = self.stack.enter_context(
            start(*command, stdout=self.noise, stderr=log or self.noise)
        )
        self.stack.callback(process.kill)
        return process

    def worker(self):
        return self.launch(*DASK, "worker", self.address, *LOOPBACK, "--nthreads", 1, "--no-nanny")

    def bench(self, *arguments):
        place = ["--scheduler", self.address, "--out", self.out]
        log = self.stack.enter_context(self.log.open("w"))
        return self.launch(*COCO, "bench", *arguments, *place, log=log)

    def errors_by_seed(self):
        return {int(row["seed"]): row["error"] for row in table_of(self.out)}
