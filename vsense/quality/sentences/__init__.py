"""The sentence of each kind of warning, by its code. docs/warnings.md lists the codes.

No result depends on this folder, so rewording it computes nothing again.
"""

from collections.abc import Sequence
from string import Formatter
from typing import Any

from vsense.quality.sentences import estimates, screening, sensors, turbine
from vsense.quality.sentences.phrases import Values, named, quoted
from vsense.quality.sentences.screening import SCREENED, screened
from vsense.quality.sentences.templates import FILE_CLAUSES, TEMPLATES

COMPOSED = screening.COMPOSED | sensors.COMPOSED | estimates.COMPOSED | turbine.COMPOSED
CODES = (*FILE_CLAUSES, *SCREENED, *TEMPLATES, *COMPOSED)


def sentence(code: str, subjects: Sequence[str], values: Values) -> str:
    """What a finding says: the fault, and a remedy that fits the case."""
    if code in COMPOSED:
        return COMPOSED[code](subjects, values)
    if code in SCREENED:
        return screened(SCREENED[code], subjects[0], values)
    subject = subjects[0] if subjects else ""
    if code in FILE_CLAUSES:
        clause = FILE_CLAUSES[code].format(**values)
        return f"The channel of '{subject}': {clause}." if subjects else clause
    return _NamesFormatter().format(TEMPLATES[code], subject=subject, subjects=tuple(subjects), **values)


class _NamesFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if not isinstance(value, tuple):
            return format(value, format_spec)
        return named(format_spec, value) if format_spec else ", ".join(quoted(value))
