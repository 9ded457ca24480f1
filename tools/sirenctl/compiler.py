"""Compiles the firmware into .mpy files. packer.py makes one file of most of them."""

import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from sirenctl.errors import Failure
from sirenctl.mpy import Mpy
from sirenctl.shrink import shrink
from sirenctl.thumb import assemble_viper
from sirensim.sources import firmware_sources

MPY_FORMAT = (6, 3)  # what every mpy-cross that the package allows writes
# Only a crash note has a line number, and a part's failure is no crash. They would take 5 kB.
_NO_LINE_NUMBERS = tuple(
    f"sirencard/{room}/"
    for room in ("audio", "console", "monitor", "oscillator", "otp", "settings", "storage")
)
# Code that stays loaded for as long as the settings need it.
_STAYS = re.compile(
    r"sirencard/((core|hardware|siren|oscillator)/|audio/(?!.*listener|pairing|tone_pages|trust)"
    r"|(parts|service|supervisor|console/part|monitor/sensing|paging/near_misses"
    r"|settings/(__init__|formats|pages|values)|storage/(answered|eventlog|sealed))\.py)"
)


def compile_firmware() -> dict[str, bytes]:
    """Each file's content, by its path on the card.

    MicroPython runs boot.py and main.py only as source; the package becomes .mpy files.
    """
    files = {}
    compiled: dict[Path, bytes] = {}  # the old modules' names share one source
    for name, source in firmware_sources().items():
        if "/" in name:
            if source not in compiled:
                text = assemble_viper(shrink(source.read_text("utf-8"), name))
                mpy = Mpy.read(compile_module(name, text.encode()))
                if _STAYS.match(name):
                    mpy.make_texts_names()
                compiled[source] = bytes(mpy)
            files[name.removesuffix(".py") + ".mpy"] = compiled[source]
        else:
            files[name] = source.read_bytes()
    return files


def compile_module(name: str, source: bytes) -> bytes:
    # Relative names only: mpy-cross cannot open every path that Windows allows.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.py").write_bytes(source)
        process = mpy_cross.run(
            *(["-O3"] if name.startswith(_NO_LINE_NUMBERS) else []),
            *("-march=armv6m", "-s", _label(name), "-o", "out.mpy", "in.py"),
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        complaint = process.communicate()[0].decode(errors="replace").strip()
        if process.returncode:
            raise Failure(f"mpy-cross cannot compile {name}:\n{complaint.replace('in.py', name)}")
        return Path(folder, "out.mpy").read_bytes()


def _label(path: str) -> str:
    """What a traceback calls the file. The card holds the module's name anyway, so it is free."""
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
