"""Cycles that the audio's compiled code takes on an emulated Cortex-M0+, function by function."""

import numpy as np

from bench.armv6m import Core
from sirencard.audio import HOP, RATE_HZ
from sirencard.settings.codes import QC2_GROUPS
from sirensim import synth

CLOCK_HZ = 125_000_000
HOP_CYCLES = CLOCK_HZ * HOP // RATE_HZ
TONES = [(dhz, 10) for dhz in QC2_GROUPS[5] + QC2_GROUPS[1][:2]]


def main() -> None:
    rng = np.random.default_rng(1)
    sounds = {
        "silence": synth.silence(2),
        "open squelch": synth.noise(2, 0.3, rng),
        "a page": synth.tones([(1153.4, 1), (1285.8, 1)], harmonics=(0.3, 1)),
        "DTMF": synth.dtmf("0123456789ABCD*#0123"),
    }
    print("Load of the audio's viper code, with 12 tones, DTMF and CTCSS")
    print("Method: the armv6m .mpy on rp2040py's bare core, 2 s of each sound, at 125 MHz.")
    print("The bytecode between them is not counted; bench.chip measures the whole firmware.")
    for name, sound in sounds.items():
        core = Core()
        detector = core.load("sirencard.audio.detector").Detector(TONES, 2000, 1862)
        totals = [0]
        for ring, start in synth.hops([sound + synth.tone(186.2, 2, 0.04)]):
            detector.hear(ring, start)
            totals.append(core.cycles.total())
        each = np.diff(totals)
        print(
            f"  {name:13} {each.mean() / HOP_CYCLES:5.1%} of the core,"
            f" {each.max() / CLOCK_HZ * 1000:.1f} ms in the longest hop"
        )
        parts = (f"{part} {total // len(each):,}" for part, total in core.cycles.most_common(5))
        print("      cycles a hop:", ", ".join(parts))


if __name__ == "__main__":
    main()
