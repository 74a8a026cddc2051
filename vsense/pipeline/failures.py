"""The log of a job or a case that failed."""

import json
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vsense.errors import InputError
from vsense.files import write_text


@dataclass(frozen=True)
class Failure:
    message: str
    key: list[str | int] | None = None
    """The setting at fault, if the cause is bad input."""
    details: str = ""

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, InputError):
            return cls(str(error), list(error.key))
        return cls(f"{type(error).__name__}: {error}", details="".join(traceback.format_exception(error)))

    @classmethod
    def read(cls, log: Path) -> "Failure | None":
        try:
            first_line, _, details = log.read_text(encoding="utf-8").partition("\n")
            header = json.loads(first_line)
        except (OSError, ValueError):
            return None
        return cls(header["error"], header["key"], details)

    def write(self, log: Path) -> None:
        """The first line is for vsense to read back, and the rest for people."""
        with suppress(OSError):  # A full disk takes the log with it.
            write_text(log, json.dumps({"error": self.message, "key": self.key}) + "\n" + self.details)
