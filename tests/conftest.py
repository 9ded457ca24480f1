import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from sirencard.settings import Settings
from sirenctl.cli import main
from sirensim import loader
from sirensim.card import Card
from sirensim.sources import firmware_sources

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture
def make_card():
    """A card with factory settings and any others, written as in `make_card("alert.total=5")`."""
    cards = []

    def make(*assignments, **options):
        changes = [assignment.split("=", 1) for assignment in assignments]
        cards.append(Card(Settings().changed(changes), **options))
        return cards[-1]

    yield make
    for card in cards:
        card.close()


@pytest.fixture
def card(make_card):
    return make_card()


@pytest.fixture
def swap_module(monkeypatch):
    """A firmware module runs other source when it is next loaded, such as `raise MemoryError`."""

    def swap(module, source):
        path = f"sirencard/{module.replace('.', '/')}.py"
        assert path in firmware_sources(), f"the firmware has no {path}"
        monkeypatch.setitem(loader.compiled, path, compile(source, path, "exec"))

    return swap


@pytest.fixture
def plant(monkeypatch, swap_module):
    """Makes a method raise while the list that it returns holds an error, even after a reload."""

    def plant(module, owner, method):
        path = f"sirencard/{module.replace('.', '/')}.py"
        source = firmware_sources()[path].read_text() + (
            f"\n_sound = {owner}.{method}\n"
            "def _planted(*arguments):\n"
            "    if _errors:\n"
            "        raise _errors[0]\n"
            "    return _sound(*arguments)\n"
            f"{owner}.{method} = _planted\n"
        )
        errors = []
        monkeypatch.setattr("builtins._errors", errors, raising=False)
        swap_module(module, source)
        return errors

    return plant


@pytest.fixture
def sirenctl(capsys):
    """Runs the command. `events` is its output as JSON lines."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        events = [json.loads(line) for line in out.splitlines()] if "--json" in arguments else []
        edges = [(event["t"], event["on"]) for event in events if event.get("relay") == 1]
        return SimpleNamespace(status=status, out=out, err=err, events=events, edges=edges)

    return run


@pytest.fixture
def recordings():
    folder = ROOT.parent / "shared" / "recordings"
    if not folder.is_dir():
        pytest.skip("the off-air recordings are not in ../shared/recordings")
    return folder
