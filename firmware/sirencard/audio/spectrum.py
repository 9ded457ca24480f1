"""The last eight spectra of a signal, and the measurement of one line in them.

Bandwidth. Each hop makes a *frame*: a 256-point FFT under a Hann window, so at 8 kHz a
bin is 31.25 Hz wide and a frame 32 ms long. A steady tone turns its bin by the same angle
from each frame to the next. `measure` tries one angle after another, turns the frames
back by it and adds them. The right angle gives the frequency to a fraction of a hertz, and
over eight frames the sum is a filter 8 Hz wide. So the fine filter is paid for only at
the few bins that matter, and no sample is transformed twice.

Scaling. A sine of A codes peak gives 8 A in its bin, so the power of all bins together is
under 2**30 for any input. Before a frame is stored it is divided by its own strength, until
its power within the band is UNIT. Stored powers are thus *shares* of the audio. In heavy
noise this changes nothing. Otherwise it lets each 16 ms count the same, so that a weak tone
after a loud one is heard as soon as any other, and a click counts for one frame only.
What lies under the band counts a sixteenth: hum cannot drown a tone, and yet its faint
harmonics are not raised into tones. It follows that a stored number is at most 4096,
and a sum of eight shares at most 2**23 within the band and 2**27 under it.

A *pitch* is a frequency in 4096ths of a turn per hop, which is 2048ths of a bin.
"""

import math
from array import array

import micropython
from micropython import const

from sirencard.audio.scratch import SCRATCH as SCRATCH
from sirencard.audio.scratch import square_root as square_root

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sirencard.audio.pointers import ptr16, ptr32

FRAMES = const(8)
STAGES = const(7)
BIN = const(2048)  # in pitch
UNIT = const(1 << 20)
_BINS = const(104)  # those kept: up to 3.2 kHz
_PAGE_FLOOR = const(600)  # the power of a sine of 1.4 mV RMS

# Viper reads 16 bits as unsigned, and on a 64-bit processor 32 bits too. So nothing negative
# is stored: frames have _ZERO added, the FFT's numbers _MIDDLE, and sines _ONE.
_ZERO = const(1 << 15)
_MIDDLE = const(1 << 17)
_ONE = const(1 << 14)

# A turn and a quarter in steps of 1/256, times _ONE. The cosine is 64 places on.
SINE = array("H", bytes(2 * 320))
for _i in range(320):
    SINE[_i] = _ONE + round(_ONE * math.sin(math.pi * _i / 128))


@micropython.viper
def _slide(samples: ptr16, i: int, ring: ptr16) -> int:
    """Takes in the hop at ring[i:]."""
    at = 0
    while at < 128:
        samples[at] = samples[at + 128]
        samples[at + 128] = ring[i] & 4095
        at += 1
        i += 1
    return 0


@micropython.viper
def _window(samples: ptr16, sine: ptr16, work: ptr32) -> int:
    """Windows 256 samples as 128 complex numbers, and does the FFT's first two stages.

    Those need no multiplication. Each four results come from samples a quarter of the window
    apart, and go to a place whose number has its bits reversed.
    """
    j = 0
    i = 0
    while i < 64:
        part = 0
        while part < 2:  # real, then imaginary
            cos = sine[i + 64]
            sin = sine[i]
            a = (samples[i] - 2048) * (2 * _ONE - cos)
            b = (samples[i + 128] - 2048) * cos
            c = (samples[i + 64] - 2048) * sin
            d = (samples[i + 192] - 2048) * (2 * _ONE - sin)
            work[j + part] = (a + b + c + d >> 12) + _MIDDLE
            work[j + part + 4] = (a + b - c - d >> 12) + _MIDDLE
            if not part:
                first = a - b
                second = c - d
            part += 1
            i += 1
        a -= b
        c -= d
        work[j + 2] = (first + c >> 12) + _MIDDLE
        work[j + 3] = (a - second >> 12) + _MIDDLE
        work[j + 6] = (first - c >> 12) + _MIDDLE
        work[j + 7] = (a + second >> 12) + _MIDDLE
        bit = 128
        while j & bit:
            j ^= bit
            bit >>= 1
        j |= bit
    return 0


