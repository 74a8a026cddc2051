"""Snakemake profiles: where they lie, and what they ask for."""

import argparse
import importlib.util
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vsense.errors import InputError
from vsense.files import SHIPPED
from vsense.plugins import import_extra

SLURM_PLUGIN = "snakemake_executor_plugin_slurm"
LOCAL_EXECUTORS = ("local", "dryrun", "touch")


@dataclass(frozen=True)
class Site:
    """Where and how jobs run, by the profiles and the further arguments for Snakemake."""

    files: list[Path]
    """The profiles, of which a later one wins."""
    settings: dict[str, Any]
    """By the names of Snakemake's options."""

    @classmethod
    def of(cls, profile: str | None, arguments: Sequence[str] = ()) -> "Site":
        """Raises `InputError` if a profile is not found, or asks for what cannot work."""
        parser = argparse.ArgumentParser(prog="vsense run --", add_help=False, allow_abbrev=False)
        parser.add_argument("--profile", action="append", default=[])
        parser.add_argument("--executor", "-e")
        parser.add_argument("--default-storage-provider")
        given = vars(parser.parse_known_args(arguments)[0])
        names = [profile or os.environ.get("SNAKEMAKE_PROFILE"), *given.pop("profile")]
        files = [_find(name) for name in names if name and name != "none"]
        settings: dict[str, Any] = {}
        for file in files:
            settings |= _read(file)
        settings |= {name.replace("_", "-"): value for name, value in given.items() if value}
        require_plain_files(settings.get("default-storage-provider"))
        return cls(files, settings)

    @property
    def is_cluster(self) -> bool:
        """Whether jobs are sent elsewhere."""
        return self.settings.get("executor", "local") not in LOCAL_EXECUTORS

    def options(self) -> list[str]:
        """Snakemake's arguments for the profiles."""
        options = [word for file in self.files for word in ("--profile", str(file))]
        if self.settings.get("executor") == "slurm" and not _slurm_has_accounting():
            options += ["--slurm-status-command", "squeue"]
        return options


def require_plain_files(storage_provider: str | None) -> None:
    """Refuse a default storage plug-in, without which Snakemake itself insists on a shared file system."""
    if storage_provider:
        raise InputError(
            f"Snakemake is set to default-storage-provider: {storage_provider}, but vsense's jobs share their cache "
            "as plain files. Put the results on a file system that all jobs see, and remove this setting"
        )


def _find(profile: str) -> Path:
    """The file of a profile: in the working folder or its `profiles`, where Snakemake looks, or among vsense's own."""
    from snakemake.cli import get_profile_dir

    nearby = [place for place in (Path(profile), Path("profiles", profile)) if place.exists()]
    configs = Path(os.environ.get("XDG_CONFIG_HOME", "~/.config")).expanduser()  # Snakemake skips a relative one.
    further = [place for place in (configs / "snakemake" / profile, SHIPPED / "profiles" / profile) if place.exists()]
    for place in *nearby, profile, *further:
        found = get_profile_dir(str(place))
        if found:
            return Path(found[1]).absolute()
    raise InputError(
        f"--profile {profile}: there is no such file, nor a folder with a config.yaml here, in profiles/ or in "
        "Snakemake's config folders, such as ~/.config/snakemake"
    )


def _read(file: Path) -> dict[str, Any]:
    from configargparse import ConfigFileParserException
    from snakemake.profiles import ProfileConfigFileParser

    try:
        with file.open(encoding="utf-8") as stream:
            return dict(ProfileConfigFileParser().parse(stream))
    except ConfigFileParserException as error:
        raise InputError(f"{file}: {error}") from None


def _slurm_has_accounting() -> bool:
    """Without it, only squeue knows how a job is doing."""
    if not importlib.util.find_spec(SLURM_PLUGIN):
        import_extra(SLURM_PLUGIN, "slurm", "running on Slurm")
    if not shutil.which("sbatch"):
        raise InputError("Slurm is asked for, but there is no sbatch here; run this on the cluster's login node")
    if not shutil.which("sacct"):
        return False
    return subprocess.run(["sacct", "-n", "-S", "now"], capture_output=True).returncode == 0
