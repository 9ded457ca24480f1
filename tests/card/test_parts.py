"""A part that fails is shut down alone. The signal, contacts, filter lines and STOP go on."""

import pytest

from sirencard.hardware import leds
from sirensim import synth
from sirensim.sources import firmware_sources
from tests.stories import at, blinks, ok, page, refused, relay, said, screen

EVERYTHING = ("fire.page=600/900", "radio.frequency=147.35")
# A method of each part that is reached again and again, and what a fault calls the part.
PLACES = {
    "audio": ("audio.meter", "Meter", "hear", "the audio"),
    "oscillator": ("oscillator.part", "Radio", "_transfer", "the oscillator"),
    "flush": ("storage.eventlog", "EventLog", "flush", "the log's writing"),
    "record": ("storage.eventlog", "EventLog", "_write_out", "the log's writing"),
    "terminal": ("console.terminal", "Terminal", "receive", "the console"),
}


def loaded(card):
    return {name.removeprefix("sirencard.") for name in card._interpreter.modules}


@pytest.mark.parametrize("error", [ValueError("planted"), MemoryError()], ids=repr)
@pytest.mark.parametrize("place", PLACES)
def test_a_part_fails_in_mid_signal_and_comes_back(make_card, plant, place, error):
    *where, title = PLACES[place]
    errors = plant(*where)
    card = make_card(*EVERYTHING)
    card.hold("start", 1, 0.1)
    card.at(2, lambda: errors.append(error))
    card.hold("start", 3, 0.1)  # something to log
    card.hold("stop", 8, 0.1)
    page(card, 9)
    card.hold("stop", 15, 0.1)
    card.hold("button1", 16, 0.1)
    card.hold("stop", 17, 0.1)
    assert relay(card, 18) == at(1.03, 8.03, 11.5, 15.03, 16.03, 17.03)
    assert blinks(card, leds.RED)[0] >= 3
    errors.clear()
    card.run_until(40)
    assert f"fault: {title} has failed" in ok(card, "status")
    card.run_until(110)
    assert "fault: none" in ok(card, "status")
    assert said(card, "boot") == []
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=111)
    assert relay(card, 115)[6:] == at(113.6, within=0.1)
    assert card.oscillator.clk0_hz()
    card.power_off(118, 1)
    card.run_until(122)
    assert "start fire (page)" in ok(card, "log")


def test_a_command_that_raises_gets_an_error_and_the_next_is_answered(make_card, plant):
    errors = plant("siren.commander", "Commander", "obstacles")
    card = make_card()
    card.hold("start", 1, 0.1)
    card.run_until(2)
    errors.append(KeyError("planted"))
    assert "the console has failed (KeyError" in refused(card, "status")
    ok(card, "stop")
    assert len(relay(card, 5)) == 2


def test_ctrl_c_and_mpremote_work_though_no_command_can_be_loaded(make_card, swap_module):
    swap_module("console.session", "raise SyntaxError('damaged')")
    card = make_card()
    card.hold("start", 1, 0.1)
    card.run_until(2)
    card.send(b"status\r")
    card.send(b"\x03", at=12)
    card.send(b"\r\x03\r\x01", at=14)
    assert relay(card, 15) == at(1.03, 12.01, within=0.02)
    assert any("the console has failed" in line for line in screen(card))
    assert not card.service


def test_only_what_the_settings_need_is_loaded(card):
    card.run(1)
    assert not [n for n in loaded(card) if n.startswith(("audio", "oscillator", "console.sess"))]
    ok(card, "set fire.page 600/900")
    assert "audio.finder" in loaded(card)
    assert "oscillator" not in loaded(card)
    assert len(card.chip.samplers.channels) == 4
    ok(card, "set fire.page none")
    card.run(1)
    assert not [name for name in loaded(card) if name.startswith("audio")]
    assert len(card.chip.samplers.channels) == 2


def test_stop_does_not_wait_for_code_that_is_slow_to_load(card, swap_module):
    for path, source in firmware_sources().items():
        if "/audio/" in path:
            slow = "import time; time.sleep_ms(100)\n" + source.read_text()
            swap_module(path.removeprefix("sirencard/").removesuffix(".py"), slow)
    card.hold("start", 1, 0.1)
    card.send(b"set fire.page 600/900\r", at=2)
    card.hold("stop", 3.5, 0.05)
    assert relay(card, 10) == at(1.03, 3.63, within=0.1)
    assert said(card, "fault") == said(card, "boot") == []


@pytest.mark.parametrize("hangs", [False, True])
def test_after_three_crashes_in_a_row_the_core_runs_alone_and_says_so(make_card, hangs):
    card = make_card(*EVERYTHING)
    for moment in (1, 7, 13):
        card.stall(moment, 1000) if hangs else card.crash(moment, ValueError("again"))
    page(card, 20)
    card.hold("stop", 25, 0.1)
    assert relay(card, 26) == at(22.5, 25.03)
    assert not [name for name in loaded(card) if name.startswith(("audio", "oscillator"))]
    assert blinks(card, leds.RED)[0] == leds.ALONE
    assert "runs its core alone" in ok(card, "status")
    assert "runs its core alone" in ok(card, "log")
    assert "runs its core alone" in refused(card, "listen")
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=630)  # it has tried its parts again
    card.run_until(635)
    assert said(card, "start")[-1] == "600/900"
    assert "fault: none" in ok(card, "status")
    card.crash(640, ValueError("once more"))
    card.run_until(645)
    assert "runs its core alone" in ok(card, "status")


def test_crashes_that_are_minutes_apart_turn_nothing_off(make_card):
    card = make_card(*EVERYTHING)
    for moment in (1, 70, 140):
        card.crash(moment, ValueError("again"))
    card.run_until(145)
    assert len(said(card, "boot")) == 3
    assert "fault: none" in ok(card, "status")


@pytest.mark.parametrize("line", ["watch", "listen", "help settings", "get", "log all", "selftest"])
def test_a_pulled_usb_cable_holds_nothing_up(card, line):
    card.hold("start", 1, 0.1)
    card.send(line.encode() + b"\r", at=2)
    card.at(2.01, card.usb.suspend)
    for second in range(3, 9):
        card.hold("filter3", second, 0.4)
        card.play_audio(synth.dtmf("123"), at=second)
    card.hold("stop", 20, 0.1)
    assert relay(card, 21) == at(1.03, 20.03)
    card.at(21, card.usb.resume_reading)
    card.send(b"\x03", at=22)
    card.run_until(23)
    assert "boot: 1\n" in ok(card, "status")


@pytest.mark.parametrize(
    ("name", "value", "why"),
    [
        ("board_name", "Raspberry Pi Pico2 with RP2350", "this board is a Raspberry Pi Pico2"),
        ("board_name", "Raspberry Pi Pico W with RP2040", "this board is a Raspberry Pi Pico W"),
        ("clock_hz", 200_000_000, "the clock is 200 MHz"),
        ("clock_hz", 48_000_000, "the clock is 48 MHz"),
    ],
)
def test_on_the_wrong_board_nothing_is_touched_and_the_prompt_works(card, name, value, why):
    card.run(1)
    setattr(card.chip, name, value)
    card.power_off(1, 1)
    card.run_until(1.5)
    touched = []
    card.board.write = lambda *pin: touched.append(pin)
    card.send(b"6 * 7\r", at=300)
    card.run_until(301)
    assert sum("NOT running: " + why in line for line in screen(card)) == 1  # so no watchdog ran
    assert screen(card)[-1] == "42"
    assert (touched, card.chip.registers, card.chip.samplers.channels) == ([], {}, {})
