"""A card whose heap is all but full, which only the emulated chip can show."""

import numpy as np

from sirencard.settings import Settings
from sirencard.storage import store
from sirenctl.compiler import compile_firmware
from sirensim import digital, synth
from tests.delivery.test_on_chip import chip_with

FULL = {
    "alert.page": "600.9/928.1",
    "cancel.page": "dtmf 900#",
    "aux1.page": "same TOR 031019",
    "aux2.page": "pocsag 8 [30001]",
    "dcs": "023",
    "radio.frequency": "162.55",
}


def test_a_card_that_is_filled_at_the_console_still_takes_commands(chip):
    tones = {f"{name}.page": f"{hz}/{hz + 90}" for name, hz in (("attack", 400), ("fire", 1100))}
    chip.configure(FULL | tones | {"growl.page": "1500/1700 or 1900/2200"})
    chip.run(6)
    assert chip.status()["fault"] == "none"
    assert chip.ask("log")[-1] == "ok"


def test_a_full_card_takes_changes_and_then_answers_its_digital_pages(stock_uf2, tmp_path):
    stored = {"settings.dat": store.encode(Settings().changed(FULL.items()))}
    chip = chip_with(stock_uf2, compile_firmware() | stored, tmp_path)
    chip.run(6)
    reply = chip.ask("set alert.total 2 min", within=30)
    assert "it hears no audio for a few seconds" in reply[0] and reply[-1] == "ok"
    chip.run(3)
    assert chip.ask("set dcs none", within=30)[-1] == "ok"
    chip.run(3)
    burst = digital.same_burst("ZCZC-WXR-TOR-031019+0030-1201820-KOAX/NWS-")
    header = np.concatenate([burst, synth.silence(1), burst])
    for page in (header, digital.pocsag(8, "[30001]", 2400)):
        assert not chip.relay()
        chip.play(page)
        chip.run(len(page) / 8000 + 0.5)
        assert chip.relay()
        chip.press("stop")
        chip.run(0.5)
    assert chip.status()["fault"] == "none"
    assert not chip.resets
