"""Where a TDMS file's segments state a new start. npTDMS keeps only the last, so a pause would go unseen."""

import struct
from collections import defaultdict
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from vsense.formats.records.stamps import SINCE_1904

_LEAD_IN = 28
_HAS_METADATA = 1 << 1
_NEW_OBJECT_LIST = 1 << 2
_HAS_VALUES = 1 << 3
_BIG_ENDIAN = 1 << 6
_NO_VALUES = 0xFFFFFFFF
_AS_BEFORE = 0
_DAQMX = (0x1269, 0x126A, 0x1369)
_STRING = 0x20
_TIME = 0x44
_TYPES = {1: "b", 2: "h", 3: "i", 4: "q", 5: "B", 6: "H", 7: "I", 8: "Q", 9: "f", 10: "d", 0x19: "f", 0x1A: "d"}
_TYPES |= {0x21: "?", _TIME: "Qq", 0x08000C: "ff", 0x10000D: "dd"}


class Restart(NamedTuple):
    """From the sample with this index on, a channel's clock counts from `time`, in s."""

    sample: int
    time: float


class _Chunk(NamedTuple):
    """What one channel has in each chunk of a segment."""

    samples: int
    size: int


def restarts(path: Path) -> dict[str, list[Restart]]:
    """By a channel's path, each segment that gives it another start than the one before.

    Empty for DAQmx's raw data, which is logged without pauses.
    """
    found: dict[str, list[Restart]] = defaultdict(list)
    samples: dict[str, int] = defaultdict(int)
    starts: dict[str, dict[str, float]] = defaultdict(dict)
    known: dict[str, _Chunk] = {}
    active: dict[str, _Chunk] = {}
    size = path.stat().st_size
    with path.open("rb") as file:
        while len(lead_in := file.read(_LEAD_IN)) == _LEAD_IN and lead_in.startswith(b"TDSm"):
            (flags,) = struct.unpack_from("<I", lead_in, 4)
            order = ">" if flags & _BIG_ENDIAN else "<"
            length, metadata_length = struct.unpack_from(f"{order}QQ", lead_in, 12)
            length = min(length, size - file.tell())
            end = file.tell() + length
            if flags & _NEW_OBJECT_LIST:
                active = {}
            if flags & _HAS_METADATA:
                metadata = _Metadata(file.read(min(metadata_length, length)), order)
                for _ in range(metadata.number("I")):
                    name = metadata.text()
                    index_length = metadata.number("I")
                    if index_length in _DAQMX:
                        return {}
                    if index_length not in (_NO_VALUES, _AS_BEFORE):
                        known[name] = metadata.chunk()
                    active[name] = _Chunk(0, 0) if index_length == _NO_VALUES else known[name]
                    stated = metadata.start()
                    if stated.items() - starts[name].items():
                        starts[name] |= stated
                        if found[name] and found[name][-1].sample == samples[name]:
                            found[name].pop()
                        found[name].append(Restart(samples[name], sum(starts[name].values())))
            chunk_size = sum(chunk.size for chunk in active.values())
            if flags & _HAS_VALUES and chunk_size:
                for name, chunk in active.items():
                    samples[name] += chunk.samples * ((length - metadata_length) // chunk_size)
            file.seek(end)
    return found


class _Metadata:
    """Reads the fields of one segment's metadata in turn."""

    def __init__(self, raw: bytes, order: str) -> None:
        self.stream = BytesIO(raw)
        self.order = order

    def number(self, code: str) -> Any:
        values = struct.unpack(self.order + code, self.stream.read(struct.calcsize(self.order + code)))
        return values[0] if len(values) == 1 else values

    def text(self) -> str:
        return self.stream.read(self.number("I")).decode(errors="replace")

    def chunk(self) -> _Chunk:
        kind, _, count = self.number("IIQ")
        return _Chunk(count, self.number("Q") if kind == _STRING else count * struct.calcsize("<" + _TYPES[kind]))

    def start(self) -> dict[str, float]:
        """Those properties of an object that add up to its start, in s."""
        found = {}
        for _ in range(self.number("I")):
            name = self.text()
            kind = self.number("I")
            if kind == _TIME:
                fraction, seconds = self.number("Qq") if self.order == "<" else self.number("qQ")[::-1]
                value = (seconds - SINCE_1904 if seconds > SINCE_1904 else seconds) + fraction / 2.0**64
            else:
                value = self.text() if kind == _STRING else self.number(_TYPES[kind])
            if name in ("wf_start_time", "wf_start_offset") and kind != _STRING:
                found[name] = float(value)
        return found
