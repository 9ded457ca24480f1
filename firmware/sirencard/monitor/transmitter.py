"""Keys the radio and sends one frame, a short step at a time. Once a day it proves the PTT.

The card must not act on what it sends. The audio is not listened to meanwhile. The filter lines
are, so that no page is lost: a tone on one ends the transmission before it could be part of a page.
"""

from micropython import const

from sirencard.hardware.leds import YELLOW
from sirencard.hardware.modulator import Modulator
from sirencard.monitor import ax25
from sirencard.monitor.chips import KEY_A, KEY_B, PTT_HIGH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sirencard.monitor.site import Site
    from sirencard.monitor.watch import Watch

_BYTES_A_STEP = const(8)
_LONGEST_MS = const(1900)
_TAIL_MS = const(300)  # the receiver may hear the transmitter die away
_REST_MS = const(10_000)  # the board's own time-out needs this between transmissions
_TONE_MS = const(150)
_MOST_CUT = const(3)
_HELD_MS = const(10_000)
_TIMED_OUT_MS = const(5000)
_PROOF_S = const(86_400)
_FIRST_PROOF_S = const(600)


class Transmitter:
    """`working` from `send` until it is over. Then `sent` says whether the whole frame went."""

    def __init__(self, watch: "Watch") -> None:
        self.working = self.sent = self._unkeyed = self._doubted = False
        self._watch = watch
        self._card = watch.card
        self._site: Site | None = None  # while a PTT switch is closed
        self._modulator: Modulator | None = None
        self._building: Iterator[None] | None = None
        self._keys = self._keyed_ms = self._held_ms = self._cut = 0
        self._rested_ms = watch.card.log.uptime_s * 1000 if watch.card.log.uptime_s < 10 else 0
        self._prove_at_s, self._proving = _FIRST_PROOF_S, KEY_A

    @property
    def rested(self) -> bool:
        return self._rested_ms >= _REST_MS

    def hears_nothing(self) -> bool:
        """Whether no page can be on its way."""
        card = self._card
        for guard in card.guards:
            if guard.part and guard.part.paging:
                return False
        tracker = card.controller.tracker
        for tone in tracker.tones:
            if not card.controller.stuck.mask >> tone.line & 1:
                return False
        return not tracker.active & ~card.controller.stuck.mask

    def send(self, call: str, text: str) -> None:
        self._modulator = modulator = Modulator()
        data = ax25.frame(call, text)
        self._building = ax25.modulate(data, modulator.tones, modulator.bits.append)
        self.working, self.sent = True, False

    def step(self, ms: int, site: "Site | None") -> int:
        """Returns how long the next can wait."""
        if not self._keys:
            self._rested_ms = min(self._rested_ms + ms, _REST_MS)
            self._card.sending = self._card.sending and self._rested_ms < _TAIL_MS
        # A dip of the 12 V resets the monitor, which opens both switches.
        let_go = self._site and self._site.chips.outputs & (KEY_A | KEY_B) != self._keys
        if not (site and site.ready) or let_go or (self._keys and site is not self._site):
            if self._keys or self.working:
                self.stop()
        elif self._building:
            self._build(site, self._building)
            return 1
        elif self._modulator:
            self._watch_sending(ms, site, self._modulator)
            return 20
        else:
            self._watch_ptt(ms, site)
        return 100 if self._keys or self._card.sending else 1000

    def stop(self) -> None:
        modulator, site, keys = self._modulator, self._site, self._keys
        self._modulator = self._building = self._site = None
        self.working, self._keys = False, 0
        if keys:
            self._rested_ms = 0
        try:
            if site:
                site.key(0)
        finally:
            if modulator:
                modulator.stop(self._card.core.outputs.lit & YELLOW)

    def _key(self, site: "Site", keys: int) -> bool:
        self._site, self._keys, self._keyed_ms = site, keys, 0
        return site.key(keys)

    def _build(self, site: "Site", building: "Iterator[None]") -> None:
        try:
            for _ in range(_BYTES_A_STEP):
                next(building)
        except StopIteration:
            self._building = None
            if self._modulator and site.clear and self.hears_nothing():
                self._card.sending = True
                self._modulator.start()
                if self._key(site, KEY_A | KEY_B):
                    return
            self.stop()

    def _watch_sending(self, ms: int, site: "Site", modulator: Modulator) -> None:
        flag = self._watch.flag
        self._keyed_ms += ms
        if self._tone_came():
            self.stop()
            self._cut = min(self._cut + 1, _MOST_CUT)
            if self._cut == _MOST_CUT:
                flag(
                    "echo", "a filter card hears the card's own transmitter, so no report gets out"
                )
        elif not modulator.left():
            keyed = not site.inputs & PTT_HIGH
            self.stop()
            self.sent, self._cut = keyed, 0
            flag("echo", "", "a report has got out")
            if keyed or self._unkeyed:  # once may have been a dip
                flag(
                    "key", "" if keyed else "the PTT does not key the radio", "the PTT works again"
                )
            self._unkeyed = not keyed
        elif self._keyed_ms > _LONGEST_MS:
            self.stop()

    def _tone_came(self) -> bool:
        """One long enough to begin a page, or a second that could end one."""
        controller, count = self._card.controller, 0
        for tone in controller.tracker.tones:
            if not controller.stuck.mask >> tone.line & 1:
                count += 2 if tone.length >= _TONE_MS else 1
        return count > 1

    def _watch_ptt(self, ms: int, site: "Site") -> None:
        """One switch is closed until its timer has run out, and then the other for an instant."""
        watch, low = self._watch, not site.inputs & PTT_HIGH
        if not self._keys:
            self._held_ms = min(self._held_ms + ms, _HELD_MS) if low else 0
            held = "the radio's PTT line is held low" if self._held_ms == _HELD_MS else ""
            watch.flag("ptt", held, "the PTT line is free again")
            due = self._card.log.uptime_s >= self._prove_at_s
            if due and self.rested and site.clear and not (low or site.listening):
                self._key(site, self._proving)
            return
        self._keyed_ms += ms
        if site.listening:  # a report is waiting
            self.stop()
        elif low or self._keyed_ms >= _TIMED_OUT_MS:
            failed = low or (site.key(KEY_A | KEY_B) and not site.inputs & PTT_HIGH)
            self.stop()
            if failed and not self._doubted:  # someone may have keyed the radio by hand
                self._doubted = True
                return
            self._doubted = False
            self._proving ^= KEY_A | KEY_B
            if failed or self._proving == KEY_A:
                self._prove_at_s, self._proving = self._card.log.uptime_s + _PROOF_S, KEY_A
                fault = "a PTT switch or its timer is stuck on" if failed else ""
                watch.flag("timeout", fault, "the PTT has passed its proof")
