"""sirenctl sim and demo, from files to the timeline."""

import wave
from pathlib import Path

import av
import numpy as np
import pytest
from matplotlib.image import imread

from sirensim import synth
from sirensim.filters import FilterCard, FilterModel
from tests.stories import at, times

EXAMPLES = Path(__file__).parents[2] / "examples"
PAGE = "1 filter1 1\n2 filter2 3\n"


def test_a_real_page_starts_the_siren_and_its_reverse_cancels(sirenctl, recordings):
    labels = ["--set", "filter1=600", "--set", "filter2=634"]
    result = sirenctl("sim", recordings / "three-stacked-pages.wav", *labels, "--json")
    assert times(result.edges) == at(7.9, 13.1, within=0.08)
    assert [event["event"] for event in result.events].count("ignored") == 1


@pytest.mark.parametrize(
    ("name", "first", "second", "closes"),
    [
        ("three-stacked-pages.wav", 600, 928, 2.65),
        ("weak-second-tone.wav", 910, 2931.9, 3.56),
        ("two-pages.wav", 2575, 2260, 3.41),
        ("two-pages.wav", 1287, 1180.1, 9.3),
        ("dropout-in-second-tone.wav", 435.4, 467.3, 3.95),
        ("console-alert-tone.wav", 1004, 1100, None),
        ("warble.wav", 806.7, 1505.9, None),
        ("warble.wav", 1505.9, 806.7, None),
        ("beeps.wav", 1010.5, 1100, None),
        ("dtmf-slow.wav", 1209, 1336, None),
        ("dtmf-keyed-by-hand.mp3", 697, 1209, None),
    ],
)
def test_real_recordings_through_the_filter_cards(
    sirenctl, recordings, name, first, second, closes
):
    changes = [f"filter1={first}", f"filter2={second}", "growl.page=filter1", "alert.total=20"]
    result = sirenctl("sim", recordings / name, "--json", *[f"--set={c}" for c in changes])
    assert times(result.edges)[:1] == (at(closes, within=0.08) if closes else [])


