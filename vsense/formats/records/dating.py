"""What a file's header adds to its clock."""

from dataclasses import dataclass

from vsense.formats.records.zones import zone_meant


@dataclass
class Dating:
    """That of one channel. A file that is joined to this one may lack the same statements."""

    zero: float | None = None
    """The date of the zero of a clock without dates, in s since 1970, if the header states it."""
    zone_text: str = ""
    """What the header says of the zone, if neither the dates nor the study name one."""

    @property
    def zone(self) -> str | None:
        """The zone from which the dates were moved to UTC. None if there is no text, or it is unclear."""
        return zone_meant(self.zone_text) if self.zone_text else None
