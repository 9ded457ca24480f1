"""The decoder of EAS/SAME pages.

A header is sent three times. It is judged after the second burst, since a third may never
come, and again after the third. It acts if its event, its times and one of the card's places
are sure, it is in force as far as the card knows, and the card has not acted on it before.
"""

from micropython import const

from sirencard.audio import HOP_MS
from sirencard.audio.decoder import BUSY, IDLE, SOUNDING, Decoder
from sirencard.audio.same_header import Header
from sirencard.audio.same_modem import BEGAN, SameModem
from sirencard.settings.pages import FUNCTIONS, SAME, digits_match

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from sirencard.audio.bank import DecoderBank
    from sirencard.settings import Settings
    from sirencard.settings.same_rule import SameRule
    from sirencard.storage.answered import Answered

_PAUSE_HOPS = const(220)  # 3.5 s; with a burst's own length, that bridges one that is lost
_WRONG_CLOCK = "a SAME header disagreed with the card's clock: check that it is right, in UTC"
_TEND_HOPS = const(62)
_AFTER_START_HOPS = const(8)  # the relay and the log come first


class SameDecoder(Decoder):
    """`heard` is a header for the one hop in which its last burst is known to have passed.

    `bursts` is how many of the latest header have ended, and `hops` the time since it began.
    """

    def __init__(self, bank: "DecoderBank") -> None:
        super().__init__(bank)
        self.heard: Header | None = None
        self.bursts = self.hops = 0
        self.burst_hops = 0  # of a burst that is under way
        self._modem = SameModem(bank.buffers.get("audio.same_modem"))
        self._header: Header | None = None
        self._wait = 0  # for another burst
        self._pages: list[tuple[str, SameRule]] = []
        self._asked: list[str] = []  # the targets that this header has asked for
        self._miss: tuple[str, str] | None = None  # to log, if it comes to nothing
        self._answered: Answered | None = None
        self._tend_in = _TEND_HOPS
        self._held_ms = 0  # for which a write has waited
        self._doubted_clock = 0  # how it was set, if the last header disagreed with it
        self._flash_fault = ""

    def prepare(self, settings: "Settings") -> "Callable[[], None]":
        pages = [(target, page.rule) for target, page in settings.pages() if page.kind == SAME]
        answered, card = self._answered, self._bank.card
        if pages and card and not answered:
            from sirencard.storage.answered import Answered

            answered = Answered(card.log.uptime_s)
            if answered.damage:
                lost = f"the list of SAME warnings acted on was lost ({answered.damage})"
                card.report("fault", "", "audio", lost)

        def adopt() -> None:
            self._pages, self._answered = pages, answered

        return adopt

    def hear(self, ring: "array[int]", start: int) -> int:
        self.heard = None
        news = self._modem.hear(ring, start, self.bursts if self._wait else 0)
        self._tend_in -= 1
        if not self._tend_in:
            self._tend()
        if news == BEGAN:
            if not self._wait:
                self.bursts = self.hops = 0
            self.burst_hops = 1
        elif news:
            self._end_burst()
        elif self.burst_hops:
            self.burst_hops += 1
        elif self._wait:
            self._wait -= 1
            if not self._wait:
                self._end_header()
        else:
            return IDLE
        self.hops += 1
        return SOUNDING if self.burst_hops else BUSY

    def in_hand(self) -> Header | None:
        """The header as it stands, if one is under way."""
        return self._read(self.bursts + 1) if self.burst_hops else self._header

    def skip(self) -> None:
        if self.burst_hops:  # the bits that follow would be out of step
            self._modem.cut()
            self._end_burst()

    def close(self) -> None:
        if self._answered and self._answered.unsaved:
            self._save(self._answered)

    def _read(self, bursts: int) -> Header:
        return Header(*self._modem.read(bursts < 2))

    def _end_burst(self) -> None:
        self._wait, self.burst_hops = self.burst_hops + _PAUSE_HOPS, 0
        self.bursts += 1
        self._header = header = self._read(self.bursts)
        if self._pages and header.well_formed:
            self._judge(header)
        if self.bursts == 3:
            self._end_header()

    def _end_header(self) -> None:
        if self._miss and not self._asked:
            self._bank.miss(*self._miss)
        self.heard = self._header
        self._header = self._miss = None
        self._asked, self._wait = [], 0
        self._modem.clear()

    def _judge(self, header: Header) -> None:
        event, card = header.event, self._bank.card
        sure = [place for place in header.places if "?" not in place]
        minutes = card.log.epoch_s() // 60 if card else 0
        if minutes and self.bursts > 1 and header.timed():
            self._doubted_clock = self._clock_set() if header.untimely(minutes) else 0
        if "?" not in event or self.bursts > 1:
            places = " ".join(header.places[:12]) + (" and more" if header.places[12:] else "")
            unclear = "?" in event + "".join(header.places)
            why = "it is not clear enough" if unclear else "that is not a page of this card"
            self._miss = ("", f"heard same {event} {places}; {why}")
        for target, rule in self._pages if "?" not in event else ():
            own = rule.places_among(sure) if rule.has_event(event) else []
            if not own:
                continue
            text = " ".join(["same", event] + own)
            warning, day = event + header.issued, minutes // 1440
            why = self._objection(header, minutes)
            answered = self._answered
            if not why and answered and answered.covers(warning, own, day):
                why = "the card has already acted on that warning"
            if why:
                self._miss = (target, f"heard {text}; {why}")
                continue
            if target not in self._asked:
                gate_open = self._bank.gate_open()
                self._bank.page(target, text, 0, gate_open)
                self._miss = None
                if not gate_open or (card and self._refused(target)):
                    continue  # it may yet act, on the next burst or when it is repeated
                self._asked.append(target)
            if answered:
                # A place that was unclear this time must not make a repeat seem new.
                perhaps = [p for p in rule.places if any(digits_match(p, h) for h in header.places)]
                answered.add(warning, own + [p for p in perhaps if p not in own], day)
                self._tend_in = _AFTER_START_HOPS

    def _objection(self, header: Header, minutes: int) -> str:
        if self.bursts < 2:
            return "one burst is never enough"
        if not header.timed():
            return "its times are not clear enough"
        why = header.untimely(minutes) if minutes else ""
        return why and why + ", by the card's clock"

    def _refused(self, target: str) -> bool:
        """Whether it will not sound, as in a lockout."""
        commander = self._bank.card.commander
        running = commander.timer.signal
        if target not in FUNCTIONS or (running and running.name == target):
            return False
        return bool(commander.refusal(target, "page"))

    def _tend(self) -> None:
        self._tend_in = _TEND_HOPS
        answered, card = self._answered, self._bank.card
        if answered and answered.advance(card.log.uptime_s):
            if card.may_stall(self._held_ms):
                self._held_ms = 0
                self._save(answered)
            else:
                self._held_ms += _AFTER_START_HOPS * HOP_MS
                self._tend_in = _AFTER_START_HOPS
        if self._doubted_clock and abs(self._doubted_clock - self._clock_set()) > 1:
            self._doubted_clock = 0
        fault = _WRONG_CLOCK if self._doubted_clock else self._flash_fault
        if fault != self.fault:
            self.fault = fault
            card.report("fault" if fault else "recovered", "", "audio", fault)

    def _clock_set(self) -> int:
        """A number that changes when the clock is set to another minute."""
        log = self._bank.card.log
        return int(log.epoch_s() - log.uptime_s) // 60

    def _save(self, answered: "Answered") -> None:
        try:
            answered.save()
            self._flash_fault = ""
        except OSError as error:
            self._flash_fault = f"SAME warnings cannot be remembered (flash error {error.args[0]})"
