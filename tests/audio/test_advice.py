"""Whatever `listen` advises starts the card on that same sound."""

import random
import re

import numpy as np
import pytest

from sirenctl.commands.page import wav_bytes
from sirensim import synth
from tests.audio.air import heard, joined, over, play, voice
from tests.stories import SENT, at, ok, refused, relay, said, screen, started

ODD = [(0.5, 0.5), (1.5, 3), (2, 2), (1, 0.5), (1, 1.5), (0.7, 2.85), (5, 1), (3, 3), (1.4, 3)]


def pair(first, second, seconds=(1, 3), gap=0.0):
    return joined(synth.tone(first, seconds[0]), gap, synth.tone(second, seconds[1]))


@pytest.fixture
def listen(sirenctl, tmp_path):
    """Gives each report that has a number, having tried its advice on the simulated card."""

    def run(*sounds, tail=1.0):
        wav = tmp_path / "heard.wav"
        wav.write_bytes(wav_bytes(joined(0.5, *sounds, tail)))
        run.wav = wav
        found = [r for r in sirenctl("listen", wav, "--json").events if r.get("number")]
        for report in found:
            assert "format=loose" not in report["settings"]
            assert report["settings"] or report["notes"]
            if report["settings"]:
                options = [f"--set={text}" for text in [*report["settings"], "alert.total=0.1"]]
                starts = [t for t, on in sirenctl("sim", wav, "--json", *options).edges if on]
                end = report["t"] + sum(report.get("seconds", [3])) + 2
                assert any(report["t"] < t < end for t in starts), report
        return found

    return run


def stack(rng):
    """Pages of one timing, as (tones, sound), with gaps, pauses and shared tones at random."""
    lengths = rng.choice([sent[:2] for sent in SENT.values()] + ODD)
    gap, pause = rng.choice((0, 0, 0, 0.2, 0.5)), rng.choice((0, 0, 0.3, 0.7, 2))
    tones = [round(300 * 1.06**i * rng.uniform(1, 1.02), 1) for i in rng.sample(range(39), 6)]
    pages = [tones[i : i + 2] for i in range(0, 2 * rng.randint(1, 3), 2)]
    if len(pages) > 1 and rng.random() < 0.3:
        pages[-1][0] = pages[-2][1]
    return pages, lengths, gap, pause


@pytest.mark.parametrize("seed", range(25))
def test_advice_works_whatever_the_format_gap_and_stack(listen, seed):
    pages, lengths, gap, pause = stack(random.Random(seed))
    found = listen(*(joined(pair(*hz, lengths, gap), pause) for hz in pages))
    assert found[0]["settings"]
    if len(pages) == 1 or pause > gap + 0.2 or (lengths == (1, 3) and not gap):
        assert [r["hz"] for r in found] == [pytest.approx(hz, abs=1.5) for hz in pages]


@pytest.mark.parametrize(
    ("sound", "settings"),
    [
        (synth.tone(1004, 3.15), ["alert.page=1004.0", "timing.long=2.7"]),
        (pair(1082, 701, gap=0.5), ["alert.page=1082.0/701.0", "timing.gap=0.6"]),
        (
            pair(1082, 701, (0.5, 0.5)),
            ["alert.page=1082.0/701.0", "timing.first_max=0.6", "timing.first_min=0.4",
             "timing.hold=0.4"],
        ),
        (
            pair(1082, 701, (1.5, 3)),
            ["alert.page=1082.0/701.0", "timing.first_max=1.65", "timing.first_min=1.35"],
        ),
        (pair(1082, 701, (2.7, 0.8)), ["alert.page=1082.0/701.0", "format=motorola-battery"]),
        (pair(1000, 1016), ["alert.page=1000.0/1016.0", "audio.tolerance=0.5"]),
        (pair(1285.8, 1153.4), ["cancel.page=none", "alert.page=1285.8/1153.4"]),
        (pair(3000.4, 282), ["alert.page=3000.0/282.0"]),
    ],
)  # fmt: skip
def test_the_narrowest_settings_are_advised_and_can_be_typed_as_printed(
    listen, sirenctl, card, sound, settings
):
    assert listen(sound)[0]["settings"] == settings
    lines = [line.strip() for line in sirenctl("listen", listen.wav).out.splitlines()]
    typed = [line for line in lines if line.startswith("set ")]
    assert typed == ["set " + text.replace("=", " ") for text in settings]
    for line in typed:
        ok(card, line)


@pytest.mark.parametrize(
    "sound", [synth.dtmf("461####333", 0.04, 0.02), joined(*[synth.dtmf("91145"), 1.0] * 2)]
)
def test_advice_for_keys_works_too(listen, sound):
    assert {(r["number"], r["settings"][0][:15]) for r in listen(sound)} == {(1, "alert.page=dtmf")}