@pytest.mark.parametrize(
    ("name", "pages"),
    [
        ("lcr-2-card", {"alert": (1, 2), "cancel": (2, 1)}),
        ("lcr-3-card", {"alert": (1, 2), "cancel": (1, 3)}),
        ("lcr-4-card", {"alert": (1, 2), "cancel": (3, 4)}),
        ("sc", {"alert": (1, 2), "attack": (1, 3), "fire": (4, 5), "cancel": (1, 6)}),
    ],
)
def test_each_example_answers_its_pages_and_no_others(sirenctl, file, name, pages):
    def rows(t, pair):
        return f"{t} filter{pair[0]} 1\n{t + 1} filter{pair[1]} 3\n"

    pairs = [(a, b) for a in range(1, 7) for b in range(1, 7) if a != b]
    text = "".join(
        rows(16 * i + 1, pair) + rows(16 * i + 9, pages["cancel"]) for i, pair in enumerate(pairs)
    )
    result = sirenctl("sim", file(text), "--settings", EXAMPLES / f"{name}.toml", "--json")
    starts = {
        pairs[int(e["t"] // 16)]: e["function"] for e in result.events if e["event"] == "start"
    }
    assert starts == {pair: function for function, pair in pages.items() if function != "cancel"}
    assert [round(t % 16, 1) for t in times(result.edges)] == [3.5, 11.5] * len(starts)


def test_the_json_is_as_promised(sirenctl, file):
    assert sirenctl("sim", file(PAGE), "--json").events == [
        {
            "t": 3.5,
            "event": "start",
            "function": "alert",
            "source": "page",
            "detail": "filter1/filter2",
        },
        {"t": 3.5, "event": "relay", "relay": 1, "on": True},
        {
            "t": 183.5,
            "event": "end",
            "function": "alert",
            "source": "timer",
            "detail": "after 180 s",
        },
        {"t": 183.5, "event": "relay", "relay": 1, "on": False},
    ]


def test_a_scenario_with_typing_and_a_power_cut(sirenctl):
    result = sirenctl("sim", EXAMPLES / "evening.txt", "--json")
    assert times(result.edges) == at(3.5, 20.03, 35.03, 43.03, 47.03, 50)
    assert result.events[-1]["text"] == "ok"


@pytest.mark.parametrize(
    "content",
    [
        "# at what for\r\n\r\n20 stop 0.5 # by hand\r\n2 filter2 3\r\n1 filter1 1",
        "\ufeff1\tFILTER1\t1\n2.0 s\tFilter2\t3 s\n20s\tSTOP\t500 ms\t\t\n".encode(),
        "1 filter1 1\r2 filter2 3\r20 stop 0.5\r".encode("utf-16"),
        "1 filter1 1\n2 filter2 3\n20 stop 0.5\n".encode("utf-16-be"),
        "1 , filter1 , 1 , A\n2, filter2, 3\n20, stop, 0.5\n",
        "At,What,For\n1,filter1,1\n2,filter2,0.05 min\n,,\n0:00:20,stop,.5\n",
        'sep=;\n"1";"filter1";"1"\n2,0;filter2;3\n20;stop;0,5\n',
        "# caf\xe9\n1\xa0filter1\xa01\n2 filter2 3\n20 stop 5e-1\n".encode("cp1252"),
    ],
)
def test_scenarios_as_people_save_them(sirenctl, file, content):
    assert times(sirenctl("sim", file(content), "--json").edges) == at(3.5, 20.03)


@pytest.mark.parametrize(
    "content",
    [
        "alert.total = 20\nalert.page = 'filter1/filter2 or dtmf 911#'  # either\n",
        "[alert]\ntotal = 20.0\npage = [\n  'filter1/filter2',\n  'filter3',\n]\n",
        "alert = { total = 20, relay = 1 }\n",
        '"alert.total" = "20 s"\n',
        "\ufeff[Alert]\r\n\tTOTAL = 20 s   # short\r\n".encode(),
        "alert.total = \u201c20 s\u201d\r\n".encode("utf-16"),
        "Key\tValue\r\nalert.total\t20\t\r\n",
        "alert.total,20\n",
        "alert.total: 20\n",
        "alert.sw1 = 00010100\n",
        '"alert.total = ""20 s"""\n',
    ],
)
def test_settings_as_people_save_them(sirenctl, file, content):
    result = sirenctl("sim", file(PAGE), "--settings", file(content, "s.toml"), "--json")
    assert times(result.edges) == at(3.5, 23.5)


def test_set_wins_over_the_file(sirenctl, file):
    settings = file("alert.total = 20", "s.toml")
    result = sirenctl("sim", file(PAGE), "--settings", settings, "--set", "alert.total=5", "--json")
    assert times(result.edges) == at(3.5, 8.5)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.txt",
            "1 start 1\n2 fliter2 3",
            "line 2: unknown line or action 'fliter2'; the nearest is filter2",
        ),
        ("a.txt", "\n1 start", "line 2: start needs a length"),
        ("a.txt", "-1 start 1", "line 1: a time cannot be negative"),
        ("a.txt", "1 start 0", "longer than 0 s"),
        ("a.txt", "soon start 1", "'soon' is not a number"),
        ("a.txt", "1 start 1 2", "line 1"),
        ("a.txt", "1:30 start 1", "unclear"),
        ("a.txt", "9e99 start 1", "2 days at most"),
        ("a.txt", "#REF!,start,1", "spreadsheet's error"),
        ("a.txt", "what,at,for", "in the order"),
        ("a.txt", "start", "at what for"),
        ("a.txt", b"RIFF\0\0\0\0WAVE", "not plain text"),
        ("a.txt", "#" * 5_000_001, "larger than the limit"),
        ("a.wav", "hello", "not a recording"),
        ("a.wav", "", "not a recording"),
        ("a.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nb.wav\n", "not a recording"),
        (
            "s.toml",
            "\n\nalert.totl = 5",
            "line 3: unknown setting 'alert.totl'; the nearest is alert.total",
        ),
        (
            "s.toml",
            "alert.total = 5\nalert.sw1 = 'UUUUUUUU'",
            "line 2: alert.total is already set on line 1",
        ),
        (
            "s.toml",
            "format = 'ge'\nfire.page = 'filter1/filter2'",
            "line 2: one page has two meanings",
        ),
        ("s.toml", "[alert]\nformat = 'ge'", "it is under [alert]"),
        ("s.toml", "alert.total = true", "not a number"),
        ("s.toml", "alert.total =", "needs a value"),
        ("s.toml", "fire.page = dtmf 911 #", "put the page in quotes"),
        ("s.toml", "= 5", "key = value"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_names_the_file_the_line_and_the_cause(sirenctl, file, name, content, message):
    bad = file(content, name)
    result = sirenctl("sim", *([file(PAGE), "--settings"] if name == "s.toml" else []), bad)
    assert (result.status, result.out) == (2, "")
    assert name in result.err
    assert message in result.err


@pytest.mark.parametrize(
    "arguments",
    [["--set", "alert.total"], ["--plot", "a.doc"], ["--plot", "no/a.png"], ["--passband", "wide"]],
)
def test_bad_flags(sirenctl, file, arguments):
    assert sirenctl("sim", file(PAGE), *arguments).status == 2


@pytest.mark.parametrize("name", ["missing.wav", "missing.txt", "."])
def test_a_file_that_is_not_there(sirenctl, tmp_path, name):
    assert sirenctl("sim", tmp_path / name).status == 2


def record(path, codec, rate, gains=(1,), first=1153.4):
    t = np.arange(6 * rate) / rate
    sound = 0.3 * np.sin(2 * np.pi * np.where(t < 2, first, 1285.8) * t) * (t >= 1) * (t < 5)
    layout = {1: "mono", 2: "stereo", 6: "5.1"}[len(gains)]
    frame = av.AudioFrame.from_ndarray(np.outer(gains, sound).astype(np.float32), "fltp", layout)
    frame.sample_rate = rate
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, rate, layout=layout)
        container.mux(stream.encode(frame) + stream.encode(None))
    return path


@pytest.mark.parametrize(
    ("name", "codec", "rate", "gains"),
    [
        ("a.wav", "pcm_u8", 8000, (1,)),
        ("A b.WAV", "pcm_s16le", 44100, (1, 1)),
        ("a.wav", "pcm_s16le", 11025, (1, -1)),
        ("a.wav", "pcm_s24le", 96000, (0, 1)),
        ("a.wav", "pcm_s32le", 48000, (0, 0, 0, 1, 0, 0)),
        ("a.wav", "pcm_f64le", 16000, (1,)),
        ("a.wav", "pcm_mulaw", 8000, (1,)),
        ("a.wav", "adpcm_ima_wav", 22050, (1,)),
        ("a.mp3", "mp3", 22050, (1,)),
        ("a.m4a", "aac", 44100, (1, 1)),
        ("a.ogg", "libopus", 48000, (1,)),
        ("a.flac", "flac", 32000, (1, 1)),
    ],
)
def test_recordings_as_people_have_them(sirenctl, tmp_path, name, codec, rate, gains):
    result = sirenctl("sim", record(tmp_path / name, codec, rate, gains), "--json")
    assert times(result.edges) == at(3.53, 183.53, within=0.03)


def test_a_wav_that_was_cut_short_plays_as_far_as_it_goes(sirenctl, tmp_path, file):
    whole = record(tmp_path / "a.wav", "pcm_s16le", 8000).read_bytes()
    assert len(sirenctl("sim", file(whole[:64_001], "b.wav"), "--json").edges) == 2


def test_a_wav_with_a_title_in_a_windows_code_page(sirenctl, tmp_path, file):
    whole = record(tmp_path / "a.wav", "pcm_s16le", 8000).read_bytes()
    assert b"Lavf" in whole
    assert (
        len(sirenctl("sim", file(whole.replace(b"Lavf", b"caf\xe9"), "b.wav"), "--json").edges) == 2
    )


def test_a_wav_with_no_sound_is_refused(sirenctl, tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as empty:
        empty.setparams((1, 2, 8000, 0, "NONE", ""))
    assert sirenctl("sim", tmp_path / "a.wav").status == 2


@pytest.mark.parametrize(
    ("percent_off", "flags", "closes"),
    [
        (1.8, [], 3.53),
        (-1.8, [], 3.53),
        (2.3, [], None),
        (2.7, ["--passband", "3%"], 3.53),
        (1, ["--passband", "0.5"], None),
        (0, ["--lock-delay", "112 ms"], 3.63),
    ],
)
def test_the_filter_cards_can_be_set(sirenctl, tmp_path, percent_off, flags, closes):
    path = record(tmp_path / "a.wav", "pcm_s16le", 8000, first=1153.4 * (1 + percent_off / 100))
    result = sirenctl("sim", path, "--json", *flags)
    assert times(result.edges)[:1] == (at(closes, within=0.02) if closes else [])


def test_a_filter_card_chatters_on_noise_however_the_audio_is_cut_up():
    hiss = synth.noise(20, 0.3, np.random.default_rng(1))
    whole = FilterCard(1153.4, FilterModel()).feed(hiss)
    card = FilterCard(1153.4, FilterModel())
    assert [edge for part in np.array_split(hiss, 997) for edge in card.feed(part)] == whole
    locks = np.diff([t for t, _ in whole])[::2]
    assert len(locks) > 10
    assert max(locks) < 0.15


@pytest.mark.parametrize(("volts", "locks"), [(0.008, False), (0.012, True), (3, True)])
def test_a_filter_card_takes_10_mv_to_3_v(volts, locks):
    assert bool(FilterCard(1200, FilterModel()).feed(synth.tone(1200, 1, volts))) == locks


@pytest.mark.parametrize("kind", ["scenario", "recording"])
def test_the_plot_shows_the_lines_and_the_relay(sirenctl, tmp_path, file, kind):
    path = (
        file(PAGE, "$a_$.txt") if kind == "scenario" else record(tmp_path / "a.flac", "flac", 8000)
    )
    assert sirenctl("sim", path, "--set=alert.total=3", "--plot", tmp_path / "a.png").status == 0
    pixels = imread(tmp_path / "a.png")[..., :3]
    for colour in ((0.12, 0.47, 0.71), (0.84, 0.15, 0.16)):
        assert (np.abs(pixels - colour).max(axis=2) < 0.02).sum() > 2000


def test_the_demo(sirenctl):
    out = sirenctl("demo").out
    story = [
        "start alert",
        "RELAY 1 CLOSED",
        "cancel alert",
        "RELAY 1 OPEN",
        "ignored",
        "start attack",
    ]
    assert [out.index(words) for words in story] == sorted(out.index(words) for words in story)
    assert out.count("RELAY 1 CLOSED") == 4
