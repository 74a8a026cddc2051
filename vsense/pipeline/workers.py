"""Warm worker processes with one BLAS thread each, so that results do not depend on the number of cores.

They are loky's, which unlike Python's own do not run the caller's script again, so that needs no main guard.
Each worker is a pool of its own, because a pool whose worker dies fails all of its calls.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

from vsense.pipeline import collect_garbage_seldom

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)
FOR_CASES = ("vsense.pipeline.work",)
FOR_REPORTS = ("vsense.pipeline.work", "vsense.studies.cube", "zarr", "dask.array", "pint", "vsense.report.page")
"""What a worker imports while it waits for its first job. xarray would import dask and pint."""


class WorkerDiedError(RuntimeError):
    """The worker ended in the middle of a call."""


def core_count() -> int:
    """The cores that this process may use, within the limits of its container."""
    return int(cpu_count())


class Workers:
    """As many workers as there are calls at once. None outlives this process, however that ends."""

    def __init__(self) -> None:
        self._loading: dict[ProcessPoolExecutor, Future[None]] = {}
        """Each worker's first imports, in the order in which they were started."""
        self._taken: set[ProcessPoolExecutor] = set()
        """Those that are busy or dead."""
        self._lock = threading.Lock()
        self._closed = False
        self._lifeline, self._held_end = Pipe(duplex=False)

    def warm(self, count: int) -> None:
        """Start workers ahead of their jobs, until there are so many. The first gets ready for reports too."""
        with self._lock:
            while len(self._loading) < count and not self._closed:
                self._start(FOR_CASES if self._loading else FOR_REPORTS)

    def prepare_first(self, function: str, *arguments: Any) -> None:
        """Have the first worker call `module:function` as part of its start, while cases go to the others."""
        with self._lock:
            for worker in list(self._loading)[:1]:
                self._loading[worker] = worker.submit(_call, function, arguments)

    def write_to(self, log: Path) -> None:
        """Send the output of this process and of its workers to a file."""
        log.write_bytes(b"")
        _write_to(log)
        for worker in self._loading:
            worker.submit(_write_to, log)

    def call(self, function: str, *arguments: Any, reporting: bool = False) -> Any:
        """Call `module:function` in an idle worker or a new one, and return or raise what it does."""
        worker = self._take(reporting)
        try:
            outcome = worker.submit(_call, function, arguments)
            if isinstance(outcome.exception(), BrokenProcessPool):
                raise BrokenProcessPool
        except BrokenProcessPool:
            raise WorkerDiedError("the worker process died: it was killed, ran out of memory or crashed") from None
        finally:
            if self._closed:
                raise KeyboardInterrupt
        self._taken.remove(worker)
        return outcome.result()

    def _take(self, reporting: bool) -> ProcessPoolExecutor:
        """Reports go to the first idle worker and cases to the last, so that few need the libraries of both."""
        with self._lock:
            if self._closed:
                raise KeyboardInterrupt
            idle = [worker for worker in self._loading if worker not in self._taken] or [self._start(FOR_CASES)]
            ready = [worker for worker in idle if self._loading[worker].done()] or idle
            worker = idle[0] if reporting else ready[-1]
            self._taken.add(worker)
            return worker

    def _start(self, modules: tuple[str, ...]) -> ProcessPoolExecutor:
        environment = ONE_THREAD | {"MPLBACKEND": "agg", "PYTHONSAFEPATH": "1"}
        worker = ProcessPoolExecutor(1, initializer=_begin, initargs=(self._lifeline,), env=environment)
        self._loading[worker] = worker.submit(_load, modules)
        return worker

    def close(self) -> None:
        """End the workers, the busy ones too, whose calls raise `KeyboardInterrupt`. Results are never half written."""
        with self._lock:
            self._closed = True
            for worker in self._loading:
                worker.shutdown(kill_workers=True)
            self._loading.clear()
            self._held_end.close()
            self._lifeline.close()


@cache
def shared() -> Workers:
    """The workers of `vsense run`, which Snakemake's process starts before it reads the rules."""
    return Workers()


# The rest runs in a worker.

_on_interrupt: Any = signal.SIG_DFL


def _begin(lifeline: Connection) -> None:
    global _on_interrupt
    _on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.pop("PYTHONSAFEPATH")  # It has kept the files of the working folder from hiding Python's modules.
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    multiprocessing.set_start_method(None, force=True)  # Under loky's, a lock of zarr's is reported as leaked.
    collect_garbage_seldom()


def _end_with(lifeline: Connection) -> None:
    """Nothing is ever sent, so this waits until the parent closes its end, or dies."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)


def _load(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)
    gc.freeze()  # loky collects garbage every second, and would look through all modules each time.


def _call(function: str, arguments: tuple[Any, ...]) -> Any:
    """Ctrl-C ends a call, and leaves an idle worker alone."""
    module, _, name = function.partition(":")
    signal.signal(signal.SIGINT, _on_interrupt)
    try:
        return getattr(import_module(module), name)(*arguments)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.stdout.flush()


def _write_to(log: Path) -> None:
    with log.open("ab") as file:
        os.dup2(file.fileno(), sys.stdout.fileno())
        os.dup2(file.fileno(), sys.stderr.fileno())
