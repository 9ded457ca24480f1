"""Samples the audio into RAM by DMA. RP2040 datasheet: 4.9 (ADC)."""

from machine import ADC, mem32

from sirencard.audio import HOP, RATE_HZ
from sirencard.hardware.pins import AUDIO
from sirencard.hardware.sampler import Ring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_ADC_CS = 0x4004C000
_ADC_FCS = 0x4004C008
_ADC_FIFO = 0x4004C00C
_ADC_DIV = 0x4004C010
_DREQ_ADC = 36
_CS_EN = 1
_CS_START_MANY = 8
_FCS_FIFO_AND_DREQ_AT_1 = 1 << 24 | 8 | 1
_ADC_CLOCK_HZ = 48_000_000
_FIRST_ADC_GPIO = 26

AUDIO_SAMPLES = 48 * HOP


class AudioSampler(Ring):
    def __init__(self, samples: "array[int] | None" = None) -> None:
        super().__init__(AUDIO_SAMPLES, samples)

    def begin(self) -> None:
        ADC(AUDIO)
        mem32[_ADC_DIV] = (_ADC_CLOCK_HZ // RATE_HZ - 1) << 8
        mem32[_ADC_FCS] = _FCS_FIFO_AND_DREQ_AT_1
        self.start(_ADC_FIFO, _DREQ_ADC)
        mem32[_ADC_CS] = (AUDIO - _FIRST_ADC_GPIO) << 12 | _CS_START_MANY | _CS_EN

    def stop(self) -> None:
        if self.running:
            mem32[_ADC_CS] = _CS_EN
            super().stop()
