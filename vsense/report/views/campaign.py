"""The answer of a campaign: its damage, the life that follows, and what they rest on."""

import numpy as np

from vsense.errors import InputError
from vsense.report.base import Output, View
from vsense.report.campaign_figures import write_figures
from vsense.report.columns import axis_column, target_columns
from vsense.report.flags import tally_of
from vsense.report.hints import Cube
from vsense.report.scores import combinations, has_values
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number
from vsense.report.totals import Totals, bin_words
from vsense.report.units import readable
from vsense.report.words import describe, study_of
from vsense.studies.outline import Outline
from vsense.studies.summaries import SUMMARIES

TOTALS = (
    "hours_covered",
    "campaign_del",
    "campaign_del_error",
    "campaign_damage",
    "annual_damage",
    "fatigue_life",
    "fatigue_life_low",
    "fatigue_life_high",
    "remaining_life",
)
MOST_STATEMENTS = 4
NOTABLE_SHARE = 0.005
"""Bins without a file are named if they hold at least this share of the life."""


class Campaign(View):
    """Damage and life over an axis of record files, the files left out, and the damage by time, bin and heading.

    With further axes, the tables cover every combination, and the sentences and figures the first selected one.
    """

    def check(self, outline: Outline) -> None:
        super().check(outline)
        files = [axis["name"] for axis in outline.axes if axis.get("files")]
        if not files:
            raise InputError("a campaign needs a sweep over record.file")
        if files[0] in self.select:
            raise InputError("a campaign's totals cover all its files, so these cannot be selected", "select", files[0])

    def write(self, cube: Cube, output: Output) -> None:
        if "hours_covered" not in cube:
            output.say("No file of the campaign has a result.")
            return
        others = [str(dim) for dim in cube["hours_covered"].dims]
        note = describe(cube, {axis: 0 for axis in others if cube.sizes[axis] > 1})
        campaign = Totals(cube.isel(dict.fromkeys(others, 0)), note)

        _say_what_it_found(campaign, output)
        self._write_totals(cube, others, output)
        _write_left_out(cube, output)
        if campaign.counted.any() and campaign.leading:
            write_figures(campaign, output)
            _write_bins(campaign, output)

    def _write_totals(self, cube: Cube, others: list[str], output: Output) -> None:
        rows = []
        for index in combinations(cube, others):
            rows += [(*index.values(), target) for target in Totals(cube.isel(index)).leading]
        if not rows:
            return
        *positions, targets = np.transpose(rows)
        columns = [
            axis_column(cube, axis, at) for axis, at in zip(others, positions, strict=True) if cube.sizes[axis] > 1
        ]
        columns += target_columns(cube, targets)
        for name in TOTALS:
            if name not in cube:
                continue
            values = cube[name].broadcast_like(cube["campaign_del"]).transpose(*others, "target").values
            values = values[(*positions, targets)]
            if not np.isnan(values).all():
                columns.append(_total_column(name, values, cube["unit"].values[targets]))
        title = self.title or "Fatigue and life over all files"
        write_columns(output, "totals", title, columns, lead=True)


def _total_column(name: str, values: np.ndarray, target_units: np.ndarray) -> Column:
    variable = SUMMARIES[name]
    if variable.unit == "{}":
        texts = [readable(unit, value).amount(value) for unit, value in zip(target_units, values, strict=True)]
        return Column(name, values.tolist(), variable.title, texts)
    unit = {"a": " (years)", "h": " (h)"}.get(variable.unit, "")
    return Column.of(name, variable.title + unit, values.tolist())


def _say_what_it_found(campaign: Totals, output: Output) -> None:
    cube = campaign.cube
    for target in campaign.leading[:MOST_STATEMENTS]:
        output.say(f"{campaign.target_words(target)}: {_finding(cube.isel(target=target))}")
        if campaign.has_life and campaign.sections[target]:
            damage = np.where(campaign.sections == campaign.sections[target], cube["campaign_damage"].values, 0)
            most = int(np.argmax(damage))
            if number(damage[most]) != number(damage[target]):
                output.say(
                    "That heading has the shortest life. The files, in their own weather, did most damage at "
                    f"{cube['target_heading'].values[most]:g}°: {number(damage[most])}."
                )
        _say_errors(campaign, target, output)

    counted = int(campaign.counted.sum())
    left_out = len(campaign.counted) - counted
    coverage = f"{counted} of {len(campaign.counted)} files count, and cover {number(float(cube['hours_covered']))} h."
    if left_out:
        coverage += f" {left_out} {'is' if left_out == 1 else 'are'} left out; the table below says why."
    output.say(coverage + (f" {campaign.note}." if campaign.note else ""))
    if "fatigue_life" in cube and counted:
        output.say(_basis_of_life(cube))
        if has_values(cube, "unbinned_files") and (unbinned := int(cube["unbinned_files"])):
            output.say(f"No bin holds {unbinned} of the files that count. Their damage stays in the life.")
    _say_warnings(campaign, output)


