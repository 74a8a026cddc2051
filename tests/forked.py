"""Run Snakemake in a fork of a process that has all libraries loaded, since loading them takes longer than a test."""

import gc
import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from types import SimpleNamespace
from unittest import mock

PATIENCE = 300
FOR_FIGURES = "seaborn", "matplotlib.backends.backend_pdf", "vsense.report.sheet"

if os.environ.get("IS_FORK_SERVER"):
    import numpy as np

    from vsense.pipeline import collect_garbage_seldom
    from vsense.pipeline.workers import FOR_REPORTS
    from vsense.statespace.simulate import recur

    collect_garbage_seldom()
    import_module("snakemake.cli").get_argument_parser()
    for module in *FOR_REPORTS, "vsense.pipeline.run", *FOR_FIGURES, "scipy.signal":
        import_module(module)
    recur(np.ones((1, 2)), np.ones(1), np.ones((1, 1)))  # numba sets itself up at the first call of any kernel.
    gc.freeze()


def _call(function, *arguments):
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)(*arguments)


def _snakemake(folder, words, log, environment):
    from snakemake.cli import main

    from vsense.pipeline.workers import Workers

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(log, "ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.argv = ["snakemake", *words]
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as worker:
        worker.submit(os.getpid).result()  # It must fork before Snakemake starts any thread.
        Workers.call = lambda _, *call, reporting=False: worker.submit(_call, *call).result()
        Workers.warm = lambda *_: None
        main(words)


def _status_and_output(words):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with tempfile.NamedTemporaryFile("r") as log:
        words = [*map(str, words), "--cores", "1"]
        process = context.Process(target=_snakemake, args=(os.getcwd(), words, log.name, dict(os.environ)))
        with mock.patch.dict(os.environ, IS_FORK_SERVER="1", PYTHONPATH=os.pathsep.join(sys.path)):
            process.start()
        process.join(PATIENCE)
        process.kill()
        printed = log.read()
    return process.exitcode, printed


def snakemake(*words, status=0):
    """What `snakemake --cores 1` prints in the working folder. Its one worker is a fork too."""
    code, printed = _status_and_output(words)
    assert code == status, printed
    return printed


def run_in_fork(coordinator, arguments, cache, log, cluster):
    """Takes the place of `Coordinator.run`, and gives a process that has ended."""
    code, printed = _status_and_output(arguments)
    if log:
        log.write_text(printed)
    else:
        print(printed)
    return SimpleNamespace(wait=lambda: code, poll=lambda: code)
