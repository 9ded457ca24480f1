"""Typing at a card that is in service."""

import random

import pytest

from sirencard.hardware.lines import LINES
from sirencard.settings.table import KEYS, ROW_OF
from sirensim import synth
from tests.stories import (
    abandon_a_selftest,
    at,
    chatter,
    ok,
    page,
    refused,
    relay,
    said,
    screen,
    started,
)


def typed(card, data, seconds=0.5):
    card.events.clear()
    card.send(data)
    card.run(seconds)
    return screen(card)


@pytest.mark.parametrize(
    "data",
    [
        b"get alert.total\r",
        b"get alert.total\n",
        b"get alert.total\r\n",
        b"get alert.total\n\r",
        b"  GET \t Alert.Total  \r",
        b"gex\x08t alert.totall\x7f\r",
        b"\x7f\x7fget\x1b[A\x1bOB\x1b[3~ alert.total\r",
        b"nonsense\x15get alert.total\r",
        b"\xef\xbb\xbfget\xc2\xa0alert.total\r",
    ],
)
def test_a_line_as_people_type_it(card, data):
    assert typed(card, data)[1:] == ["alert.total = 180", "ok"]


def test_keys_are_echoed_as_they_are_typed(make_card):
    output = bytearray()
    card = make_card(on_output=output.extend)
    typed(card, b"sx\x7ft")
    assert output == b"sx\b \bt"


def test_help_covers_every_command_and_setting(card):
    listed = {line.split()[0] for line in ok(card, "help").split("\n")}
    assert {"help", "status", "get", "set", "log", "start", "stop", "lockout", "dip"} <= listed
    assert all(ok(card, "help " + name).startswith(name) for name in listed)
    assert "It takes 0.1 to 900 s in steps of 0.1.\nFactory setting: 90" in ok(
        card, "help fire.total"
    )
    assert all(row.meaning in ok(card, "help " + key) for key, row in list(ROW_OF.items())[::9])
    assert "radio.frequency" in ok(card, "help settings")
    assert "the nearest is status" in refused(card, "help statis")


def test_get_shows_one_setting_a_group_or_all(card):
    assert ok(card, "get cancel.page") == "cancel.page = filter2/filter1"
    assert ok(card, "get growl").split("\n")[:2] == ["growl.page = none", "growl.total = 2"]
    assert [line.split(" = ")[0] for line in ok(card, "get").split("\n")] == list(KEYS)