def _say_errors(campaign: Totals, target: int, output: Output) -> None:
    """The range of one target's predicted error over the files that count, and of the true one where it is known."""
    cube = campaign.cube.isel(target=target)
    if not has_values(cube, "predicted_nrmse"):
        return
    predicted = _range_words(cube["predicted_nrmse"].values[campaign.counted])
    true = _range_words(cube["nrmse"].values[campaign.counted])
    if predicted:
        against_reference = f", and the true one {true}" if true else ""
        output.say(f"In the files that count, its predicted normalised error is {predicted}{against_reference}.")


def _range_words(values: np.ndarray) -> str:
    """Such as "0.05 to 0.2"; empty if no value is known."""
    known = values[~np.isnan(values)]
    if not known.size:
        return ""
    return " to ".join(dict.fromkeys([number(known.min(), 2), number(known.max(), 2)]))


def _say_warnings(campaign: Totals, output: Output) -> None:
    """A large predicted error bears on the totals. No other warning of a file that counts does."""
    uncertain = set[int]()
    harmless = set[int]()
    for group in tally_of(campaign.cube).groups:
        counted = [file for file in group.cases if campaign.counted[file]]
        (uncertain if group.shown_code == "error_large" else harmless).update(counted)
    if uncertain:
        output.say(
            f"Of the files that count, {len(uncertain)} had a predicted error above the study's limit. "
            "The totals include them, and are less certain for it; see the warnings."
        )
    if harmless:
        output.say(
            f"Of the files that count, {len(harmless)} had a fault that does not bear on the totals; see the warnings."
        )


def _finding(target: Cube) -> str:
    damage = float(target["campaign_damage"])
    if np.isnan(damage):
        load = float(target["campaign_del"])
        return f"the damage-equivalent load is {readable(target['unit'].item(), load).amount(load)}."
    finding = f"the damage in the files is {number(damage)}."
    life = float(target["fatigue_life"])
    if np.isinf(life):
        return f"{finding} No cycle of the weighted bins does any damage."
    if np.isnan(life):
        return f"{finding} No life can be stated. {target.get('no_life_because', np.array('')).item()}"
    low = float(target["fatigue_life_low"])
    high = float(target["fatigue_life_high"])
    interval = "no interval, as the estimator gives no band"
    if not np.isnan(low):
        interval = f"95 % interval {number(low)} to {number(high)}"
    finding += f" The fatigue life is {number(life)} years ({interval})"
    remaining = float(target["remaining_life"])
    if remaining == life:
        return f"{finding}."
    if remaining <= 0:
        return f"{finding}, and is used up."
    finding += f", of which {number(remaining)} remain."
    return f"{finding} At the interval's lower end it is used up." if low <= life - remaining else finding


def _basis_of_life(cube: Cube) -> str:
    lifetime = study_of(cube).get("lifetime") or {}
    if not (lifetime.get("weibull") or lifetime.get("table")):
        return "The life takes every year to be like these files. Give `lifetime` a distribution to weight them."
    empty = (cube["life_bin_files"].values == 0) & (cube["life_bin_share"].values >= NOTABLE_SHARE)
    share = float(cube["unobserved_share"])
    if not share >= NOTABLE_SHARE:
        return "Every bin that matters to the life holds files."
    with_state = bool(lifetime.get("table"))
    ranges = ", ".join(dict.fromkeys(bin_words(cube, i, with_state) for i in np.flatnonzero(empty).tolist()))
    return (
        f"{share:.0%} of the life lies in bins without a file{f' ({ranges})' if ranges else ''}. "
        "Each takes the damage rate of its worse neighbour, which may be too little beyond the measured range."
    )


def _write_left_out(cube: Cube, output: Output) -> None:
    reasons = cube["left_out_because"].transpose(*cube.attrs["axes"]).values.astype(object)
    positions = np.nonzero(reasons != "")
    if not positions[0].size:
        return
    columns = [axis_column(cube, axis, at) for axis, at in zip(cube.attrs["axes"], positions, strict=True)]
    columns.append(Column.of("left_out_because", "Why it is left out", reasons[positions].tolist()))
    write_columns(output, "left-out", "Files that are left out", columns, lead=True)


def _write_bins(campaign: Totals, output: Output) -> None:
    cube = campaign.cube
    if cube.sizes.get("life_bin", 0) < 2:
        return
    bins = cube.isel(life_bin=(cube["life_bin_share"] > 0) | (cube["life_bin_files"] > 0))
    columns = [Column.of("bin", "Bin", [bin_words(bins, i) for i in range(bins.sizes["life_bin"])])]
    for name in "life_bin_low", "life_bin_high", "life_bin_state":
        columns.append(Column(name, bins[name].values.tolist(), "", None))
    files = bins["life_bin_files"].values.astype(int).tolist()
    columns.append(Column.of("life_bin_share", "Share of the life", bins["life_bin_share"].values.tolist()))
    columns.append(Column("life_bin_files", files, "Files", [str(count or "none") for count in files]))
    for target in campaign.leading:
        damage = bins["life_bin_damage"].values[target].tolist()
        title = f"Damage per year: {campaign.target_words(target)}"
        columns.append(Column.of(str(cube["target"].values[target]), title, damage))
    write_columns(output, "bins", "The bins of the life", columns, note=campaign.note)
