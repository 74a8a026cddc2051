"""What can become of a claim."""

from enum import StrEnum


class Outcome(StrEnum):
    """Reports store these words."""

    HOLDS = "holds"
    ON_STAND_IN = "holds on a stand-in"
    SOURCE_IN_ERROR = "source in error"
    CONTRADICTED = "contradicted, cause unknown"
    SHOWN = "shown, not tested"
    OWN = "our own finding"


MEANINGS = {
    Outcome.HOLDS: "The source's set-up passes every test.",
    Outcome.ON_STAND_IN: "Every test passes, but with our own structure, records or reading in place of the source's.",
    Outcome.SOURCE_IN_ERROR: "A test fails, and further tests show the fault in the source that explains it.",
    Outcome.CONTRADICTED: "A test fails, and no cause has been shown.",
    Outcome.SHOWN: "There is only a figure to look at. This is no pass.",
    Outcome.OWN: "The source does not state it. Its tests keep it true, and confirm nothing in the source.",
}
