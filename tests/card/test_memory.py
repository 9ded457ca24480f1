"""A card that is short of memory. The simulator has no heap, so each shortage is planted."""

import pytest

from sirensim import synth
from tests.stories import at, ok, page, refused, relay, said, screen


@pytest.mark.parametrize(
    "place",
    [("audio.sampler", "AudioSampler", "__init__"), ("audio.finder", "Finder", "__init__")],
    ids=lambda place: place[1],
)
def test_a_set_that_does_not_fit_is_refused_and_the_old_settings_stay(make_card, plant, place):
    plant(*place).append(MemoryError())
    card = make_card("alert.total=20")
    card.hold("start", 1, 0.1)
    card.run_until(2)
    assert "not enough memory" in refused(card, "set alert.page 600/900")
    page(card, 30)
    assert relay(card, 35) == at(1.03, 21.03, 32.5)
    assert "fault: none" in ok(card, "status")
    card.power_off(card.now, 1)
    card.run(3)
    assert ok(card, "get alert.page") == "alert.page = filter1/filter2"


def test_a_card_too_full_for_a_command_turns_the_audio_off_for_it_and_says_so(make_card, plant):
    errors = plant("settings.kinds", "Number", "parse")
    card = make_card("fire.page=600/900")
    errors.append(MemoryError())
    card.hold("start", 1, 0.1)
    card.run_until(2)
    assert "try again when the card is quiet" in refused(card, "set fire.total 7")
    ok(card, "stop")
    close = card.service.guard("audio").close
    shown = []
    card.service.guard("audio").close = lambda: (
        errors.clear(),
        close(),
        shown.extend(card.service.faults()),
    )
    assert "it hears no audio for a few seconds" in ok(card, "set fire.total 7")
    assert "the audio is off, to make room for a command" in shown
    assert not card.service.faults()
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=10)
    assert relay(card, 25)[2:] == at(12.6, 19.6, within=0.1)
    assert "to make room for a command" in said(card, "fault")[0]
    assert "fault: none" in ok(card, "status")


def test_listen_works_right_after_a_command_that_turned_the_audio_off(make_card):
    card = make_card("fire.page=600/900")
    card.at(1, lambda: card._interpreter.module("sirencard.console.memory").deafen(card.service))
    card.send(b"listen\r", at=1)
    card.play_audio(synth.dtmf("123"), at=2)
    card.run_until(6)
    assert any("dtmf" in line for line in screen(card))


def test_stored_settings_that_do_not_fit_leave_the_contacts_working(make_card, plant):
    plant("audio.sampler", "AudioSampler", "__init__").append(MemoryError())
    card = make_card("fire.page=600/900")
    card.hold("start", 2, 0.1)
    assert relay(card, 3) == at(2.03)
    assert "fault: the audio has failed (out of memory)" in ok(card, "status")


@pytest.mark.parametrize(("free", "deaf"), [(30_000, True), (50_000, False)])
def test_a_full_card_turns_the_audio_off_for_a_change_but_not_for_a_question(make_card, free, deaf):
    card = make_card("fire.page=600/900")
    card.run(1)
    card._interpreter.module("sirencard.hardware.heap").free = lambda: free
    assert ok(card, "get fire.total") + ok(card, "help stop") and not said(card, "fault")
    assert ("it hears no audio" in ok(card, "set fire.total 7")) == deaf
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=10)
    assert relay(card, 25) == at(12.6, 19.6, within=0.1)


def test_a_full_card_keeps_hearing_its_cancel_page_through_a_change_in_a_signal(make_card):
    card = make_card("cancel.page=600/900")
    card.hold("start", 1, 0.1)
    card.run_until(2)
    card._interpreter.module("sirencard.hardware.heap").free = lambda: 30_000
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=2.1)
    assert "no audio" not in ok(card, "set fire.total 7")
    assert relay(card, 10) == at(1.03, 4.7, within=0.1)


def test_a_full_card_hears_its_cancel_page_through_a_second_change_that_fails(make_card, plant):
    errors = plant("core.card", "Card", "adopt")
    card = make_card("cancel.page=600/900")
    card.run(1)
    card._interpreter.module("sirencard.hardware.heap").free = lambda: 30_000
    assert "it hears no audio" in ok(card, "set fire.total 7")
    errors.append(OSError(5))
    now = card.now
    card.hold("start", now + 0.05, 0.1)
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=now + 0.2)
    for number, key in enumerate(b"set fire.total 8\r"):
        card.send(bytes([key]), at=now + number / 10)
    assert relay(card, now + 10) == at(now + 0.08, now + 2.8, within=0.1)
    assert "error: nothing was changed: flash error 5" in screen(card)


def test_a_console_that_fails_leaves_garbage_to_the_main_loop_again(make_card, plant):
    errors = plant("console.terminal", "Terminal", "receive")
    card = make_card("fire.page=600/900")
    card.run(1)
    thresholds = []
    card._interpreter.module("sirencard.hardware.heap").collect_early = thresholds.append
    card.service.cramped = True
    ok(card, "status")
    assert thresholds[-1] > 0
    errors.append(MemoryError())
    card.run(0.2)
    errors.clear()
    card.run(5)
    assert thresholds[-1] == -1


