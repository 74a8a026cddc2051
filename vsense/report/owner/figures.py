"""A campaign's figures for its owner: the damage round a section, the days covered, and the frequencies."""

from typing import NamedTuple

import numpy as np

from vsense.report.base import Output
from vsense.report.hints import Panel
from vsense.report.scores import has_values
from vsense.report.sections import Entry
from vsense.report.style import ESTIMATE, FLAGGED, REFERENCE, explain, name_ticks, palette, panels, titles
from vsense.report.text import number
from vsense.report.totals import Totals, date_words
from vsense.statespace.arrays import Array, nonzero

WIDTH = 3.9
"""Of a panel, in inches. The text of a figure so wide can still be read on a phone."""
MOST_SECTIONS = 4
MOST_DAYS_BY_HOUR = 14
MOST_ROWS = 48
"""A calendar that would be longer leaves out the rows without a file."""
MANY_FILES = 100
SECOND = np.timedelta64(1, "s")
DAY = np.timedelta64(1, "D")


def date_axis(ax: Panel) -> None:
    """Label a panel's horizontal axis, which holds dates."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    # For ticks that lie years, months, days, hours, minutes or seconds apart.
    formats = ["%Y", "%b", "%d %b", "%H:%M\n%d %b", "%H:%M", "%H:%M:%S"]
    starts = ["%Y", "%Y", "%d %b", "%H:%M\n%d %b", "%H:%M", "%H:%M:%S"]
    offsets = ["", "%Y", "%Y", "%Y", "%d %b %Y", "%d %b %Y"]
    formatter = ConciseDateFormatter(locator, None, formats, offsets, starts)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_formatter(formatter)


def polar_plot(campaign: Totals, output: Output) -> None:
    """The fatigue all round each section, as on a compass."""
    worst = [target for target in campaign.leading if campaign.sections[target]][:MOST_SECTIONS]
    if not worst:
        return
    title = "Damage round the section" if campaign.measure == "damage" else "Equivalent load round the section"
    curves = {f"campaign_{campaign.measure}": "in the files"}
    if campaign.has_life:
        curves = {"annual_damage": "in an average year"} | curves
    caption = "Seen from above, with each curve as a share of its largest value. The ring marks the worst heading."
    entry: Entry = {"caption": caption, "for_owner": True}
    with panels(output, "heading", title, campaign.note, len(worst), (2.9, 2.9), 2, **entry) as (figure, axes):
        for i, (plain_panel, target) in enumerate(zip(axes, worst, strict=True)):
            figure.panels[i] = figure.add_subplot(projection="polar")
            plain_panel.remove()
            _round_section(figure.panels[i], campaign, target, curves)


def _round_section(ax: Panel, campaign: Totals, target: int, curves: dict[str, str]) -> None:
    all_angles = np.radians(campaign.cube["target_heading"].values)
    members = np.flatnonzero(campaign.sections == campaign.sections[target])
    members = members[np.argsort(all_angles[members])]
    closed = np.append(members, members[0])
    for i, (name, words) in enumerate(curves.items()):
        values = campaign.cube[name].values[closed]
        shares = 100 * values / nonzero(values.max())
        if i == 0:
            ax.fill(all_angles[closed], shares, color=ESTIMATE, alpha=0.15, lw=0)
            explain(words, *ax.plot(all_angles[closed], shares, color=ESTIMATE))
        else:
            explain(words, *ax.plot(all_angles[closed], shares, "--", color="0.35", lw=1))
    ax.plot(all_angles[target], 100, "o", ms=10, mfc="none", color=REFERENCE)
    ax.set(theta_zero_location="N", theta_direction=-1, rlabel_position=np.degrees(all_angles[target]) + 90)
    ax.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "45°", "E", "135°", "S", "225°", "W", "315°"])
    ax.set_yticks([50, 100], ["50 %", "100 %"], color="0.35", size=8)
    ax.set_ylim(0, 115)
    ax.grid(True)
    titles(ax, above=campaign.target_words(target))
    ax.title.set_y(1.1)


def time_covered(starts: Array, seconds: Array, cell: np.timedelta64) -> tuple[Array, Array]:
    """The cells from the first file to the last, and the share of each that files cover. An overlap counts once.

    Args:
        starts: The files' dates.
        seconds: How long each lasts.
        cell: One hour or one day, in that unit.
    """
    order = np.argsort(starts)
    first = starts.min().astype(f"datetime64[{np.datetime_data(cell.dtype)[0]}]")
    begins = (starts[order] - first) / cell
    ends = np.maximum.accumulate(begins + seconds[order] * (SECOND / cell))
    begins[1:] = np.maximum(begins[1:], ends[:-1])
    covered = np.cumsum(ends - begins)
    knots = np.column_stack([begins, ends]).ravel()
    covered_by_then = np.column_stack([covered - (ends - begins), covered]).ravel()
    borders = np.arange(np.ceil(round(ends[-1], 6)) + 1, dtype=int)
    return first + cell * borders[:-1], np.round(np.diff(np.interp(borders, knots, covered_by_then)), 6)


class _Layout(NamedTuple):
    """A calendar's rows and cells."""

    row: np.timedelta64
    cell: np.timedelta64
    row_format: str
    ticks: list[int]
    """The numbers below some columns, from the first to the last."""
    across: str
    unit: str
    """In which a cell's time is given."""
    full: int
    """A whole cell, in that unit."""

    def row_of(self, dates: Array) -> Array:
        return dates.astype((np.datetime64("1970") + self.row).dtype)

    def places(self, cells: Array, rows: Array) -> tuple[Array, Array]:
        """The row and the column of each cell."""
        return np.searchsorted(rows, self.row_of(cells)), (cells - self.row_of(cells)) // self.cell


