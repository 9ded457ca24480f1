"""`sirenctl listen` and `sirenctl page`, and real recordings."""

import numpy as np
import pytest

from sirensim import synth
from tests.audio.air import LISTENER, heard, joined, over, page, voice
from tests.stories import SENT, started

# Each page's start and tones, or its digits.
RECORDINGS = {
    "three-stacked-pages.wav": [(0.45, [600, 928]), (5.39, [600, 634]), (10.63, [634, 600])],
    "weak-second-tone.wav": [(1.06, [910, 2931.9])],
    "two-pages.wav": [(0.91, [2575, 2260]), (6.8, [1287, 1180.1])],
    "dropout-in-second-tone.wav": [(1.45, [435.4, 467.3])],
    "console-alert-tone.wav": [],
    "warble.wav": [],
    "beeps.wav": [],
    "dtmf-slow.wav": [(0.52, "12345")],
    "dtmf-keyed-by-hand.mp3": [(2.76, "123456789#0*1")],
}


def pages_in(reports):
    return [(r["t"], r.get("digits") or r["hz"]) for r in reports if r["event"] in ("page", "dtmf")]


def about(pages):
    return [
        (pytest.approx(t, abs=0.06), what if isinstance(what, str) else pytest.approx(what, abs=1))
        for t, what in pages
    ]


@pytest.mark.parametrize("name", RECORDINGS)
def test_listen_finds_what_is_in_a_real_recording_and_nothing_else(sirenctl, recordings, name):
    reports = sirenctl("listen", recordings / name, "--json").events
    assert pages_in(reports) == about(RECORDINGS[name])
    ctcss = {"three-stacked-pages.wav": [186.2], "weak-second-tone.wav": [114.8]}.get(name, [])
    assert [r["hz"] for r in reports if r["event"] == "ctcss"] == ctcss


@pytest.mark.parametrize("name", [name for name in RECORDINGS if "dtmf" not in name])
def test_the_card_answers_each_real_page_and_no_other(sirenctl, recordings, name):
    sent = {"{}/{}".format(*hz): t for t, hz in RECORDINGS[name]}
    for text in sent or ["806.7/1505.9 or 1505.9/806.7 or 1004"]:
        settings = ("--set", f"alert.page={text}", "--set", "alert.total=0.5")
        edges = sirenctl("sim", recordings / name, "--json", *settings).edges
        expected = [pytest.approx(sent[text] + 2.45, abs=0.2)] if sent else []
        assert [t for t, on in edges if on] == expected


def test_a_report_gives_tones_lengths_code_ctcss_and_level():
    sound = over(page(788.5, 746.8, (0.4, 0.1)), (131.8, 0.03))
    (report,) = heard(sound, "page")
    assert report == {
        "event": "page",
        "t": pytest.approx(0.5, abs=0.03),
        "hz": pytest.approx([788.5, 746.8], abs=0.2),
        "seconds": pytest.approx([1, 3], abs=0.04),
        "mv": pytest.approx([400, 100], rel=0.02),
        "ctcss": 131.8,
        "code": "qc2 265",
        "format": "motorola",
    }
    assert LISTENER.page_text(report) == "qc2 265"


def test_clean_tones_are_measured_within_a_hertz():
    rng = np.random.default_rng(1)
    pairs = [[hz, 3282 - hz] for hz in (282, *rng.uniform(282, 1500, 15))]
    found = heard(joined(*(page(*pair, seconds=(1, 1.6)) for pair in pairs)), "page")
    assert [report["hz"] for report in found] == [pytest.approx(pair, abs=1) for pair in pairs]


