"""Experiments on a real Dask cluster, on loopback."""

import logging
import signal

import psutil
from cases import finished, is_alive, needs_signals, wait_until
from distributed import Client
from distributed.comm.core import CommClosedError

from coco.experiments.cluster_pool import ClusterPool


@needs_signals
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


def test_a_cut_connection_logs_no_traceback_even_before_the_client_notices(cluster, monkeypatch):
    log, heard = logging.getLogger("distributed.batched"), []
    monkeypatch.setattr(log, "callHandlers", lambda record: heard.append(record.msg))
    pool = ClusterPool(cluster.address, 1)
    log.warning("cut", exc_info=CommClosedError())
    log.warning("another fault", exc_info=ValueError())
    pool.close()
    log.warning("cut, of another client", exc_info=CommClosedError())
    assert heard == ["another fault", "cut, of another client"]
