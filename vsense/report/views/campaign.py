"""The answer of a campaign: its damage, the life that follows, and what they rest on."""

import numpy as np

from vsense.errors import InputError
from vsense.files import write_text
from vsense.report.base import Output, View
from vsense.report.campaign_figures import write_figures
from vsense.report.columns import axis_column, target_columns
from vsense.report.flags import tally_of
from vsense.report.hints import Cube
from vsense.report.owner.answer import life_sentence, other_settings_sentence
from vsense.report.owner.farm import farm_axis, farm_sentences, ranked, write_ranking
from vsense.report.owner.figures import calendar, frequencies, polar_plot
from vsense.report.owner.section import note_opening
from vsense.report.owner.verdict import NOTABLE_SHARE, WEAKENING
from vsense.report.scores import combinations, has_values
from vsense.report.tabular import Column, csv_text, write_columns
from vsense.report.text import number, sentences
from vsense.report.totals import Totals, bin_words, binned_condition, lifetime_of
from vsense.report.units import readable
from vsense.report.words import describe, study_of
from vsense.studies.exclusion import EXCLUDED
from vsense.studies.outline import Outline
from vsense.studies.summaries import SUMMARIES

TOTALS = (
    "hours_covered",
    "campaign_del",
    "campaign_del_error",
    "campaign_damage",
    "campaign_gap_share",
    "annual_damage",
    "fatigue_life",
    "fatigue_life_low",
    "fatigue_life_high",
    "remaining_life",
)
MOST_STATEMENTS = 4
MOST_ROWS_FOR_OWNER = 12


