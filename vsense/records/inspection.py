"""What a measurement file holds."""

from pathlib import Path
from typing import Any

import numpy as np

from vsense.errors import InputError
from vsense.records.formats.base import FileOptions, reader_class


def describe_file(path: Path, options: FileOptions) -> list[dict[str, Any]]:
    """Each channel in the file's own unit."""
    if not path.exists():
        raise InputError(f"{path}: no such file")
    reader, channels = reader_class(path)(path, options), []
    for name, (values, dt, unit) in reader.read(list(reader.units)).items():
        seen = values[~np.isnan(values)]
        sizes = {"dt": dt, "std": float(seen.std()) if seen.size else None, "gaps": len(values) - len(seen)}
        channels.append({"name": name, "unit": unit, "samples": len(values), **sizes})
    return channels
