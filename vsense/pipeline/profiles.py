"""Snakemake profiles: where they lie, and whether they lead to a cluster."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from vsense.errors import InputError
from vsense.files import SHIPPED
from vsense.plugins import import_extra
from vsense.studies.document import Document


def _profile_folder(profile: str) -> Path | str:
    """A folder, or a shipped profile; any other name is left for Snakemake to look up."""
    places = Path(profile).absolute(), Path("profiles", profile).absolute(), SHIPPED / "profiles" / profile
    return next((path for path in places if any(path.glob("*.yaml")) or path.is_file()), profile)


def _executor(profile: str | None) -> str:
    if not isinstance(path := profile and _profile_folder(profile), Path):
        return "unknown" if profile else "local"
    files = [path] if path.is_file() else sorted(path.glob("*.yaml"))
    return next(
        (
            data["executor"]
            for file in files
            if isinstance(data := Document.read(file).data, dict) and "executor" in data
        ),
        "local",
    )


def on_cluster(profile: str | None, arguments: Sequence[str] = ()) -> bool:
    return _executor(profile) != "local" or any(word.startswith(("--executor", "--profile")) for word in arguments)


def _slurm_options(profile: str) -> list[str]:
    """Without accounting, only squeue knows how a job is doing."""
    if _executor(profile) != "slurm":
        return []
    import_extra("snakemake_executor_plugin_slurm", "slurm", "running on Slurm")
    if not shutil.which("sbatch"):
        raise InputError(f"--profile {profile}: there is no sbatch here; run this on the cluster's login node")
    accounting = (
        shutil.which("sacct") and not subprocess.run(["sacct", "-n", "-S", "now"], capture_output=True).returncode
    )
    return [] if accounting else ["--slurm-status-command", "squeue"]


def profile_options(profile: str | None) -> list[str]:
    return ["--profile", str(_profile_folder(profile)), *_slurm_options(profile)] if profile else []
