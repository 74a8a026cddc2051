"""A second record that an analysis learns from, beside the one that is scored."""

from typing import Any

import numpy as np

from vsense.files import digest
from vsense.records.base import Record
from vsense.records.measured import Measured
from vsense.records.simulated import Simulated


def amended_record(record: Any, changes: Any) -> Any:
    """The settings of the study's `record` with some changed. A record of another kind inherits nothing."""
    if isinstance(record, dict) and isinstance(changes, dict) and changes.get("kind") in (None, record.get("kind")):
        return {**record, **changes}
    return changes


def are_apart(first: Record, second: Record) -> bool:
    """Whether, by their settings, two records have no samples in common."""
    if isinstance(first, Simulated) and isinstance(second, Simulated):
        return first.seed != second.seed  # One seed draws the same loads and noise, whatever the duration.
    if not (isinstance(first, Measured) and isinstance(second, Measured)):
        return first != second
    first_start, first_end = first.window or (0, np.inf)
    second_start, second_end = second.window or (0, np.inf)
    return first_end <= second_start or second_end <= first_start or digest(first.file) != digest(second.file)
