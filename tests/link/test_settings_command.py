"""sirenctl settings check, pull and push."""

import os
import re
import tomllib
from pathlib import Path

import pytest

from sirencard.storage import store
from sirenctl.settings_file import combine, entries_of
from sirensim.flash import Flash

EXAMPLES = Path(__file__).parents[2] / "examples"
SC = EXAMPLES / "sc.toml"


def stored(card):
    """What the card has after a power cut."""
    card.power_off(card.now + 3, 1)
    card.run(6)
    return dict(card.service.settings.differences())


def meant(path):
    return dict(combine(entries_of(path, [])).differences())


def no_room(_):
    raise OSError(28, "No space left on device")


@pytest.fixture
def damaged_card(plug_in):
    flash = Flash()
    flash.write_file(store.PATH, b"rubbish")
    return plug_in(flash=flash)


def test_check_says_what_the_card_would_do(sirenctl):
    out = sirenctl("settings", "check", SC, "--set", "attack.total=2 min").out
    assert (
        "attack: relay 1, 8 s on and 4 s off, for 120 s; priority 3\n"
        "  page: filter1 (1122.5 Hz) then filter3 (1251.4 Hz)\n"
        "  contact: button1\n"
    ) in out


@pytest.mark.parametrize(
    ("assignment", "said"),
    [
        ("fire.page=dtmf 91?#", "then filter2 (1285.8 Hz) [factory page]"),
        ("cancel.page=none", "hears no cancel by radio"),
        ("alert.page=none", "no page starts the siren"),
        ("format=loose", "cannot tell other stations'"),
        ("aux1.total=5", "for 5 s; priority 1\n  no page or contact asks for it"),
        ("slot=decoder", "alert: a page pulses P2-4 for 0.5 s"),
        ("radio.frequency=147.35", "CLK0 at 45.550 MHz"),
    ],
)
def test_check_points_out_what_may_surprise(sirenctl, assignment, said):
    assert said in sirenctl("settings", "check", "--set", assignment).out


@pytest.mark.parametrize("action", ["check", "push"])
def test_a_bad_file_never_reaches_the_card(cable, sirenctl, tmp_path, action):
    (tmp_path / "s.toml").write_text("alert.total = 60\nalert.totl = 5\n")
    result = sirenctl("settings", action, tmp_path / "s.toml")
    assert (result.status, cable.sent) == (2, b"")
    assert "s.toml, line 2: unknown setting 'alert.totl'; the nearest is alert.total" in result.err


def test_an_empty_file_does_not_turn_the_factory_pages_on(cable, sirenctl, tmp_path):
    (tmp_path / "s.toml").touch()
    assert (sirenctl("settings", "push", tmp_path / "s.toml").status, cable.sent) == (2, b"")


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_push_gives_factory_plus_the_file_and_pull_gives_it_back(
    plug_in, sirenctl, tmp_path, example
):
    card = plug_in("aux2.total=33")
    assert "aux2.total: 33 -> 10" in sirenctl("settings", "push", example).out
    assert stored(card) == meant(example)
    assert sirenctl("settings", "pull", tmp_path / "s.toml").status == 0
    assert meant(tmp_path / "s.toml") == meant(example)
    assert "already has these" in sirenctl("settings", "push", tmp_path / "s.toml").out


def test_pull_prints_true_toml(plug_in, sirenctl):
    plug_in("fire.page=dtmf 911#", "radio.correction=-1.25")
    table = tomllib.loads(sirenctl("settings", "pull").out)
    assert (table["fire"]["page"], table["radio"]["correction"]) == ("dtmf 911#", -1.25)


def test_push_keeps_the_calibration_unless_it_is_named(plug_in, sirenctl):
    card = plug_in("radio.correction=12.5")
    assert "Kept the card's own radio.correction" in sirenctl("settings", "push", SC).out
    assert stored(card)["radio.correction"] == "12.5"
    sirenctl("settings", "push", SC, "--set", "radio.correction=0")
    assert stored(card) == meant(SC)


def test_push_does_not_stop_a_siren(plug_in, sirenctl):
    card = plug_in()
    card.hold("start", at=0, seconds=0.2)
    card.run(1)
    assert sirenctl("settings", "push", SC).status == 0
    assert [on for _, on in card.edges()] == [True]


def test_a_push_leaves_a_way_back(plug_in, sirenctl, folder):
    card = plug_in("radio.frequency=147.35", "alert.total=165")
    before = stored(card)
    result = sirenctl("settings", "push", SC, "--set", "radio.correction=3")
    assert "leaves out: alert.total, radio.frequency" in result.err
    (backup,) = folder.iterdir()
    assert backup.name in result.out
    for _ in range(2):  # within one second
        assert sirenctl("settings", "push", backup).status == 0
    assert stored(card) == before == meant(backup)
    assert len(list(folder.iterdir())) == 3


def test_a_push_that_cannot_be_backed_up_changes_nothing(plug_in, sirenctl, folder, monkeypatch):
    card = plug_in("alert.total=60")
    monkeypatch.setattr(Path, "home", lambda: folder)
    monkeypatch.setattr(os, "fsync", no_room)
    assert "nothing was changed" in sirenctl("settings", "push", SC).err
    assert (stored(card), list(folder.iterdir())) == ({"alert.total": "60"}, [])


