"""What a measurement file holds."""

from pathlib import Path
from typing import Any

import numpy as np

from vsense import limits
from vsense.diagnostics.moments import Moments
from vsense.errors import InputError
from vsense.files import is_data, size_of
from vsense.formats.records.base import FileOptions, open_reader


def describe_file(path: Path, options: FileOptions) -> list[dict[str, Any]]:
    """Each channel in the file's own unit."""
    if not is_data(path):
        raise InputError(f"{path}: {'this is a folder' if path.exists() else 'no such file'}")
    limits.require("file_bytes", size_of(path))
    reader, channels = open_reader(path, options), []
    for names in reader.groups():
        moments = Moments(len(names))
        dt = reader.stream(names, moments.add)
        for name, seen, std in zip(names, moments.count.tolist(), moments.std.tolist(), strict=True):
            sizes = {"samples": moments.rows, "dt": dt, "std": None if np.isnan(std) else std}
            channels.append({"name": name, "unit": reader.units[name], **sizes, "gaps": moments.rows - seen})
    return channels