@micropython.viper
def _transform(work: ptr32, stage: int, end: int, sine: ptr16) -> int:
    """From `stage` up to `end`, of the seven in an FFT of 128 complex numbers.

    Each stage halves them, so that none outgrows 2**16.5.
    """
    half = 2 << stage
    stride = 128 >> stage
    while half < 2 << end:
        first = 0
        angle = 0
        while first < half:
            cos = sine[angle + 64] - _ONE
            sin = sine[angle] - _ONE
            i = first
            while i < 256:
                j = i + half
                x = work[j] - _MIDDLE
                y = work[j + 1] - _MIDDLE
                real = x * cos + y * sin >> 14
                imag = y * cos - x * sin >> 14
                x = work[i] + _MIDDLE
                work[i] = x + real >> 1
                work[j] = x - real >> 1
                y = work[i + 1] + _MIDDLE
                work[i + 1] = y + imag >> 1
                work[j + 1] = y - imag >> 1
                i = j + half
            first += 2
            angle += stride
        half <<= 1
        stride >>= 1
    return 0


@micropython.viper
def _unfold(work: ptr32, power: ptr32, sine: ptr16, band: int) -> int:
    """Turns that FFT into the spectrum of the real samples, in place, and notes its powers.

    Returns the power in the band, which comes as low << 8 | end, and leaves in work[0] that of
    what lies under it.
    """
    k = 2  # the bias is in bins 0 and 1
    while k <= 64:
        i = k + k
        j = 256 - i
        real = (work[i] + work[j] >> 1) + _MIDDLE + 1
        imag = work[i + 1] - work[j + 1] >> 1
        x = (work[i + 1] + work[j + 1] >> 1) - _MIDDLE
        y = work[j] - work[i] >> 1
        cos = sine[k + 64] - _ONE
        sin = sine[k] - _ONE
        turned = x * cos + y * sin >> 14
        work[i] = real + turned >> 1
        work[j] = real - turned >> 1
        turned = (y * cos - x * sin >> 14) + (2 * _MIDDLE + 1)
        work[i + 1] = turned + imag >> 1
        work[j + 1] = turned - imag >> 1
        k += 1
    total = 0
    i = 2
    low = band >> 8
    end = band & 255
    while i < end:
        if i == low:
            work[0] = total
            total = 0
        x = work[i + i] - _MIDDLE
        y = work[i + i + 1] - _MIDDLE
        x = x * x + y * y
        power[i] = x
        total += x
        i += 1
    return total


@micropython.viper
def _total(values: ptr32, first: int, end: int) -> int:
    total = 0
    while first < end:
        total += values[first]
        first += 1
    return total


@micropython.viper
def _store(frames: ptr16, work: ptr32, share: ptr32, end: int) -> int:
    """Writes the new frame over the oldest. `work` begins with a gain, and that frame's place."""
    gain = work[0]
    i = work[1] + 32
    k = 2
    while k < end:
        x = frames[i] - _ZERO
        change = x * x
        x = frames[i + 1] - _ZERO
        change = 0 - (x * x + change)
        x = (work[k + k] - _MIDDLE) * gain >> 16
        frames[i] = x + _ZERO
        change += x * x
        x = (work[k + k + 1] - _MIDDLE) * gain >> 16
        frames[i + 1] = x + _ZERO
        share[k] += x * x + change
        i += 16
        k += 1
    return 0


@micropython.viper
def _noise(share: ptr32, i: int, low: int, end: int) -> int:
    """The mean share, in one frame, of the 29 bins around bin `i`, less the five nearest."""
    k = i
    i -= 14
    if i > end - 29:
        i = end - 29
    if i < low:
        i = low
    end = i + 29
    total = 0
    count = 0
    while i < end:
        if (i - k) * (i - k) > 4:
            total += share[i]
            count += FRAMES
        i += 1
    return total // count + 1


@micropython.viper
def _scan(frames: ptr16, sine: ptr16, out: ptr32, pitch: int) -> int:
    """The best pitch within `reach` steps, for bin k of the last `span` frames.

    Leaves in `out` the power that adds up at that pitch, and all the power that there is.
    `out` comes with k << 16 | reach << 8 | span << 4 | newest.
    """
    k = out[0]
    newest = k & 15
    span = k >> 4 & 15
    reach = k >> 8 & 255
    step = 384  # a quarter of the filter's width, or so
    if span == FRAMES:
        step = 128
    base = k >> 16 << 4
    best = 0
    tried = 0
    whole = 0
    pitch -= reach * step
    while tried <= reach + reach:
        real = 0
        imag = 0
        turn = 8
        age = 0
        while age < span:
            i = base + (newest - age - age & 14)
            x = frames[i] - _ZERO
            y = frames[i + 1] - _ZERO
            i = turn >> 4 & 255
            cos = sine[i + 64] - _ONE
            sin = sine[i] - _ONE
            real += x * cos - y * sin
            imag += y * cos + x * sin
            if not tried:
                whole += x * x + y * y
            turn += pitch
            age += 1
        real >>= 14
        imag >>= 14
        out[tried] = real * real + imag * imag >> 5
        if out[tried] > out[best]:
            best = tried
        tried += 1
        pitch += step
    pitch -= (tried - best) * step
    if best > 0 and best < reach + reach:  # the top of a parabola through the best three
        x = out[best] - out[best - 1]
        y = out[best] - out[best + 1]
        pitch += (x - y) * 32 // (x + y) * (step >> 6)
    out[0] = out[best] // span << 5
    out[1] = whole
    return pitch


