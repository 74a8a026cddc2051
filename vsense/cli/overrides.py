"""The option --set."""

import glob
import os
from collections.abc import Iterable
from typing import Any

from vsense.errors import InputError
from vsense.studies.document import Document

DELIMITERS = (",", ";", "|", " ", "\t")
"""Values that stand for themselves, although they are no valid YAML."""


def overrides_of(assignments: Iterable[str]) -> dict[str, Any]:
    """The values of some PATH=VALUE, by path."""
    found = {}
    for text in assignments:
        path, equals, written = text.partition("=")
        if not (path and equals):
            raise InputError(f"--set {text}: expected PATH=VALUE, such as record.seed=3")
        names_file = path.rpartition(".")[2] in ("file", "glob")
        if names_file and (os.path.isfile(written) or glob.glob(written)):  # The shell completes from here.
            found[path] = os.path.abspath(written)
        elif written in DELIMITERS:
            found[path] = written
        else:
            found[path] = Document.parse(written, f"--set {path}").data
    return found
