"""Completion in the shell. Like `main`, this imports nothing heavy, since it runs at every press of Tab."""

import glob
import os
from pathlib import Path
from typing import Any

SHELLS = ("bash", "zsh", "fish", "powershell")
_PACKAGE = Path(__file__).parents[1]


def shell_code(shell: str) -> str:
    """What a shell has to evaluate to complete vsense's commands."""
    from argcomplete.shell_integration import shellcode

    return shellcode(["vsense"], shell=shell)


def complete_study(prefix: str, **_: Any) -> list[str]:
    """The names of the working folder's and the shipped studies, and the paths of YAML files and folders."""
    shipped = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent
    names = {path.stem for home in (Path(), shipped) for path in (home / "config" / "studies").glob("*.yaml")}
    paths = glob.glob(f"{glob.escape(prefix)}*")
    files = [path for path in paths if path.endswith((".yaml", ".yml"))]
    folders = [path + os.sep for path in paths if os.path.isdir(path)]
    return sorted(name for name in [*names, *files, *folders] if name.startswith(prefix))
