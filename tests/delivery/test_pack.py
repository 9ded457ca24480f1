"""Imports from the packed firmware, on a real MicroPython."""

import subprocess

import pytest

from sirencard.settings.table import KEYS
from sirenctl.compiler import compile_firmware
from sirenctl.mpy import Mpy
from tests.rigs.unix import micropython, skip_without_micropython, unix_firmware

IN_A_BROKEN_HEAP = """
import gc, sys
sys.path.insert(0, sys.argv[1])
from sirencard import pack
import sirencard.hardware.lines  # so that its names need no more room
del sys.modules["sirencard.hardware.lines"]
pack.forget()
pieces, size, error = [None] * 2000, int(sys.argv[2]), None
try:
    for i in range(2000):
        pieces[i] = bytearray(size)
except MemoryError:
    for i in range(0, 2000, 2):
        pieces[i] = None
gc.collect()
try:
    import sirencard.hardware.lines
except Exception as raised:
    error = raised
pieces.clear()
gc.collect()
import sirencard.hardware.lines
print(type(error).__name__, sirencard.hardware.lines.RELAY1)
"""


@pytest.mark.parametrize(("gap", "error"), [(800, "NoneType"), (130, "MemoryError")])
def test_an_import_needs_only_small_gaps_or_else_says_so_and_can_be_tried_again(
    tmp_path, gap, error
):
    skip_without_micropython()
    for name, content in {**unix_firmware(), "run.py": IN_A_BROKEN_HEAP.encode()}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    command = micropython(tmp_path / "run.py", tmp_path, str(gap), heap_bytes=200_000)
    assert subprocess.check_output(command, text=True) == f"{error} 1\n"


def test_all_its_names_fit_the_pool_that_the_card_takes_for_them():
    """Past 2540, MicroPython would want another of 15 kB in one piece (py/qstr.c)."""
    modules = [Mpy.read(mpy) for name, mpy in compile_firmware().items() if name.endswith(".mpy")]
    names = {name for module in modules for name in module.names if len(name) > 2}
    paths_and_keys = len(modules) + len(KEYS)
    assert 1260 < len(names) + paths_and_keys < 2540
