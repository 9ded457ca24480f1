"""Says which DTMF key, if any, is in the last three frames, which a 50 ms tone just fills.

There must be one line in each group, and both must be steady and within 2.5% of their
frequencies. Speech seldom passes: a voice has more than two harmonics, and they move. More is
allowed beside the two lines if it looks like noise, and so is one weaker tone, or what
clipping makes of the two.
"""

import micropython
from micropython import const

from sirencard.audio import COLUMNS_HZ, ROWS_HZ
from sirencard.audio.scratch import SCRATCH, square_root
from sirencard.audio.spectrum import BIN, Spectrum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32

PROOF = const(6)

_ZERO = const(32768)  # as in spectrum.py
_FIRST_BIN = const(11)
_END_BIN = const(104)
_GROUPS_BIN = const(21)
_GROUPS_END = const(55)
_TWIST = const(14)  # 11.5 dB: the 8 that are promised, and room for the estimate's error


@micropython.viper
def _recent(frames: ptr16, power: ptr32, strength: ptr32, k: int) -> int:
    """Fills power[k:end] from the last three frames. Returns 0 if the sound is not so old.

    `k` comes as k << 16 | end << 8 | newest. The frame at a key's edge is mostly splatter, so
    here the frames get their weights back.
    """
    newest = k & 255
    end = k >> 8 & 255
    k >>= 16
    i = newest >> 1
    total = strength[i] + strength[i - 1 & 7] + strength[i - 2 & 7]
    age = 0
    while age < 3:
        weight = (strength[i - age & 7] << 8) // total
        if weight < 36:
            return 0
        weight = weight * weight >> 6
        at = (k << 4) + (newest - age - age & 14)
        into = k
        while into < end:
            x = frames[at] - _ZERO
            y = frames[at + 1] - _ZERO
            x = (x * x + y * y) * weight >> 8
            if age:
                x += power[into]
            power[into] = x
            at += 16
            into += 1
        age += 1
    return 1


@micropython.viper
def _pair(power: ptr32, sixteenths: int) -> int:
    """Looks for a line in each group that holds so much of them. Returns low << 8 | high, or 0.

    Leaves the weaker and the stronger line's power at the start of `power`.
    """
    low = 22
    high = 38
    total = 0
    k = 22
    while k < 54:
        x = power[k]
        total += x
        if k < 32:
            if x > power[low]:
                low = k
        elif k > 38 and x > power[high]:
            high = k
        k += 1
    if power[low - 1] > power[low] or power[low + 1] > power[low]:
        return 0  # the skirt of a line outside the group
    if power[high - 1] > power[high] or power[high + 1] > power[high]:
        return 0
    x = power[low - 1] + power[low] + power[low + 1]
    y = power[high - 1] + power[high] + power[high + 1]
    if x >> 6 >= y or y >> 6 >= x or x + y < (total >> 4) * sixteenths:
        return 0
    power[0] = x
    power[1] = y
    if x > y:
        power[0] = y
        power[1] = x
    return low << 8 | high


