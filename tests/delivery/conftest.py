"""Cards on the two rigs. A test that takes `card` runs on both."""

import contextlib
import os
from pathlib import Path

import pytest

from sirenctl.cli import main
from tests.rigs.chip import STOCK_VARIABLE, Chip
from tests.rigs.unix import UnixPico, skip_without_micropython, unix_firmware


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """So that `pytest -m chip` runs all that is skipped without a UF2, whatever its name."""
    for item in items:
        params = item.callspec.params if hasattr(item, "callspec") else {}
        if "stock_uf2" in item.fixturenames or params.get("card") == "chip":
            item.add_marker("chip")


@pytest.fixture(scope="session")
def stock_uf2():
    if not os.environ.get(STOCK_VARIABLE):
        pytest.skip(f"the emulated chip needs ${STOCK_VARIABLE}: the path of a stock RPI_PICO UF2")
    return Path(os.environ[STOCK_VARIABLE]).resolve()


@pytest.fixture(scope="session")
def built_uf2(stock_uf2, tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    with contextlib.chdir(folder):
        assert main(["build", str(stock_uf2)]) == 0
    return folder / "build" / "sirencard.uf2"


@pytest.fixture
def make_pico(tmp_path):
    """Powers up unix MicroPython with these files on its drive."""
    skip_without_micropython()
    made = []

    def make(files):
        made.append(UnixPico(tmp_path / f"pico{len(made)}", files))
        return made[-1]

    yield make
    for pico in made:
        pico.power_off()


@pytest.fixture
def unix(make_pico):
    pico = make_pico(unix_firmware())
    pico.await_service()
    return pico


@pytest.fixture
def chip(built_uf2):
    emulated = Chip(built_uf2)
    emulated.await_service()
    return emulated


@pytest.fixture(params=["unix", "chip"])
def card(request):
    return request.getfixturevalue(request.param)