@pytest.mark.parametrize(
    "line", ["set alert.total 5", "set alert.total=5", 'SET Alert.Total = "5 s"']
)
def test_a_set_is_stored_by_the_time_it_says_ok(make_card, line):
    def cut_at_ok(event):
        card.events.append(event)
        if event.get("text") == "ok":
            card.power_off(card.now, 1)

    card = make_card(on_event=cut_at_ok)
    card.send(line.encode() + b"\r")
    card.hold("start", 5, 0.1)
    assert relay(card, 12) == at(5.03, 10.03)
    assert said(card, "boot") == ["power came on"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sett alert.total 5", "the nearest is set"),
        ("set", "type it as: set KEY VALUE"),
        ("set alert.total", "alert.total needs a value"),
        ("set alert.total 901", "0.1 to 900 s"),
        ("set attack.page filter1/filter2", "one page has two meanings"),
        ("set alert.page dtmf 91é#", "not plain ASCII"),
        ("set alert.total " + "0" * 200 + "5", "at most 160 characters"),
        ("status please", "type it as: status"),
        ("log soon", "type it as: log"),
        ("start siren", "unknown function"),
        ("dip alert UD", "8 positions"),
        ("dip alert DDDDDDDD", "would never sound"),
        ("lockout 9 h", "8 hours"),
        ("yes", "nothing to confirm"),
        ("adopt alert", "no page has been heard"),
        ("calibrate 45", "set radio.frequency first"),
        ("clock noon", "ten digits"),
        ("commit", "type begin"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(card, line, cause):
    before = ok(card, "get")
    assert cause in refused(card, line)
    assert ok(card, "get") == before


@pytest.mark.parametrize(
    ("switches", "edges"),
    [
        ("UDUUDUDD", [0, 180]),
        ("up, down, up, down, down, up, down, up", [0, 165]),
        ("00010100 UUUD UUDU", [0, 8, 12, 20]),
        ("d d d d u d u u  d d u u  d u d u", [0, 3, 8, 11]),
    ],
)
def test_the_old_cards_switches_give_the_same_signal(card, switches, edges):
    ok(card, "dip attack " + switches)
    card.hold("button1", 1, 0.1)
    assert relay(card, 190) == at(*[1.03 + edge for edge in edges])


def test_dip_shows_the_switches_for_a_signal(card):
    assert ok(card, "dip attack").split()[2::3] == ["UDUUDUDD", "UUUD", "UUDU"]


def test_start_asks_first_and_stop_does_not(card):
    assert "SOUND THE SIREN" in ok(card, "start alert")
    assert relay(card, 5) == []
    ok(card, "yes")
    assert "state: alert, 180 s left\nrelay 1: closed" in ok(card, "status")
    ok(card, "stop now")
    assert relay(card, 6) == at(5.1, 5.4, within=0.1)


@pytest.mark.parametrize("between", ["no", "status", "nonsense", 31])
def test_only_a_prompt_yes_confirms(card, between):
    ok(card, "start alert")
    card.run(between) if between == 31 else card.command(between)
    refused(card, "yes")
    assert card.edges() == []


def test_a_pasted_transcript_does_not_sound_the_siren(card):
    assert "not pasted" in typed(card, b"start alert\r\nyes\r\n")[1]
    assert card.edges() == []


def test_stop_pressed_between_the_question_and_the_yes_wins(card):
    ok(card, "start alert")
    card.hold("stop", 1, 5)
    card.run_until(2)
    assert "stop is held" in refused(card, "yes")


def test_a_lockout_logs_pages_keeps_the_relay_open_and_ends_by_itself(card):
    card.hold("start", 1, 0.1)
    card.send(b"lockout 2\r", at=2)
    page(card, 10)
    card.hold("start", 20, 0.1)
    card.run_until(30)
    assert "locked out" in refused(card, "start alert")
    assert "lockout: 92 s left" in ok(card, "status")
    assert "ignored alert (page): filter1/filter2; the card is locked out" in ok(card, "log")
    page(card, 121)
    assert relay(card, 125) == at(1.03, 2.01, 123.5, within=0.02)


def test_a_lockout_outlasts_a_power_cut_but_not_its_own_end(card):
    ok(card, "lockout")
    card.power_off(card.now, 1)
    page(card, 10)
    assert relay(card, 20) == []
    ok(card, "lockout off")
    card.power_off(card.now, 1)
    page(card, 30)
    assert relay(card, 40) == at(32.5)


def test_counters_are_for_life(card):
    for i, line in enumerate(["start", "stop", "start", "button1"]):
        card.hold(line, 1 + i, 0.1)
    card.power_off(8, 1)
    card.run_until(12)
    ok(card, "factory")
    ok(card, "yes")
    assert ok(card, "counters").split("\n")[:3] == ["alert: 2", "attack: 1", "fire: 0"]


def test_factory_reset_asks_first(make_card):
    card = make_card("alert.total=5")
    ok(card, "factory")
    assert ok(card, "get alert.total") == "alert.total = 5"
    ok(card, "factory")
    ok(card, "y")
    ok(card, "restart")
    card.run(3)
    assert ok(card, "get alert.total") == "alert.total = 180"
    assert said(card, "boot") == ["restarted from the console"]


@pytest.mark.parametrize("bad", ["stage alert.total 0", "stag alert.total 5"])
def test_a_group_of_changes_is_all_or_nothing(card, bad):
    swap = ["begin", "stage alert.page filter2/filter1", "stage cancel.page filter1/filter2"]
    for line in swap:
        ok(card, line)
    refused(card, bad)
    refused(card, "commit")
    assert ok(card, "get alert.page") == "alert.page = filter1/filter2"
    for line in [*swap, "commit"]:
        ok(card, line)
    page(card, 5, 2, 1)
    assert relay(card, 10) == at(7.5)


def test_watch_shows_tones_with_their_lengths_while_pages_work(card):
    card.send(b"watch\r")
    page(card, 1, lengths=(0.9, 2.8))
    chatter(card, "filter4", 6, 0.5, on=0.03, off=0.05)
    card.hold("stop", 7, 0.2)
    card.send(b"\r", at=8)
    assert relay(card, 9) == at(3.4, 7.03)
    assert {
        "filter1 (1153.4 Hz) off after 0.90 s, 100% steady",
        "filter2 (1285.8 Hz) off after 2.80 s, 100% steady",
        "filter4 chatters",
        "stop closed",
        "ok",
    } <= set(screen(card))


def test_an_owner_adopts_the_page_that_listen_heard(card):
    sound = synth.tones([(707.3, 1), (928.1, 3)])
    card.send(b"listen\r")
    card.send(b"listen\r", at=0.5)  # again, which loads its code again
    card.play_audio(sound, at=1)
    card.send(b"adopt growl\r", at=8)
    card.play_audio(sound, at=10)
    assert relay(card, 16) == at(12.575, 14.575, within=0.075)


def take_selftest(card, dead_line=None):
    """Does as the card asks. Returns its last two lines."""
    card.send(b"selftest\r")
    seen = 0
    while not any(line == "ok" or line.startswith("error") for line in screen(card)):
        card.run(0.3)
        asked, seen = screen(card)[seen:], len(screen(card))
        question = asked[-1] if asked else ""
        if "LED lit" in question:
            colour = {"green": 1, "red": 2, "yellow": 4}[question.split()[2]]
            card.send(b"yes\r" if card.leds() == colour else b"no\r")
        elif question.startswith("Touch"):
            line = question.split()[1]
            card.send(b"no\r") if line == dead_line else card.hold(line, card.now, 0.4)
        elif "Type sound" in question:
            card.send(b"sound\r")
        elif question.startswith("Did it turn on"):
            card.run(2.5)
            card.send(b"yes\r")
    return screen(card)[-2:]


def test_the_selftest_goes_through_every_input_and_output(card):
    assert take_selftest(card) == [f"{len(LINES) + 5} passed, 0 failed, 0 skipped", "ok"]
    assert started(card) == ["test", "test"]
    for number in (1, 2):
        on, off = relay(card, card.now, number)
        assert off - on == pytest.approx(2, abs=0.01)


def test_the_selftest_names_a_dead_input(card):
    assert take_selftest(card, "cancel_b")[1] == "error: failed: cancel_b"


@pytest.mark.parametrize(("leaves_with", "back_at"), [(b"", 65), (b"\x03", 3), (b"q\r", 3)])
def test_a_selftest_that_is_left_returns_the_card_to_service(card, leaves_with, back_at):
    card.send(b"selftest\r")
    card.send(leaves_with, at=2)
    page(card, back_at)
    assert relay(card, back_at + 5) == at(back_at + 2.5)


def test_a_late_touch_after_the_selftest_gave_up_does_not_sound_the_siren(card):
    abandon_a_selftest(card)
    card.hold("start", 72, 0.5)
    card.hold("start", 380, 0.5)
    assert relay(card, 381) == at(380.03)


def test_ctrl_c_out_of_watch_does_not_silence_a_warning(card):
    card.send(b"watch\r")
    page(card, 1)
    card.send(b"\x03", at=6)
    assert relay(card, 8) == at(3.5)
    assert screen(card)[-1] == "error: interrupted"


def test_stop_is_heard_while_listen_waits_for_its_moment(make_card):
    card = make_card("alert.on=0.4", "alert.off=0.4")
    card.hold("start", 1, 0.1)
    card.send(b"listen\r", at=3)
    card.send(b"stop\r", at=5)
    assert relay(card, 10)[-1] < 5.1


@pytest.mark.parametrize("stop", [b"stop\r", b"status\r\n Cancel \r\n"])
def test_stop_does_not_wait_behind_a_slow_command(card, stop):
    card.hold("start", 3, 0.1)
    card.send(b"prove\r", at=4)  # which waits 8 s for the signal to end
    card.send(stop, at=5)
    assert relay(card, 15) == at(3.03, 5.015, within=0.015)


def test_a_line_that_only_ends_in_stop_stops_nothing(card):
    card.hold("start", 1, 0.1)
    card.send(b"help" + b" " * 44 + b"stop\r", at=2)  # the card reads 48 bytes at a time
    card.send(b"prove\rhelp stop\rstop", at=3)
    assert relay(card, 15) == at(1.03)


def test_a_selftest_that_fails_as_it_begins_leaves_the_card_in_service(card):
    card.run(1)
    log = card.service.log
    add = log.add

    def no_memory(event, *more):
        if event == "selftest":
            raise MemoryError
        add(event, *more)

    log.add = no_memory
    assert "out of memory" in refused(card, "selftest")
    page(card, 5)
    assert relay(card, 10) == at(7.5)


def test_in_a_decoder_slot_a_lockout_promises_no_silence(make_card):
    assert "stock timer, which can still sound" in ok(make_card("slot=decoder"), "lockout")


def junk():
    return random.Random(1).randbytes(200_000)


@pytest.mark.parametrize(
    "flood",
    [
        junk(),
        b"x" * 200_000,
        b"help\r\nget\r\nlog all\r\n" * 500,
        b"".join(b"set fire.total %d\r\n" % (1 + i % 90) for i in range(2000)),
    ],
    ids=["junk", "endless line", "long replies", "pasted settings"],
)
@pytest.mark.parametrize("reading", [True, False])
def test_no_flood_delays_the_relay_or_loses_a_page(make_card, flood, reading):
    card = make_card("alert.on=1", "alert.off=1", "alert.total=4")
    if not reading:
        card.usb.stop_reading()
    card.send(flood, at=2)
    page(card, 1)
    assert relay(card, 8) == at(3.5, 4.5, 5.5, 6.5)
    assert card.service


def test_stop_is_heard_by_a_terminal_that_no_longer_reads(card):
    card.hold("start", 0.5, 0.1)
    card.usb.stop_reading()
    card.send(b"help\rstop\r", at=1)
    _, opened = relay(card, 5)
    assert opened < 3.2
    card.usb.resume_reading()
    assert "state: idle" in ok(card, "status")
