"""Plain threads. A `ThreadPoolExecutor` refuses work once the main thread has ended."""

# Libraries that we import late need this module, and its import fails after the main thread ends.
import concurrent.futures.thread  # noqa: F401
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

POLL_SECONDS = 0.02

Outcome = TypeVar("Outcome")


class Helper:
    """One thread that does tasks in turn, until it is dismissed."""

    def __init__(self) -> None:
        self._tasks: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]
        self._tasks = queue.SimpleQueue()
        threading.Thread(target=self._work, daemon=True).start()

    def submit(self, task: Callable[[], Outcome]) -> Future[Outcome]:
        self._tasks.put((task, future := Future[Outcome]()))
        return future

    def dismiss(self) -> None:
        self._tasks.put(None)

    def _work(self) -> None:
        while job := self._tasks.get():
            task, future = job
            try:
                future.set_result(task())
            except BaseException as error:
                future.set_exception(error)


def in_background(task: Callable[[], Outcome]) -> Future[Outcome]:
    future = (helper := Helper()).submit(task)
    helper.dismiss()
    return future
