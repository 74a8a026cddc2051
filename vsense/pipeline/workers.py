"""Warm worker processes with one BLAS thread each, so that results do not depend on the number of cores."""

import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)


class WorkerDiedError(RuntimeError):
    pass


class Workers:
    """Each worker is a pool of its own: when one dies, it takes no other job with it."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = ONE_THREAD | {"MPLBACKEND": "agg"} | environment
        self._idle: list[ProcessPoolExecutor] = []

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run in an idle worker or a new one. Snakemake limits how many threads call at once."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = ProcessPoolExecutor(1, initializer=_start, initargs=(os.getpid(),), env=self._environment)
        try:
            result = worker.submit(function, *arguments).result()
        except BrokenProcessPool:
            raise WorkerDiedError("the worker process died: it was killed, ran out of memory or crashed") from None
        self._idle.append(worker)
        return result

    def close(self) -> None:
        while self._idle:
            self._idle.pop().shutdown()


def exit_with(parent: int) -> None:
    """End this process as soon as its parent is gone, however that ended."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with(parent)
