"""Snakemake's process under `vsense run`. It loads while the studies are planned, and then gets its arguments.

It lives as long as the pipe from its parent. That holds however the parent ends, and leaves time to cancel jobs on a
cluster. This module imports nothing heavy, so that the process can be started before anything else.
"""

import _thread
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn, Self

from vsense.pipeline import collect_garbage_seldom

CANCELLING_SECONDS = 60
"""How long Snakemake may take to cancel its jobs on a cluster."""
HELPERS_SECONDS = 2
MOST_DESCRIPTORS = 1024
"""The pipes to the pool's helpers are opened first, so they are among these."""
_NO_LEAK_WARNINGS = "ignore:resource_tracker"
"""The pool's helpers remove its semaphores at the end, and would say so on the terminal."""


class Coordinator:
    """The parent's side. The process and its workers have ended when the `with` block is left."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def start(self) -> "subprocess.Popen[bytes]":
        """Start the process, unless it runs already. It imports from where this one does."""
        if self._process is None:
            environment = os.environ | {
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
                "PYTHONSAFEPATH": "1",
                "PYTHONWARNINGS": ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), _NO_LEAK_WARNINGS])),
            }
            command = [sys.executable, "-m", __name__]
            self._process = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE)
        return self._process

    def run(self, arguments: Sequence[str], cache: Path, log: Path | None, cluster: bool) -> "subprocess.Popen[bytes]":
        """Let Snakemake run.

        Args:
            arguments: Its command line.
            cache: A folder for its caches, in case the home folder cannot be written.
            log: Where its output goes; by default to this process's own.
            cluster: Whether it has jobs to cancel if this process ends.
        """
        process = self.start()
        assert process.stdin
        order = {"arguments": list(arguments), "cache": str(cache), "log": log and str(log), "cluster": cluster}
        with suppress(BrokenPipeError):  # It has failed to start, as its exit status will show.
            process.stdin.write(json.dumps(order).encode() + b"\n")
            process.stdin.flush()
        return process

    def close(self) -> None:
        """End the process, and wait for that. A second Ctrl-C kills it."""
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
                self._process.wait(2 * CANCELLING_SECONDS)
            self._process.kill()
            self._process.wait()

    def __exit__(self, *_: object) -> None:
        self.close()


# The rest runs in Snakemake's process.


def main() -> NoReturn:
    orphaned = threading.Event()

    def interrupt(*_: object) -> None:
        if orphaned.is_set():  # A Ctrl-C reaches the parent too, which then closes the pipe.
            orphaned.clear()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    from vsense.pipeline import workers

    collect_garbage_seldom()
    pipe = _take_standard_input()
    pool = workers.shared()
    pool.warm(1)
    orders = queue.SimpleQueue[dict[str, Any]]()
    threading.Thread(target=_follow_parent, args=(pipe, orders, orphaned), daemon=True).start()
    import snakemake.cli

    from vsense.files import use_writable_caches

    snakemake.cli.get_argument_parser()  # It loads Snakemake's plug-ins.
    order = orders.get()
    use_writable_caches(Path(order["cache"]))
    if order["log"]:
        pool.write_to(Path(order["log"]))
    sys.argv = ["snakemake", *order["arguments"]]
    status = 1
    try:
        snakemake.cli.main(order["arguments"])
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    finally:
        _end(status)


def _take_standard_input() -> IO[bytes]:
    """The pipe from the parent, moved to where no library or child process reads from it."""
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _follow_parent(pipe: IO[bytes], orders: "queue.SimpleQueue[dict[str, Any]]", orphaned: threading.Event) -> None:
    order = json.loads(pipe.readline() or "{}")
    if order:
        orders.put(order)
        pipe.read()
    if order.get("cluster"):
        orphaned.set()
        if sys.platform == "win32":
            _thread.interrupt_main()
        else:  # Only a true signal wakes a thread that waits for a lock.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        time.sleep(CANCELLING_SECONDS)  # Snakemake cancels the jobs that it has submitted, and ends.
    _end(1)


def _end(status: int) -> NoReturn:
    """End the workers, wait for the pool's helper processes, and leave without unloading modules, which is slow."""
    try:
        import psutil

        from vsense.pipeline import workers

        workers.shared().close()
        sys.stdout.flush()
        sys.stderr.flush()
        helpers = psutil.Process().children()
        os.closerange(0, MOST_DESCRIPTORS)  # They end when their pipes close.
        psutil.wait_procs(helpers, timeout=HELPERS_SECONDS)
    finally:
        os._exit(status)


if __name__ == "__main__":
    main()
