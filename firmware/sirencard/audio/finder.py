"""Finds the one paging tone that is sounding, whatever its frequency, and follows it.

Nothing here knows which tones are wanted. The tone is measured, and compared afterwards,
so a neighbour is refused for its frequency alone, however loud it is.

Bandwidth. The test is a filter 8 Hz wide (see spectrum.py), against the noise in the 900 Hz
around it. Of white noise in 300 to 3000 Hz it passes about a three-hundredth, so a tone 12 dB
under that noise stands some 20 times over what is left. A tone begins at _BEGIN_SNR, which
noise alone seldom reaches, and then needs only _HOLD_SNR. A clear tone that wavers too much
for so narrow a filter, as from a digital link, is measured over three frames instead.

Delay. When a tone fills m of the eight frames, m/8 of its bin's power adds up as steady.
It begins at five frames and ends at three, which is 80 to 100 ms late both times, at any
level. The end is then put off by one hop, so that a dropout never seems longer than it was,
or by a few if the tone was weak.

Not tones: a harmonic, a sweep, mains hum, data, half of a DTMF key, and for its first third of a
second a line that looks like one harmonic of a voice. Vowels seldom hold a pitch for longer.

Scaling. Every power is a share of the audio, so the level matters only to the floor.
"""

from array import array

import micropython
from micropython import const

from sirencard.audio.companion import CompanionFinder, is_key
from sirencard.audio.spectrum import Spectrum
from sirencard.audio.spectrum import page_spectrum as page_spectrum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr32

# As in spectrum.py. Viper can use only its own file's constants, and bytecode is faster with them.
_BIN = const(2048)
_FRAMES = const(8)
_UNIT = const(1 << 20)

_LOW_BIN = const(9)
_END_BIN = const(104)
_LOWEST = const(17957)  # as a pitch: 274 Hz
_HIGHEST = const(201851)  # 3080 Hz
_HIGHEST_VOICE = const(65536)  # 1000 Hz

_BEGIN_SNR = const(14)
_WORTH_MEASURING = const(17)  # the same with the noise of the other frames, at its least
_HOLD_SNR = const(6)
_CLEAR_SNR = const(50)  # and half that to stay clear
_WEAK_HANG = const(6)  # hops
_SETTLE = const(6)  # hops after it begins until a tone fills every frame
_VOWEL = const(20)  # hops
_KEY_LAG = const(7)
_KEY_TWIST = const(14)  # as a ratio of powers
_GLIDE_SPAN = const(8)  # hops
_FAINT = const(20_000)  # in its bin, a tone of 10 mV
_MAINS_DHZ = (3000, 3500, 3600, 4200, 4500)


@micropython.viper
def _strangers(share: ptr32, pitch: int, least: int) -> int:
    """Counts the lines with more than that share which are not harmonics of the pitch."""
    count = 0
    harmonic = pitch
    k = _LOW_BIN + 2
    while k < _END_BIN - 2:
        if k * _BIN > harmonic + _BIN:
            harmonic += pitch
        if k * _BIN < harmonic - _BIN and share[k] > least + (share[k - 2] + share[k + 2]) * 3:
            count += 1
        k += 1
    return count


@micropython.viper
def _glides(path: ptr32, i: int) -> int:
    """A sweep: the pitch has moved the same way, by 0.1% to 6%, in three spans running."""
    rises = 0
    spans = 0
    while spans < 3:
        later = path[i]
        i = i - _GLIDE_SPAN & 31
        move = later - path[i]
        if move > 0:
            rises += 1
        else:
            move = 0 - move
        if move <= later >> 10 or move >= later >> 4:
            return 0
        spans += 1
    if rises == 1 or rises == 2:
        return 0
    return 1


def dhz_of(pitch: int) -> int:
    return pitch * 625 + 2048 >> 12


def _is_harmonic(pitch: int, fundamental: int) -> bool:
    multiple = (pitch + (fundamental >> 1)) // fundamental
    return multiple > 1 and abs(pitch - multiple * fundamental) < pitch >> 8


