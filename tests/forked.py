"""Run Snakemake in a fork of a process that has all libraries loaded, since loading them takes longer than a test."""

import multiprocessing
import os
import sys
import tempfile
from importlib import import_module
from unittest import mock

PATIENCE = 120

if os.environ.get("IS_FORK_SERVER"):
    from vsense.pipeline import collect_garbage_seldom
    from vsense.pipeline.workers import FOR_REPORTS

    collect_garbage_seldom()
    import_module("snakemake.cli").get_argument_parser()
    for module in *FOR_REPORTS, "vsense.pipeline.run", "vsense.report.style":
        import_module(module)


def _snakemake(folder, words, log, environment):
    from snakemake.cli import main

    from vsense.pipeline.workers import Workers

    def call_here(workers, function, *arguments, reporting=False):
        module, _, name = function.partition(":")
        return getattr(import_module(module), name)(*arguments)

    Workers.call = call_here
    Workers.warm = lambda *_: None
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
