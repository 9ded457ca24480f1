"""Crashes, hangs, stalls, Ctrl-C and mpremote."""

import pytest

from sirencard.hardware import pins
from sirensim import synth
from sirensim.interlock_times import HOLD_MS
from tests.stories import at, ok, page, refused, relay, said


@pytest.fixture
def sounding(card):
    card.hold("start", 1, 0.1)
    return card


@pytest.mark.parametrize(
    "error", [MemoryError("heap"), OSError(5), KeyboardInterrupt(), SystemExit(), KeyError("x")]
)
def test_an_exception_opens_the_relay_is_logged_and_the_card_returns(sounding, error):
    sounding.crash(5, error)
    page(sounding, 7)
    assert relay(sounding, 12) == at(1.03, 5, 9.5)
    assert f"boot: crash: {type(error).__name__}" in ok(sounding, "log")


def test_a_card_that_keeps_crashing_pauses_for_repair_and_then_returns(card):
    for moment in (1, 4, 7, 10):
        card.crash(moment, ValueError("again"))
    card.run_until(30)
    assert not card.service
    card.crash(150, ValueError("much later"))
    page(card, 153)
    assert relay(card, 160) == at(155.5)


def test_a_card_that_cannot_start_leaves_no_dma_running_for_its_repair(card, swap_module):
    swap_module("core.second_look", "raise ValueError")
    card.power_off(1, 1)
    card.run_until(20)
    assert (card.service, len(said(card, "boot"))) == (None, 4)
    assert not card.chip.samplers.channels


def test_no_memory_for_listen_does_not_end_a_signal(sounding, swap_module):
    swap_module("audio.listener", "raise MemoryError")
    sounding.run_until(2)
    assert "not enough memory" in refused(sounding, "listen")
    assert relay(sounding, 5) == at(1.03)


@pytest.mark.parametrize("moment", [5, 5.02])  # the heartbeat is high at one, low at the other
def test_a_hang_opens_the_relay_in_hardware_and_the_watchdog_restarts_the_card(sounding, moment):
    sounding.stall(moment, 1000)
    page(sounding, 11)
    assert relay(sounding, 15) == at(1.03, moment + HOLD_MS / 1000, 13.5, within=0.04)
    assert "boot: watchdog: the main loop had stopped" in ok(sounding, "log")


def test_a_stall_that_outlasts_the_interlock_is_logged_and_the_total_still_holds(sounding):
    sounding.stall(5, HOLD_MS / 1000 + 0.3)
    assert relay(sounding, 190)[1::2] == at(5 + HOLD_MS / 1000, 181.03, within=0.03)
    assert "the main loop stalled" in said(sounding, "fault")[0]


def test_a_stall_that_outlasts_the_input_ring_ends_the_signal(sounding):
    sounding.stall(5, 2.5)
    assert len(relay(sounding, 15)) == 2
    assert "stalled for longer than the inputs are kept" in said(sounding, "boot")[0]


def test_a_dead_input_sampler_cannot_leave_the_siren_deaf_to_stop(sounding):
    sounding.at(5, lambda: setattr(sounding.chip.samplers, "pio_period_us", 0))
    assert relay(sounding, 10) == at(1.03, 5.26, within=0.03)
    assert "the input sampler has stopped" in said(sounding, "boot")[0]


@pytest.mark.parametrize("stall_at", [0.7 + 0.11 * step for step in range(22)])
def test_a_400_ms_stall_loses_no_page_no_stop_and_no_relay(make_card, stall_at):
    card = make_card("format=motorola-fast")
    page(card, 1, lengths=(0.4, 0.8))
    card.hold("stop", 2.7, 0.04)
    card.stall(stall_at, 0.4)
    closed, opened = relay(card, 5)
    for moment, due in ((closed, 2), (opened, 2.73)):
        stalled = stall_at <= due <= stall_at + 0.4
        assert moment == pytest.approx(stall_at + 0.4 if stalled else due, abs=0.01)


