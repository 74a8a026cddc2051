"""Run Snakemake in a fork of a process that has all libraries loaded, since loading them takes longer than a test."""

import multiprocessing
import os
import sys
import tempfile
from importlib import import_module
from unittest import mock

PATIENCE = 120

if os.environ.get("IS_FORK_SERVER"):
    from vsense.pipeline.serving import WARM_UPS, collect_garbage_seldom

    collect_garbage_seldom()
    import_module("snakemake.cli").get_argument_parser()
    import_module("vsense.pipeline.run")
    for step in (step for steps in WARM_UPS.values() for step in steps):
        step()


def _snakemake(folder, words, log, environment):
    from snakemake.cli import main

    from vsense.pipeline.processes import Processes
    from vsense.pipeline.workers import Workers

    def call_here(workers, pool, function, *arguments):
        module, _, name = function.partition(":")
        return getattr(import_module(module), name)(*arguments)

    Workers.call = call_here
    Processes.warm = lambda *_: None
    Processes.workers = lambda _: Workers()
    os.chdir(folder)
    os.environ.update(environment)
    with open(log, "ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.argv = ["snakemake", *words]
    main(words)


def snakemake(*words, status=0):
    """What `snakemake --cores 1` prints in the working folder. Its jobs run in its own process."""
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
    assert process.exitcode == status, printed
    return printed
