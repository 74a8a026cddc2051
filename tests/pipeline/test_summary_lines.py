"""The lines that a run prints at its end."""

from pathlib import Path

from vsense.pipeline.run import summary
from vsense.pipeline.status import Status

LONG = "The sensors cannot tell these loads apart, so add a gauge. " * 3 + "That is all."


def flagged(**fields):
    status = Status("tower", computed=2, flagged=2, recommendation=f"Recommended: {LONG}", remarks=[LONG], **fields)
    status.tally.add("gauge=1", [LONG], ["error_large"])
    status.tally.add("gauge=2", [LONG, "It is clipped."], ["error_large", "clipped"])
    return status


def test_a_terminal_gets_the_same_words_within_its_width(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    status = flagged(page=Path("report.html"))
    lines = summary([status], wrapped=True).splitlines()
    lines.remove("tower: 2 computed, 0 cached, 0 failed, 2 flagged")  # It stays whole, however narrow the terminal.
    assert max(map(len, lines)) <= 40
    assert summary([status], wrapped=True).split() == summary([status]).split()
    assert f"  Recommended: {LONG}" in summary([status]).splitlines()


def test_expected_warnings_take_one_line_that_names_every_code():
    status = flagged(expected_warnings="One gauge is too few.\n")
    (line,) = status.reasons(brief=True)
    assert line == "  Warnings are expected: One gauge is too few. [error_large, clipped]"
    assert line in summary([status])
    assert "It is clipped." not in summary([status])
    assert "It is clipped." in str(status)


def test_nothing_is_said_of_expected_warnings_that_did_not_come():
    assert summary([Status("tower", expected_warnings="Why.")]) == "tower: 0 computed, 0 cached, 0 failed, 0 flagged"
