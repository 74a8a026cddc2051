"""The processes of `vsense run`. This module imports nothing heavy, so that they start before anything else."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from vsense.pipeline.serving import Pool, collect_garbage_seldom
from vsense.pipeline.workers import CAN_FORK, ONE_THREAD, Template, Workers, start_python

CANCELLING_SECONDS = 60
"""How long Snakemake may take to cancel its jobs on a cluster."""


class Processes:
    """Snakemake's process and the workers' template. Both have ended when the `with` block is left."""

    def __init__(self) -> None:
        self._template = Template() if CAN_FORK else None
        self._snakemake: subprocess.Popen[bytes] | None = None
        self._may_fork = False
        self._cluster = False

    def __enter__(self) -> Self:
        return self

    def start_early(self) -> None:
        """If this process has just begun, let Snakemake load while it imports the numerics and plans."""
        if "numpy" in sys.modules or threading.active_count() > 1:
            return
        self._start_snakemake()
        os.environ.update(ONE_THREAD)
        collect_garbage_seldom()
        self._may_fork = True

    def share_imports(self) -> None:
        """Fork the template after an early start. Call it before any study's files are opened."""
        if self._template and self._may_fork and self._snakemake and self._snakemake.stdin:
            self._template.fork(private=[self._snakemake.stdin.fileno()])

    def workers(self) -> Workers:
        """Workers for this process's own use."""
        if self._template is None:
            return Workers()
        self._template.start()
        return Workers(self._template.socket)

    def warm(self, pools: Iterable[Pool]) -> None:
        if self._template:
            self._template.start()
            self._template.warm(pools)

    def snakemake(self, arguments: Sequence[str], log: Path | None, cluster: bool) -> "subprocess.Popen[bytes]":
        """Let Snakemake run with these arguments. Its output goes to the log, if there is one."""
        process = self._start_snakemake()
        assert process.stdin
        self._cluster = cluster
        order = {"arguments": list(arguments), "log": log and str(log), "cluster": cluster}
        with suppress(BrokenPipeError):  # It has failed to start, as its exit status will show.
            process.stdin.write(json.dumps(order).encode() + b"\n")
            process.stdin.flush()
        return process

    def _start_snakemake(self) -> "subprocess.Popen[bytes]":
        if self._snakemake is None:
            shared = [self._template.socket.fileno()] if self._template else []
            self._snakemake = start_python(
                "vsense.pipeline.coordinator", *map(str, shared), stdin=subprocess.PIPE, pass_fds=shared
            )
        return self._snakemake

    def close(self) -> None:
        """Results are renamed into place, so only jobs on a cluster need time to be cancelled."""
        if self._snakemake and self._snakemake.stdin:
            with suppress(OSError):
                self._snakemake.stdin.close()
            with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
                self._snakemake.wait(CANCELLING_SECONDS if self._cluster else 0)
            self._snakemake.kill()
            self._snakemake.wait()
        if self._template:
            self._template.close()

    def __exit__(self, *_: object) -> None:
        self.close()
