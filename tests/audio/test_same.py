"""A weather radio sends a warning, and the siren sounds once, for its own county alone."""

import random
from datetime import UTC, datetime

import numpy as np
import pytest

from sirencard.storage import answered
from sirencard.storage.sealed import seal
from sirensim import digital, synth
from sirensim.flash import Flash
from sirensim.loader import load
from tests.audio.air import closes, filtered, heard, joined, over, play
from tests.stories import ok, said, started

PAGE = "same TOR EWW 031019 231001"
OWN = ("alert.page=" + PAGE, "alert.total=1")


def header(event="TOR", places="031019", times="0030-1201820", sender="KOAX/NWS-"):
    return f"ZCZC-WXR-{event}-{places}+{times}-{sender}"


def warning(*fields, **named):
    return digital.same(header(*fields, **named))


def bursts(*texts):
    return joined(*(part for text in texts for part in (digital.same_burst(text), 1)))


def sounds(sound, page=PAGE):
    return closes(joined(0.3, sound, 1), page) is not None


def set_clock(card, *moment):
    ok(card, f"clock {int(datetime(*moment, tzinfo=UTC).timestamp())}")


@pytest.mark.parametrize(
    ("event", "places", "expected"),
    [
        ("TOR", "031019", True),
        ("EWW", "031021-020091-031019", True),
        ("TOR", "531019", True),  # a part of our county
        ("TOR", "031001", True),  # the county of our part
        ("TOR", "231001", True),
        ("TOR", "031000", True),
        ("TOR", "000000", True),
        ("TOR", "-".join(["020091"] * 30 + ["031019"]), True),
        ("TOR", "331001", False),
        ("TOR", "031018", False),  # one bit away
        ("TOR", "030019-020000", False),
        ("TOR", "0310190", False),
        ("TOA", "031019", False),
        ("RWT", "031019", False),
    ],
)
def test_events_and_places(event, places, expected):
    assert sounds(warning(event, places)) == expected


def test_a_wildcard_takes_any_event_but_a_test():
    assert sounds(warning("TOE"), "same TO? 031019")
    assert not sounds(warning("RWT"), "same ??? 031019")
    assert sounds(warning("RWT"), "same RWT 031019")


@pytest.mark.parametrize("sender", ["KOAX/NWS-", "WX-", "A-B C\x07  -", "", "KOAX/NWS"])
@pytest.mark.parametrize("after", ["silence", "squelch", "tone"])
def test_two_bursts_act_within_a_second_whatever_their_sender_and_whatever_follows(sender, after):
    sound = joined(0.3, digital.same(header(sender=sender), bursts=2))
    follows = {
        "silence": synth.silence(2),
        "squelch": synth.noise(2, 0.6, np.random.default_rng(1)),
        "tone": synth.tone(1050, 2),
    }
    assert 0 < closes(joined(sound, follows[after]), PAGE) - len(sound) / 8000 + 0.2 < 1


def test_one_burst_is_never_enough_and_the_log_says_so(make_card):
    card = make_card(*OWN)
    play(card, bursts(header()), 6, bursts(header()), 5)
    assert started(card) == []
    assert said(card, "ignored") == ["heard same TOR 031019; one burst is never enough"] * 2


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        (("031018", "031019", "031019"), True),
        (("031019", "031018", "031019"), True),
        (("031018", "031119", "033019"), True),  # each has a wrong bit of its own
        (("031019", "031018"), False),
        (("031018", "031019", "031018"), False),
    ],
)
def test_the_bursts_vote(places, expected):
    assert sounds(bursts(*(header(places=place) for place in places))) == expected


def test_a_lost_burst_or_one_that_fades_is_made_up_for():
    burst = digital.same_burst(header())
    assert sounds(joined(burst, 2 + len(burst) / 8000, burst))
    fades = [burst.copy() for _ in range(3)]
    for i, faded in enumerate(fades):
        faded[3000 + 1000 * i :][:400] = 0
    assert sounds(joined(fades[0], 1, fades[1], 1, fades[2]))