@pytest.mark.parametrize(
    ("steps", "pages"),
    [
        ([(600, 1), (900, 3), (700, 1), (1100, 3)], [(0, [600, 900]), (4, [700, 1100])]),
        ([(600, 1), (634, 3), (634, 1), (600, 3)], [(0, [600, 634]), (1, [634, 600])]),
        ([(600, 2.7), (900, 0.8), (700, 2.7), (1100, 0.8)], [(0, [600, 900]), (3.5, [700, 1100])]),
        ([(1004, 3), (600, 1), (900, 3)], [(3, [600, 900])]),
        ([(600, 1), (900, 3)] + [(800, 0.25), (1500, 0.25)] * 20, [(0, [600, 900])]),
        ([(800, 0.5), (1500, 0.5)] * 20, []),
        ([(800, 1), (1500, 1)] * 20, []),
    ],
)
def test_tones_with_no_gaps_are_paired_as_they_were_sent(steps, pages):
    assert pages_in(heard(synth.tones(steps), "page")) == about(pages)


def test_a_page_amid_speech_is_all_that_is_reported():
    speech = voice(20, np.random.default_rng(2))
    sound = joined(speech, synth.tones([(349, 1), (389, 3)]), speech)
    assert pages_in(heard(sound, "page", "dtmf")) == about([(20, [349, 389])])


def test_a_lone_tone_is_reported_but_is_no_page():
    (report,) = heard(joined(0.5, synth.tone(1004, 3), 1), "tone", "page")
    assert (report["event"], report["hz"], LISTENER.page_text(report)) == ("tone", [1004.0], None)


@pytest.mark.parametrize("text", ["qc2 265", "qc2 17", "ge 123", "1500.0/2000.0", "dtmf 911#"])
def test_a_test_page_is_heard_as_itself_and_starts_the_card(sirenctl, tmp_path, text):
    wav, ctcss = tmp_path / "page.wav", "--set=ctcss=186.2"
    assert sirenctl("page", text, "--output", wav, ctcss).status == 0
    said = sirenctl("listen", wav).out
    assert f"set alert.page {text}\n" in said and "186.2 Hz" in said
    assert sirenctl("sim", wav, "--json", ctcss, f"--set=alert.page={text}").edges


@pytest.mark.parametrize("format", [format for format in SENT if format not in ("ge", "loose")])
def test_listen_names_the_format_that_page_wrote(sirenctl, tmp_path, format):
    wav = tmp_path / "page.wav"
    sirenctl("page", "1500/2000", "--output", wav, f"--set=format={format}")
    assert sirenctl("listen", wav, "--json").events[0]["format"] == format


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("filter1/filter2", []),
        ("dtmf 9?1#", []),
        (
            "600/900",
            ["--set=timing.first_min=2", "--set=timing.first_max=3", "--set=timing.hold=4"],
        ),
    ],
)
def test_a_test_page_follows_the_owners_settings(sirenctl, tmp_path, text, settings):
    wav = tmp_path / "page.wav"
    sirenctl("page", *text.split(), "--output", wav, *settings)
    assert sirenctl("sim", wav, "--json", f"--set=alert.page={text}", *settings).edges


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("100/900", "page.wav", "282 to 3000"),
        ("none", "page.wav", "one page"),
        ("600/900 or dtmf 123", "page.wav", "one page"),
        ("filter3", "page.wav", "--set filter3=HZ"),
        ("600/900", "page.mp3", ".wav"),
        ("600/900", "missing/page.wav", "missing"),
    ],
)
def test_a_page_that_cannot_be_written_says_why(sirenctl, tmp_path, text, name, cause):
    result = sirenctl("page", text, "--output", tmp_path / name)
    assert (result.status, cause in result.err, list(tmp_path.iterdir())) == (2, True, [])


def test_an_owner_listens_at_the_console_and_adopts_the_page(card):
    card.send(b"listen\r")
    card.run(0.5)
    card.play_audio(page(788.5, 746.8))
    card.run(6)
    card.send(b"\r")
    card.run(0.5)
    assert card.command("adopt fire")[-1] == "ok"
    card.play_audio(page(788.5, 746.8))
    card.run(5)
    assert started(card) == ["fire"]