def test_push_only_goes_by_the_cards_settings_and_not_the_factorys(plug_in, sirenctl, folder):
    card = plug_in("alert.page=none", "radio.frequency=147.35")
    before = stored(card)
    (folder / "s.toml").write_text("fire.page = 'filter1/filter2'")
    assert sirenctl("settings", "push", "s.toml", "--only").status == 0
    assert stored(card) == {**before, "fire.page": "filter1/filter2"}
    (folder / "s.toml").write_text("aux1.page = 'filter1/filter2'")
    assert "line 1: one page has two" in sirenctl("settings", "push", "s.toml", "--only").err


@pytest.mark.parametrize(
    ("answer", "status", "total", "filter3"),
    [("yes", 0, 180, 1251.4), ("keep", 0, 165, 1251.4), ("", 1, 165, "none")],
)
def test_a_person_is_asked_before_a_push_undoes_dip(
    virtual, at_terminal, answer, status, total, filter3
):
    card = virtual("--set", "alert.sw1=UDUDDUDU")
    screen = at_terminal("sirenctl", "settings", "push", SC, "--port", card.port)
    assert "alert.total: 165 -> 180" in screen.expect("change nothing:")
    screen.type(answer + "\n")
    assert screen.process.wait(60) == status
    table = tomllib.loads(card.sirenctl("settings", "pull").stdout)
    assert (table["alert"]["total"], table["filter3"]) == (total, filter3)


@pytest.mark.parametrize("command", ["settings pull", "log --csv"])
def test_a_file_that_would_be_overwritten_is_kept(plug_in, sirenctl, folder, command):
    plug_in()
    for old in ("first", "second"):
        (folder / "mine.txt").write_text(old)
        assert "is kept as mine-" in sirenctl(*command.split(), "mine.txt").out
    assert sorted(path.read_text() for path in folder.glob("mine-*.txt")) == ["first", "second"]


def test_every_way_in_gives_the_same_warnings(plug_in, sirenctl, folder):
    def warnings(text):
        return re.findall(r"warning: .*", text)

    card = plug_in()
    (folder / "s.toml").write_text("growl.page = 1006.9\nformat = 'motorola-battery'")
    (folder / "run.txt").write_text("1 stop 1")
    typed = [*card.command("set growl.page 1006.9"), *card.command("set format motorola-battery")]
    expected = warnings("\n".join(typed))
    assert len(expected) == 2
    assert warnings(sirenctl("settings", "check", "s.toml").out) == expected
    assert warnings(sirenctl("settings", "push", "s.toml").err) == expected
    assert warnings(sirenctl("sim", "run.txt", "--settings", "s.toml", "--json").err) == expected


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_no_example_earns_a_warning(sirenctl, example):
    result = sirenctl("settings", "check", example)
    assert (result.status, "warning" in result.out) == (0, False)


@pytest.mark.parametrize("cards", "234")
def test_a_leak_on_a_line_that_an_lcr_does_not_use_blocks_no_start(sirenctl, folder, cards):
    leaks = "".join(f"0 {line} 9\n" for line in ("cancel_b", "cancel_c", "decoder_cancel"))
    (folder / "run.txt").write_text(leaks + "1 start 1\n3 cancel_a 1")
    example = EXAMPLES / f"lcr-{cards}-card.toml"
    edges = sirenctl("sim", "run.txt", "--settings", example, "--json").edges
    assert edges == [(1.03, True), (3.03, False)]


@pytest.mark.parametrize("last", [b"begin", b"stage filter3", b"stage cancel.page"])
def test_a_cable_pulled_during_a_push_changes_nothing(plug_in, cable, sirenctl, last):
    card = plug_in("alert.total=60")
    cable.pull_after = last
    assert "Nothing was changed" in sirenctl("settings", "push", SC).err
    assert stored(card) == {"alert.total": "60"}


def test_a_cable_pulled_at_the_commit_is_owned_up_to(plug_in, cable, sirenctl):
    card = plug_in("alert.total=60")
    cable.pull_after = b"commit"
    assert "all of its old settings or all of the new" in sirenctl("settings", "push", SC).err
    assert stored(card) == meant(SC)


def test_a_worn_out_flash_refuses_the_push(plug_in, sirenctl):
    card = plug_in("alert.total=60")
    card.flash.broken = True
    result = sirenctl("settings", "push", SC)
    assert (result.status, "flash error" in result.err) == (1, True)
    assert card.service.settings.differences() == [("alert.total", "60")]


def test_lost_settings_are_not_pulled_over_the_backup(damaged_card, sirenctl, tmp_path):
    backup = tmp_path / "s.toml"
    backup.write_text("alert.total = 60")
    result = sirenctl("settings", "pull", backup)
    assert (result.status, backup.read_text()) == (1, "alert.total = 60")
    assert "HAS LOST ITS SETTINGS" in result.err
    assert "Replaced the card's unreadable" in sirenctl("settings", "push", backup).out
    assert stored(damaged_card) == {"alert.total": "60"}


def test_a_full_disk_leaves_the_backup(plug_in, sirenctl, tmp_path, monkeypatch):
    plug_in()
    monkeypatch.setattr(os, "fsync", no_room)
    (tmp_path / "s.toml").write_text("old")
    assert "No space left" in sirenctl("settings", "pull", tmp_path / "s.toml").err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
