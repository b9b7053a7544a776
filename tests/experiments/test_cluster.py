"""Experiments on a real Dask cluster, on loopback."""

import json
import signal
import sys
from contextlib import ExitStack

import psutil
import pytest
from cases import COCO, finished, is_alive, start, table_of, wait_until
from distributed import Client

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


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_workers_may_be_missing_stall_while_data_is_sent_and_die(cluster, instance_file):
    bench = cluster.bench(instance_file, "--seeds", 5, "--time-limit", 0.3, "--jobs", 3)
    wait_until(lambda: "has no workers" in cluster.log.read_text())
    first = cluster.worker()
    job = wait_until(psutil.Process(first.pid).children)
    first.send_signal(signal.SIGSTOP)  # what the scheduler has sent it is never read
    cluster.worker()
    wait_until(lambda: finished(cluster.out))
    first.kill()
    assert bench.wait() == 0 and not any(map(is_alive, job))
    assert cluster.errors_by_seed() == dict.fromkeys(range(1, 6), "")


def test_sigterm_cancels_the_queue_and_a_lost_scheduler_costs_no_run(cluster, instance_file):
    cluster.worker()
    arguments = [instance_file, "--seeds", 100, "--time-limit", 0.2, "--jobs", 100]
    bench = cluster.bench(*arguments)
    wait_until(lambda: finished(cluster.out))
    bench.terminate()
    assert bench.wait() == 130
    with Client(cluster.address) as client:
        wait_until(
            lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)),
            10,
        )

    bench, before = cluster.bench(*arguments), len(finished(cluster.out))
    wait_until(lambda: len(finished(cluster.out)) > before)
    cluster.scheduler.kill()
    assert bench.wait() == 2
    assert "lost the Dask scheduler" in cluster.log.read_text().splitlines()[-1]
    assert "Traceback" not in cluster.log.read_text()
    errors = cluster.errors_by_seed()
    assert len(errors) > before and not any(errors.values())