@pytest.mark.parametrize(
    "sound",
    [
        lambda: digital.same(header(), preamble=1),
        lambda: digital.same(header())[2600:],
        lambda: digital.same(bytes(code | 128 for code in header().encode())),
        lambda: digital.same(header(), 0.02) + 0.5,
        lambda: np.clip(digital.same(header(), 3), -1, 1),
        lambda: filtered(digital.same(header(), clock=1.015), 300, de_emphasis=True),
        lambda: over(digital.same(header(), 0.1, 0.985), (60, 0.2), (186.2, 0.05)),
        lambda: synth.in_noise(digital.same(header(), 0.1), 0.1, 3, np.random.default_rng(1)),
    ],
)
def test_what_a_real_receiver_does_to_it(sound):
    assert sounds(sound())


def test_the_next_county_does_not_sound_it_in_any_noise(make_card):
    card, rng = make_card(*OWN), np.random.default_rng(1)
    for snr_db in range(-6, 6):
        play(card, synth.in_noise(digital.same(header(places="031018"), 0.1), 0.1, snr_db, rng))
    assert started(card) == []


def test_two_headers_are_not_mixed_into_a_third():
    """Where two bursts of TOB differ from TOR they are blurred. A neighbour's TOR follows."""
    other, tornado = (digital.same_burst(header(event)) for event in ("TOB", "TOR"))
    first, second = (other + (tornado - other) * share for share in (0.53, 0.45))
    assert not sounds(joined(first, 1, second, 1, digital.same_burst(header(places="031018"))))


def test_a_warning_acts_once_even_if_relayed_or_after_a_power_cut(make_card):
    card = make_card(*OWN)
    play(card, warning())
    play(card, warning(places="031021-031019", sender="KFAB/AM -"))
    card.power_off(card.now, 1)
    card.run(4)
    play(card, warning())
    assert started(card) == ["alert"]
    assert (
        said(card, "ignored")
        == ["heard same TOR 031019; the card has already acted on that warning"] * 2
    )
    for new in (warning(times="0030-1201821"), warning("EWW"), warning(places="031001")):
        play(card, new)
    assert started(card) == ["alert"] * 4


def test_a_warning_that_was_stopped_stays_stopped_but_one_that_was_locked_out_may_sound(make_card):
    card = make_card(OWN[0])
    ok(card, "lockout 5")
    play(card, warning())
    ok(card, "lockout off")
    card.hold("stop", card.now + 4, 0.1)  # between the second burst and the third
    play(card, warning())
    play(card, warning())
    assert [on for _, on in card.edges()] == [True, False]


def test_a_stop_that_is_let_go_before_the_last_burst_does_not_lose_the_warning(make_card):
    card = make_card(*OWN)
    card.hold("stop", 0, 4)
    play(card, warning())
    assert started(card) == ["alert"]


def test_a_warning_is_forgotten_after_a_week_of_running_or_by_the_clock(make_card):
    card = make_card(*OWN)
    play(card, warning())
    for days, starts in ((6, 1), (2, 2)):
        card.service.log.uptime_s += days * 86_400
        card.run(2)
        card.power_off(card.now, 1)
        card.run(4)
        play(card, warning())
        assert len(started(card)) == starts
    for year in (2029, 2030):
        set_clock(card, year, 5, 1, 18, 25)
        play(card, warning(times="0030-1211820"))
    assert len(started(card)) == 4


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff" * 9000,
        seal("same", b"\xff\xfe"),
        seal("same", b"1 2\n-1 x y"),
        seal("same", b"9" * 400 + b" 0 TOR1201820"),
    ],
)
def test_a_damaged_memory_is_logged_and_stops_nothing(make_card, content):
    flash = Flash()
    flash.write_file(answered.PATH, content)
    card = make_card(*OWN, flash=flash)
    play(card, warning())
    play(card, warning())
    assert started(card) == ["alert"]
    assert "the list of SAME warnings acted on was lost" in said(card, "fault")[0]


def test_broken_flash_is_a_fault_and_the_siren_still_sounds_once(make_card):
    card = make_card(*OWN)
    card.run(1)
    card.flash.broken = True
    play(card, warning())
    play(card, warning())
    assert started(card) == ["alert"]
    assert "SAME warnings cannot be remembered" in ok(card, "status")


