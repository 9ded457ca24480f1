"""Hears CTCSS, by giving the audio at an eighth of its rate to a spectrum of its own.

At 1 kHz every bandwidth in spectrum.py is an eighth and every time eight times as long: a
frame each 128 ms, and a fine filter 1 Hz wide, which parts tones 2.3 Hz apart and most of
them from mains hum. A tone is heard 0.35 to 0.5 s after it begins, and for about as long after
it ends. The filter before the drop in rate is 48 taps of cos**4, which keeps paging tones
60 dB down where they would fold into the band. Unless they are loud, its results keep two more
bits, so that a tone 40 dB under a quiet page is not lost to rounding.
"""

import math
from array import array

import micropython
from micropython import const

from sirencard.audio.spectrum import BIN, FRAMES, STAGES, UNIT, Spectrum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32

_TAPS = const(48)
_LOW_BIN = const(16)  # 62.5 Hz
_END_BIN = const(68)
_FLOOR = const(20)  # the power of a sine of 0.08 mV RMS, with the gain
_GAIN = const(2)  # bits
_GAIN_ROOM = const(480)  # the largest sample that may have it
_CALM_FRAMES = const(16)
_ANY_SNR = const(16)  # for a tone sought all over the band
_BEGIN_SNR = const(9)  # for one sought in one place
_HOLD_SNR = const(4)

# They add up to 2**14.
_FILTER = array(
    "i", (round(16384 / 18 * math.sin(math.pi * (i + 0.5) / _TAPS) ** 4) for i in range(_TAPS))
)


@micropython.viper
def _decimate(samples: ptr16, taps: ptr32, out: ptr16, at: int) -> int:
    """Makes 16 samples of the newest hop, `gain` bits louder. Returns the largest, before that.

    `at` comes as at << 4 | gain.
    """
    gain = at & 15
    at >>= 4
    first = 136 - _TAPS
    largest = 0
    while first <= 256 - _TAPS:
        total = 0
        tap = 0
        last = first + _TAPS - 1
        while tap < _TAPS >> 1:
            total += (samples[first + tap] + samples[last - tap]) * taps[tap]
            tap += 1
        total -= 2048 << 14
        if total > largest:
            largest = total
        if 0 - total > largest:
            largest = 0 - total
        total = ((total >> 13 - gain) + 1 >> 1) + 2048
        if total > 4095:
            total = 4095
        if total < 0:
            total = 0
        out[at] = total
        at += 1
        first += 8
    return largest >> 14


@micropython.viper
def _in_a_row(share: ptr32, k: int) -> int:
    """Whether bin k has lines like it on both sides, as the splatter of even keying has."""
    sides = 0
    away = 2
    while away < 6:
        if share[k - away] > share[k] >> 2:
            sides |= 1
        if k + away >= _END_BIN or share[k + away] > share[k] >> 2:
            sides |= 2
        away += 1
    return sides + 1 >> 2


def is_near(heard_dhz: int, dhz: int) -> bool:
    """Within 0.6%, or 0.6 Hz if that is more. Hum at 120 Hz is 1% from 118.8."""
    return abs(heard_dhz - dhz) <= max(6, dhz // 167)


class Subtone:
    def __init__(self, audio: Spectrum) -> None:
        self._audio = audio
        self._spectrum = Spectrum(_LOW_BIN, _END_BIN, _FLOOR)
        self._hop = array("H", b"\x00\x08" * 128)
        self._loudest = 0
        self._faint = 0  # the power of a tone 36 dB under the page
        self._gain = _GAIN
        self._calm_in = 0  # frames until the gain may come back
        self._work = array("i", bytes(4 * 256))
        self._filled = 112  # so that the first hop begins a frame

    def hear(self) -> bool:
        """Takes the hop that `audio` has just heard. True when there is a new frame to ask of."""
        audio = self._audio
        at = self._filled << 4 | self._gain
        if _decimate(audio.samples, _FILTER, self._hop, at) > _GAIN_ROOM:
            self._gain = 0
            self._calm_in = _CALM_FRAMES
        if audio.inside > self._loudest:
            self._loudest = audio.inside
        self._filled = self._filled + 16 & 127
        if self._filled < 80:
            self._work_on(self._filled >> 4)
        return self._filled == 80

    def _work_on(self, part: int) -> None:
        """A frame is made over five hops, so that none is long."""
        if part == 4:
            self._spectrum.finish(self._work)
        elif part:
            self._spectrum.transform(self._work, 2 * part, STAGES if part == 3 else 2 * part + 2)
        else:
            self._begin()

    def _begin(self) -> None:
        # Anything 54 dB under the page may be the page itself, folded down.
        self._spectrum.floor = _FLOOR + (self._loudest >> 18 - 2 * self._gain)
        self._faint = _FLOOR + (self._loudest >> 12 - 2 * self._gain)
        self._loudest = (self._loudest >> 3) * 5
        self._spectrum.begin(self._work, self._hop, 0)
        if self._calm_in:
            self._calm_in -= 1
        else:
            self._gain = _GAIN

    def has(self, dhz: int, had: bool) -> bool:
        """Whether that tone is sounding. It takes less to go on than to begin."""
        pitch = (dhz << 15) // 625
        return is_near(
            self._line((pitch + (BIN >> 1)) // BIN, pitch, 6, _HOLD_SNR if had else _BEGIN_SNR), dhz
        )

    def tones(self) -> "list[int]":
        """Every steady tone in the band, the strongest first."""
        if self._spectrum.inside < self._faint >> 3:  # a recording's own flaws are as strong
            return []
        share = self._spectrum.share
        peaks = [k for k in range(_LOW_BIN + 1, _END_BIN - 1) if share[k] > UNIT >> 3]
        peaks = [k for k in peaks if share[k - 1] <= share[k] > share[k + 1]]
        peaks.sort(key=lambda k: -share[k])
        return [dhz for dhz in (self._line(k, k * BIN, 11, _ANY_SNR) for k in peaks[:4]) if dhz]

    def _line(self, k: int, pitch: int, reach: int, snr: int) -> int:
        spectrum = self._spectrum
        if not _LOW_BIN < k < _END_BIN - 1:
            return 0
        if spectrum.inside >> 5 < self._faint and _in_a_row(spectrum.share, k):
            return 0
        faint = spectrum.inside < self._faint  # it is measured worse, and needs more proof
        least = (snr * 5 >> 1 if faint else snr) * spectrum.noise(k)
        if spectrum.share[k] < least:
            return 0
        pitch = spectrum.measure(k, FRAMES, pitch, reach)
        steady = spectrum.steady
        if steady < least or steady < UNIT >> 5:
            return 0
        # Under 3/16 of its bin, it is a neighbour's sidelobe. A voice seldom reaches 13/16.
        if steady * 16 < spectrum.whole * (
            13 if snr == _ANY_SNR else 8 if faint and snr == _BEGIN_SNR else 3
        ):
            return 0
        spectrum.measure(k, 3, pitch, 0)
        if spectrum.steady * 6 < steady or spectrum.steady * 3 < least:  # it has stopped
            return 0
        for side in (-1, 1):  # a tone two bins away turns bin k in the same way
            spectrum.measure(k + side, FRAMES, pitch, 0)
            if spectrum.steady > steady * 2:
                return 0
        return pitch * 625 + 16384 >> 15
