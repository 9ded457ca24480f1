"""Times each DTMF key that is found, and gathers keys into strings.

A key's *level* is the geometric mean of its two bins, so it falls when either tone does. An
edge is where the level crosses 9/16 of the key's own, found between two frames to about 2 ms.
A pause of 20 ms always crosses that. So does contact bounce, and rhythm.py tells them apart
once the string is whole.

A string ends after the gap that is set. An evenly keyed one ends sooner: at a quiet pause of
half a second that is also three keys long, so that two lost keys do not cut it in two.
"""

from array import array

import micropython
from micropython import const

from sirencard.audio import HOP_MS
from sirencard.audio.keys import KeyFinder
from sirencard.audio.rhythm import CUT as CUT
from sirencard.audio.rhythm import Reading
from sirencard.audio.scratch import SCRATCH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32
    from sirencard.audio.spectrum import Spectrum

_ZERO = const(32768)  # as in spectrum.py
_MOST_PRESSES = const(48)  # a key that bounces is several
_FAINTEST = const(700)  # the level of a key of 5.5 mV RMS
_ECHO_MS = const(320)  # for which the same key, 9 dB down, is the last one ringing on
_SHORTEST_PAUSE_MS = const(490)  # half a second, less the error of measuring it
_FINDING_MS = const(64)  # from a key's start until it is in sight
_LONG_AGO_MS = const(60_000)


@micropython.viper
def _levels(frames: ptr16, strength: ptr32, out: ptr32, bins: int) -> int:
    """Leaves `count` levels in `out`, the newest first. Returns the last as a share, of 1024.

    `bins` comes as bins << 8 | count << 4 | newest.
    """
    newest = bins & 15
    count = bins >> 4 & 15
    bins >>= 8
    age = 0
    root = 0
    while age < count:
        slot = newest - age - age & 14
        at = (bins >> 8 << 4) + slot
        x = frames[at] - _ZERO
        y = frames[at + 1] - _ZERO
        square = x * x + y * y >> 5
        at = ((bins & 255) << 4) + slot
        x = frames[at] - _ZERO
        y = frames[at + 1] - _ZERO
        square *= x * x + y * y >> 5
        bit = 16384
        roots = 0
        while roots < 2:
            root = 0
            while bit:
                if (root + bit) * (root + bit) <= square:
                    root += bit
                bit >>= 1
            square = root << 5
            bit = 512
            roots += 1
        out[age] = root * strength[slot >> 1] >> 6
        age += 1
    return root


