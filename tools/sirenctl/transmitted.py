"""What a simulated card sent by radio, as a WAV file."""

import wave
from pathlib import Path

import numpy as np

from sirenctl.errors import BadInput, note
from sirenctl.saving import check_destination
from sirensim.clock import SECOND
from sirensim.pwm import Burst

RATE_HZ = 22_050  # which every decoder takes
_TRUE_TIME_S = 900  # after this, silences are cut to a second
_LEVEL = 16_000


def check_path(path: Path, source: Path) -> None:
    if path.suffix.lower() != ".wav":
        raise BadInput(f"{path}: what was sent is written as WAV, so end the name in .wav")
    check_destination(path)
    if path.exists() and source.exists() and path.samefile(source):
        raise BadInput(f"{path} is the recording that is played: name another file")


def save(path: Path, bursts: list[Burst]) -> None:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        for burst in bursts:
            start = burst.start_us * RATE_HZ // SECOND
            gap = start - file.tell() if start < _TRUE_TIME_S * RATE_HZ else RATE_HZ
            file.writeframes(bytes(2 * max(0, gap)))
            file.writeframes(np.rint(_LEVEL * burst.sound(RATE_HZ)).astype("<i2").tobytes())
        file.writeframes(bytes(2 * RATE_HZ))
    if not bursts:
        note(f"the card sent nothing, so {path} is silent")