def test_a_flood_of_warnings_keeps_the_file_small_and_its_writes_few(tmp_path, monkeypatch):
    monkeypatch.setattr(answered, "PATH", str(tmp_path / "same.dat"))
    memory, writes = answered.Answered(0), 0
    for second in range(0, 3600, 5):
        memory.add(f"TOR{second:07}", [f"0310{n:02}" for n in range(40)], 0)
        if memory.advance(second):
            memory.save()
            writes += 1
    assert 100 < writes <= 112
    assert not answered.Answered(0).damage


@pytest.mark.parametrize(
    ("now", "times", "why"),
    [
        ((2027, 4, 30, 18, 49), "0030-1201820", ""),
        ((2027, 4, 30, 18, 6), "0030-1201820", ""),
        ((2027, 4, 30, 18, 51), "0030-1201820", "expired"),
        ((2027, 4, 30, 18, 3), "0030-1201820", "future"),
        ((2028, 4, 29, 23, 0), "0600-1201820", ""),  # a leap year
        ((2029, 1, 1, 0, 10), "0030-3662355", ""),
        ((2027, 12, 31, 23, 55), "0030-0010002", ""),
        ((2027, 8, 30, 18, 25), "0030-1201820", "expired"),
    ],
)
def test_with_a_clock_only_a_header_in_force_acts(make_card, now, times, why):
    card = make_card(*OWN)
    set_clock(card, *now)
    play(card, warning(times=times))
    assert started(card) == ([] if why else ["alert"])
    assert why in "".join(said(card, "ignored"))


def test_the_weekly_test_is_silent_and_shows_up_a_wrong_clock(make_card):
    card = make_card(*OWN, "test.page=same RWT 031019")
    set_clock(card, 2027, 4, 30, 13, 25)  # local time
    play(card, warning("RWT"))
    assert "disagreed with the card's clock" in ok(card, "status")
    set_clock(card, 2027, 4, 30, 18, 25)
    play(card, warning("RWT"))
    assert "disagreed" not in ok(card, "status")
    assert said(card, "test") == ["same RWT 031019"]
    assert card.edges() == []


def test_a_warning_needs_the_cards_ctcss(make_card):
    card = make_card(*OWN, "ctcss=100")
    play(card, warning())
    assert said(card, "ignored") == ["heard same TOR 031019; it needs CTCSS 100 Hz"] * 2
    play(card, over(warning(), (100, 0.05)))
    assert started(card) == ["alert"]


def test_listen_gives_a_header_once_and_its_attention_tone_is_no_page():
    tones = (synth.tone(1050, 9), synth.tone(853, 9, 0.2) + synth.tone(960, 9, 0.2))
    for attention in tones:
        sound = joined(1, warning(), 1, attention, 1, digital.same("NNNN"), 2)
        same, after = heard(sound, "same", "attention", "page", "tone", "dtmf", "unsupported")
        assert (same["header"], same["bursts"], after["event"]) == (header(), 3, "attention")
        assert same["t"] == pytest.approx(1, abs=0.1)


def test_any_characters_and_doubts_give_a_printable_header():
    rng, read = random.Random(1), load("sirencard.audio.same_header").Header
    for _ in range(2000):
        text = bytearray(header(places="-".join(["031019"] * rng.randrange(40)))[5:].encode())
        text, doubts = (text + rng.randbytes(248))[:248], bytearray(248)
        for _ in range(rng.randrange(9)):
            rng.choice((text, doubts))[rng.randrange(rng.choice((50, 248)))] = rng.randrange(128)
        found = read(bytearray(code & 127 for code in text), doubts)
        assert found.text().isprintable()
        assert len(found.text()) <= 252
        assert not found.timed() or isinstance(found.untimely(30_000_000), str)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("same-weekly-test.ogg", "same RWT 029037"),
        ("same-national-test.wav", "same NPT 031019"),
        ("same-31-places.wav", "same DMO 581947"),
    ],
)
def test_other_peoples_encoders(sirenctl, recordings, name, page):
    assert sirenctl("sim", recordings / name, "--set", "alert.page=" + page, "--json").edges
    assert not sirenctl("sim", recordings / name, "--set", OWN[0], "--json").edges
