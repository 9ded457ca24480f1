"""SAME, POCSAG and DCS as an owner sets them: typed, said back, tried out and adopted."""

import shutil

import pytest

from bench import rivals
from sirencard.settings import Settings
from sirencard.settings.same_words import event_name
from sirencard.settings.stored_rules import EVENTS
from sirensim import digital
from tests.audio.air import play
from tests.stories import ok, refused, said, screen, started

HEADER = "ZCZC-WXR-TOR-031019+0030-1201820-KOAX/NWS-"


@pytest.mark.parametrize(
    ("key", "typed", "stored"),
    [
        ("alert.page", "SAME tor, eww for 31019 and 031001", "same TOR EWW 031019 031001"),
        ("alert.page", "eas 031019 TO* to?", "same TO? 031019"),
        ("alert.page", "POCSAG 0001234[30001]", "pocsag 1234 [30001]"),
        ("alert.page", 'pocsag 99 "Siren  on"', "pocsag 99 SIREN ON"),
        ("alert.page", "pocsag 9 a/b #1 or same tor 031019", "pocsag 9 A/B #1 or same TOR 031019"),
        ("dcs", "23", "023"),
        ("dcs", "D023N", "023"),
        ("dcs", "d023i", "I023"),
        ("dcs", "DPL 754 inverted", "I754"),
        ("dcs", "off", "none"),
    ],
)
def test_it_is_stored_as_it_was_meant_and_outlasts_a_power_cut(card, key, typed, stored):
    ok(card, f"set {key} {typed}")
    card.power_off(card.now, 1)
    card.run(4)
    assert ok(card, "get " + key) == f"{key} = {stored}"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("alert.page same TOR", "needs a place"),
        ("alert.page same 031019", "needs an event"),
        ("alert.page same TRO 031019", "no known SAME event"),
        ("alert.page same TOR 1019", "six digits"),
        ("alert.page same TOR or SVR 031019", "with no or between"),
        ("alert.page same TOR " + " ".join(f"310{n}" for n in range(10, 28)), "120 characters"),
        ("alert.page pocsag 1234567", "an address alone"),
        ("alert.page pocsag 1234567 ???", "an address alone"),
        ("alert.page pocsag 2097152 1", "0 to 2097151"),
        ("alert.page pocsag 2007665 1", "its own use"),
        ("alert.page pocsag 9 this or", "write o?"),
        ('alert.page pocsag 9 say "go" now', "write ? for"),
        ("alert.page pocsag 9 a = b", "write ? for"),
        ("dcs 089", "from 0 to 7"),
        ("dcs 100.0", "set ctcss"),
    ],
)
def test_a_slip_is_refused_with_its_cause(card, typed, cause):
    assert cause in refused(card, "set " + typed)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("alert.page same TOR 031019", "fire.page same TO? 131019"),
        ("alert.page same TOR 031019", "cancel.page same TOR 031000"),
        ("alert.page pocsag 9 [300??]", "cancel.page pocsag 9 [30099]"),
        ("ctcss 100", "dcs 023"),
    ],
)
def test_two_that_overlap_are_refused(card, first, second):
    ok(card, "set " + first)
    assert first.split()[0] in refused(card, "set " + second)


@pytest.mark.parametrize(
    ("typed", "words", "warns"),
    [
        ("alert.page same TOR 231019", "the north of county 019 in Nebraska", False),
        ("test.page same RWT 031019", "RWT (weekly test)", False),
        ("alert.page same EAN 000000", "the whole nation", False),
        ("alert.page pocsag 9 [30001]", "unit 300 and function 01", False),
        ("alert.page same RWT 031019", "every weekly test will sound the siren", True),
        ("alert.page same TO? 031019", "TOA tornado watch, TOE 911 telephone outage, TOR", True),
        ("alert.page same ??W 031019", "TOR and SVR, do not end in W", True),
        ("alert.page same TOR 031000", "any one county in all of Nebraska", True),
        ("alert.page pocsag 9 [300??]", "quiet test or cancel will sound the siren", True),
        ("dcs 017", "none of the 104", True),
    ],
)
def test_the_reply_and_settings_check_say_what_it_means(
    card, sirenctl, tmp_path, typed, words, warns
):
    key, _, value = typed.partition(" ")
    (tmp_path / "a.toml").write_text(f'{key} = "{value}"')
    for reply in (ok(card, "set " + typed), sirenctl("settings", "check", tmp_path / "a.toml").out):
        assert words in reply
        assert ("warning: " in reply) == warns


def test_a_message_with_any_signs_comes_back_from_a_settings_file(sirenctl, tmp_path):
    message = "1 #2 IT'S [A], {B}; C=D: E/F ~!$%&()*+-.<>@^_`|"
    (tmp_path / "a.toml").write_text(f'alert.page = "pocsag 9 {message}"')
    assert message in sirenctl("settings", "check", tmp_path / "a.toml").out


