"""Looks for a second tone beside the one that is being followed.

A second tone is steady, out of the noise, and at most 14 dB weaker. A harmonic is none, even
one that clipping has folded back from over 4 kHz, nor is CTCSS or mains hum.

One that is far off has a peak of its own. One within two bins shares the first tone's, and is
sought with the fine filter, at steps of 7.8 Hz: there the first tone cancels exactly. A tone that
wavers or fades spreads equally to both sides, and a second tone is on one side only.
"""

import micropython
from micropython import const

from sirencard.audio import COLUMNS_HZ, ROWS_HZ
from sirencard.audio.scratch import SCRATCH
from sirencard.audio.spectrum import FRAMES, SINE, Spectrum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32

# As in spectrum.py: viper can use only its own file's constants.
_BIN = const(2048)
_ZERO = const(1 << 15)
_ONE = const(1 << 14)
_END_BIN = const(104)

_STEP = const(512)  # of pitch
_STEPS = const(10)  # each way
_LOWEST = const(17957)  # as a pitch: 274 Hz
_HIGHEST_HUM = const(53_000)  # 810 Hz
_HIGHEST_SKIRT = const(21_600)  # 330 Hz
_BUZZ_BINS = const(16)
_RATE = const(256 * 2048)  # as a pitch
_WEAKEST = const(28)  # as a ratio of powers, with room for the estimate's error
_SNR = const(10)
_MOST_PEAKS = const(8)


@micropython.viper
def _spread(frames: ptr16, sine: ptr16, out: ptr32, strength: ptr32) -> int:
    """Leaves in `out` the power at each step from _STEPS under a pitch to _STEPS over.

    `out` comes with that pitch, and the place of the newest frame. The frames get their
    weights back: scaling them alike would turn a beat into a waver.
    """
    at = out[0]
    newest = out[1]
    most = 1
    age = 0
    while age < 8:
        if strength[age] > most:
            most = strength[age]
        age += 1
    age = 0
    while age < 8:
        out[32 + age] = (strength[(newest >> 1) - age & 7] << 8) // most
        age += 1
    step = 0 - _STEPS
    while step <= _STEPS:
        pitch = at + step * _STEP
        k = pitch + (_BIN >> 1) >> 11
        if step == 8:  # the first tone turns alike here, so keep nearly two bins from it
            k = pitch + 1536 >> 11
        if step == -8:
            k = pitch + 512 >> 11
        real = 0
        imag = 0
        turn = 8
        age = 0
        while age < 8 and k < _END_BIN:
            i = (k << 4) + (newest - age - age & 14)
            x = (frames[i] - _ZERO) * out[32 + age] >> 8
            y = (frames[i + 1] - _ZERO) * out[32 + age] >> 8
            i = turn >> 4 & 255
            cos = sine[i + 64] - _ONE
            sin = sine[i] - _ONE
            real += x * cos - y * sin
            imag += y * cos + x * sin
            turn += pitch
            age += 1
        real >>= 14
        imag >>= 14
        out[step + _STEPS] = real * real + imag * imag >> 3
        step += 1
    return 0


