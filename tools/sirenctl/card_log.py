"""A card's event log, dated where that can be known.

A record holds only its boot and the seconds since. An anchor ties one moment of a boot to a
clock time. The running boot is anchored by this computer's clock, and an earlier one only by a
`clock` record in it, which this computer or the monitor board's clock has left.
"""

import csv
import io
import re
import time
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from sirenctl.card_status import read_status
from sirenctl.errors import note
from sirenctl.link import Link, labelled

_CLOCK_RANGE_S = range(10**9, 10**10)  # ten digits, as the card's `clock` takes
_MOST_DRIFT = 200e-6  # well past any crystal's
_ROUNDING_S = 5
_WORDS = ("event", "function", "source", "detail")
# Where a formula could begin: in some countries a spreadsheet also splits cells at semicolons.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[=+\-@])""")


@dataclass
class Record:
    number: int
    boot: int
    uptime_s: float
    event: str
    function: str
    source: str
    detail: str
    time: datetime | None = None


class Anchor(NamedTuple):
    uptime_s: float
    epoch_s: float

    def date(self, uptime_s: float) -> float:
        return self.epoch_s + uptime_s - self.uptime_s

    def agrees_with(self, other: "Anchor") -> bool:
        allowed_s = _ROUNDING_S + _MOST_DRIFT * abs(self.uptime_s - other.uptime_s)
        return abs(self.date(other.uptime_s) - other.epoch_s) <= allowed_s


def _parse(line: str) -> Record:
    number, boot, uptime, event, function, source, detail = line.split("\t")
    return Record(int(number), int(boot), float(uptime), event, function, source, detail)


def date_records(records: list[Record], boot: int, now: Anchor | None) -> None:
    """Each goes by the nearest anchor of its boot, as the card's crystal drifts."""
    anchors: dict[int, list[Anchor]] = defaultdict(list)
    for record in records:
        if record.event == "clock" and record.detail.isdigit():
            anchors[record.boot].append(Anchor(record.uptime_s, int(record.detail)))
    if now:  # one that disagrees with it came from a clock that was wrong
        anchors[boot] = [*filter(now.agrees_with, anchors[boot]), now]
    for record in records:
        if choices := anchors[record.boot]:
            nearest = min(choices, key=lambda anchor: abs(anchor.uptime_s - record.uptime_s))
            record.time = datetime.fromtimestamp(round(nearest.date(record.uptime_s)), UTC)


def _thinned_up_to(link: Link) -> int:
    said = dict(labelled(link.ask("counters")))
    count = said.get("log thinned up to", "")
    return int(count) if count.isdigit() else 0


def read_log(link: Link) -> list[Record]:
    """Oldest first. It leaves an anchor in the running boot, if that has none."""
    status = read_status(link)
    now: Anchor | None = Anchor(status.uptime_s + 0.5, time.time())  # the card rounds down
    try:
        records = [_parse(line) for line in link.ask("log all raw")]
    except ValueError:
        raise link.garbled("log all raw") from None
    if (epoch_s := round(time.time())) not in _CLOCK_RANGE_S:
        note("this computer's clock is not set, so it cannot date the log")
        now = None
    elif not any(record.event == "clock" and record.boot == status.boot for record in records):
        link.ask(f"clock {epoch_s}")
    date_records(records, status.boot, now)
    thinned = _thinned_up_to(link)
    if thinned:
        note(f"up to event {thinned}, the card has kept only starts, cancels, faults and the like")
    whole = [record.number for record in records if record.number > thinned]
    if whole and (missing := whole[-1] - whole[0] + 1 - len(whole)):
        note(f"{missing} of the log's records are damaged or missing")
    return records


def words_of(record: Record) -> list[str]:
    return [getattr(record, name) for name in _WORDS]


def _written(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M:%S}" if time else ""


def local_time(time: datetime | None) -> str:
    return _written(time and time.astimezone())


def as_csv(records: list[Record]) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(("number", "time_local", "time_utc", "boot", "uptime_s", *_WORDS))
    for record in records:
        times = (local_time(record.time), _written(record.time), record.boot, record.uptime_s)
        words = (_FORMULA.sub(r"\1'", word) for word in words_of(record))
        table.writerow((record.number, *times, *words))
    return text.getvalue()
