"""The opening of a campaign's page. The view `campaign` notes what it says, and the page finds that note."""

from collections import Counter
from collections.abc import Sequence

from vsense.report.base import Output
from vsense.report.hints import Cube
from vsense.report.overview import warned_cases
from vsense.report.owner.answer import Answer, answer_of
from vsense.report.owner.assumptions import assumptions_of, change_words
from vsense.report.owner.verdict import UNBINNED, Verdict, verdict_on
from vsense.report.scores import cause
from vsense.report.sections import Entry, Part, Section
from vsense.report.totals import Totals

_LEFT_OUT = {
    "flagged": "a warning casts doubt on the result",
    "incomplete": "the estimate has a gap",
    "repeated": "other files cover the same time",
    "unreadable": "the file cannot be read",
}


def note_opening(campaign: Totals, output: Output, further: Sequence[str], compares: bool) -> None:
    """Note the opening's words among the view's entries.

    Args:
        campaign: The one that the page is about.
        output: What the view was given.
        further: Sentences to follow those on its life.
        compares: Whether the study also compares settings, for which the page keeps its explorer.
    """
    answer = answer_of(campaign)
    verdict = verdict_on(campaign)
    reasons = Counter(cause(reason) for reason in campaign.reasons if reason)
    words = {
        "subject": campaign.note,
        "numbers": answer.numbers,
        "sentences": list(filter(None, [*answer.sentences, change_words(campaign), *further])),
        "verdict": verdict._asdict(),
        "assumptions": assumptions_of(campaign),
        "left_out": [(count, _LEFT_OUT.get(reason, reason)) for reason, count in reasons.most_common()],
        "compares": compares,
        "for_terminal": _for_terminal(campaign, answer, verdict),
    }
    output.entries.append({"title": "", "files": [], "opening": words})


def _for_terminal(campaign: Totals, answer: Answer, verdict: Verdict) -> list[str]:
    """The life, the verdict, and the damage that no bin holds."""
    subject = f"{campaign.note}. " if campaign.note else ""
    if not answer.numbers:
        return [f"{subject}No life can be stated. {answer.sentences[0]}"]
    unbinned = [check.finding for check in verdict.checks if check.subject == UNBINNED]
    return [f"{subject}{answer.sentences[0]} {verdict.headline}", *unbinned]


def terminal_lines(entries: list[Entry]) -> list[str]:
    """What a run prints of the opening; nothing if no view has noted one."""
    return next((entry["opening"]["for_terminal"] for entry in entries if "opening" in entry), [])


def owners_opening(cube: Cube, entries: list[Entry]) -> Section | None:
    """The section for the owner, if a view has noted one. All tables but its own are offered as downloads."""
    noted = [entry for entry in entries if "opening" in entry]
    if not noted:
        return None
    words = noted[0]["opening"]
    # Any further campaign view has noted an opening too, but its figures stay among the others.
    start = entries.index(noted[0])
    stop = entries.index(noted[1], start + 1) if len(noted) > 1 else None
    shown = [entry for entry in entries[start:stop] if entry.get("for_owner")]
    files = [entry for entry in entries if entry["downloads"] and not entry["image"] and entry not in shown]
    replaces: list[Part] = ["tally", "warnings", "leading", "summary", "failed"]
    if not words["compares"]:
        replaces.append("explorer")
    values = words | {"shown": shown, "files": files, "warned": warned_cases(cube)}
    return Section("owner.html", values, replaces, [*noted, *shown, *files])
