"""With pages in the audio, the watching parts make room for the console, and forget nothing."""

import pytest

from sirensim import synth
from tests.stories import at, ok, refused, relay, said, started


@pytest.fixture
def card(make_card):
    return make_card("fire.page=dtmf 911", "monitor=yes", "report.call=n0call", "report.slot=0")


def parked(card):
    return [guard.source for guard in card.service.guards if guard.part and guard.part.parked]


def test_faults_are_kept_and_told_once(card):
    card.fail("door", 1, 1000)
    card.fail("output_dead", 0, 10)
    card.hold("start", 2, 0.1)
    card.hold("stop", 3, 0.1)
    card.run_until(40)
    faults, sent = card.service.faults(), said(card, "sent")
    ok(card, "set alert.total 60")
    assert (parked(card), card.service.faults()) == (["sensing", "monitor", "reports"], faults)
    card.run(60)
    assert (parked(card), card.service.faults(), len(faults)) == ([], faults, 2)
    assert (len(said(card, "fault")), said(card, "sent")) == (2, sent)


def test_a_card_with_no_audio_pages_parks_nothing(make_card):
    card = make_card("monitor=yes")
    ok(card, "set alert.total 60")
    assert parked(card) == []


def test_a_command_that_needs_a_parked_part_gets_it_back(card):
    for line, reply in (("status", "door shut"), ("prove", "passed"), ("clock 1790000000", "")):
        ok(card, "get slot")
        assert reply in ok(card, line)
    card.power_off(card.now + 1, 1)
    card.run(60)
    assert (ok(card, "clock")[:10], said(card, "fault")) == ("2026-09-21", [])


def test_a_monitor_that_is_set_up_meanwhile_starts_afterwards(make_card):
    card = make_card("fire.page=dtmf 911")
    ok(card, "set monitor yes")
    card.run(10)
    assert card.monitor.closed


def test_in_listen_the_12_v_and_false_contacts_are_still_minded(card):
    card.send(b"listen\r", at=1)
    card.fail("false_start", 3, 1)
    card.hold("start", 5, 0.1)
    card.fail("supply_off", 6, 0.2)
    card.fail("supply_off", 8, 2)
    card.hold("start", 12, 0.1)
    assert relay(card, 13) == at(5.03, 8.35, 12.03, within=0.1)
    assert said(card, "cancel") == ["the 12 V is off"]


def test_listen_left_running_is_not_taken_for_all_is_well(make_card):
    card = make_card("monitor=yes")
    card.send(b"listen\r", at=5)
    card.run_until(15)
    assert not card.monitor.closed
    card.service.guard("sensing").part.step(900_000)
    assert "has not checked itself" in card.service.faults()[0]
    card.send(b"\r")
    card.run(20)
    assert (card.service.faults(), card.monitor.closed) == ([], True)


def test_a_200_ms_dip_as_parked_parts_come_back_ends_no_signal(card):
    card.hold("start", 1, 0.1)
    card.run_until(3)
    ok(card, "get slot")
    card.fail("supply_off", card.now + 0.93, 0.2)
    assert relay(card, card.now + 0.93) == at(1.03)
    assert parked(card)
    assert (relay(card, 8), parked(card)) == (at(1.03), [])


def test_a_status_that_finds_no_memory_does_not_turn_the_audio_off(card, swap_module, monkeypatch):
    card.run(3)
    ok(card, "get slot")
    swap_module("console.status", "raise MemoryError")
    audio = card.service.guard("audio").part
    assert "out of memory" in refused(card, "status")
    assert card.service.guard("audio").part is audio
    monkeypatch.undo()
    card.play_audio(synth.dtmf("911", 0.1, 0.1), at=card.now + 0.5)
    card.run(120)
    assert (started(card), "fault: none" in ok(card, "status")) == (["fire"], True)


def test_a_console_that_fails_does_not_keep_the_audio_off(make_card, swap_module):
    card = make_card("fire.page=dtmf 911")
    card.run(3)
    audio = card.service.guard("audio")

    def close_once():
        del audio.close
        swap_module("console.help", "raise ValueError")
        audio.close()

    swap_module("console.help", "raise MemoryError")
    audio.close = close_once
    assert "the console has failed" in refused(card, "help")
    card.play_audio(synth.dtmf("911", 0.1, 0.1), at=7)
    card.run_until(10)
    assert (started(card), parked(card)) == (["fire"], [])
    card.run(60)
    assert card.service.faults() == []


@pytest.mark.parametrize(
    ("module", "line"),
    [("audio.tone_pages", "set fire.page none"), ("settings.dividers", "set radio.frequency none")],
)
def test_a_full_card_can_be_told_to_do_less(make_card, swap_module, module, line):
    card = make_card("fire.page=600/900", "radio.frequency=147.35")
    card.run(3)
    swap_module(module, "raise MemoryError")
    ok(card, line)
    assert "fault: none" in ok(card, "status")


def test_with_no_memory_even_to_make_room_a_command_is_refused(card, swap_module):
    card.run(3)
    swap_module("console.memory", "raise MemoryError")
    assert "not enough memory just now" in refused(card, "set fire.total 7")
    assert "fault: none" in ok(card, "status")