@micropython.viper
def _one_sided(power: ptr32, pitch: int, least: int) -> int:
    """The pitch of the strongest line in what _spread left that has no mirror image, or 0.

    Leaves its power in power[32]. Within 1.2% it is the same tone.
    """
    best = 0
    step = 1 - _STEPS
    while step < _STEPS:
        i = _STEPS + step
        outward = 1
        away = step * _STEP
        if step < 0:
            outward = -1
            away = 0 - away
        both = power[i] + power[i + outward]
        if (
            away * 83 > pitch
            and pitch + step * _STEP > _LOWEST
            and both > least
            and (power[i - outward] < both or away == _STEP)
            and (power[_STEPS - step] + power[_STEPS - step - outward]) * 4 < both
        ):
            least = both
            best = pitch + step * _STEP + outward * ((power[i + outward] << 4) // both << 5)
        step += 1
    power[32] = least
    return best


@micropython.viper
def _next_peak(share: ptr32, own: int, least: int, most: int) -> int:
    """The highest peak between those shares that is over two bins from `own`, or 0."""
    best = 0
    k = 9
    while k < _END_BIN - 1:
        here = share[k]
        if (
            here > least
            and here < most
            and (k < own - 2 or k > own + 2)
            and (here >= share[k + 1] or k == own - 3)
            and (here > share[k - 1] or k == own + 3)
        ):
            least = here
            best = k
        k += 1
    return best


@micropython.viper
def _count_over(share: ptr32, k: int, end: int, least: int) -> int:
    count = 0
    while k < end:
        if share[k] > least:
            count += 1
        k += 1
    return count


def _harmonic_near(pitch: int, fundamental: int, reach: int) -> int:
    """The pitch of a harmonic that is within reach of that one, or as good as on it; or 0."""
    harmonic = (pitch + (fundamental >> 1)) // fundamental * fundamental
    if abs(harmonic - pitch) < max(reach, pitch // 160):
        return harmonic
    for multiple in (3, 5):  # what clipping makes, as it is after sampling
        harmonic = abs((multiple * fundamental + (_RATE >> 1)) % _RATE - (_RATE >> 1))
        if abs(harmonic - pitch) < max(reach, multiple * fundamental >> 10):
            return harmonic
    return 0


def _is_mains(pitch: int, error_dhz: int) -> bool:
    dhz = pitch * 625 + 2048 >> 12
    slack = error_dhz + dhz // 500
    return (dhz + slack) % 500 <= 2 * slack or (dhz + slack) % 600 <= 2 * slack


def _is_among(pitch: int, group_hz: "tuple[int, ...]") -> bool:
    hz = pitch * 125 >> 13
    found = False
    for nominal in group_hz:
        found = found or abs(hz - nominal) * 40 < nominal
    return found


def is_key(pitch: int, other: int) -> bool:
    """Whether these are the two tones of a DTMF key."""
    return _is_among(min(pitch, other), ROWS_HZ) and _is_among(max(pitch, other), COLUMNS_HZ)


class CompanionFinder:
    """`ratio` is the first tone's power over that of the second tone last found."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.ratio = 0
        self._spectrum = spectrum
        self._floor = 0  # the noise in a bin, at least

    def find(self, pitch: int) -> int:
        """The pitch of a second tone in the frames, or 0."""
        spectrum = self._spectrum
        k = pitch + (_BIN >> 1) >> 11
        noise = spectrum.noise(k)
        # A second tone or a harmonic can pass for noise near this one, but hardly far off too.
        self._floor = min(noise, spectrum.noise(k + 40 if k < 50 else k - 35))
        far = self._far(pitch, k, max(16 * self._floor, spectrum.share[k] // _WEAKEST))
        return far or self._near(pitch, noise)

    def _near(self, pitch: int, noise: int) -> int:
        spectrum = self._spectrum
        SCRATCH[0], SCRATCH[1] = pitch, spectrum.newest
        _spread(spectrum.frames, SINE, SCRATCH, spectrum.strength)
        first = SCRATCH[_STEPS]
        other = _one_sided(SCRATCH, pitch, max(first // _WEAKEST, (_SNR + 2) * noise))
        self.ratio = first // SCRATCH[32]
        return 0 if other and self._is_hum(other, SCRATCH[32], 25) else other

    def _far(self, pitch: int, own: int, least: int) -> int:
        share = self._spectrum.share
        most = 1 << 29
        for _ in range(_MOST_PEAKS):
            k = _next_peak(share, own, least, most)
            if not k:
                break
            most = share[k]
            other = self._line(k, pitch, own)
            if other and not self._is_hum(other, most, 10):
                self.ratio = share[own] // most
                return other
        return 0

    def _line(self, k: int, pitch: int, own: int) -> int:
        """The pitch of a steady line in bin k that is no harmonic of that pitch, or 0."""
        spectrum = self._spectrum
        harmonic = _harmonic_near(k * _BIN, pitch, _BIN)
        if harmonic:
            spectrum.measure(k, FRAMES, harmonic, 0)
            if spectrum.steady * 2 > spectrum.whole:
                return 0
        other = spectrum.measure(k, FRAMES, k * _BIN, 9)
        steady = spectrum.steady
        noise = spectrum.noise(k)
        if abs(k - own) < 27:  # the first tone may have been taken for noise
            noise = max(self._floor, noise - (spectrum.share[own] >> 7))
        if steady * 2 < spectrum.whole or steady < _SNR * noise or other < _LOWEST:
            return 0
        return 0 if harmonic and _harmonic_near(other, pitch, 0) else other

    def _is_hum(self, pitch: int, share: int, error_dhz: int) -> bool:
        """Whether it is a harmonic of the mains, or the skirt of what is under the band."""
        under = self._spectrum.share_under()
        # A receiver may have filtered out the lowest harmonics, but there are many more.
        many = _count_over(self._spectrum.share, 9, 36, share >> 4) > _BUZZ_BINS
        if (pitch < _HIGHEST_SKIRT and under > 4 * share) or (many and under > 8 * share):
            return True
        return pitch < _HIGHEST_HUM and (many or under > 2 * share) and _is_mains(pitch, error_dhz)