def test_a_start_and_a_stop_within_one_stall_never_close_the_relay(card):
    card.stall(1, 0.4)
    card.hold("start", 1.05, 0.05)
    card.hold("stop", 1.2, 0.05)
    assert relay(card, 3) == []


@pytest.mark.parametrize("stall_at", [0.9, 1.8, 3.3])
def test_a_400_ms_stall_loses_no_page_in_the_audio(make_card, stall_at):
    card = make_card("alert.page=600/900")
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=1)
    card.stall(stall_at, 0.4)
    assert relay(card, 6) == at(3.61, within=0.11)
    assert "fault: none" in ok(card, "status")


def test_a_page_that_was_heard_late_does_not_undo_a_later_stop(make_card):
    card = make_card("alert.page=600/900")
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=1)
    card.stall(3.45, 0.4)
    card.hold("stop", 3.72, 0.04)
    assert relay(card, 6) == []


def test_every_erase_taking_400_ms_loses_nothing(make_card):
    card = make_card("alert.total=100")
    card.flash.erase_us = 400_000
    for cycle in range(30):
        page(card, 1 + 10 * cycle)
        card.hold("stop", 7.3 + 10 * cycle, 0.05)
    moments = [moment + 10 * cycle for cycle in range(30) for moment in (3.5, 7.33)]
    assert relay(card, 305) == at(*moments)
    assert sum(card.flash.erases.values()) >= 10  # so the stalls did happen


@pytest.mark.parametrize("keys", [b"\x03", b"\x03\x03", b"\r\x03", b"\x03\r\n"])
def test_ctrl_c_stops_the_signal_and_the_card_stays_in_service(sounding, keys):
    sounding.send(keys, at=3)
    page(sounding, 3.5)
    assert relay(sounding, 8) == at(1.03, 3.01, 6, within=0.02)


def test_enter_ctrl_c_enter_by_hand_is_not_mpremote(card):
    for moment, key in ((1, b"\r"), (1.5, b"\x03"), (2, b"\rstatus\r")):
        card.send(key, at=moment)
    page(card, 3)
    assert relay(card, 8) == at(5.5)


def mpremote(card, moment):
    """The bytes with which it enters the raw REPL and soft-resets."""
    for delay, keys in ((0, b"\r\x03"), (0.005, b"\r\x01"), (0.2, b"\x04")):
        card.send(keys, at=moment + delay)


def test_mpremote_opens_the_relay_and_the_card_is_back_within_five_minutes(sounding):
    mpremote(sounding, 3)
    sounding.run_until(4)
    assert not sounding.chip.samplers.channels
    beats = set()
    while sounding.now < 235:
        sounding.run(0.77)
        beats.add(sounding.board.pins[pins.HEARTBEAT])
    assert beats == {False}
    assert said(sounding, "boot") == []  # no watchdog in the middle of a copy
    page(sounding, 300)
    assert relay(sounding, 305) == at(1.03, 3.01, 302.5, within=0.02)
    assert said(sounding, "boot") == ["back in service after mpremote"]


def test_each_use_of_mpremote_gets_its_own_four_minutes(card):
    mpremote(card, 1)
    mpremote(card, 200)
    card.run_until(430)
    assert said(card, "boot") == []
    card.run_until(500)
    assert card.service


@pytest.mark.parametrize(
    ("spoil", "fault"), [("bias", "dead"), ("level", "clipped"), ("stall", "overrun")]
)
def test_bad_audio_shows_in_status(make_card, spoil, fault):
    card = make_card("alert.page=600/900")
    if spoil == "bias":
        card.audio.bias = 0
    elif spoil == "level":
        card.play_audio(synth.tone(1000, 8, volts=3))
    else:
        card.at(1, lambda: card.chip.registers.update({0x4004C000: 1}))  # the ADC stops
    card.run_until(6)
    (line,) = [line for line in ok(card, "status").split("\n") if line.startswith("fault")]
    assert fault in line
