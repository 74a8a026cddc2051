"""Snakemake profiles: where they lie, and whether they lead to a cluster."""

import importlib.util
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from vsense.errors import InputError
from vsense.files import SHIPPED
from vsense.plugins import import_extra
from vsense.studies.document import Document

SLURM_PLUGIN = "snakemake_executor_plugin_slurm"


def _place(profile: str) -> Path | None:
    """A folder, a file or a shipped profile. Any other name is left for Snakemake to look up."""
    places = Path(profile).absolute(), Path("profiles", profile).absolute(), SHIPPED / "profiles" / profile
    return next((path for path in places if any(path.glob("*.yaml")) or path.is_file()), None)


def _executor(profile: str | None) -> str:
    if not profile:
        return "local"
    place = _place(profile)
    if place is None:
        return "unknown"
    for file in [place] if place.is_file() else sorted(place.glob("*.yaml")):
        data = Document.read(file).data
        if isinstance(data, dict) and "executor" in data:
            return str(data["executor"])
    return "local"


def on_cluster(profile: str | None, arguments: Sequence[str] = ()) -> bool:
    """Whether jobs may be sent elsewhere, by this profile or by these arguments for Snakemake."""
    return _executor(profile) != "local" or any(word.startswith(("--executor", "--profile")) for word in arguments)


def _slurm_options(profile: str) -> list[str]:
    """Without accounting, only squeue knows how a job is doing."""
    if not importlib.util.find_spec(SLURM_PLUGIN):
        import_extra(SLURM_PLUGIN, "slurm", "running on Slurm")
    if not shutil.which("sbatch"):
        raise InputError(f"--profile {profile}: there is no sbatch here; run this on the cluster's login node")
    if shutil.which("sacct") and subprocess.run(["sacct", "-n", "-S", "now"], capture_output=True).returncode == 0:
        return []
    return ["--slurm-status-command", "squeue"]


def profile_options(profile: str | None) -> list[str]:
    """Snakemake's arguments for a profile."""
    if not profile or profile == "none":
        return []
    further = _slurm_options(profile) if _executor(profile) == "slurm" else []
    return ["--profile", str(_place(profile) or profile), *further]
