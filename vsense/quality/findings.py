"""A warning as data: what was found, in what, how large it is, and what it means for the result."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from vsense.errors import HeldOut, Repaired
from vsense.quality.sentences import sentence

Severity = Literal["repaired", "reference", "uncertain", "doubt"]
"""`repaired`: the fault no longer affects the result. `reference`: it rests on a held-out channel, so it concerns the
scores alone. `uncertain`: the estimate is the best there is, but its band is wide. `doubt`: the estimate may be wrong
beyond its band, or says nothing, and a campaign leaves the file out."""

TEXT = "text_"
"""How the code begins of a warning that came as a plain sentence, as a plug-in's does."""


@dataclass(frozen=True)
class Finding:
    """One warning. `str` gives its sentence, which `sentences` words from these fields.

    Attributes:
        code: Names the kind of warning, and stays the same from release to release.
        subjects: The sensors, inputs, targets or parameters at fault.
        values: The numbers and further names behind it, as plain values that JSON can hold.
        severity: What it means for the result.
    """

    code: str
    subjects: tuple[str, ...] = ()
    values: Mapping[str, Any] = field(default_factory=dict)
    severity: Severity = "doubt"

    def __str__(self) -> str:
        text = self.values["text"] if self.code.startswith(TEXT) else sentence(self.code, self.subjects, self.values)
        return " ".join(text.splitlines())

    def stored(self) -> dict[str, Any]:
        """Its fields, for a JSON file."""
        return asdict(self)

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `stored`."""
        return cls(stored["code"], tuple(stored["subjects"]), stored["values"], stored["severity"])


def as_finding(warning: Finding | str) -> Finding:
    """A plug-in may warn by a plain sentence, which counts as a doubt unless its class says otherwise."""
    if isinstance(warning, Finding):
        return warning
    severities: dict[type, Severity] = {Repaired: "repaired", HeldOut: "reference"}
    return Finding(code_of_text(warning), (), {"text": str(warning)}, severities.get(type(warning), "doubt"))


def findings_behind(warnings: Iterable[str], known: Iterable[Finding]) -> list[Finding]:
    """Each sentence as data: the one of the `known` findings that it came from, or else as a plug-in's."""
    by_sentence = {str(finding): finding for finding in known}
    return [by_sentence.get(warning) or as_finding(warning) for warning in warnings]


def code_of_text(text: str) -> str:
    """The code that all sentences share which differ only in their numbers and in the names that they quote."""
    words = re.sub(r"'[^' ]*'|[-+]?\d[\d.,]*(?:e[-+]?\d+)?", "", text)
    return f"{TEXT}{zlib.crc32(words.encode()):08x}"


def add_findings(findings: list[Finding], further: Iterable[Finding | str]) -> None:
    """Append to `findings` those of the `further` ones that it lacks."""
    for finding in map(as_finding, further):
        if finding not in findings:
            findings.append(finding)
