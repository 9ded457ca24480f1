"""What stands in for a part that has given up its memory: see parking.py."""

from sirencard.core.part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STEP_MS = 100
_GONE_MS = 280  # as _DIP_MS in monitor/sensing.py
_BACK_MS = 600
_TOO_LONG_MS = 900_000


class Parked(Part):
    """It shows the part's faults as they were. For the sensing, it still minds the 12 V."""

    parked = True
    ready = False
    work_ms = 2

    def __init__(self, card: "Any", guard: "Any", kept: "Any") -> None:
        self._card, self._guard, self._kept = card, guard, kept
        self._waking: Any = None
        self._ms = self._low_ms = self._back_ms = 0

    def step(self, ms: int) -> int:
        card, source = self._card, self._guard.source
        self._ms = min(self._ms + ms, _TOO_LONG_MS)
        if self._ms == _TOO_LONG_MS and not self.fault:
            self.fault = "the card has not checked itself for 15 minutes"
            card.report("fault", "", source, self.fault)
        if source == "sensing":
            gone, commander = card.core.second_look.supply_gone(), card.commander
            ms = min(ms, _STEP_MS)
            self._low_ms = (self._low_ms + ms if self._low_ms else 1) if gone else 0
            self._back_ms = 0 if gone else self._back_ms + ms
            if self._back_ms >= _BACK_MS or self._low_ms >= _GONE_MS:
                commander.unpowered = gone
                if gone and commander.timer.signal:
                    commander.cancel("supply", "the 12 V is off")
        if card.crowded:
            self._waking = None
        elif card.slack_ms >= 60:
            if not self._waking:
                wake = __import__("sirencard.core.parking", None, None, ["wake"]).wake
                self._waking = wake(card, self._guard, self._kept)
            for _ in self._waking:
                return 1
        return _STEP_MS

    def close(self) -> None:
        if self._guard.source == "sensing":
            self._card.commander.unpowered = False
