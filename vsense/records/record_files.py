"""The files of a measured record, and the keys that say how to process them."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, SerializationInfo, SerializerFunctionWrapHandler, field_serializer, model_validator

from vsense.errors import InputError, within
from vsense.formats.records.base import FileOptions, open_reader
from vsense.formats.records.suffixes import RecordFile, unpacked_size
from vsense.records.base import Record
from vsense.records.channels import MAIN
from vsense.records.conditions import Condition
from vsense.records.dependence import file_extent, rows_digest
from vsense.records.sources.file import PlainFile
from vsense.records.sources.options import TableOptions
from vsense.records.sources.source import Source
from vsense.records.sources.table import SourceTable
from vsense.settings import Interval, NonNegative, Positive, Unit

LONG_FILE = 50e6
"""Bytes. A larger file is worked through in blocks."""


class RecordFiles(Record, FileOptions):
    """The files of a measured record, and the keys that say how to process them."""

    file: RecordFile
    """Relative to the study file. `$VSENSE_DATA/` stands for the folder of public data."""
    sources: dict[str, Source] = Field(default_factory=dict)
    """Further files by name, such as a SCADA table, which are joined to `file` by date and time. A channel that `file`
    lacks is looked for in them; `scada.power` names both."""
    conditions: dict[str, Condition] = Field(default_factory=dict)
    """Operating conditions by name, such as the wind speed. They are not filtered, and their statistics are kept."""
    window: Annotated[Interval | None, Unit("s")] = None
    """The part to use. All times count from the first sample of the earliest channel in use."""
    screen: bool = True
    """Search the channels for markers, spikes, and clipped, frozen or dead stretches, and take those for gaps. Also
    report a gauge's jumps, and reverse or leave out a sensor that the others show to be faulty."""
    detrend: Literal["none", "mean", "linear"] = "none"
    """What to subtract from every channel."""
    band: Annotated[Annotated[list[NonNegative | None], Field(min_length=2, max_length=2)] | None, Unit("Hz")] = None
    """Keep only this band, with no delay. 0 or null leaves an end open."""
    resample: Annotated[Positive | None, Unit("s")] = None
    """A new step, with a filter against aliasing. It also joins channels of different rates."""
    block: Annotated[int, Field(ge=1000)] | None = None
    """Work through the file this many samples at a time; by default 400,000 if it is larger than 50 MB."""
    unreadable: Literal["stop", "leave_out"] = "stop"
    """Whether a file that cannot be read stops the study, or becomes its case's status. Where `file` is swept, the
    default is `leave_out`."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.window and self.window[0] >= self.window[1]:
            raise InputError("a window must end after it starts", "window")
        if self.band and (not any(self.band) or (self.band[0] or 0) >= (self.band[1] or np.inf)):
            raise InputError("a band needs a lower edge below its upper one", "band")
        for name in self.sources:
            if not name or "." in name:
                raise InputError("a source's name must not be empty or hold a point", "sources", name)
        return self

    @field_serializer("sources", mode="wrap")
    def _only_own_rows(
        self, sources: dict[str, Source], dump: SerializerFunctionWrapHandler, info: SerializationInfo
    ) -> Any:
        """In a key, a source counts by the rows that this record can use, so a row for another day changes nothing."""
        dumped = dump(sources)
        texts = (info.context or {}).get("texts")
        if not sources or texts is None:
            return dumped
        extent = file_extent(self.file, self)
        if extent and self.resample:
            extent = extent._replace(dt=max(extent.dt, self.resample))
        for name, source in sources.items():
            labels = {text.removeprefix(f"{name}.") for text in texts.names} | texts.names
            dumped[name]["file"] = rows_digest(source, labels, extent)
        return dumped

    def tables(self) -> dict[str, SourceTable]:
        """The record's own file under the name `MAIN`, and its sources under theirs."""
        with within("record", "file"):
            own = PlainFile(open_reader(self.file, self))
        tables = {MAIN: SourceTable(str(own.reader.name), [own], TableOptions(stamps="instant", dt=self.dt))}
        for name, source in self.sources.items():
            with within("record", "sources", name):
                tables[name] = source.table()
        return tables

    @property
    def long(self) -> bool:
        return self.block is not None or unpacked_size(self.file) > LONG_FILE