@micropython.viper
def _weigh(power: ptr32, bins: int, whistle: int) -> int:
    """What this look counts toward PROOF, if the line at bin `whistle` is left out.

    It goes by three ratios. The lead: the pair to the next strongest bin. The roughness: that
    bin to the mean of the rest. The valley: that bin to the weakest of the six above it. White
    noise has a roughness under 5. Noise of any colour seldom has a valley of 20, as a voice does
    between its harmonics. A voice seldom lets two of them lead by 50.

    Leaves that next bin in power[2], if it is weak enough to be left out of a second try.
    """
    low = bins >> 8
    high = bins & 255
    third = 1
    i = _FIRST_BIN
    total = 0
    k = _FIRST_BIN
    while k < _END_BIN:
        if (k < low - 2 or k > high + 2 or (k > low + 2 and k < high - 2)) and (
            k > whistle + 2 or k < whistle - 2
        ):
            total += power[k]
            if power[k] > third:
                third = power[k]
                i = k
        k += 1
    x = power[0]
    y = power[1]
    power[2] = 0
    if y >= x * _TWIST:
        return 0
    if third * 2 < x and third * 7 < x + y:
        power[2] = i
    if x // third < 3 + (y // x * 3 >> 2) or x + y < total * 3 >> 3:
        return 0  # one tone and a peak of noise could look like that
    lead = (x + y) // third
    x = third
    k = i + 1
    while k < i + 7 and k < _END_BIN:
        if power[k] < x:
            x = power[k]
        k += 1
    if lead >= 100 or (lead >= 12 and third * 84 // (total + 1) < 5):
        return PROOF
    if lead >= 20 and third // (x + 1) < 20 and (lead >= 50 or not whistle):
        return PROOF
    if whistle:
        return 0
    if lead >= 50:
        return 3
    if lead >= 24:
        return 1
    return 0


@micropython.viper
def _swing(samples: ptr16) -> int:
    """From the lowest to the highest of a frame's samples."""
    least = 4095
    most = 0
    i = 0
    while i < 256:
        x = samples[i]
        if x < least:
            least = x
        if x > most:
            most = x
        i += 1
    return most - least


def _place(hz: int, group: "tuple[int, ...]") -> int:
    for i in range(4):
        if abs(hz - group[i]) * 40 < group[i]:
            return i
    return -1


class KeyFinder:
    """`key` is an index into KEYS, or -1. `bins` is its two bins, as low << 8 | high.

    `clipped` counts the looks that have found a key, but clipped. The caller may reset it.
    """

    def __init__(self, spectrum: Spectrum) -> None:
        self.key = -1
        self.bins = 0
        self.evidence = 0
        self.clipped = 0
        self._promising = 1  # whether the last frame could be the middle one of a key
        self._spectrum = spectrum

    def begin_again(self) -> None:
        """After hops without a look."""
        self.evidence = 0
        self._promising = 1

    def look(self) -> bool:
        """Call it each hop. Returns whether `key` is proved."""
        # Most sounds fail on one frame of the groups' own bins, which saves looking at the rest.
        promising = self._promising
        self._promising = _pair(self._spectrum.power, 7)
        if promising and self._find_pair():
            return self._look_closely(self._weight())
        self.evidence = 0
        return False

    def _find_pair(self) -> int:
        self.bins = self._fill(_GROUPS_BIN, _GROUPS_END) and _pair(SCRATCH, 8)
        return self.bins

    def _fill(self, first: int, end: int) -> int:
        spectrum = self._spectrum
        packed = first << 16 | end << 8 | spectrum.newest
        return _recent(spectrum.frames, SCRATCH, spectrum.strength, packed)

    def _weight(self) -> int:
        self._fill(_FIRST_BIN, _GROUPS_BIN)
        self._fill(_GROUPS_END, _END_BIN)
        weight = _weigh(SCRATCH, self.bins, 0)
        whistle = SCRATCH[2] if weight < PROOF else 0
        without = _weigh(SCRATCH, self.bins, whistle) if whistle else 0
        if self._is_squashed() and self._name() >= 0 and not self._is_voice(0):
            self.clipped += 1
            return PROOF
        if without > weight and not self._is_voice(whistle):
            return without
        return weight

    def _is_squashed(self) -> bool:
        """Whether the newest frame swings less than its two tones would, added together."""
        power = self._spectrum.power
        k = self.bins >> 8
        low = power[k - 1] + power[k] + power[k + 1]
        k = self.bins & 255
        high = power[k - 1] + power[k] + power[k + 1]
        if low + high < self._spectrum.inside >> 1 or max(low, high) >> 5 > min(low, high):
            return False
        # A sine that swings by s has a root of 4.9 s: see the scaling in spectrum.py.
        return (square_root(low) + square_root(high)) * 4 > _swing(self._spectrum.samples) * 22

    def _is_voice(self, third_bin: int) -> bool:
        """Whether the pair, and any line in that bin, are harmonics of one pitch."""
        low = self._hz(self.bins >> 8)
        high = self._hz(self.bins & 255)
        third = self._hz(third_bin) if third_bin else low
        voice = False
        for n in range(2, 7):
            off_high = abs((high * n + (low >> 1)) % low - (low >> 1))
            off_third = abs((third * n + (low >> 1)) % low - (low >> 1))
            voice = voice or (off_high < 5 * n and off_third < 9 * n)
        return voice

    def _look_closely(self, weight: int) -> bool:
        key = self._name() if weight else -1
        if key != self.key or key < 0:
            self.evidence = 0
        self.key = key
        if key >= 0:
            self.evidence += weight
        return self.evidence >= PROOF

    def _name(self) -> int:
        low = self._steady_hz(self.bins >> 8)
        row = _place(low, ROWS_HZ)
        if row < 0:
            return -1
        high = self._steady_hz(self.bins & 255)
        column = _place(high, COLUMNS_HZ)
        # No key is an octave, but a paging tone and its second harmonic are.
        return row * 4 + column if column >= 0 and abs(high - low - low) > 20 else -1

    def _hz(self, k: int) -> int:
        return self._spectrum.measure(k, 3, k * BIN, 5) * 125 >> 13

    def _steady_hz(self, k: int) -> int:
        hz = self._hz(k)
        return hz if self._spectrum.steady * 4 > self._spectrum.whole * 3 else 0