def _crossing(above: int, below: int, edge: int) -> int:
    """Milliseconds from the frame that is above the edge to the crossing."""
    return max(0, (above - edge) * HOP_MS // max(1, above - below))


class Keypad:
    """After each `hear`: `down` while a key is held, and `digits` if a string has just ended.

    `pressed` is true for the hop at which a key was taken; `count` is then the presses so far.
    """

    def __init__(self, spectrum: "Spectrum", gap_ms: int, shortest: int) -> None:
        self.down = False
        self.pressed = False
        self.count = 0
        self.parted_ms = 0  # the silence before the last press
        self.digits: "str | None" = None
        self.shortest = shortest
        self.clipped = False  # the caller may set it, for the string in hand
        self._spectrum = spectrum
        self.finder = KeyFinder(spectrum)
        self._gap_ms = gap_ms
        self._presses = array("H", bytes(8 * _MOST_PRESSES))  # as Reading takes them
        self._whole = True
        self._awake = False  # a key was down, or samples were lost, within the gap
        self._ms = 0  # since the last edge
        self._pause_ms = 0  # that ends the string in hand; 0 until that has been worked out
        self._earlier = ""  # a string that a pause has ended, though keying by hand may go on
        self._key = -1  # the last one taken
        self._bins = 0
        self._level = 0
        self._last_level = 0  # in the frame before
        self._loud = 0  # the power of a frame that could hide a key
        self._hops_up = 0  # these three count hops since it was let go: all,
        self._hops_loud = 0  # those that were loud,
        self._hops_like = 0  # and those that had its two tones

    def set_gap(self, gap_ms: int) -> None:
        self._gap_ms = gap_ms

    def skip(self) -> None:
        """Keys may have been lost, from the string in hand or from the start of the next."""
        self._whole = False
        self._awake = True
        self._ms = 0

    def sounding(self) -> bool:
        return self.down

    def hear(self) -> None:
        self.digits = None
        self.pressed = False
        if self._awake:
            if self._ms < _LONG_AGO_MS:
                self._ms += HOP_MS
            if self.down:
                self._hold()
                return
            self._wait()
        if self.finder.look():
            self._press()

    def in_hand(self) -> "str | None":
        """The string so far, which goes on."""
        if not self.count or (self.count < self.shortest and not self._earlier):
            return None
        reading = self._read()
        digits = reading.digits if reading.by_encoder else self._earlier + reading.digits
        if len(digits) < self.shortest:
            return None
        # Clipping can hide a key altogether, but then the rest are not even.
        return reading.marked(digits, self._whole and (reading.period_ms > 0 or not self.clipped))

    def finish(self) -> None:
        """Ends the string in hand without waiting for the silence."""
        self.digits = self.in_hand()
        self.count = 0
        self._earlier = ""
        self._whole = True
        self.clipped = False

    def _read(self) -> Reading:
        if self.down:
            self._note(2, self._ms)
        return Reading(self._presses, self.count, self._hops_like > 1)

    def _note(self, field: int, value: int) -> None:
        if self.count:
            self._presses[4 * self.count - 4 + field] = value

    def _measure(self, bins: int, count: int) -> int:
        spectrum = self._spectrum
        bins = bins << 8 | count << 4 | spectrum.newest
        return _levels(spectrum.frames, spectrum.strength, SCRATCH, bins)

    def _hold(self) -> None:
        self._measure(self._bins, 1)
        self._follow(SCRATCH[0])

    def _follow(self, level: int) -> None:
        edge = self._level * 9 >> 4
        if level >= edge:
            self._level += level - self._level >> (1 if level > self._level else 3)
            self._last_level = level
            return
        ago = HOP_MS - _crossing(self._last_level, level, edge)
        self._note(2, max(0, self._ms - ago))
        self._ms = ago
        self.down = False
        self._hops_up = self._hops_loud = self._hops_like = self._pause_ms = 0
        self.finder.begin_again()

    def _wait(self) -> None:
        self._hops_up += 1
        if self._ms >= self._gap_ms:
            self.finish()
            self._awake = False
        elif self.count:
            if self._spectrum.inside > self._loud:
                self._hops_loud += 1
                if self._ms < _ECHO_MS and self._measure(self._bins, 1) > 256:
                    self._hops_like += SCRATCH[0] > self._level * 9 >> 4
            if self._ms > _SHORTEST_PAUSE_MS and not self.finder.evidence:
                self._end_at_pause(self._ms - self._hops_loud * HOP_MS - _FINDING_MS)

    def _end_at_pause(self, quiet_ms: int) -> None:
        if quiet_ms < _SHORTEST_PAUSE_MS or self.count < 3:
            return
        if not self._pause_ms:
            period_ms = self._read().period_ms
            self._pause_ms = 3 * period_ms - 10 if period_ms else _LONG_AGO_MS
        if quiet_ms >= self._pause_ms:
            self.finish()
            self._earlier = self.digits or ""

    def _press(self) -> None:
        """Takes the key that has been proved, if the middle frame of its three is its own."""
        finder = self.finder
        if self._awake and self.count and self._hops_up < 2:
            return
        self._measure(finder.bins, 8)
        newest = SCRATCH[0]
        level = max(newest, SCRATCH[1], SCRATCH[2] if self._hops_up > 2 or not self.count else 0)
        if level < _FAINTEST or SCRATCH[1] < level * 9 >> 4 or self._is_faint(level):
            return
        self._last_level = SCRATCH[1]
        self._begin(level * 9 >> 4)
        self._key = finder.key
        self._bins = finder.bins
        self._level = level
        self._loud = self._loudness()
        self._awake = self.down = self.pressed = True
        self._hops_like = 0
        self._follow(newest)

    def _is_faint(self, level: int) -> bool:
        """Crosstalk, or the last key ringing on."""
        if not self.count:
            return False
        echo = self.finder.key == self._key and self._ms < _ECHO_MS
        return level < self._level // (3 if echo else 16)

    def _loudness(self) -> int:
        spectrum = self._spectrum
        strength = spectrum.strength[(spectrum.newest >> 1) - 1 & 7]
        return (strength * strength >> 3) * 5

    def _begin(self, edge: int) -> None:
        """Looks back through the levels in SCRATCH for the key's start, and notes the press."""
        age = 1
        while age < 7 and SCRATCH[age + 1] >= edge:
            age += 1
        ago = age * HOP_MS + (_crossing(SCRATCH[age], SCRATCH[age + 1], edge) if age < 7 else 0)
        pause = max(0, self._ms - ago)
        if self.count:
            unread = max(0, self._hops_loud - age - 1)
            self._end_at_pause(pause - unread * HOP_MS)
        if not self.count:
            unread = pause = 0
            for older in range(age + 2, 8):
                unread += SCRATCH[older] >= edge
        if self.count < _MOST_PRESSES:
            self.count += 1
        else:
            self._whole = False
        self._note(0, self.finder.key)
        self.parted_ms = pause
        self._note(1, pause)
        self._note(3, unread > 1)
        self._ms = ago