_BY_HOUR = _Layout(DAY, np.timedelta64(1, "h"), "%d %b %Y", [0, 6, 12, 18, 23], "Hour of the day", "Minutes", 60)
_BY_DAY = _Layout(np.timedelta64(1, "M"), DAY, "%b %Y", [1, 5, 10, 15, 20, 25, 31], "Day of the month", "Hours", 24)


def calendar(campaign: Totals, output: Output) -> None:
    """The time that counts in each day, or in a short campaign in each hour."""
    from matplotlib.colors import LinearSegmentedColormap

    dated = ~np.isnat(campaign.starts)
    counted = dated & campaign.counted
    if not counted.any():
        return
    layout = _BY_HOUR if np.ptp(campaign.starts[dated]) < MOST_DAYS_BY_HOUR * DAY else _BY_DAY
    cells, shares = time_covered(
        campaign.starts[counted], campaign.cube["record_duration"].values[counted], layout.cell
    )
    covered = cells[shares > 0]
    lost = np.setdiff1d(campaign.starts[dated & ~counted].astype(cells.dtype), covered)
    rows = np.unique(layout.row_of(np.concatenate([covered, lost])))
    if np.ptp(rows) < MOST_ROWS * layout.row:
        rows = np.arange(rows[0], rows[-1] + layout.row)
    lengths = ((rows + layout.row).astype(cells.dtype) - rows) // layout.cell
    columns = np.arange(layout.ticks[0], layout.ticks[-1] + 1)
    grid = np.where(columns - columns[0] < lengths[:, None], 0.0, np.nan)
    grid[layout.places(covered, rows)] = shares[shares > 0]

    hours = shares.sum() * (layout.cell / np.timedelta64(1, "h"))
    span = " to ".join(dict.fromkeys(date_words(cell) for cell in covered[[0, -1]]))
    entry: Entry = {"caption": f"{number(hours)} h in all, from {span}. Grey cells have no data.", "for_owner": True}
    size = WIDTH - 0.7, 0.2 * len(rows)
    with panels(output, "calendar", "The hours covered", campaign.note, 1, size, **entry) as (figure, (ax,)):
        colours = LinearSegmentedColormap.from_list("cover", ["#9ecae1", "#08306b"]).with_extremes(under="0.93")
        mesh = ax.pcolormesh(
            np.append(columns, columns[-1] + 1) - 0.5,
            np.arange(len(rows) + 1) - 0.5,
            layout.full * grid,
            cmap=colours,
            clim=(1e-9, layout.full),
            edgecolors="white",
            lw=0.6,
        )
        figure.colour_bar(mesh, layout.unit).set_ticks(np.linspace(0, layout.full, 5)[1:].tolist())
        if lost.size:
            down, along = layout.places(lost, rows)
            explain("only files that are left out", *ax.plot(columns[along], down, "x", color=FLAGGED, ms=4))
        name_ticks(ax.yaxis, [f"{row.item():{layout.row_format}}" for row in rows], size[1])
        ax.set(xticks=layout.ticks, ylim=(len(rows) - 0.5, -0.5))
        ax.spines[:].set_visible(False)
        ax.tick_params(length=0)
        titles(ax, f"{layout.across} (UTC)")


def frequencies(campaign: Totals, output: Output) -> None:
    """Each file's natural frequencies against its date, beside those of the model."""
    cube = campaign.cube
    dated = np.flatnonzero(~np.isnat(campaign.starts))
    if not (dated.size and has_values(cube, "measured_frequency")):
        return
    dated = dated[np.argsort(campaign.starts[dated])]
    dates = campaign.starts[dated]
    lines = {"stated_frequency": ("model as stated", ":", "0.35"), "model_frequency": ("model as used", "-", ESTIMATE)}
    caption = "A lasting fall shows a softer foundation, such as after scour."
    entry: Entry = {"caption": caption, "for_owner": True}
    title = "Natural frequencies through time"
    modes = [cube.sel(tower_mode=label) for label in cube["tower_mode"].values]
    modes = [mode for mode in modes if has_values(mode, "measured_frequency")]
    with panels(output, "frequencies", title, campaign.note, len(modes), (WIDTH, 1.3), 1, **entry) as (figure, axes):
        for mode, ax in zip(modes, axes, strict=True):
            measured = mode["measured_frequency"].values[dated]
            is_many = len(dates) > MANY_FILES
            dots = ax.plot(dates, measured, "o", color=palette(1)[0], ms=1.5 if is_many else 4, rasterized=is_many)
            explain("measured in a file", *dots)
            for name, (words, style, colour) in lines.items():
                if has_values(mode, name):
                    values = mode[name].values[dated]
                    known = ~np.isnan(values)
                    explain(words, *ax.plot(dates[known], values[known], style, color=colour, drawstyle="steps-post"))
            for change in campaign.changes:
                line = ax.plot(np.repeat(change, 2), [0, 1], "--", color=FLAGGED, transform=ax.get_xaxis_transform())
                explain(f"changed by {date_words(change)}", *line)
            ax.margins(y=0.2)
            ax.grid(True)
            date_axis(ax)
            titles(ax, "Date (UTC)" if ax is axes[-1] else "", f"Mode {mode['tower_mode'].item()} (Hz)")
        figure.share("x")