class Campaign(View):
    """Damage and life over an axis of record files. With an S-N curve, it opens the page for the structure's owner.

    With further axes, the tables cover every combination, and the sentences and figures the first selected one.
    In a farm they are about the turbine whose remaining life is shortest.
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
        farm = farm_axis(cube)
        settings = {axis: 0 for axis in others if axis != farm and cube.sizes[axis] > 1}
        turbines = ranked(_campaigns_along(cube, farm, others)) if farm else []
        campaign = turbines[0].campaign if turbines else _campaign_at(cube, dict.fromkeys(others, 0))
        has_curve = "fatigue_life" in cube or bool(study_of(cube).get("fatigue", {}).get("curve"))

        if has_curve:
            further = farm_sentences(turbines) if len(turbines) > 1 else []
            if settings:
                further.append(other_settings_sentence(cube, list(settings)))
            note_opening(campaign, output, further, compares=bool(settings))
        _say_what_it_found(campaign, output)
        polar_plot(campaign, output)
        calendar(campaign, output)
        frequencies(campaign, output)
        if has_curve and len(turbines) > 1:
            write_ranking(turbines, describe(cube, settings), output)
        self._write_totals(cube, others, len(turbines) > 1, output)
        _write_lifetime_loads(cube, others, output)
        _write_left_out(cube, output)
        if campaign.counted.any() and campaign.leading:
            write_figures(campaign, output)
            _write_bins(campaign, output)
        if has_curve and campaign.leading:
            _write_files(campaign, output)

    def _write_totals(self, cube: Cube, others: list[str], is_farm: bool, output: Output) -> None:
        rows = []
        for index in combinations(cube, others):
            rows += [(*index.values(), target) for target in Totals(cube.isel(index)).leading]
        if not rows:
            return
        *positions, targets = np.transpose(rows)
        columns = _axis_columns(cube, others, positions) + target_columns(cube, targets)
        for name in TOTALS:
            if name not in cube:
                continue
            values = cube[name].broadcast_like(cube["campaign_del"]).transpose(*others, "target").values
            values = values[(*positions, targets)]
            if not np.isnan(values).all():
                columns.append(_total_column(name, values, cube["unit"].values[targets]))
        title = self.title or "Fatigue and life over all files"
        is_shown = not is_farm and 1 < len(rows) <= MOST_ROWS_FOR_OWNER
        write_columns(output, "totals", title, columns, lead=True, for_owner=is_shown)


def _campaign_at(cube: Cube, index: dict[str, int]) -> Totals:
    varying = {axis: position for axis, position in index.items() if cube.sizes[axis] > 1}
    return Totals(cube.isel(index), describe(cube, varying))


def _campaigns_along(cube: Cube, axis: str, others: list[str]) -> dict[str, Totals]:
    """By the labels of one axis, at the first value of the `others`."""
    first = dict.fromkeys(others, 0)
    return {str(name): _campaign_at(cube, first | {axis: i}) for i, name in enumerate(cube[axis].values)}


def _axis_columns(cube: Cube, axes: list[str], positions: list[np.ndarray]) -> list[Column]:
    return [axis_column(cube, axis, at) for axis, at in zip(axes, positions, strict=True) if cube.sizes[axis] > 1]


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
    coverage = f"{counted} of {len(campaign.reasons)} files count, and cover {number(float(cube['hours_covered']))} h."
    output.say(coverage + (f" {campaign.note}." if campaign.note else ""))
    if campaign.leading and not campaign.has_life and "campaign_gap_share" in cube:
        share = float(cube["campaign_gap_share"][campaign.leading[0]])
        if share >= NOTABLE_SHARE:
            output.say(f"Cycles that span the gaps between files do {100 * share:.0f} % of the first target's damage.")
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
    """A large predicted error bears on the totals. The opening speaks of the other warnings that do."""
    uncertain = campaign.count_warned("error_large")
    harmless = set[int]()
    for group in tally_of(campaign.cube).groups:
        if group.code not in (*WEAKENING, "foundation_changed"):
            harmless.update(file for file in group.cases if campaign.counted[file])
    if uncertain:
        output.say(
            f"Of the files that count, {uncertain} had a predicted error above the study's limit. "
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
    return f"the damage in the files is {number(damage)}. {life_sentence(target)}"


def _write_lifetime_loads(cube: Cube, others: list[str], output: Output) -> None:
    if not (study_of(cube).get("lifetime") and has_values(cube, "lifetime_del")):
        return
    loads = cube["lifetime_del"].transpose(*others, "target", "del_exponent").values
    *positions, targets = np.nonzero(~np.isnan(loads).all(axis=-1))
    columns = _axis_columns(cube, others, positions) + target_columns(cube, targets)
    units = cube["unit"].values[targets]
    for exponent, values in zip(cube["del_exponent"].values, loads[(*positions, targets)].T, strict=True):
        column = _total_column("lifetime_del", values, units)
        columns.append(column._replace(name=f"lifetime_del_m{exponent:g}", title=f"m = {exponent:g}"))
    lifetime = lifetime_of(cube)
    cycles = f"at {study_of(cube)['fatigue']['frequency']:g} Hz"
    if lifetime.equivalent_cycles:
        cycles = f"for {number(lifetime.equivalent_cycles)} cycles in {lifetime.design_life:g} years"
    write_columns(output, "lifetime-del", f"Lifetime damage-equivalent loads, {cycles}", columns, lead=True)


def _write_left_out(cube: Cube, output: Output) -> None:
    reasons = cube["left_out_because"].transpose(*cube.attrs["axes"]).values.astype(object)
    positions = np.nonzero((reasons != "") & (reasons != EXCLUDED))
    if not positions[0].size:
        return
    columns = [axis_column(cube, axis, at) for axis, at in zip(cube.attrs["axes"], positions, strict=True)]
    if "record_name" in cube:
        names = cube["record_name"].broadcast_like(cube["status"]).transpose(*cube.attrs["axes"]).values
        columns.append(Column.of("record_name", "File", names[positions].tolist()))
    columns.append(Column.of("left_out_because", "Why it is left out", reasons[positions].tolist()))
    write_columns(output, "left-out", "Files that are left out", columns, lead=True)


def _write_files(campaign: Totals, output: Output) -> None:
    """Each file that counts, with its own damage where the life is shortest. It may be long, so it is CSV alone."""
    cube = campaign.cube
    files = np.flatnonzero(campaign.counted)
    (axis,) = map(str, cube["left_out_because"].dims)
    names = cube.get("record_name", cube[axis]).values[files]
    starts = np.char.replace(np.datetime_as_string(campaign.starts[files], "s"), "NaT", "")
    table = {"file": names, "record_start": starts, "record_duration": cube["record_duration"].values[files]}
    if condition := binned_condition(cube):
        table[f"mean {condition}"] = cube["operating_mean"].sel(operating_channel=condition).values[files]
    if "operating_state" in cube:
        table["operating_state"] = cube["operating_state"].values[files]
    for target in campaign.leading[:MOST_STATEMENTS]:
        table[f"{campaign.measure} of {cube['target'].values[target]}"] = campaign.by_file(target)
    (path,) = output.add("tables", "files", ["csv"], sentences("The files that count", campaign.note))
    if output.figures is None:
        write_text(path, csv_text([Column(name, values.tolist(), "", None) for name, values in table.items()]))


def _write_bins(campaign: Totals, output: Output) -> None:
    cube = campaign.cube
    if cube.sizes.get("life_bin", 0) < 2 or not campaign.has_life:
        return
    bins = cube.isel(life_bin=(cube["life_bin_share"] > 0) | (cube["life_bin_files"] > 0))
    columns = [Column.of("bin", "Bin", [bin_words(bins, i) for i in range(bins.sizes["life_bin"])])]
    for name in "life_bin_low", "life_bin_high", "life_bin_state":
        columns.append(Column(name, bins[name].values.tolist(), "", None))
    files = bins["life_bin_files"].values.astype(int).tolist()
    columns.append(Column.of("life_bin_share", "Share of the life", bins["life_bin_share"].values.tolist()))
    columns.append(Column("life_bin_files", files, "Files", [str(count or "none") for count in files]))
    for name in "life_bin_hours", "life_bin_samples":
        if name in bins:
            columns.append(_total_column(name, bins[name].values, np.zeros(0)))
    for target in campaign.leading:
        damage = bins["life_bin_damage"].values[target].tolist()
        title = f"Damage per year: {campaign.target_words(target)}"
        columns.append(Column.of(str(cube["target"].values[target]), title, damage))
    write_columns(output, "bins", "The bins of the life", columns, note=campaign.note)