@micropython.viper
def _strongest(share: ptr32, sums: ptr32, low: int, end: int) -> int:
    """The bin that stands highest over twice the mean of the sixteen around it."""
    over = 0
    k = low
    while k < end:
        sums[k] = over
        over += share[k]
        k += 1
    sums[k] = over
    best = 0
    height = 0
    k = low
    while k < end - 2:
        over = share[k]
        if over > height and over >= share[k + 1] and (over > share[k - 1] or k < low + 2):
            first = k - 8
            if first < low:
                first = low
            if first > end - 16:
                first = end - 16
            over -= sums[first + 16] - sums[first] >> 3
            if k == low:  # less what leaks in from under the band
                over -= share[k - 1] >> 1
            if over > height:
                height = over
                best = k
        k += 1
    return best


def page_spectrum(frames: "array[int] | None" = None) -> "Spectrum":
    """A spectrum of the band in which pages are sent."""
    return Spectrum(9, _BINS, _PAGE_FLOOR, frames)


class Spectrum:
    """The band is bins `low` up to `end`. A frame with less power there than `floor` is silent."""

    def __init__(self, low: int, end: int, floor: int, frames: "array[int] | None" = None) -> None:
        self.low = low
        self.end = end
        self.floor = floor
        self.samples = array("H", b"\x00\x08" * 256)  # the last two hops
        self.frames = frames or array("H", range(2 * FRAMES * end))  # by bin, then frame
        assert len(self.frames) == 2 * FRAMES * end
        silence = array("H", b"\x00\x80" * (2 * FRAMES))
        for at in range(0, len(self.frames), 2 * FRAMES):
            self.frames[at : at + 2 * FRAMES] = silence
        self.newest = 0  # where that frame is, within each bin
        self.strength = array("i", [1] * FRAMES)  # what each frame was divided by
        self.share = array("i", bytes(4 * end))  # each bin's, summed over the frames
        # Powers in the newest frame, before scaling: each bin's, and the band's.
        self.power = array("i", bytes(4 * end))
        self.inside = 0
        # From `measure`: the share that is a steady tone, and the share of its whole bin.
        self.steady = 0
        self.whole = 0

    def hear(self, ring: "array[int]", start: int) -> None:
        """Makes the next frame."""
        _slide(self.samples, start, ring)
        _window(self.samples, SINE, SCRATCH)
        _transform(SCRATCH, 2, STAGES, SINE)
        self.finish(SCRATCH)

    # The three steps of that, for a caller who must spread the work. `work` is like SCRATCH.

    def begin(self, work: "array[int]", ring: "array[int]", start: int) -> None:
        _slide(self.samples, start, ring)
        _window(self.samples, SINE, work)

    def transform(self, work: "array[int]", first_stage: int, end_stage: int) -> None:
        _transform(work, first_stage, end_stage, SINE)

    def finish(self, work: "array[int]") -> None:
        self.inside = _unfold(work, self.power, SINE, self.low << 8 | self.end)
        self.newest = self.newest + 2 & 14
        gain = self.strength[self.newest >> 1] = square_root(self.inside + (work[0] >> 4)) + 1
        work[0] = (1 << 26) // gain if self.inside > self.floor else 0
        work[1] = self.newest
        _store(self.frames, work, self.share, self.end)

    def share_under(self) -> int:
        """The share of all that lies under the band."""
        return _total(self.share, 2, self.low)

    def strongest(self) -> int:
        """The bin most likely to hold a tone, or 0."""
        return _strongest(self.share, SCRATCH, self.low, self.end)

    def measure(self, k: int, span: int, pitch: int, reach: int) -> int:
        """The pitch of bin k over `span` frames, sought `reach` steps each way from `pitch`.

        A step is a sixteenth of a bin for all the frames, and three times that for fewer.
        """
        SCRATCH[0] = k << 16 | reach << 8 | span << 4 | self.newest
        pitch = _scan(self.frames, SINE, SCRATCH, pitch)
        self.steady = SCRATCH[0]
        self.whole = SCRATCH[1]
        return pitch

    def noise(self, k: int) -> int:
        """The share of a bin in one frame, on average, near bin k but clear of a tone in it."""
        return _noise(self.share, k, self.low, self.end)
