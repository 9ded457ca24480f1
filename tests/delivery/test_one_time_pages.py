"""One-time pages on real MicroPython, with its own SHA-1."""

from sirenctl.commands import install
from sirensim import synth
from tests.audio.air import joined
from tests.card.test_codes import KEY, call
from tests.rigs.unix import unix_firmware
from tests.rigs.wire import run_install

SETTINGS = {"alert.page": "otp 47", "alert.key": KEY, "alert.total": "0.3"}


def delay(card, keys, on=0.05):
    """From the start of the last key until the relay closes, or None."""
    sound = joined(0.1, synth.dtmf(keys, on, 0.05))
    last_key = card.now + len(sound) / 8000 - on - 0.05
    card.edges.clear()
    card.play(sound)
    card.run(last_key - card.now + 1.1)
    return card.edges[0][0] - last_key if card.edges else None


def test_a_code_closes_the_relay_within_a_second_and_not_again_after_a_power_cut(card):
    card.configure(SETTINGS)
    assert 0 < delay(card, call(21)) < 1
    card.power_off()
    card.power_on()
    card.await_service(within=6)
    card.run(1)
    assert delay(card, call(21)) is None
    assert 0 < delay(card, call(100) + call(101)) < 1
    assert card.ask("codes") == ["alert: the next code is 102", "ok"]
    assert card.status()["fault"] == "none"


def test_an_upgrade_keeps_keys_and_counts(unix, monkeypatch):
    unix.configure(SETTINGS)
    assert delay(unix, call(1))
    monkeypatch.setattr(install, "compile_firmware", unix_firmware)
    assert run_install(unix) == 0
    unix.run(5)
    assert unix.resets
    assert unix.ask("codes") == ["alert: the next code is 2", "ok"]


def test_so_it_does_with_a_ctcss_to_wait_for(chip):
    chip.configure({**SETTINGS, "ctcss": "100"})
    for number in (1, 2):
        sound = joined(0.3, synth.dtmf(call(number), 0.05, 0.05), 1)
        last_key = chip.now + 0.3 + 0.9
        chip.edges.clear()
        chip.play(sound + synth.tone(100, len(sound) / 8000, 0.04))
        chip.run(3)
        assert 0 < chip.edges[0][0] - last_key < 1


def test_wrong_codes_do_not_delay_stop(chip):
    chip.configure({**SETTINGS, "alert.total": "60"})
    chip.play(synth.dtmf("".join(f"4700{n:06}" for n in range(0, 999_999, 123_457)), 0.05, 0.05))
    began = chip.now
    for second in range(1, 8):  # just as a code is judged
        pressed = began + second - 0.08 + second * 0.01
        chip.hold("start", pressed - 0.7, 0.1)
        chip.hold("stop", pressed, 0.1)
        chip.run(pressed + 0.15 - chip.now)
        assert chip.edges[-1][2] is False
        assert 0 < chip.edges[-1][0] - pressed < 0.040
    assert "a run of wrong codes" in chip.status()["fault"]
