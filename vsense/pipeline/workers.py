"""Warm worker processes with one BLAS thread each, so that results do not depend on the number of cores.

A worker takes pickled calls from a pipe, and ends as soon as that pipe closes, however its parent ended. On Linux,
workers are forked from a template process, so the libraries are imported once for all. Elsewhere each starts afresh.
"""

import math
import os
import pickle
import signal
import socket
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from vsense.pipeline import serving
from vsense.pipeline.serving import Pool

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"], "1"
)
CAN_FORK = sys.platform == "linux"
_CPU_QUOTAS = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
"""Where the two versions of Linux's control groups state a share of the processors."""


class WorkerDiedError(RuntimeError):
    """The worker ended in the middle of a call."""


def core_count() -> int:
    """The cores that this process may use, within the limits of its container."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in _CPU_QUOTAS:
        with suppress(OSError, ValueError):  # Without a limit, the quota is `max` or negative.
            quota, period = map(int, " ".join(Path("/sys/fs/cgroup", file).read_text() for file in files).split())
            if quota > 0:
                return min(cores, math.ceil(quota / period))
    return cores


def start_python(module: str, *arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run a module in a process that imports what this one does, and computes with one thread."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": path, "MPLBACKEND": "agg"}
    return subprocess.Popen([sys.executable, "-P", "-m", module, *arguments], env=environment, **options)


class Template:
    """The process that workers are forked from. Whoever holds `socket` can ask it for one."""

    def __init__(self) -> None:
        self.socket, self._far_end = socket.socketpair()
        self._process: subprocess.Popen[bytes] | None = None
        self._id: int | None = None

    def start(self) -> None:
        """Start it as a new Python, unless it runs already."""
        if self._id is None:
            descriptor = self._far_end.fileno()
            self._process = start_python(
                serving.__name__, str(descriptor), pass_fds=[descriptor], stdin=subprocess.DEVNULL
            )
            self._id = self._process.pid
            self._far_end.close()

    def fork(self, private: Iterable[int]) -> None:
        """Start it as a copy of this process, which must have one thread and no data file open.

        `private` are the descriptors that the copy must not hold.
        """
        sys.stdout.flush()
        sys.stderr.flush()
        self._id = os.fork()
        if self._id == 0:
            for descriptor in [*private, self.socket.detach()]:
                os.close(descriptor)
            serving.serve_forks(self._far_end)
        self._far_end.close()

    def warm(self, pools: Iterable[Pool]) -> None:
        """Have it load what these kinds of worker will need."""
        with suppress(OSError):
            self.socket.sendall(b"".join(pool.value for pool in pools))

    def close(self) -> None:
        """End it and its workers, and wait for that."""
        if self._id is not None:
            os.kill(self._id, signal.SIGTERM)
            if self._process:
                self._process.wait()
            else:
                os.waitpid(self._id, 0)
            self._id = None
        self.socket.close()
        self._far_end.close()


class _Worker:
    def __init__(self, pool: Pool, template: socket.socket | None) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._socket: socket.socket | None = None
        self._requests: IO[bytes]
        self._replies: IO[bytes]
        if template is None:
            self._process = start_python(serving.__name__, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            assert self._process.stdin
            assert self._process.stdout
            self._requests = self._process.stdin
            self._replies = self._process.stdout
        else:
            self._socket, far_end = socket.socketpair()
            with far_end:
                socket.send_fds(template, [pool.value], [far_end.fileno(), *serving.STANDARD_OUTPUTS])
            self._requests = self._socket.makefile("wb")
            self._replies = self._socket.makefile("rb")

    def call(self, function: str, arguments: tuple[Any, ...]) -> serving.Reply:
        self._requests.write(pickle.dumps((function, arguments)))
        self._requests.flush()
        return pickle.load(self._replies)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
        if self._socket:
            with self._socket, suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        with suppress(OSError):
            self._requests.close()
        self._replies.close()


class Workers:
    """As many workers as there are calls at once. When one dies, it takes no other call with it."""

    def __init__(self, template: socket.socket | None = None) -> None:
        self._template = template
        self._all: list[_Worker] = []
        self._idle: dict[Pool, list[_Worker]] = defaultdict(list)

    def call(self, pool: Pool, function: str, *arguments: Any) -> Any:
        """Call `module:function` in an idle worker or a new one, and return or raise what it does."""
        idle = self._idle[pool if self._template else Pool.CASES]
        try:
            worker = idle.pop()
        except IndexError:
            worker = self._new_worker(pool)
            self._all.append(worker)
        try:
            reply = worker.call(function, arguments)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            raise WorkerDiedError("the worker process died: it was killed, ran out of memory or crashed") from None
        idle.append(worker)
        if reply.error:
            raise reply.error
        return reply.value

    def _new_worker(self, pool: Pool) -> _Worker:
        try:
            return _Worker(pool, self._template)
        except ConnectionError:  # The template was killed.
            return _Worker(pool, None)

    def close(self) -> None:
        """End the workers, the busy ones too."""
        self._idle.clear()
        while self._all:
            self._all.pop().close()
