"""Snakemake's process under `vsense run`. It loads while the studies are planned, and then gets its arguments.

It lives as long as the pipe from its parent. That needs no signals, and holds however the parent ends.
"""

import _thread
import importlib
import importlib.util
import json
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import IO, Any, NoReturn

from vsense.pipeline import serving
from vsense.pipeline.processes import CANCELLING_SECONDS

TEMPLATE_VARIABLE = "VSENSE_TEMPLATE"
"""Tells the rules of this process the descriptor of the workers' template."""


class _OnDemand(ModuleType):
    """Stands in for a library until something of it is used."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


@contextmanager
def _on_demand(*libraries: str) -> Iterator[None]:
    """Snakemake loads every plug-in at its start, and Slurm's imports pandas for a report that is seldom made."""
    stand_ins = {name: _OnDemand(name) for name in libraries if name not in sys.modules}
    for name, stand_in in stand_ins.items():
        stand_in.__spec__ = importlib.util.find_spec(name)
    sys.modules.update(stand_ins)
    try:
        yield
    finally:
        for name, stand_in in stand_ins.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]


def _follow_parent(pipe: IO[bytes], orders: "queue.SimpleQueue[dict[str, Any]]", orphaned: threading.Event) -> None:
    order = json.loads(pipe.readline() or "{}")
    if order:
        orders.put(order)
        pipe.read()
    if order.get("cluster"):
        orphaned.set()
        _interrupt_main_thread()  # Snakemake cancels the jobs that it has submitted, and ends.
        time.sleep(CANCELLING_SECONDS)
    os._exit(1)


def _interrupt_main_thread() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # Only a true signal wakes a thread that waits for a lock.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def main() -> NoReturn:
    orders = queue.SimpleQueue[dict[str, Any]]()
    orphaned = threading.Event()

    def interrupt(*_: object) -> None:
        if orphaned.is_set():  # A Ctrl-C reaches the parent too, which then closes the pipe.
            orphaned.clear()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    pipe = serving.take_standard_input()
    threading.Thread(target=_follow_parent, args=(pipe, orders, orphaned), daemon=True).start()
    serving.collect_garbage_seldom()
    with _on_demand("pandas", "numpy"):
        from snakemake.cli import get_argument_parser
        from snakemake.cli import main as snakemake

        get_argument_parser()
    importlib.import_module("vsense.pipeline.jobs")
    if sys.argv[1:]:
        os.environ[TEMPLATE_VARIABLE] = sys.argv[1]

    order = orders.get()
    if order["log"]:
        with open(order["log"], "wb") as log:
            for descriptor in serving.STANDARD_OUTPUTS:
                os.dup2(log.fileno(), descriptor)
    sys.argv = ["snakemake", *order["arguments"]]
    status = 1
    try:
        snakemake(order["arguments"])
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(status)  # Unloading the modules would take as long as many jobs.


if __name__ == "__main__":
    main()