def test_ges_tones_with_motorolas_timing_stacked(listen):
    found = listen(pair(1500, 532.5), pair(532.5, 697.5))
    assert (found[1]["code"], found[1]["settings"]) == ("ge 679", ["alert.page=532.5/697.5"])


def test_ges_own_timing_with_a_tone_that_runs_on(listen):
    found = listen(pair(1500, 532.5, (1, 1.5)), pair(532.5, 697.5, (1, 1.5)))
    assert [text.split("=")[0] for text in found[1]["settings"]] == [
        "alert.page", "timing.run_on_min", "timing.run_on_max",
    ]  # fmt: skip


def test_a_page_whose_two_tones_both_run_on_cannot_be_answered(listen):
    found = listen(pair(1500, 600), pair(600, 900), pair(900, 1200))
    assert [bool(report["settings"]) for report in found] == [True, False, True]
    assert "ask dispatch for a pause" in found[1]["notes"][0]


def test_an_alert_tone_does_not_put_the_pairs_out_of_step(listen):
    found = listen(synth.tone(1004, 3), pair(600.9, 634.5), pair(1082, 701))
    assert [r["settings"] for r in found] == [["alert.page=qc2 212"], ["alert.page=1082.0/701.0"]]


@pytest.mark.parametrize("lengths", [(1, 3), (2.7, 0.8), (0.4, 0.8)])
def test_every_page_of_a_long_stack(lengths):
    pages = [[1500, 600.9], [600.9, 634.5]] + [[700 + 37 * i, 1600 + 53 * i] for i in range(13)]
    pages[7][0] = pages[6][1]
    found = heard(joined(0.5, *(pair(*hz, lengths) for hz in pages), 1), "page")
    assert [report["hz"] for report in found] == [pytest.approx(hz, abs=1) for hz in pages]


def test_each_page_of_a_stack_is_reported_with_its_own_ctcss():
    sound = joined(over(pair(600, 900), (186.2, 0.03)), 1.0, over(pair(700, 1100), (131.8, 0.03)))
    assert [report["ctcss"] for report in heard(sound, "page")] == [186.2, 131.8]


def test_tones_that_the_card_cannot_tell_apart(listen):
    (report,) = listen(pair(1000, 1014))
    assert (report["settings"], "within 1.5%" in report["notes"][0]) == ([], True)


def test_tones_from_a_digital_link_are_set_as_heard(listen):
    (report,) = listen(pair(656.25, 718.75))
    assert report["settings"] == ["alert.page={}/{}".format(*report["hz"])]
    assert "digital link" in report["notes"][0]


@pytest.mark.parametrize("sound", [pair(3062, 1000), pair(900, 278), synth.tone(3050, 8)])
def test_a_tone_that_is_out_of_range(listen, sound):
    (report,) = listen(sound)
    assert (report["settings"], "out of range" in report["notes"][0]) == ([], True)


@pytest.mark.parametrize("seconds", [0.5, 1.2])
def test_no_timing_is_drawn_from_a_tone_that_the_recording_ends_in(listen, seconds):
    (report,) = listen(pair(1082, 701, (1, seconds)), tail=0.0)
    assert (report["settings"], report["format"]) == ([], None)


@pytest.mark.parametrize(
    ("tones", "seconds"),
    [
        ((1160, 1060, 1270, 1400, 1530), 0.07),
        ((2400, 2600, 1060, 2200, 2000), 0.07),
        ((1124, 1197, 1981, 2110, 1640), 0.1),
        ((1275, 1747, 1124, 1446, 1860), 0.04),
    ],
)
def test_a_five_tone_call_is_named(tones, seconds):
    sound = joined(0.5, synth.tones([(hz, seconds) for hz in tones]), 1)
    (report,) = heard(sound, "unsupported", "page", "tone")
    assert ("five-tone" in report["what"], report["t"]) == (True, pytest.approx(0.5, abs=0.05))


def both(one, other, seconds, volts=0.3):
    return synth.tone(one, seconds) + synth.tone(other, seconds, volts)


@pytest.mark.parametrize(
    ("sound", "what"),
    [
        (joined(both(384.6, 1084, 1), 0.2, both(582.1, 716.7, 1)), "Quick Call I"),
        (joined(both(346.7, 524.8, 1.25), both(645.7, 977.2, 1.25)), "Quick Call I"),
        (joined(both(426.6, 881, 1, 0.2), 0.2, both(473.2, 794.3, 1, 0.4)), "Quick Call I"),
        (joined(both(426.6, 881, 1), 0.2, both(426.6, 582.1, 1)), "two tones at once"),
        (both(853, 960, 8), "two tones at once"),
        (both(675, 1240, 5), "two tones at once"),
    ],
)
def test_two_tones_at_once_are_named_as_not_supported(sirenctl, listen, sound, what):
    assert listen(sound) == []
    assert re.search(f"{what}.*not supported", sirenctl("listen", listen.wav).out)


