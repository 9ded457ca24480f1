"""What the card is doing now, for the page's header and its live view."""

import re
import time
from collections import deque
from datetime import datetime
from typing import Any

from sirencard.storage.events import describe
from sirenctl.errors import Failure
from sirenctl.link import Link, labelled
from sirenctl.setup import manual
from sirenctl.setup.connection import Busy, Connection, Stopped
from sirenctl.setup.sounding import ticket_of

_LOG_EVERY_S = 5.0
_LOG_SHARE = 5  # a full log is slow to read, and gets no more than one part in so many of the time
_SHOWN = 12
_NO_CURE = "See docs/troubleshooting.md. If it stays, report it with the log."
_RECORD = re.compile(r" *(\d+)  boot \d+ \+[\d.]+ s  ((\w+).*)")


class Live:
    """`status` and `watch` cannot run at once, so they take turns. The log fills any gap."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._events: dict[int, tuple[str, str]] = {}
        self._changes: deque[str] = deque(maxlen=_SHOWN)
        self._log_due_at = 0.0
        self._last_turn = (-1, -1)

    def look(self, closely: bool) -> dict[str, Any]:
        """A `status` is given only if it is fresh."""
        connection = self._connection
        seen: dict[str, Any] = {}
        try:
            with connection.card(in_talk=True, wait_s=1) as link:
                if connection.talk and connection.talking:
                    connection.talk.hear(link)
                else:
                    seen = _status(link)
                    if closely:
                        seen |= self._happenings(link)
                        connection.leave_watching(link)
        except (Busy, Stopped):
            pass
        except Failure as failure:
            seen = {"problem": str(failure)}
        if talk := connection.talk:
            seen["talk"] = {**vars(talk), "lines": talk.lines[-200:], "ticket": ticket_of(talk)}
        return seen | {"port": connection.name, "settings": connection.settings}

    def _happenings(self, link: Link) -> dict[str, Any]:
        connection = self._connection
        unwatched = self._last_turn != (connection.epoch, connection.turns - 1)
        self._last_turn = (connection.epoch, connection.turns)
        if unwatched or time.monotonic() > self._log_due_at:
            self._read_log(link)
        touched = []
        while connection.watched:
            line = connection.watched.popleft()
            if record := _RECORD.fullmatch(line):
                self._events[int(record[1])] = (record[3], record[2])
            else:
                touched.append(line.partition(" ")[0])
                if not line.endswith(" on"):  # which each turn would say again
                    self._note(line)
        events = [
            {"when": f"No. {number}", "event": name, "text": text, "cure": manual.cure(name, text)}
            for number, (name, text) in sorted(self._events.items(), reverse=True)[:_SHOWN]
        ]
        return {"events": events, "touched": touched, "changes": list(self._changes)}

    def _note(self, line: str) -> None:
        if not self._changes or not self._changes[0].endswith("  " + line):
            self._changes.appendleft(f"{datetime.now():%H:%M:%S}  {line}")

    def _read_log(self, link: Link) -> None:
        began = time.monotonic()
        rows = [line.split("\t") for line in link.ask(f"log {_SHOWN} raw")]
        if not all(len(row) == 7 and row[0].isdigit() for row in rows):
            raise link.garbled("log")
        self._events = {int(row[0]): (row[3], describe(*row[3:])) for row in rows}
        now = time.monotonic()
        self._log_due_at = now + max(_LOG_EVERY_S, _LOG_SHARE * (now - began))


def _status(link: Link) -> dict[str, Any]:
    pairs = labelled(link.ask("status"))
    faults = [text for name, text in pairs if name == "fault" and text != "none"]
    if "state" not in dict(pairs):
        raise link.garbled("status")
    cures = [(text, manual.cure("fault", text) or _NO_CURE) for text in faults]
    return {"status": pairs, "faults": cures}
