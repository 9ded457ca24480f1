"""The audio as a part: it keeps the ring of samples, and has a hop or two heard in each step."""

from sirencard.audio import HOP, RATE_HZ
from sirencard.audio.trust import check

check()  # before any other viper code is so much as loaded
del check

from sirencard.audio.bank import code as code  # noqa: E402
from sirencard.audio.decoder import SOUNDING  # noqa: E402
from sirencard.audio.pager import Pager  # noqa: E402
from sirencard.audio.sampler import AUDIO_SAMPLES, AudioSampler  # noqa: E402
from sirencard.core.part import NAP_MS, Part  # noqa: E402
from sirencard.hardware.lines import NEVER_MS  # noqa: E402

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sirencard.core.card import Card
    from sirencard.settings import Settings

_SAMPLES_PER_MS = RATE_HZ // 1000
_RING_MS = (AUDIO_SAMPLES - 2 * HOP) // _SAMPLES_PER_MS
_BEHIND = 8 * HOP
_AUDIBLE = 10_000  # a variance of 20 mV RMS
_SOON_MS = 60  # a page is due, so each hop is heard as it comes
_TWO_HOPS_MS = 30  # with less time than this before an edge, a step hears one
_PATIENCE_MS = 50
_LOOK_EVERY = 8 * HOP  # for faults


class Audio(Part):
    """`listener`, if there is one, is given each hop after the pager."""

    work_ms = 10
    patience_ms = _PATIENCE_MS

    def __init__(self, card: "Card") -> None:
        self.ring: Any = card.audio_ring or AudioSampler(card.buffers.get("audio.sampler"))
        self.pager = Pager(card.controller, card.report)
        self.pager.calls = card.calls
        self.pager.bank.card = card
        self.pager.bank.buffers = card.buffers
        self.listener: Any = None
        self._card = card
        self._late_ms = 0

    def configure(self, settings: "Settings") -> None:
        self.pager.configure(settings)
        self._look()

    def step(self, ms: int) -> int:
        """Hears two hops at most, so that STOP never waits for a backlog."""
        ring, pager = self.ring, self.pager
        if not ring.running:
            ring.begin()
            ms = 0
        waiting: int = ring.waiting()
        self._late_ms += ms
        if self._late_ms > _RING_MS:  # or the ADC has stopped
            pager.overrun()
            ring.tail = (ring.tail + waiting - waiting % HOP) % AUDIO_SAMPLES
            waiting %= HOP
            self._late_ms = 0
            self._look()
        if waiting >= HOP:
            waiting = self._hear(waiting - HOP)
            room = self._card.slack_ms >= _TWO_HOPS_MS or waiting >= _BEHIND
            if waiting >= HOP and self.due_ms > _SOON_MS and room:
                waiting = self._hear(waiting - HOP)
            if waiting >= _BEHIND:
                self.due_ms = 0  # other work must wait, or the ring could overflow
        # Chattering contacts can keep an edge nearly due for ever.
        self.patience_ms = 0 if waiting >= _BEHIND else _PATIENCE_MS
        if waiting >= HOP:
            return 0
        if self.due_ms > _SOON_MS:
            return NAP_MS  # fewer passes, some with two hops
        # A nap can end a millisecond early, and a pass that finds no hop is wasted.
        return (HOP - waiting) // _SAMPLES_PER_MS + 2

    def _hear(self, left: int) -> int:
        """`left` samples will still be waiting."""
        ring = self.ring
        self._late_ms = left // _SAMPLES_PER_MS
        if self._card.sending:  # it would hear its own report
            self.pager.bank.skip()
        else:
            self.pager.hear(ring.samples, ring.tail, self._late_ms)
            if self.listener:
                self.listener.hear(ring.samples, ring.tail)
        ring.tail = (ring.tail + HOP) % AUDIO_SAMPLES
        if not (self.due_ms and ring.tail & _LOOK_EVERY - 1):
            self._look()
        elif self.busy or self.pager.bank.state:
            self._follow_page()
        return left

    def _look(self) -> None:
        pager = self.pager
        if pager.bank.meter.variance > _AUDIBLE:
            self._card.sound_at_s = self._card.log.uptime_s
        self.fault = pager.fault
        self._follow_page()

    def _follow_page(self) -> None:
        bank = self.pager.bank
        state = bank.state
        self.busy = self.paging = state > 0
        self.tone = state == SOUNDING
        self.due_ms = bank.due() if state else NEVER_MS

    def summary(self) -> str:
        meter = self.pager.bank.meter
        return f"{meter.health}, {meter.level_mv()} mV, {self.pager.overruns} overruns"

    def close(self) -> None:
        self.pager.bank.buffers = {}  # `listen` may still hold this bank when the next one runs
        try:
            self.ring.stop()
        except Exception:
            self._card.buffers.pop("audio.sampler", None)  # DMA may still be writing into it
            raise
        self.pager.close()


def start(card: "Card") -> Audio:
    return Audio(card)