def test_a_whistle_behind_a_page_does_not_make_it_quick_call_1(listen):
    (report,) = listen(over(pair(600, 900), (2175, 0.1)))
    assert report["settings"] == ["alert.page=600.0/900.0"]


def test_speech_sweeps_and_keys_are_no_page_and_no_call():
    sweeps = synth.glide(1100 + 450 * np.sin(np.arange(40_000) / 8000 * 2 * np.pi * 3))
    sound = joined(voice(30, np.random.default_rng(5)), sweeps, synth.dtmf("1234567"), 1)
    assert heard(sound, "unsupported", "page") == []


@pytest.mark.parametrize("name", ["pocsag-512.flac", "same-national-test.wav"])
def test_data_is_no_tone_page(sirenctl, recordings, name):
    reports = sirenctl("listen", recordings / name, "--json").events
    assert reports
    assert not [r for r in reports if r.get("number") and "hz" in r]


def listen_at_the_console(card, *sounds):
    sound = joined(*sounds)
    card.send(b"listen\r")
    card.run(1)
    card.play_audio(sound)
    card.run(len(sound) / 8000 + 0.5)
    card.send(b"\r")
    card.run(2)
    return screen(card)


def test_with_a_start_and_its_cancel_heard_adopt_asks_which(card):
    start, cancel = pair(600, 900), pair(900, 600)
    shown = listen_at_the_console(card, start, 1.0, cancel, 1.0, start)
    assert [line[-6:] for line in shown if " mV, " in line] == ["page 1", "page 2", "page 1"]
    assert "  set alert.page 900.0/600.0" in shown
    *listed, question = card.command("adopt alert")
    assert (listed, "which" in question) == (["page 1: 600/900", "page 2: 900/600"], True)
    assert "no page 3" in refused(card, "adopt alert 3")
    assert "adopt FUNCTION [NUMBER]" in refused(card, "adopt alert one")
    assert not said(card, "set")
    reply = ok(card, "adopt alert 1")
    assert "alert.page = 600/900" in reply and "alert.page was filter1/filter2" in reply
    ok(card, "adopt cancel 2")
    play(card, 1, start, 1.0, cancel)
    assert [on for _, on in card.edges()] == [True, False]


@pytest.mark.parametrize("seed", range(100, 108))
def test_an_adopted_page_starts_the_card_whatever_its_timing_was(make_card, seed):
    rng = random.Random(seed)
    pages, lengths, gap, _ = stack(rng)
    before = rng.choice(["format=loose", "format=plectron-slow", "timing.hold=4", "timing.gap=0"])
    card, sound = make_card(before), pair(*pages[0], lengths, gap)
    listen_at_the_console(card, sound)
    ok(card, "adopt alert")
    play(card, 1, sound)
    assert (started(card), "loose" in ok(card, "get format")) == (["alert"], False)


@pytest.mark.parametrize("other", ["filter1/filter2", "600/900"])
def test_adopt_will_not_put_another_page_at_risk(make_card, other):
    card = make_card(f"alert.page={other}")
    listen_at_the_console(card, pair(1082, 701, (2.7, 0.8)))
    *needs, error = card.command("adopt fire")
    assert f"could miss alert.page {other}" in error and not said(card, "set")
    assert needs[1:] == ["  set fire.page 1082.0/701.0", "  set format motorola-battery"]


def test_adopt_says_when_another_page_gets_more_room(make_card):
    card = make_card("alert.page=600/900", "ctcss=100")
    listen_at_the_console(card, pair(1082, 701, gap=0.5))
    reply = ok(card, "adopt fire")
    assert "also applies to alert.page 600/900" in reply and "timing.gap was 0.4" in reply
    assert "needs CTCSS 100" in reply


def test_stop_does_not_wait_for_advice(card):
    card.hold("start", 0.1, 0.1)
    card.send(b"listen\r", at=0.5)
    card.play_audio(joined(*(pair(500 + 30 * i, 2000, (0.4, 0.8)) for i in range(8))), at=2)
    card.send(b"\r", at=14)
    card.send(b"stop\r", at=14.02)
    assert relay(card, 15) == at(0.13, 14.02, within=0.05)


def test_the_card_remembers_the_last_twenty_pages(card):
    listen_at_the_console(card, *(pair(500 + 30 * i, 2000, (0.4, 0.8)) for i in range(22)))
    assert "the card has 3 to 22" in refused(card, "adopt alert 2")
    assert "alert.page = 1130/2000" in ok(card, "adopt alert 22")