def test_the_large_buffers_outlast_a_restart_of_the_audio_and_go_with_their_pages(make_card, plant):
    errors = plant("audio.meter", "Meter", "hear")
    card = make_card("fire.page=600/900", "aux1.page=same TOR 031019")

    def in_use():
        audio = card.service.guard("audio").part
        decoders = audio.pager.bank.decoders
        used = (
            audio.ring.samples,
            decoders["tones"].spectrum.frames,
            decoders["same"]._modem._tallies,
        )
        return [id(buffer) for buffer in used]

    card.run(1)
    kept = list(card.service.buffers.values())
    errors.append(ValueError())
    card.run(0.5)
    assert not card.service.guard("audio").part
    errors.clear()
    card.run(2)
    assert in_use() == [id(buffer) for buffer in kept]
    ok(card, "set aux1.page none")
    assert list(card.service.buffers) == ["audio.sampler", "audio.spectrum"]
    ok(card, "set fire.page none")
    assert not card.service.buffers


@pytest.mark.parametrize("module", ["console.operate", "console.dispatch"])
def test_stop_stops_the_siren_even_if_the_commands_will_not_load(card, swap_module, module):
    swap_module(module, "raise MemoryError")
    card.hold("start", 1, 0.1)
    card.send(b"stop\r", at=2)
    assert relay(card, 3) == at(1.03, 2, within=0.05)


def test_a_console_that_keeps_failing_heeds_a_slow_stop_and_no_other_word(card, swap_module):
    swap_module("console.dispatch", "raise MemoryError")
    card.hold("start", 1, 0.1)
    card.send(b"status\r", at=2)
    for number, key in enumerate(b"help stop\rnonstop\rStop\r"):
        card.send(bytes([key]), at=40 + number / 4)
    card.hold("start", 50, 0.1)
    card.send(b"\r", at=52)
    assert relay(card, 55) == at(1.03, 45.5, 50.03, within=0.05)


@pytest.mark.parametrize("line", [b"cancel\r", b" stop \r\n", b"\tSTOP\n"])
def test_a_console_that_keeps_failing_takes_stop_as_a_sound_one_does(card, swap_module, line):
    swap_module("console.dispatch", "raise MemoryError")
    card.hold("start", 1, 0.1)
    card.send(b"status\r", at=2)
    card.send(line, at=40)
    assert relay(card, 41) == at(1.03, 40, within=0.05)


@pytest.mark.parametrize("spaces", [1, 2, 12, 40])
def test_a_console_that_keeps_failing_takes_no_longer_line_for_a_word(card, swap_module, spaces):
    swap_module("console.dispatch", "raise MemoryError")
    card.hold("start", 1, 0.1)
    card.send(b"status\r", at=2)
    gap = b" " * spaces
    lines = b"restart" + gap + b"x\rcancel" + gap + b"x\rx" + gap + b"stop\r"
    for number, key in enumerate(lines):
        card.send(bytes([key]), at=40 + number / 10)
    assert relay(card, 58) == at(1.03)


def test_a_stop_that_no_console_answers_does_not_cancel_a_later_page(make_card, swap_module):
    swap_module("console.dispatch", "raise MemoryError")
    card = make_card("fire.page=600/900", "fire.total=7")
    card.hold("start", 1, 0.1)
    card.send(b"stop\r", at=2)
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=3)
    assert relay(card, 15) == at(1.03, 2, 5.6, 12.6, within=0.1)
    assert any("error: the console has failed" in line for line in screen(card))


def test_a_second_stop_that_no_console_answers_ends_a_second_signal(card, swap_module):
    swap_module("console.dispatch", "raise MemoryError")
    for start in (1, 3):
        card.hold("start", start, 0.1)
        card.send(b"stop\r", at=start + 1)
    assert relay(card, 15) == at(1.03, 2, 3.03, 4, within=0.05)


def test_restart_is_a_way_out_when_no_command_will_load(card, swap_module):
    swap_module("console.dispatch", "raise MemoryError")
    card.send(b"status\r", at=1)
    for number, key in enumerate(b"help restart\rrestart\r"):
        card.send(bytes([key]), at=40 + number / 4)
    card.run_until(44.9)
    assert "restarted from the console" not in said(card, "boot")
    card.run_until(47)
    assert "restarted from the console" in said(card, "boot")


def test_a_full_card_hears_again_at_once_after_a_mistyped_change(make_card):
    card = make_card("fire.page=600/900")
    card.run(1)
    card._interpreter.module("sirencard.hardware.heap").free = lambda: 30_000
    refused(card, "set fire.totl 7")
    for number in range(20):
        card.send(b"x", at=card.now + number / 2)
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=3)
    assert relay(card, 8) == at(5.6, within=0.1)


def test_a_refused_page_gives_its_buffer_back(make_card, swap_module):
    swap_module("audio.same", "raise MemoryError")
    card = make_card("fire.page=600/900")
    assert "not enough memory" in refused(card, "set aux1.page same TOR 031019")
    assert list(card.service.buffers) == ["audio.sampler", "audio.spectrum"]


def test_a_listen_that_outlives_its_audio_spoils_nothing_of_the_next(make_card, plant):
    errors = plant("audio.meter", "Meter", "hear")
    card = make_card("fire.page=600/900")
    card.run(1)
    closed = card.service.guard("audio").part.pager.bank
    errors.append(ValueError())
    card.run(0.5)
    errors.clear()
    card.play_audio(synth.tone(1500, 4), at=2)
    card.run_until(4)
    closed.listen(True)
    card.play_audio(synth.tones([(600, 1), (900, 3)]), at=10)
    assert relay(card, 15) == at(12.6, within=0.1)
