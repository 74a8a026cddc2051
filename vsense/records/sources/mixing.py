"""Notice that a channel's rows are those of several turbines, which must never be taken for one history."""

from collections.abc import Collection, Mapping

import numpy as np

from vsense.records.sources.columns import names_machines
from vsense.statespace.arrays import Array

IN_TURN = 0.8
"""Labels take turns if this share of the rows keeps to their order."""
FEWEST_TURNS = 4
SHOWN = 6
"""How many labels a message lists."""


def mixing_column(labels: Mapping[str, Array], chosen: Collection[str]) -> str | None:
    """The first column that names several turbines, or whose labels take turns, as a status would not.

    Args:
        labels: The cells of some columns, by the columns' names, in the order of time.
        chosen: The columns whose labels the study lists, as for a turbine that was renamed.
    """
    for name in sorted(labels, key=lambda name: not names_machines(name)):
        cells = labels[name]
        # Labels come again, whereas a measurement under such a name would not.
        has_several = names_machines(name) and 1 < len(set(cells) - {""}) <= len(cells) / 2
        if (has_several and name not in chosen) or takes_turns(cells):
            return name
    return None


def takes_turns(labels: Array) -> bool:
    """Whether the labels come round in a fixed order, as A, B, C, A, B, C."""
    if len(labels) < 2 * FEWEST_TURNS or np.mean(labels[1:] != labels[:-1]) < IN_TURN:
        return False
    count = len(set(labels.tolist()))
    return count * FEWEST_TURNS <= len(labels) and bool(np.mean(labels[count:] == labels[:-count]) >= IN_TURN)


def offer_where(column: str, cells: Array) -> str:
    """The end of a message, which says how to pick one label's rows."""
    labels = sorted(set(cells) - {""})
    example = f"`where: {{{column}: {labels[0]}}}`"
    return f"its column '{column}' holds {listed(labels)}; pick the rows of one, as in {example}"


def listed(labels: list[str]) -> str:
    return ", ".join(label[:40] for label in labels[:SHOWN]) + (", ..." if len(labels) > SHOWN else "")