def test_every_event_has_a_name():
    assert all(event_name(event) for event in EVENTS.split())


@pytest.mark.parametrize(
    ("page", "more"),
    [
        ("same TOR 031019", []),
        ("pocsag 1234567 [30001]", []),
        ("pocsag 1234567 Siren on", ["--baud", 2400]),
        ("qc2 265", ["--set", "dcs=I023"]),
    ],
)
def test_a_test_page_sounds_a_card_that_is_set_as_listen_advises(sirenctl, tmp_path, page, more):
    path = tmp_path / "page.wav"
    assert ("unlawful" in sirenctl("page", page, "-o", path, *more).err) == page.startswith("same")
    lines = sirenctl("listen", path).out.splitlines()
    advice = [line[6:] for line in lines if line.startswith("  set ")]
    assert advice[0].lower() == "alert.page " + page.lower()
    assert sirenctl("sim", path, *(w for line in advice for w in ("--set", line)), "--json").edges


@pytest.mark.parametrize("message", ["run or hide", "'quoted'", 'a = "b" # c; $d', "bell\x07s"])
def test_the_advice_for_any_message_answers_it_and_nothing_else(make_card, message):
    card, sound = make_card(), digital.pocsag(9, message, 1200)
    card.send(b"listen pocsag\r")
    play(card, 1, sound)
    card.send(b"\r")
    card.run(1)
    ok(card, "adopt fire")
    (page,) = card.service.settings["fire.page"]
    misspelt = message[:2] + "x" + message[3:]  # not at a quote, which is advised as ?
    for address, other in ((9, misspelt), (9, message + "x"), (10, message)):
        play(card, digital.pocsag(address, other, 1200))
    assert started(card) == []
    play(card, sound)
    assert (page.kind, started(card)) == ("pocsag", ["fire"])


def test_listen_at_the_console_shows_all_three_and_adopt_takes_one(card):
    card.send(b"listen\r")
    play(card, 1, digital.same(HEADER), 1, digital.pocsag(9, "911"), 1, digital.dcs("023", 2))
    card.send(b"\r")
    card.run(1)
    text = "\n".join(screen(card))
    for words in ("TOR (tornado warning) for 031019", "numeric '911'", "set dcs 023"):
        assert words in text
    assert "alert.page = same TOR 031019" in ok(card, "adopt alert 1")
    play(card, digital.same(HEADER))
    assert started(card) == ["alert"]


def test_with_little_memory_listen_takes_the_cards_own_format_and_says_so(make_card):
    card = make_card("alert.page=same TOR 031019")
    heap = card.service.guard("audio").part.pager.bank.hear.__globals__["heap"]
    heap.free = lambda: 30_000
    card.send(b"listen\r")
    play(card, 1, digital.same(HEADER))
    text = "\n".join(screen(card))
    assert "room for same only" in text
    assert "tornado warning" in text


@pytest.mark.parametrize(
    ("module", "setting"),
    [
        ("same_modem", "fire.page=same TOR 031019"),
        ("pocsag_modem", "fire.page=pocsag 9 1"),
        ("dcs_modem", "dcs=023"),
    ],
)
def test_a_decoder_is_loaded_only_when_it_is_needed(make_card, swap_module, module, setting):
    swap_module(f"audio.{module}", "raise ValueError('planted')")
    assert "planted" not in ok(make_card("alert.page=600/900"), "status")
    assert "planted" in ok(make_card("alert.page=600/900", setting), "status")


def test_with_no_memory_to_say_a_page_back_it_is_not_stored(card, swap_module):
    swap_module("settings.same_words", "raise MemoryError")
    assert "not enough memory" in card.command("set alert.page same TOR 031019")[-1]
    assert ok(card, "get alert.page") == "alert.page = filter1/filter2"
    assert said(card, "fault") == []


def test_other_decoders_read_our_signals():
    if not (shutil.which("multimon-ng") and shutil.which("atest")):
        pytest.skip("multimon-ng and Dire Wolf are not installed")
    sound = digital.same(HEADER)
    assert rivals.multimon_same(sound) == [HEADER]
    assert rivals.dire_wolf_same(sound) == [HEADER] * 3
    for baud in (512, 1200, 2400):
        for message in ("[30001]", "Siren on"):
            sound = digital.pocsag(1234567, message, baud)
            assert rivals.multimon_pocsag(sound, baud) == [(1234567, message)]


def test_settings_of_every_digital_kind_can_stand_together():
    pages = {"alert": "same TOR 031019", "test": "same RWT 031019", "fire": "same ??? 031021"}
    pages |= {"attack": "pocsag 9 [30002]", "cancel": "pocsag 9 [30099]", "aux1": "dtmf 911"}
    settings = Settings().changed([(f"{name}.page", page) for name, page in pages.items()])
    assert len(settings.pages()) == 6
