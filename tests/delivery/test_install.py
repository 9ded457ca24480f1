"""`sirenctl install` and `mpremote mip install`, by stock mpremote, onto a real littlefs."""

import hashlib
import json
import subprocess

import pytest

from sirenctl.commands import install
from sirensim.sources import firmware_sources
from tests.delivery.mip_pack import digest
from tests.delivery.package_list import MIP_FILES, MIP_PACK, PACKAGE_JSON, package_text
from tests.rigs.unix import PICO, micropython, unix_firmware
from tests.rigs.wire import run_install, run_mpremote

OWNERS = {"settings.dat": b"the owner's settings", "log.1": b"years of events\n" * 300}


def small_firmware(release, module):
    """The real boot.py, with a package that is small enough to cut at every write."""
    mark = f"# sirencard {release}\n".encode()
    return {
        "boot.py": firmware_sources()["boot.py"].read_bytes() + mark,
        "main.py": mark,
        "sirencard/__init__.py": mark,
        "sirencard/standby.py": mark + b"def enter(): pass\n",
        f"sirencard/console/{module}.py": mark * 100,
    }


OLD, NEW = small_firmware("old", "retired"), small_firmware("new", "added")


@pytest.fixture
def new_release(monkeypatch):
    monkeypatch.setattr(install, "compile_firmware", lambda: NEW)


@pytest.fixture
def by_mip(tmp_path):
    files = {**NEW, "mip_boot.py": (PACKAGE_JSON.parent / "firmware/mip_boot.py").read_bytes()}
    for name, content in files.items():
        (tmp_path / "firmware" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "firmware" / name).write_bytes(content)
    (tmp_path / "package.json").write_text(package_text(NEW))
    return lambda pico, **cable: run_mpremote(
        pico, "mip", "install", tmp_path / "package.json", **cable
    )


@pytest.fixture(params=["sirenctl", "mip"])
def installer(request, new_release, by_mip):
    return run_install if request.param == "sirenctl" else by_mip


def power_cycle(pico):
    pico.power_off()
    pico.power_on()
    pico.run(2)


def digests(files):
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def test_an_upgrade_in_mid_signal_keeps_settings_and_log(make_pico, monkeypatch):
    monkeypatch.setattr(install, "compile_firmware", unix_firmware)
    card = make_pico({**unix_firmware(), "sirencard/retired.mpy": b"M"})
    card.await_service()
    card.configure({"alert.total": 77})
    card.press("start")
    assert run_install(card) == 0
    assert not card.relay()
    card.run_until(lambda: card.resets, within=1)
    card.await_service()
    assert card.ask("get alert.total") == ["alert.total = 77", "ok"]
    assert any("start alert" in line for line in card.ask("log"))
    kept = ("settings", "log")
    assert {n: c for n, c in card.files().items() if not n.startswith(kept)} == unix_firmware()


def test_an_upgrade_fits_beside_this_firmware_and_the_largest_log(make_pico, monkeypatch):
    monkeypatch.setattr(install, "compile_firmware", unix_firmware)
    assert run_install(make_pico({**unix_firmware(), "history": bytes(530_000)})) == 0


def test_a_blank_pico_gets_the_firmware(make_pico, installer):
    pico = make_pico({})
    assert installer(pico) == 0
    power_cycle(pico)
    assert pico.files() == NEW


def test_a_power_cut_at_any_flash_write_leaves_the_old_firmware_or_the_new(make_pico, installer):
    card = make_pico(OLD | OWNERS)
    before = card.folder / "before"
    before.write_bytes((card.folder / "drive").read_bytes())
    assert installer(card) == 0
    power_cycle(card)

    command = micropython(PICO / "cuts.py", before, card.folder / "journal", heap_bytes=16 << 20)
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    whole = [digests(OLD | OWNERS), digests(NEW | OWNERS)]
    outcomes = [whole.index(json.loads(line)) for line in lines]
    assert outcomes == sorted(outcomes)  # once the new one has won, it stays
    assert outcomes.count(0) > 40
    assert outcomes.count(1) > 20  # these cuts fall in boot.py's own swap


@pytest.mark.parametrize(
    ("last_sent", "survivor"),
    [(b"added.py','wb')", OLD), (b"# sirencard new", OLD), (b"os.rename('/incoming/boot.py'", NEW)],
)
def test_a_pulled_cable_is_reported_and_a_second_try_works(
    make_pico, new_release, capsys, last_sent, survivor
):
    card = make_pico(OLD | OWNERS)
    assert run_install(card, pulled_when=lambda sent: last_sent in sent) == 1
    assert "the install was cut short" in capsys.readouterr().err
    assert run_mpremote(card, "ls") == 0
    assert card.files() == survivor | OWNERS
    assert run_install(card) == 0
    assert card.files() == NEW | OWNERS


def test_a_file_damaged_on_the_way_changes_nothing(make_pico, new_release, capsys, monkeypatch):
    card = make_pico(OLD)
    send = card.send
    monkeypatch.setattr(card, "send", lambda data: send(data.replace(b"enter()", b"emter()")))
    assert run_install(card) == 1
    assert "was damaged on its way" in capsys.readouterr().err
    card.run(2)
    assert card.resets
    assert card.files() == OLD


def pretending(**fields):
    lines = [f"sys.implementation.{name} = {value!r}" for name, value in fields.items()]
    return {"boot.py": "\n".join(["import sys", *lines]).encode()}


REFUSED = {
    "this board is 'Raspberry Pi Pico W": pretending(_machine="Raspberry Pi Pico W with RP2040"),
    "runs MicroPython 1.22": pretending(version=(1, 22, 2)),
    "runs MicroPython 2.0": pretending(version=(2, 0, 0), _mpy=7),
    "another program's main.py": {"main.py": b"greenhouse = True\n"},
    "KB free and needs": {"music.wav": bytes(338 * 4096)},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_the_wrong_pico_is_refused_untouched(make_pico, new_release, capsys, cause):
    pico = make_pico(REFUSED[cause])
    assert run_install(pico) == 1
    assert cause in capsys.readouterr().err
    assert pico.files() == REFUSED[cause]


def test_a_port_where_nothing_answers(make_pico, new_release, capsys):
    pico = make_pico({})
    pico.power_off()
    assert run_install(pico) == 1
    assert "MicroPython does not answer" in capsys.readouterr().err


def test_package_json_lists_what_a_card_holds():
    mend = "run: python -m tests.delivery.package_list"
    assert PACKAGE_JSON.read_text() == package_text(MIP_FILES), mend
    *_, (_, last) = urls = json.loads(PACKAGE_JSON.read_text())["urls"]
    assert all((PACKAGE_JSON.parent / source).is_file() for _, source in urls)
    assert (PACKAGE_JSON.parent / last).stat().st_size <= 250  # one write by mip, even with CRLF


def test_the_pack_that_mip_installs_is_made_from_this_source():
    assert MIP_PACK.read_bytes().endswith(digest()), "run: make mip"


def test_what_mip_installs_answers_a_page(make_pico):
    card = make_pico({})
    assert run_mpremote(card, "mip", "install", PACKAGE_JSON) == 0
    power_cycle(card)
    card.await_service()
    card.page()
    card.run(2.6)
    assert card.relay()
