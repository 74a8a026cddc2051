"""Tell by their names the columns that shape a SCADA table: its turbines, tags, units, and starts and ends."""

import re
from collections.abc import Iterable, Mapping

_NUMBERED = r"(?: (?:id|name|no|nr|num|number|code|key|label|title))?"
_MACHINE = re.compile(
    rf"(?:(?:wind ?)?turbine|wtg|wt|wec|wea|asset|machine|station|device|plant|anlagen?|site|structure){_NUMBERED}"
    r"|turb ?id|turbineid|turbinename|assetid|stationid|deviceid|unit (?:id|no|nr|number)"
)
_NUMBER = re.compile(r"(?:.* )?(?:id|no|nr|number|code|unit|serial)")
_TAG = re.compile(
    rf"(?:tag|signal|variable|parameter|channel|point|measurement|sensor|metric|item|quantity){_NUMBERED}"
    r"|tagname|name|key"
)
_VALUE = re.compile(r"(?:tag |signal |measured )?(?:value|val|reading|wert|messwert|valeur|valor)")
_UNIT = re.compile(r"(?:eng |engineering )?units?|uom|einheit")
_START = re.compile(r"\b(?:start|begin|beginning|from|von|beginn|debut|début)(?=\b|time|date)")
_END = re.compile(r"\b(?:end|stop|ending|to|until|bis|ende|fin)(?=\b|time|date)")
_TIME = re.compile(r"|(?:.* )?(?:time|timestamp|t|epoch|utc)(?: .*)?")


def _words(name: str) -> str:
    """`WindTurbine_ID` as `wind turbine id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.sub(r"[\W_]+", " ", spaced).strip().lower()


def _first(pattern: re.Pattern[str], names: Iterable[str]) -> str | None:
    return next((name for name in names if pattern.fullmatch(_words(name))), None)


def names_machines(column: str) -> bool:
    """Whether a column says which turbine each row is of, as `WTG` and `Wind_turbine_name` do."""
    return bool(_MACHINE.fullmatch(_words(column)))


def label_columns(kinds: Mapping[str, str]) -> list[str]:
    """The columns that may tell one series of rows from another: all text, and numbers that are named as labels."""
    return [
        name
        for name, kind in kinds.items()
        if kind == "text" or (kind == "number" and (names_machines(name) or _NUMBER.fullmatch(_words(name))))
    ]


def tag_column(kinds: Mapping[str, str]) -> str | None:
    """The column that says which channel each row is of. `name` or `key` is one only if no other is."""
    labels = sorted(label_columns(kinds), key=lambda name: _words(name) in ("name", "key"))
    return _first(_TAG, labels)


def value_column(channels: Iterable[str]) -> str | None:
    return _first(_VALUE, channels)


def unit_column(kinds: Mapping[str, str]) -> str | None:
    return _first(_UNIT, [name for name, kind in kinds.items() if kind == "text"])


def interval_columns(kinds: Mapping[str, str]) -> tuple[str, str] | None:
    """Two clocks whose names differ only in a word for start and one for end, such as `From` and `To`."""
    starts = _by_rest_of_name(_START, kinds)
    ends = _by_rest_of_name(_END, kinds)
    return next(((starts[rest], ends[rest]) for rest in starts if rest in ends), None)


def _by_rest_of_name(word: re.Pattern[str], kinds: Mapping[str, str]) -> dict[str, str]:
    found = {}
    for name, kind in kinds.items():
        rest, count = word.subn("", _words(name), count=1)
        rest = " ".join(rest.split())
        if count and (kind in ("stamp", "time of day") or (kind == "number" and _TIME.fullmatch(rest))):
            found[rest] = name
    return found
