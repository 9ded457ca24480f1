"""A simulated card that keeps real time, with its USB on a virtual port."""

import posixpath
import time
from collections.abc import Callable

from sirencard.settings import Settings
from sirenctl.virtual_port import VirtualPort
from sirensim.card import Card, Event
from sirensim.flash import Flash
from sirensim.sources import firmware_sources

_IDLE_STEP_S = 0.02
_BUSY_WAIT_S = 0.002  # while a client is talking
_BUSY_STEP_S = 0.008
_BUSY_FOR_S = 0.5
_FORGIVEN_LAG_S = 30  # past this the computer has slept, and the card is not made to catch up
_BACKLOG_BYTES = 8192  # input that the card has yet to take


def _installed_flash() -> Flash:
    """The simulator runs the package's own files. The drive has a few, for mpremote to see.

    Source is larger than the compiled code on a card: all of it would leave no room to install.
    """
    flash = Flash()
    drive = flash.mount()
    for name, source in firmware_sources().items():
        folder = posixpath.dirname(name)
        if "/" in folder:
            continue
        if folder:
            drive.makedirs(folder, exist_ok=True)
        with drive.open(name, "wb") as file:
            file.write(source.read_bytes())
    flash.busy_us = 0
    return flash


class LiveCard(Card):
    """`show` is called in the caller's thread, where its failure is not the firmware's."""

    def __init__(
        self, settings: Settings, port: VirtualPort, show: Callable[[Event], None]
    ) -> None:
        super().__init__(settings, flash=_installed_flash(), on_output=port.queue)
        self._port = port
        self._show = show
        self._zero: float | None = None  # the card's time 0, by time.monotonic
        self._busy_until = 0.0

    def run_until(self, when: float) -> None:
        if self._zero is None:
            self._zero = time.monotonic() - self.now
        while self.now < when - 1e-6:
            lag = time.monotonic() - self._zero - self.now
            if lag > _FORGIVEN_LAG_S:
                self._zero += lag
            talking = self.now < self._busy_until
            wait_s = _BUSY_WAIT_S if talking else max(0, _IDLE_STEP_S - lag)
            if data := self._port.exchange(wait_s, len(self.usb.incoming) < _BACKLOG_BYTES):
                self.send(data)
                self._busy_until = self.now + _BUSY_FOR_S
            # Catching up in a rush would stretch the gaps in mpremote's greeting, which are timed.
            step_s = _BUSY_STEP_S if talking else 2 * _IDLE_STEP_S
            super().run_until(min(when, self.now + step_s, time.monotonic() - self._zero))
            while self.events:
                self._show(self.events.pop(0))
