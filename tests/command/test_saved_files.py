"""Settings files and scenarios, as people and their spreadsheets save them."""

import pytest

from sirenctl.scenario import Row, read_scenario
from sirenctl.settings_file import combine, entries_of

MEANT = [("alert.page", "dtmf 911"), ("alert.total", "150")]


@pytest.mark.parametrize(
    "text",
    [
        "Setting,Value,Notes\nalert.page,dtmf 911,2019\nalert.total,150,5",
        "Setting\tValue\tNotes\nalert.page\tdtmf 911\t2019\nalert.total\t2:30\tbad",
        "sep=;\nName;Value\nalert.page;dtmf 911\nalert.total;2,5 min",
        '"sep=,"\nalert.page,dtmf 911\nalert.total,00:02:30',
        "Main Street siren,,\n,,\nName,Value,\nalert.page,dtmf 911,\nalert.total,150,",
        "Main Street siren,\nalert.page,dtmf 911\nalert.total,150",
        "alert.page,dtmf 911,from the county\nalert.total,150,timed",
        "Key,Value,Unit\nalert.page,dtmf 911,\nalert.total,2.5,min",
        "Setting,Value (min)\nalert.page,dtmf 911\nalert.total,2.5",
        "Fire station 3\nSetting,Notes,Now\nalert.page,1,dtmf 911\nalert.total,5,150",
        "alert.page,dtmf,911\nalert.total,2.5,min",
        ";Setting;Value\n;alert.page;dtmf 911\n;alert.total;150",
        "#,Notes,Value,Setting\n1,2019,dtmf 911,alert.page\n2,,150,alert.total",
        '"Setting","Value","Notes"\n"alert.page","dtmf 911","two\nlines"\n"alert.total","150",""',
        'Setting,Value,Notes\nalert.page,dtmf 911,"a stray quote\nalert.total,150,12" horn',
        "Setting,Value\nalert.page,dtmf 911\nSetting,Value\nalert.total,150",
        "```toml\nalert.page = dtmf 911\nalert.total = \uff11\uff15\uff10\n```",
        "alert.page = 'dtmf 911',,\nalert.total = 2 min 30 s,,",
    ],
)
def test_a_sheet_gives_what_was_meant(file, text):
    assert combine(entries_of(file(text, "s.csv"), [])).differences() == MEANT


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alert.page = 1153,1285", "the comma in '1153,1285' is unclear"),
        ("alert.page = [1153.4, 1285.8]", 'one after the other write "1153.4/1285.8"'),
        ("alert.page = [\n'filter1',\n'filter2',\n]", "a list of tones is unclear"),
        ("alert = { page = ['600 Hz', '900 Hz'] }", "a list of tones is unclear"),
        ("alert.page = 911#", "write dtmf 911#"),
        ("alert.page = dtmf 911 #A1", "put the page in quotes"),
        ("Setting,Value,Notes\nalert.page,1153.4,1285.8", "write 1153.4/1285.8 in one cell"),
        ("alert.page\t1153.4\t1285.8", "write 1153.4/1285.8 in one cell"),
        ("Setting,Value,Notes\nalert.page,,2019", "needs a value"),
        ("alert.page,dtmf 911,2019", "part of the value, or a note?"),
        ("alert.page = dtmf 911\t2019", "part of the value, or a note?"),
        ("Setting,Value\nalert.total,1,5", "part of the value, or a note?"),
        ("Setting,Value,Notes\nalert.total,1,5,timed", "part of the value, or a note?"),
        ("Setting,Value,Notes\ninvert,start,stop", "part of the value, or a note?"),
        ("fromat ge\nalert.total,60", "line 1: unknown setting 'fromat'"),
        ("alert total 60\nalert.on,5", "line 1: unknown setting 'alert'"),
        ("alert.totl 60\nalert.page,dtmf 911", "line 1: unknown setting 'alert.totl'"),
        ("alert.totl,60\nSetting,Value\nalert.page,dtmf 911", "unknown setting 'alert.totl'"),
        ("PK\x03\x04", "save a sheet as CSV"),
        ("", "is empty"),
        ("# to do\nSetting,Value\n", "is empty"),
    ],
)
def test_what_could_be_misread_is_refused(sirenctl, file, text, cause):
    result = sirenctl("settings", "check", file(text, "s.csv"))
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


@pytest.mark.parametrize("assignment", ["fire.page=QCII 265", "fire.page qc2 265"])
def test_the_command_line_takes_what_the_console_takes(assignment):
    assert combine(entries_of(None, [assignment])).text("fire.page") == "qc2 265"


@pytest.mark.parametrize(
    "text",
    [
        "Storm drill,,\n\nAt,What,For,Notes\n90,stop,30,2\n120,type,set fire.page dtmf 911,2019",
        "90;stop;30;by hand\n120;type;set fire.page dtmf 911;2019",
        "90\tstop\t0.5\tmin\n120\ttype\tset fire.page dtmf 911\t2019",
        "What,,For,At\nstop,,30,1 min 30 s\ntype,,set fire.page dtmf 911,0:02:00",
        "Time (min);Line;Length (s)\n1,5;stop;30\n2;type;set fire.page dtmf 911",
        'at,what,for,notes\n90,stop,30,"two\nlines"\n120,type,set fire.page dtmf 911',
        "1 min 30 s stop 30 s\n2min type set fire.page dtmf 911",
    ],
)
def test_a_scenario_gives_what_was_meant(file, text):
    assert read_scenario(file(text, "s.csv")) == [
        Row(90, "stop", 30),
        Row(120, "type", text="set fire.page dtmf 911"),
    ]


def test_tune_says_which_side_it_injects_and_doubts_it_on_low_band(sirenctl):
    result = sirenctl("tune", "39.5", "--set", "radio.band=low")
    assert "Injection   below the channel" in result.out
    assert "set radio.injection above" in result.err
