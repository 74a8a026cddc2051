"""One error for a damaged file, on which other libraries fail in any number of ways."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vsense.errors import InputError


@contextmanager
def decoding(path: Path, what: str) -> Iterator[None]:
    """Turn any failure into an `InputError` that names the file, and `what` it should be, such as "a MATLAB file"."""
    try:
        yield
    except InputError:
        raise
    except (MemoryError, PermissionError, BlockingIOError, ImportError, NotImplementedError) as error:
        # These say nothing against the file.
        causes = {MemoryError: "it does not fit in memory", BlockingIOError: "another program has it open for writing"}
        cause = next((text for kind, text in causes.items() if isinstance(error, kind)), str(error))
        raise InputError(f"{path}: cannot read it: {cause}") from None
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(f"{path}: it is truncated, damaged or not {what} ({cause})") from None
