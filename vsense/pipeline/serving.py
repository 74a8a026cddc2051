"""The far side of `workers`: the loop of a worker, and of the template that forks them."""

import gc
import os
import pickle
import queue
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from importlib import import_module
from types import SimpleNamespace
from typing import IO, Any, NamedTuple, NoReturn

STANDARD_OUTPUTS = (1, 2)


class Pool(Enum):
    """What a worker is for. Each kind needs other libraries."""

    CASES = b"c"
    CUBES = b"x"
    FIGURES = b"f"


class Reply(NamedTuple):
    value: Any = None
    error: Exception | None = None


def collect_garbage_seldom() -> None:
    """Python's default spends a fifth of the time of large imports on looking for garbage among the modules."""
    gc.set_threshold(100_000, 20, 20)


def take_standard_input() -> IO[bytes]:
    """The pipe from the parent, moved to where no library or child process reads from it."""
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def serve(requests: IO[bytes], replies: IO[bytes]) -> NoReturn:
    """Answer calls until the pipe closes. A thread listens, so that a busy worker notices that too."""
    calls = queue.SimpleQueue[tuple[str, tuple[Any, ...]]]()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            function, arguments = calls.get()
            module, _, name = function.partition(":")
            try:
                reply = Reply(getattr(import_module(module), name)(*arguments))
            except Exception as error:
                error.add_note(traceback.format_exc())
                reply = Reply(error=error)
            sys.stdout.flush()
            replies.write(pickle.dumps(reply))
            replies.flush()
    finally:
        os._exit(1)


def _load_numba() -> None:
    """Loading the first compiled kernel sets up all of numba, which takes longer than many cases."""
    import_module("numba.core.registry").cpu_target.target_context.refresh()


def _spare_xarray_its_probes() -> None:
    """To learn that an array is not dask's or pint's, xarray imports them, which takes longer than a small cube.

    No array can be of a library that is not imported yet.
    """
    probes: Any = import_module("xarray.namedarray.pycompat")
    probe = probes._get_cached_duck_array_module
    absent = SimpleNamespace(module=None, version=probes.Version("0"), type=(), available=False)

    def is_imported(library: str) -> bool:
        return ("dask.array" if library == "dask" else library) in sys.modules

    probes._get_cached_duck_array_module = lambda name: probe(name) if is_imported(name) else absent


def _importing(*modules: str) -> list[Callable[[], object]]:
    return [lambda module=module: import_module(module) for module in modules]  # type: ignore[misc]


WARM_UPS: dict[Pool, list[Callable[[], object]]] = {
    Pool.CASES: [*_importing("vsense.pipeline.work"), _load_numba],
    Pool.CUBES: [
        *_importing("pandas", "xarray"),
        _spare_xarray_its_probes,
        *_importing("zarr", "vsense.studies.cube", "vsense.report.page"),
    ],
    Pool.FIGURES: _importing("matplotlib", "vsense.report.style", "matplotlib.backends.backend_pdf"),
}
"""In short steps, between which the template can fork."""


def serve_forks(control: socket.socket) -> NoReturn:
    """Fork a worker for each request that brings a socket, and warm up for each that brings none."""
    children: list[int] = []

    def end(*_: object) -> NoReturn:
        for child in children:
            os.kill(child, signal.SIGKILL)
        for child in children:
            os.waitpid(child, 0)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, end)
    os.environ["MPLBACKEND"] = "agg"
    steps: list[tuple[Pool, Callable[[], object]]] = []
    try:
        while True:
            if steps and not select.select([control], [], [], 0)[0]:
                _warm(steps.pop(0)[1])
                continue
            message, descriptors, _, _ = socket.recv_fds(control, 1, 1 + len(STANDARD_OUTPUTS))
            if not message:
                break
            pool = Pool(message)
            if not descriptors:
                steps += [(pool, step) for step in WARM_UPS[pool]]
                continue
            # A worker that reports may draw later on, so it waits for all that is still to be loaded.
            while steps and (pool is not Pool.CASES or steps[0][0] is Pool.CASES):
                _warm(steps.pop(0)[1])
            children.append(_fork_worker(control, descriptors))
    finally:
        end()


def _warm(step: Callable[[], object]) -> None:
    with suppress(Exception):  # The job that needs it will say what is wrong.
        step()


def _fork_worker(control: socket.socket, descriptors: list[int]) -> int:
    gc.freeze()  # Collections would touch every page, and so copy it.
    child = os.fork()
    if child:
        for descriptor in descriptors:
            os.close(descriptor)
        return child
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    control.close()
    connection, *outputs = descriptors
    for given, standard in zip(outputs, STANDARD_OUTPUTS, strict=True):
        os.dup2(given, standard)
        os.close(given)
    os.set_inheritable(connection, False)
    serve(os.fdopen(connection, "rb"), os.fdopen(os.dup(connection), "wb"))


def main() -> NoReturn:
    """Be a template on the socket that the argument names, or else a worker on the standard pipes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_seldom()
    if sys.argv[1:]:
        _warm(WARM_UPS[Pool.CASES][0])
        serve_forks(socket.socket(fileno=int(sys.argv[1])))
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    serve(take_standard_input(), replies)


if __name__ == "__main__":
    import_module("vsense.pipeline.serving").main()  # Under its own name, which its replies are pickled with.