class Finder:
    """After each `hear`, `dhz` is the tone, or 0.

    `age` counts the hops since it began. `fresh` says that it was heard in this very hop,
    and `clear` that it is well out of the noise. `companion` is a second tone that has sounded
    with it for two looks running, or 0.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self.dhz = 0
        self.age = 0
        self.fresh = False
        self.companion = 0
        self.clear = False
        self._spectrum = spectrum
        self._companions = CompanionFinder(spectrum)
        self._look_in = 0  # hops until the next look for one
        self._sighted = self._sighted_before = 0  # what the last two found, as pitches
        self._half_key = 0  # looks for which it still counts as half of a DTMF key
        self._pitch = 0  # smoothed
        self._hang = 0
        self._steady = 0  # these two are of the line last measured
        self._snr = 0
        self._may_coast: int = False
        self._held = 0  # the steady share of the tone that was followed
        self._hops_busy = 0  # until all that is remembered of the last tone has run out
        self._path = array("i", bytes(4 * 32))  # each hop's pitch, as a ring
        self._hops = 0
        self._keyed = 0  # hops for which the frames may still hold a key
        self._voice = False
        self._trust = 0  # hops for which they hold a tone that has outlasted any vowel

    def hear(self, keyed: bool = False) -> None:
        """`keyed` says that a DTMF key is sounding, though the finder soon sees that itself."""
        if self._may_coast and self._coast():
            return
        heard = self._follow() if self._pitch else 0
        # A tone that has most of the audio can give way only to its own fundamental.
        ruling = heard and self._held > 3 * _UNIT and self.age > _FRAMES and not keyed
        self._may_coast = self.age > _VOWEL + 2 and ruling
        rival = 0 if keyed or (ruling and self._hops & 14) else self._rival(heard)
        if self._pitch or rival:
            self._choose(heard, rival, keyed)
        elif self._hops_busy:
            self._hops_busy -= 1
            self._choose(0, 0, keyed)

    def _coast(self) -> bool:
        """A settled tone is measured in every other hop, while its bin still has the audio."""
        self._may_coast = False
        if self._spectrum.power[self._pitch + (_BIN >> 1) >> 11] < self._spectrum.inside >> 2:
            return False
        pitch = self._path[self._hops]
        self._hops = self._hops + 1 & 31
        self._path[self._hops] = pitch
        self.age += self.age < 1000
        return True

    def _choose(self, heard: int, rival: int, keyed: bool) -> None:
        if rival and self._takes_over(rival, self._held if heard else 0):
            self._pitch = heard = rival
            self.age = 0
            self._may_coast = False
            self._note_strength()
            self._forget_companion()
        elif self._pitch and not heard:
            self._hang -= 1
            if self._hang < 0:
                self._pitch = 0
                self._forget_companion()
        self.fresh = heard > 0
        if self.age < 1000:
            self.age += 1
        self._hops = self._hops + 1 & 31
        self._path[self._hops] = heard if self.clear else 0
        if keyed or self._keyed:
            self._keyed = _KEY_LAG if keyed else self._keyed - 1
        if heard and self.age > _VOWEL:
            self._trust = _FRAMES
        elif self._trust:
            self._trust -= 1
        if heard:
            self._hops_busy = 32
            self._voice = not self._trust and self._is_voice()
            self._look_in -= 1
            if self._look_in < 0:
                self._look_for_companion(heard)
        if self._voice or self._keyed or self._half_key or _glides(self._path, self._hops):
            self.dhz = 0
        else:
            self.dhz = dhz_of(self._pitch)

    def _forget_companion(self) -> None:
        self.companion = self._look_in = self._half_key = self._sighted = self._sighted_before = 0

    def _look_for_companion(self, pitch: int) -> None:
        self._look_in = 3 if self.age < _FRAMES else 7
        other = self._companions.find(pitch)
        again = other and min(abs(other - self._sighted), abs(other - self._sighted_before)) < 400
        self.companion = dhz_of(other) if again else 0
        self._sighted_before = self._sighted
        self._sighted = other
        if other and self._companions.ratio < _KEY_TWIST and is_key(pitch, other):
            self._half_key = 2 if again else 1
        elif self._half_key:
            self._half_key -= 1

    def _line(self, k: int, pitch: int, reach: int, snr: int, sixteenths: int) -> int:
        """The pitch in bin k, or 0 unless it has that SNR and so much of the bin is steady."""
        spectrum = self._spectrum
        share = spectrum.share
        noise = spectrum.noise(k)
        if share[k] < snr * noise or share[k] < _UNIT >> 4:
            return 0
        pitch = spectrum.measure(k, _FRAMES, pitch, reach)
        steady = spectrum.steady
        if steady * 16 < spectrum.whole * sixteenths or steady < snr * noise:
            if share[k - 1] + share[k] + share[k + 1] < _UNIT * (sixteenths + 2) >> 1:
                return 0
            pitch = spectrum.measure(k, 3, k * _BIN, 5)
            if spectrum.steady < _UNIT:
                return 0
            steady = share[k]
        if k <= _LOW_BIN + 1:  # a high CTCSS turns these bins as a tone 62.5 Hz above it would
            spectrum.measure(_LOW_BIN - 1, _FRAMES, pitch, 0)
            if spectrum.steady > steady * 2:
                return 0
        self._steady = steady
        self._snr = steady // noise
        if k < 15 and (self._is_hum(pitch, k) or self._is_data(k, noise)):
            return 0
        return pitch if pitch >= _LOWEST else 0

    def _follow(self) -> int:
        """Measures the tone that was sounding. Returns its pitch, or 0 if it was not there."""
        pitch = self._pitch
        heard = self._line((pitch + (_BIN >> 1)) // _BIN, pitch, 4, _HOLD_SNR, 6)
        if heard > _HIGHEST or not self._is_same(heard):
            return 0
        self._held = self._steady
        self._note_strength()
        if self.age > _SETTLE:
            self._pitch += (heard - pitch) // (self.age - _SETTLE if self.age < 22 else 16)
        else:
            self._pitch = heard if self.clear else pitch + heard >> 1
        return heard

    def _is_same(self, pitch: int) -> bool:
        """Within 1.1%: the closest table tones are 1.55% apart."""
        return abs(pitch - self._pitch) * 90 < self._pitch

    def _note_strength(self) -> None:
        self.clear = self._snr >= _CLEAR_SNR or (self.clear and self.age > 0 and self._snr >= 25)
        self._hang = 1 if self.clear else min(_WEAK_HANG, self.age >> 1)

    def _rival(self, heard: int) -> int:
        """The strongest line if it is not the one just heard, or the tone whose harmonic it is."""
        k = self._spectrum.strongest()
        if k and self._spectrum.share[k] >= _WORTH_MEASURING * self._spectrum.noise(k):
            return self._line_or_fundamental(k, heard)
        return 0

    def _line_or_fundamental(self, k: int, heard: int) -> int:
        if heard and abs(k * _BIN - heard) < _BIN:
            pitch = heard
        else:
            pitch = self._line(k, k * _BIN, 11, _BEGIN_SNR, 9)
        steady = self._steady
        snr = self._snr
        share = self._spectrum.share
        multiple = min(5, pitch // _LOWEST)
        while multiple > 1:
            k = (pitch // multiple + (_BIN >> 1)) // _BIN
            here = share[k]  # a line is in its nearest bin, or else about as much in the next
            if (
                here > steady >> 4
                and here * 2 > share[k + 1]
                and (here * 2 > share[k - 1] or k < 11)
            ):
                fundamental = self._line(k, pitch // multiple, 2, _BEGIN_SNR, 9)
                if fundamental and _is_harmonic(pitch, fundamental):
                    self._steady = steady
                    return fundamental
            multiple -= 1
        self._steady = steady
        self._snr = snr
        return 0 if pitch == heard or pitch > _HIGHEST else pitch

    def _takes_over(self, rival: int, held: int) -> bool:
        pitch = self._pitch
        if not pitch:
            return True
        if self._is_same(rival):
            return False
        if not held:  # a weak tone that has faded for a moment does not give way to noise
            return self.clear or self._snr > 2 * _BEGIN_SNR or self._hang < _WEAK_HANG - 1
        if _is_harmonic(rival, pitch):
            return self._steady >> 5 > held
        return _is_harmonic(pitch, rival) or self._steady > held * 2

    def _is_voice(self) -> bool:
        """Low, changing in level, and among other lines that are not its harmonics."""
        spectrum = self._spectrum
        if self._pitch > _HIGHEST_VOICE:
            return False
        now = spectrum.strength[spectrum.newest >> 1]
        before = spectrum.strength[(spectrum.newest >> 1) - 3 & 7]
        if abs(now - before) < now >> 3:
            return False
        least = spectrum.share[(self._pitch + (_BIN >> 1)) // _BIN] >> 7
        return _strangers(spectrum.share, self._pitch, least) > 0

    def _is_data(self, k: int, noise: int) -> bool:
        """Bits that repeat have lines. DCS's are faint; POCSAG's go on through every lower bin."""
        share = self._spectrum.share
        if self._spectrum.share_under() >> 5 > share[k] and self._spectrum.power[k] < _FAINT:
            return True
        least = max(share[k] // 3, 2 * _FRAMES * noise)
        i = 2
        while i < _LOW_BIN and share[i] > least:
            i += 1
        return i == _LOW_BIN

    def _is_hum(self, pitch: int, k: int) -> bool:
        """A low harmonic of the mains, with more power under the band than in its bin."""
        if self._spectrum.share_under() > 2 * self._spectrum.share[k]:
            for dhz in _MAINS_DHZ:
                if abs(dhz_of(pitch) - dhz) < 7:
                    return True
        return False
