"""The decoder of two-tone and long-tone pages. It joins the finder to the page matcher."""

from micropython import const

from sirencard.audio import HOP_MS
from sirencard.audio.decoder import BUSY, IDLE, SOUNDING, Decoder
from sirencard.audio.finder import Finder
from sirencard.audio.wanted import LINES, SPARES, WantedTones
from sirencard.hardware.lines import NEVER_MS
from sirencard.paging.matcher import Matcher
from sirencard.paging.tracker import Tracker
from sirencard.settings.pages import AUDIO
from sirencard.settings.values import decimal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from sirencard.audio.bank import DecoderBank
    from sirencard.paging.matcher import Wanted
    from sirencard.paging.tracker import Tone
    from sirencard.settings import Settings

_NO_LINE = LINES  # it is never on
_SETTLING_HOPS = const(12)  # a tone found this soon after listening begins may be much older
_LIVELY_HOPS = const(5)  # after a change, until the tracker has taken it for a tone
_LONGEST_WAIT_MS = const(128)
_MOST_PAIRED = const(24)
_SAME_DHZ = const(80)


class ToneDecoder(Decoder):
    def __init__(self, bank: "DecoderBank") -> None:
        super().__init__(bank)
        self.spectrum = bank.spectrum()
        self.finder = Finder(self.spectrum)
        self.tracker = Tracker(LINES, 0)
        self._wanted = WantedTones([], [], 0)
        self._matcher: Matcher | None = None
        self._pages: list[Wanted] = []
        self._paired: dict[Tone, list[int]] = {}  # for how long a tone had a second, and which
        self._settling = _SETTLING_HOPS
        self._lively = 0
        self._owed_ms = 0  # the tracker is told the time only when that could matter
        self._wait_ms = 0
        self._gate_was_open = False  # when a wanted tone last ended

    def prepare(self, settings: "Settings") -> "Callable[[], None]":
        tracker = self.tracker
        wanted = WantedTones([], [], 0)
        pages: list[Wanted] = []
        orphans: list[Tone] = []
        if any(page.kind == AUDIO for _, page in settings.pages()):
            from sirencard.audio.tone_pages import plan  # which need not stay

            wanted, pages, orphans = plan(settings, self._wanted, tracker)
        matcher = Matcher(tracker, pages, self._name, self._page, self._bank.miss)
        dropout_ms = settings["timing.dropout"]

        def adopt() -> None:
            for tone in orphans:  # or they would pass for whatever has their lines now
                tone.line = _NO_LINE
            self._wanted = wanted
            self._pages = pages
            self._matcher = matcher if pages else None
            self._wait_ms = 0
            tracker.dropout_ms = dropout_ms

        return adopt

    def hear(self, ring: "array[int]", start: int) -> int:
        finder = self.finder
        finder.hear()
        if not self._matcher:
            self._settling = _SETTLING_HOPS
            return IDLE
        tracker = self.tracker
        bits = self._wanted.name(finder) if finder.dhz else 0
        if self._settling:
            self._settling -= 1
        if bits != tracker.active:
            if self._owed_ms:
                self._catch_up()
            if tracker.active >> SPARES:
                self._gate_was_open = self._bank.gate_open()
            tracker.set(bits, bits if self._settling else 0)
            self._lively = _LIVELY_HOPS
        if self._lively:
            self._lively -= 1
            self._wait_ms = 0
        elif not tracker.tones:
            return IDLE
        self._owed_ms += HOP_MS
        if self._owed_ms >= self._wait_ms:
            self._catch_up()
        else:
            self.due_ms -= HOP_MS
        return SOUNDING if bits else BUSY

    def _catch_up(self) -> None:
        tracker, matcher = self.tracker, self._matcher
        tracker.advance(self._owed_ms)
        if self.finder.companion or self._paired:
            self._note_companion(self._owed_ms)
        self._owed_ms = 0
        if tracker.tones and matcher:
            newest = tracker.tones[-1]
            if newest.line < SPARES and newest.on:  # those lines take turns, so note it now
                newest.dhz = self._wanted.other_dhz[newest.line]
            matcher.step()
            self.due_ms = matcher.due()
        else:
            self.due_ms = NEVER_MS
        self._wait_ms = min(self.due_ms, _LONGEST_WAIT_MS)

    def _note_companion(self, ms: int) -> None:
        tones, paired, dhz = self.tracker.tones, self._paired, self.finder.companion
        if not tones or len(paired) > _MOST_PAIRED:
            self._paired = paired = {tone: paired[tone] for tone in paired if tone in tones}
        for tone in tones:
            if dhz and tone.on:
                if tone not in paired:
                    paired[tone] = [0, 0]
                paired[tone][0] = min(paired[tone][0] + ms, tone.age)
                paired[tone][1] = dhz

    def _companion_of(self, tone: "Tone") -> int:
        """The second tone that was with it for a quarter of its length, or 0."""
        ms, dhz = self._paired.get(tone, (0, 0))
        return dhz if ms * 4 > tone.length else 0

    def skip(self) -> None:
        """Tones on either side of the hole must not be joined."""
        self._catch_up()
        self.tracker.set(0)
        self.tracker.advance(2000)
        self._settling = _SETTLING_HOPS

    def _name(self, line: int) -> str:
        dhz = self._wanted.dhz_of(line)
        return decimal(dhz, 10) + " Hz" if dhz else "another tone"

    def _page(self, target: str, text: str, late_ms: int) -> None:
        bank = self._bank
        page = next(p for p in self._pages if p.target == target and p.text == text)
        tone = [t for t in self.tracker.tones if t.spent and t.line == page.last][-1]
        other = self._companion_of(tone)
        if other and page.first >= 0:  # one whistle under both tones leaves it a page
            firsts = [self._companion_of(t) for t, _ in tone.before if t.line == page.first]
            if not firsts[-1] or abs(firsts[-1] - other) < _SAME_DHZ:
                other = 0
        if other:
            bank.miss(target, f"heard {text}; another tone, {other // 10} Hz, sounded with it")
        else:  # if the page waited for its tone to end, the gate's signal may have ended too
            bank.page(target, text, late_ms, self._gate_was_open if tone.over else bank.gate_open())
